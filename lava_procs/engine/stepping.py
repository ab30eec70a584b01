"""A circuit's state, and the loop that steps it: in one kernel while steps are light, on several threads when not."""

from functools import cache

import numpy as np

from bridge.chip.circuit import STATE_LIMIT, Circuit, Population
from bridge.chip.loaded import MOST_ENGINE_THREADS
from bridge.core.activity import Array, CircuitProbe
from bridge.core.jit import in_parallel, thread_count
from lava_procs.engine.inputs import pack_inputs
from lava_procs.engine.kernels import steps
from lava_procs.engine.paging import untouched_zeros
from lava_procs.engine.recording import Recorder
from lava_procs.engine.tables import BLOCK, CLOCK, DELIVERY, STATUS, TALLY, Given, State, Wiring
from lava_procs.engine.wiring import group_names, place_of, wire

HEAVY_NS = 300_000  # waking the threads takes about a third of this
NEVER_NS = 2**62


def _at_rest(wiring: Wiring, threads: int) -> State:
    groups, neurons = wiring.groups, len(wiring.bias)
    sent_room, plane_size = (groups["depth"] * groups["size"]).sum(), wiring.pathways["plane_size"].max(initial=0)
    awake = untouched_zeros(neurons // BLOCK, np.uint8)
    return State(
        clock=np.zeros(1, CLOCK),
        status=np.zeros(len(groups), STATUS),
        u=untouched_zeros(neurons, np.int32),
        v=untouched_zeros(neurons, np.int32),
        arrived=untouched_zeros(neurons, np.int32),
        unrounded=untouched_zeros(neurons, np.int32),
        awake=awake,
        awake_spans=awake.view(np.int64),
        sent_counts=np.zeros(groups["depth"].sum(), np.int64),
        sent_neurons=untouched_zeros(sent_room, np.int32),
        sent_payloads=untouched_zeros(sent_room, np.int32),
        deliveries=np.zeros(len(wiring.pathways), DELIVERY),
        tallies=np.zeros((threads, wiring.populations), TALLY),
        planes=untouched_zeros(threads * plane_size, np.int32).reshape(threads, plane_size),
    )


class Stepper:
    """The state, the spikes in flight and the resets' clock all carry over from one frame to the next."""

    def __init__(self, circuit: Circuit, wiring: Wiring, probe: CircuitProbe) -> None:
        self._wiring, self._threads = wiring, min(thread_count(), MOST_ENGINE_THREADS)
        self._number_of = {name: number for number, name in enumerate(group_names(circuit))}
        self._stop_on = self._number_of[circuit.stop_on] if circuit.stop_on else steps.NO_POPULATION
        self._state = _at_rest(wiring, self._threads)
        for population in circuit.populations:
            if np.any(population.u) or np.any(population.v) or np.any(population.bias_mant):
                place = place_of(wiring.groups[self._number_of[population.name]])
                self._state.u[place] = population.u
                self.set_potentials(population.name, population.v)
        self.recorder = Recorder(circuit, wiring, self._state, probe)

    @property
    def step(self) -> int:
        """The number of the frame's next step."""
        return int(self._state.clock["step"][0])

    def start_frame(self) -> None:
        self._state.clock["step"] = 0

    def potentials(self, name: str) -> Array:
        return self._state.v[place_of(self._wiring.groups[self._number_of[name]])].copy()

    def set_potentials(self, name: str, v: Array | int) -> None:
        """Values beyond the 24 bits saturate, as a potential does."""
        number = self._number_of[name]
        place = place_of(self._wiring.groups[number])
        self._state.v[place] = np.clip(v, 1 - STATE_LIMIT, STATE_LIMIT - 1)
        blocks = self._state.awake[place.start // BLOCK : (place.stop + BLOCK - 1) // BLOCK]
        blocks[:] = 1
        self._state.status["awake_blocks"][number] = len(blocks)

    def run_until(self, stop_step: int, given: Given) -> bool:
        """Whether it ended with a step in which `stop_on` fired."""
        tables = self._wiring, self._state, given, self.recorder.notes
        heavy_ns, shares = HEAVY_NS if self._threads > 1 else NEVER_NS, 0
        while True:
            reason = steps.run_steps(*tables, int(stop_step), self._stop_on, heavy_ns, shares)
            shares = 0
            if reason == steps.HEAVY:
                in_parallel(self._work_on_shares, self._threads)
                shares = self._threads
            elif reason == steps.REACHED:
                return False
            else:
                self.recorder.make_room()
                if reason == steps.STOPPED:
                    return True

    def _work_on_shares(self, first: int, stop: int) -> None:
        for share in range(first, stop):
            steps.work_on_share(self._wiring, self._state, share, self._threads)


@cache
def compile_kernels() -> None:
    """Compile the kernels on a circuit of one neuron, so that forked actors inherit them."""
    circuit = Circuit([Population("neuron", 1, vth=0)], [], steps=1)
    stepper = Stepper(circuit, wire(circuit), CircuitProbe(()))
    stepper._work_on_shares(0, 1)
    stepper.run_until(1, pack_inputs(circuit, {}, 1))
