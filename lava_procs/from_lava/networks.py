"""One of our own Processes, as its circuit, with the frames that it would take."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
from lava.proc.io.source import RingBuffer

from bridge.chip.circuit import Circuit, Source
from bridge.chip.limits import refuse_corruption
from bridge.core.activity import NO_SPIKES, Array, CircuitProbe, Spikes
from bridge.core.errors import InputError
from bridge.core.notes import tell
from lava_procs.chip.graph import layouts
from lava_procs.engine.run import EngineCircuit
from lava_procs.from_lava.discovery import described
from lava_procs.from_lava.names import Names
from lava_procs.from_lava.parts import Place, played
from lava_procs.from_lava.ports import arrivals
from lava_procs.process import NetworkProcess


def _stimuli(process: NetworkProcess) -> Callable[[int], Array]:
    """The stimulus of a frame that starts at a given step."""
    if (held := process.held) is not None:
        process.check_wiring()
        return lambda step: held
    senders = arrivals(process.a_in)
    for sender, _ in senders:
        if type(sender) is not RingBuffer:
            raise InputError(
                f"{described(process)} is fed by {described(sender)}, but host code turns its stimulus into input "
                "spikes, which a Circuit cannot do; give it image=, or feed it from a source RingBuffer"
            )
    if not senders:
        tell(f"nothing feeds {described(process)}, so its frames are blank")
    buffers = [(played(sender), order) for sender, order in senders]

    def stimulus(step: int) -> Array:
        arrived = sum((data[step % len(data), order] for data, order in buffers), np.zeros(process.a_in.size))
        return process.checked(arrived.reshape(process.a_in.shape))

    return stimulus


def _with_all_frames(circuit: Circuit, input_at: Callable[[int], dict[str, Spikes]], steps: int) -> list[Source]:
    """A frame starts when the last has ended. Where a spike ends it, only running the circuit tells when."""
    frames: list[dict[str, Spikes]] = []
    with ExitStack() as stack:
        engine, start = None, 0
        if circuit.stop_on:
            refuse_corruption(circuit)
            engine = stack.enter_context(closing(EngineCircuit(circuit, CircuitProbe([circuit.stop_on]))))
        while start < steps:
            inputs = input_at(start)
            length = min(engine.run(inputs).steps if engine else circuit.steps, steps - start)
            frames.append({name: spikes.between(0, length).later(start) for name, spikes in inputs.items()})
            start += length
    return [
        replace(
            source,
            spikes=Spikes.joined([frame.get(source.name, NO_SPIKES) for frame in frames]),
            most_spikes=source.most_spikes * len(frames),
        )
        for source in circuit.inputs
    ]


def network_circuit(process: NetworkProcess, names: Names, steps: int) -> tuple[Circuit, Place]:
    """The circuit, and the place of `s_out`. Its output has the Process's name, which prefixes those of the rest."""
    mapping, params = process.circuit, process.params
    if mapping is None:
        raise InputError(f"{described(process)} has no circuit")
    if not process.lock_step:
        raise InputError(f"as a circuit, {described(process)} runs step by step: give it lock_step=True")
    stimulus_at = _stimuli(process)
    own = mapping.build(stimulus_at(0), params)
    inputs = _with_all_frames(own, lambda step: mapping.input_spikes(stimulus_at(step), params), steps)

    output = names.of(process)
    renamed = {name: output if name == mapping.output else names.unused(f"{output}_{name}") for name in own.shapes}
    circuit = Circuit(
        [replace(population, name=renamed[population.name]) for population in own.populations],
        [replace(link, source=renamed[link.source], target=renamed[link.target]) for link in own.connections],
        steps,
        [replace(source, name=renamed[source.name]) for source in inputs],
    )
    neurons = layouts(own)[mapping.output].to_lava(np.arange(own.size(mapping.output))).ravel()
    return circuit, Place(output, own.shapes[mapping.output], neurons)
