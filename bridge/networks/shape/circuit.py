"""The shape memory as an integer circuit.

    sensors -> relays -> sums -> bins -> levels -> pattern -> lines -> memory
    memory -> scouts -> alerts -> fine -| coarse            `coarse` and `fine` lift the racers
    memory -> racers -> finishers -> winner |- inhibitor    the first finishers also start the inhibitor

`timetable` gives the steps of a frame. The input `clock` opens the levels for one step, drives the race, and ends the
firing of `fine` and `inhibitor`, which keep themselves going. Scouts and racers keep their potential until a periodic
reset. All others forget within a step, so a frame ends at rest.
"""

from collections.abc import Callable
from math import floor, prod, sqrt

import numpy as np
from scipy import sparse

from bridge.chip.bundles import all_to_one, many_to_one, one_to_all, one_to_one
from bridge.chip.circuit import SCALE, Circuit, Population, Source
from bridge.chip.connections import Bundle, Census, Connection, Convolution, Projection
from bridge.chip.mapping import ChipMapping
from bridge.chip.parts import Part, graded
from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.networks.shape import timetable as times
from bridge.networks.shape import wiring
from bridge.networks.shape.built_in import examples_of
from bridge.networks.shape.parameters import ShapeParameters
from bridge.networks.shape.weights import LARGEST_WEIGHT, longest_weights
from bridge.networks.signature.circuit import relays_of_equal_discs

GATE_WEIGHT, GATE_EXP = 128, 4  # together more than any bin's count


class LearntKernels(Convolution):
    """One kernel an example. Counted by bounds that hold for any weights, so that `fit` need not read millions."""

    def check(self, source: Shape, target: Shape) -> None:
        """The weights were checked when they were learnt or loaded."""

    def census(self, source: Shape, target: Shape) -> Census:
        features = prod(self.kernel.shape[1:])
        largest_sum = 2 * floor(sqrt(features) * longest_weights(features))
        synapses, sums = features * prod(target), np.array([[largest_sum], [largest_sum]])
        return Census(synapses, 2 * LARGEST_WEIGHT, 0, sums, synapses / prod(source), features, parts=1)


def _from_clock(neuron: int, target: str, size: int, weight: int, weight_exp: int = 0) -> Bundle:
    return Bundle("clock", target, lambda: (np.full(size, neuron), np.arange(size)), size, 1, weight, weight_exp)


