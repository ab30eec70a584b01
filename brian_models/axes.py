"""The axes network as Brian2 equations.

    lanes -> (delay lines, from the left and from the right) -> detectors -> pools -> axes

Every cell with an edge fires at step 0. Its spike is a bundle of eleven graded ones that travel together: eight edge
channels, and three of colour. All values are whole numbers without units, and // rounds down.
"""

from math import prod
from typing import Any

import numpy as np
from brian2 import SpikeMonitor

from brian_models.parts import connect, neurons, timetable
from brian_models.runner import Layer, Model
from bridge.core.activity import Array
from bridge.networks.axes import synapses
from bridge.networks.axes.parameters import AxisParameters
from bridge.networks.axes.wiring import COLOUR_GAIN_BITS, INHIBITION_BITS, as_sent, wire

# The edge channels are named for their gradient, on a compass whose east lies along the lane.
EDGES = ("e", "se", "s", "sw", "w", "nw", "n", "ne")
FIELDS = (*EDGES, "bright", "red", "blue")

CELL = "\n".join(f"cell_{field} = shown_{field}(t, i)" for field in FIELDS)
CELL += "\nsent = " + " + ".join(f"cell_{field}" for field in EDGES)

# A detector has a compartment for each field on either side, which holds what arrived in the last step.
# Mirror images multiply, and everything that arrived inhibits. The likeness of the two colours is a gain.
DETECTOR = """
across = left_e*right_w + left_w*right_e
slanted = left_se*right_sw + left_sw*right_se + left_ne*right_nw + left_nw*right_ne
along = left_s*right_s + left_n*right_n
left_total = left_e + left_se + left_s + left_sw + left_w + left_nw + left_n + left_ne
right_total = right_e + right_se + right_s + right_sw + right_w + right_nw + right_n + right_ne
match = across + slanted + along - (inhibition*left_total*right_total) // inhibition_unit
room = colour_limit - (left_bright - right_bright)**2 - (left_red - right_red)**2 - (left_blue - right_blue)**2
likeness = (room*int(room > 0)*colour_gain) // colour_gain_unit
sent = (match*likeness**2 + payload_unit/2) // payload_unit
"""
COMPARTMENTS = [f"{side}_{field}" for side in ("left", "right") for field in FIELDS]

# Pools and axis neurons add without a leak. Each has one step at which it may fire, and sends its potential.
INTEGRATOR = """
v += arrived
arrived = 0
sent = v
"""
GRADED_SYNAPSE = "arrived_post += weight*sent_pre"


def _delay_lines(cells: Any, detectors: Any, listed: synapses.Synapses, side: str) -> list[Any]:
    """A spike takes a step for each cell of its way. Without any delay it would take one."""
    on_pre = "\n".join(f"{side}_{field}_post += cell_{field}_pre" for field in FIELDS)
    return connect(cells, detectors, on_pre, (listed.sources, listed.targets), delay_steps=listed.values - 1)


def _weighted(source: Any, target: Any, listed: synapses.Synapses) -> list[Any]:
    return connect(source, target, GRADED_SYNAPSE, (listed.sources, listed.targets), weight=listed.values)


def build(stimulus: Array, params: AxisParameters) -> Model:
    """The stimulus is directions × fields × lanes × cells."""
    wiring, shown = wire(params), as_sent(stimulus, params)
    sizes = {layer: prod(shape) for layer, shape in wiring.shapes.items()}

    cells = neurons(
        sizes["lanes"],
        " ".join(f"cell_{field}" for field in FIELDS) + " sent",
        CELL,
        "t_in_timesteps == 0 and sent > 0",
        **{f"shown_{field}": timetable(shown[:, index].reshape(1, -1)) for index, field in enumerate(FIELDS)},
    )
    detectors = neurons(
        sizes["detectors"],
        " ".join([*COMPARTMENTS, "sent"]),
        DETECTOR + "\n".join(f"{compartment} = 0" for compartment in COMPARTMENTS),
        "sent != 0",
        inhibition=wiring.inhibition,
        inhibition_unit=2**INHIBITION_BITS,
        colour_limit=wiring.colour_limit,
        colour_gain=wiring.colour_gain,
        colour_gain_unit=2**COLOUR_GAIN_BITS,
        payload_unit=2**wiring.dropped_bits,
    )
    release = wiring.release_step
    pools = neurons(sizes["pools"], "v arrived sent", INTEGRATOR, f"t_in_timesteps == {release} and v != 0", "v = 0")
    axes = neurons(
        sizes["axes"], "v arrived sent", INTEGRATOR, f"t_in_timesteps == {release + 1} and v > {wiring.threshold}"
    )

    links = _delay_lines(cells, detectors, synapses.delay_lines(wiring, from_left=True), "left")
    links += _delay_lines(cells, detectors, synapses.delay_lines(wiring, from_left=False), "right")
    links += _weighted(detectors, pools, synapses.onto_pools(wiring))
    links += _weighted(pools, axes, synapses.onto_axes(wiring))
    released, fired = SpikeMonitor(pools, "sent"), SpikeMonitor(axes, "sent")

    def read_out() -> dict[str, Array]:
        pooled = np.zeros(wiring.shapes["pools"], np.int32)
        pooled.flat[released.i[:]] = released.sent[:]
        return {"pools": pooled, "neurons": np.array(fired.i, np.int64), "payloads": np.array(fired.sent, np.int32)}

    return Model(
        layers={
            "lanes": Layer(cells, potential=None, payload="sent"),
            "detectors": Layer(detectors, potential=None, payload="sent"),
            "pools": Layer(pools, payload="sent"),
            "axes": Layer(axes, payload="sent"),
        },
        others=[*links, released, fired],
        steps=wiring.steps,
        read_out=read_out,
    )
