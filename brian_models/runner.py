"""Run a Brian2 model and record it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import brian2 as b2
import numpy as np
from brian2.devices.device import RuntimeDevice

from brian_models.compat import private_brian2
from bridge.core.activity import Activity, Array, Probe, Spikes

AFTER_THE_MONITORS = 9  # an order within the end of a step


@dataclass(frozen=True)
class Layer:
    group: Any
    potential: str | None = "v"  # the variable to trace, if there is one
    unit: Any = 1
    payload: str | None = None  # the variable that a graded spike carries


@dataclass(frozen=True)
class Model:
    layers: dict[str, Layer]
    others: list[Any]  # synapses, monitors, and groups that are not recorded
    steps: int
    read_out: Callable[[], dict[str, Array]]
    finished: Callable[[], bool] | None = None  # for a network that ends its own run before `steps`
    early: tuple[int, list[Any]] | None = None  # a number of steps, and the objects that are switched off after them


def step_of(monitor: Any) -> Array:
    """The step of each spike that a monitor saw."""
    return np.asarray(np.rint(monitor.t_[:] / monitor.clock.dt_), np.int64)


def recorded_spikes(monitor: Any, payload: str | None = None) -> Spikes:
    return Spikes.from_events(step_of(monitor), monitor.i[:], getattr(monitor, payload)[:] if payload else None)


def _run(network: Any, duration: Any) -> float:
    network.run(duration, namespace={})
    return float(b2.get_device()._last_run_time)


def simulate(
    build: Callable[[], Model],
    probe: Probe,
    target: str = "numpy",
    steps: int | None = None,
    run: Callable[[Any, Any], float] = _run,
    before_reading: Callable[[], None] | None = None,
    device: Any = None,
) -> tuple[Activity, float]:
    """The activity, and the seconds that the run loop alone took.

    The NumPy target starts at once, where Cython first compiles for half a minute. Giving `steps`
    replaces the model's own end, which needs Python between steps. The last three arguments are for a
    standalone device, which runs nothing until it is built.
    """
    with private_brian2(device or RuntimeDevice(), {"codegen.target": target}):
        model = build()
        layers = model.layers
        spikes = {
            name: b2.SpikeMonitor(layer.group, variables=layer.payload)
            for name, layer in layers.items()
            if probe.spikes
        }
        traces = {
            name: b2.StateMonitor(layers[name].group, layers[name].potential, record=neurons, when="end")
            for name, neurons in probe.traces.items()
            if name in layers and layers[name].potential and neurons.max() < len(layers[name].group)
        }
        groups = [layer.group for layer in layers.values() if not isinstance(layer.group, b2.Subgroup)]
        network = b2.Network(*groups, *model.others, *spikes.values(), *traces.values())
        if (finished := model.finished) and steps is None:
            network.add(
                b2.NetworkOperation(
                    lambda: network.stop() if finished() else None, when="end", order=AFTER_THE_MONITORS
                )
            )
        dt = b2.defaultclock.dt
        first_steps, retiring = model.early or (0, [])
        seconds = run(network, first_steps * dt) if first_steps else 0.0
        for item in retiring:
            item.active = False
        for name, monitor in spikes.items():  # a retired group would report its last spikes for ever
            monitor.active = layers[name].group.active
        seconds += run(network, ((steps or model.steps) - first_steps) * dt)
        if before_reading:
            before_reading()
        activity = Activity(round(float(network.t / dt)), model.read_out())
        for name, monitor in spikes.items():
            activity.spikes[name] = recorded_spikes(monitor, layers[name].payload)
        for name, monitor in traces.items():
            activity.traces[name] = np.array(getattr(monitor, layers[name].potential or "") / layers[name].unit).T
        return activity, seconds