def _pond(params: ShapeParameters) -> Part:
    discs, rings, sectors, features = params.discs, params.rings, params.sectors, params.features
    sector_weights, bin_weights, thresholds, gains = wiring.pond(params)
    each_disc, each_feature = sparse.identity(discs), sparse.identity(features)
    from_ring_0 = sparse.kron(np.eye(1, rings), sector_weights.T)
    # Half a weight above the threshold, which the trace of the last step's potential cannot undo.
    level_biases = np.repeat(1 - 2 * thresholds, features)
    half_weight_exp = (SCALE // 2).bit_length() - 1
    populations = [
        graded("sums", discs * sectors),
        graded("bins", features),
        Population(
            "levels", len(level_biases), vth=GATE_WEIGHT << GATE_EXP, bias_mant=level_biases, bias_exp=half_weight_exp
        ),
        graded("pattern", features),
    ]

    def of_ring(ring: int) -> Projection:
        """Inner rings reach the sums first, and wait the longest."""
        onto_bins = sparse.kron(bin_weights[:, [ring]], sparse.identity(sectors))
        return Projection("sums", "bins", _kronecker(each_disc, onto_bins), delays=rings - 1 - ring)

    feature_gains = np.broadcast_to(gains[:, None], params.pattern_shape).ravel()
    connections: list[Connection] = [
        Projection("relays", "sums", _kronecker(each_disc, from_ring_0)),
        *map(of_ring, range(rings)),
        Projection("bins", "levels", _kronecker(np.ones((params.levels, 1)), each_feature)),
        _from_clock(times.GATE, "levels", len(level_biases), GATE_WEIGHT, GATE_EXP),
        Projection(
            "levels", "pattern", _kronecker(np.ones((1, params.levels)), sparse.diags(feature_gains, dtype=int))
        ),
    ]
    return Part.joined(relays_of_equal_discs(discs, rings, params.arms), Part(populations, connections))


def _kronecker(blocks: object, block: object) -> sparse.csr_matrix:
    """The Kronecker product, without the zeros that SciPy stores in it."""
    matrix = sparse.csr_matrix(sparse.kron(blocks, block))
    matrix.eliminate_zeros()
    return matrix


def _memory(kernels: Array, params: ShapeParameters) -> Part:
    sources = wiring.line_sources(params)
    populations = [
        graded("lines", sources.shape),
        graded("memory", (len(kernels), *wiring.poses(params))),
    ]
    connections: list[Connection] = [
        Bundle("pattern", "lines", lambda: (sources.ravel(), np.arange(sources.size)), sources.size, 1, weight=1),
        LearntKernels("lines", "memory", kernels, weight_exp=-1),
    ]
    return Part(populations, connections)


def _race(examples: int, params: ShapeParameters) -> Part:
    table, poses = times.timetable(params), prod(wiring.poses(params))
    size, stride_exp = examples * poses, table.stride.bit_length() - 1

    def from_any_pose(source: str, target: str) -> Bundle:
        return many_to_one(source, target, size, poses, 1)

    def latch(name: str, started_by: str, ended_by: int) -> list[Connection]:
        return [
            all_to_one(started_by, name, examples, 1),
            one_to_one(name, name, 1, 1),
            _from_clock(ended_by, name, 1, -1),
        ]

    populations = [
        Population("scouts", size, vth=table.scout_threshold, dv=0, reset_interval=table.steps),
        Population("alerts", examples, vth=0),
        Population("coarse", 1, vth=0),
        Population("fine", 1, vth=0),
        Population("racers", size, vth=table.racer_threshold, dv=0, reset_interval=table.steps),
        Population("finishers", examples, vth=0),
        Population("inhibitor", 1, vth=0),
        Population("winner", examples, vth=0),
    ]
    connections: list[Connection] = [
        one_to_one("memory", "scouts", size, 1, weight_exp=-times.RACE_SHIFT),
        _from_clock(times.SCOUT_TICK, "scouts", size, 1, stride_exp),
        from_any_pose("scouts", "alerts"),
        *latch("fine", "alerts", times.END_RAMP),
        _from_clock(times.RACER_TICK, "coarse", 1, 1),
        one_to_one("fine", "coarse", 1, -1),
        one_to_one("memory", "racers", size, 1, weight_exp=-times.RACE_SHIFT),
        one_to_all("coarse", "racers", size, 1, weight_exp=stride_exp),
        one_to_all("fine", "racers", size, 1),
        from_any_pose("racers", "finishers"),
        *latch("inhibitor", "finishers", times.END_INHIBITION),
        one_to_one("finishers", "winner", examples, 1),
        one_to_all("inhibitor", "winner", examples, -1),
    ]
    return Part(populations, connections)


def _circuit(pond: Part, kernels: Array, params: ShapeParameters) -> Circuit:
    whole = Part.joined(pond, _memory(kernels, params), _race(len(kernels), params))
    clock, sensors = times.timetable(params).clock(), (params.discs, params.rings, params.arms)
    return whole.circuit(
        steps=len(clock),
        inputs=[Source("sensors", sensors, 1, prod(sensors)), Source("clock", clock.shape[1:], 1, int(clock.sum()))],
    )


def circuits_by_size(params: ShapeParameters) -> Callable[[int], Circuit]:
    """A function that makes the circuit for a number of examples, with all their weights at 0."""
    pond, kernel_shape = _pond(params), (params.discs * params.bins, 1, params.sectors)
    return lambda examples: _circuit(pond, np.broadcast_to(np.int16(0), (examples, *kernel_shape)), params)


class ShapeMapping(ChipMapping[ShapeParameters]):
    output = "winner"
    also_read = ("pattern", "memory")

    def frame_size(self, stimulus_shape: Shape, params: ShapeParameters) -> Shape:
        return ()

    def circuit(self, size: Shape, params: ShapeParameters) -> Circuit:
        weights = examples_of(params).weights
        # Lava keeps signed 8-bit weights as even numbers, so they are doubled here and halved by the exponent.
        kernels = 2 * weights.astype(np.int16).reshape(len(weights), -1, 1, params.sectors)
        return _circuit(_pond(params), kernels, params)

    def input_spikes(self, stimulus: Array, params: ShapeParameters) -> dict[str, Spikes]:
        ticks = Spikes.from_events(*np.nonzero(times.timetable(params).clock()))
        return {"sensors": Spikes.at_step(0, stimulus), "clock": ticks}

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: ShapeParameters) -> Activity:
        table = times.timetable(params)
        sums = run.spikes["memory"].dense_at(table.memory_step, circuit.size("memory"))
        pattern = run.spikes["pattern"].dense_at(table.pattern_step, params.features)
        outputs = {
            "winners": run.spikes["winner"].counts(circuit.size("winner")).astype(np.int32),
            "pattern": pattern.reshape(params.pattern_shape),
            "sums": sums.reshape(circuit.shapes["memory"]),
        }
        layers = {name: spikes for name, spikes in run.spikes.items() if name != "clock"}
        return Activity(table.steps, outputs, {"sensors": Spikes.at_step(0, stimulus), **layers})
