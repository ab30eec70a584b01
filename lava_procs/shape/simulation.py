"""Run the shape memory: a whole frame by exact shortcuts, or neuron by neuron when spikes are asked for."""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from bridge.core.activity import Activity, Array, Probe, Shape
from bridge.networks.shape import timetable as times
from bridge.networks.shape import wiring
from bridge.networks.shape.built_in import examples_of
from bridge.networks.shape.parameters import ShapeParameters
from lava_procs.shape.matching import memory_sums
from lava_procs.simulation import Simulation, record_steps

Sent = dict[str, Array]  # by layer, in one step


def _integrate(potentials: Array, arrived: Array, threshold: int) -> Array:
    potentials += arrived
    fired = potentials > threshold
    potentials[fired] = 0
    return fired


class ShapeSimulation(Simulation[ShapeParameters]):
    def __init__(self, stimulus: Array, params: ShapeParameters) -> None:
        super().__init__(stimulus, params)
        self.weights = examples_of(params).weights
        self.table = times.timetable(params)
        self.line_sources = wiring.line_sources(params)

    @classmethod
    def output_shape(cls, stimulus_shape: Shape, params: ShapeParameters, lock_step: bool) -> Shape:
        return (len(examples_of(params).labels),)

    def run(self, probe: Probe) -> Activity:
        pattern = wiring.pattern_of(self.stimulus, self.params)
        sums = memory_sums(pattern.take(self.line_sources), self.weights)
        entries = sums.max(axis=(1, 2)) >> times.RACE_SHIFT
        winners = (entries == entries.max()) & (entries > 0)
        activity = Activity(self.table.steps, {"winners": winners.astype(np.int32), "pattern": pattern, "sums": sums})
        if probe.spikes:
            activity.spikes, _ = record_steps(((sent, {}) for sent in self._steps()), probe)
        return activity

    def lock_steps(self) -> Iterator[Array]:
        return (sent["winner"] for sent in self._steps())

    def _steps(self) -> Iterator[Sent]:
        """Each layer hears what the others sent in the step before."""
        clock = np.roll(self.table.clock(), 1, axis=0)  # as it arrives
        no_sums = np.zeros((len(self.weights), *wiring.poses(self.params)), np.int32)
        race, lines, sums = self._race(clock, no_sums.shape), np.zeros(0), no_sums
        next(race)
        for sent in self._pond(clock[:, times.GATE]):
            racing = race.send(sums)
            sums = memory_sums(lines, self.weights) if lines.any() else no_sums
            lines = sent["lines"]
            yield {**sent, "memory": sums, **racing}

    def _pond(self, gate: Array) -> Iterator[Sent]:
        params, pond = self.params, wiring.pond(self.params)
        dark = np.zeros_like(self.stimulus)
        sent = {
            "sensors": dark,
            "relays": dark,
            "sums": np.zeros((params.discs, params.sectors), np.int64),
            "bins": np.zeros(params.pattern_shape, np.int64),
            "levels": np.zeros((params.levels, *params.pattern_shape), bool),
            "pattern": np.zeros(params.pattern_shape, np.int64),
        }
        on_their_way = deque([sent["sums"]] * params.rings, maxlen=params.rings)  # the oldest first
        for step, is_open in enumerate(gate):
            on_their_way.append(sent["sums"])
            relays = sent["sensors"].copy()
            relays[:, :-1] |= sent["relays"][:, 1:]
            sent = {
                "sensors": dark if step else self.stimulus,
                "relays": relays,
                "sums": sent["relays"][:, 0] @ pond.sector_weights,
                "bins": pond.bin_weights @ np.stack(on_their_way, axis=1),
                "levels": is_open & (sent["bins"] >= pond.thresholds[:, None, None, None]),
                "pattern": sent["levels"].sum(axis=0) * pond.gains[:, None],
                "lines": sent["pattern"].take(self.line_sources),
            }
            yield sent

    def _race(self, clock: Array, shape: Shape) -> Generator[Sent, Array, None]:
        """Yields the race's spikes of each step, and takes the memory's sums of that step through `send`."""
        table = self.table
        scout_v, racer_v = np.zeros((2, *shape), np.int32)
        sent = {name: np.zeros(shape, bool) for name in ("scouts", "racers")}
        sent |= {name: np.zeros(shape[0], bool) for name in ("alerts", "finishers")}
        sent |= {name: np.zeros(1, bool) for name in ("coarse", "fine", "inhibitor")}
        for tick in clock.astype(np.int32):
            entries = (yield sent) >> times.RACE_SHIFT
            lift = table.stride * int(sent["coarse"][0]) + int(sent["fine"][0])
            winner_v = sent["finishers"].astype(int) - sent["inhibitor"]
            self.v[:] = np.minimum(winner_v, 0)  # those that fire are reset
            sent = {
                "scouts": _integrate(scout_v, entries + table.stride * tick[times.SCOUT_TICK], table.scout_threshold),
                "alerts": sent["scouts"].any(axis=(1, 2)),
                "coarse": tick[times.RACER_TICK] > sent["fine"],
                "fine": sent["alerts"].sum() + sent["fine"] > tick[times.END_RAMP],
                "racers": _integrate(racer_v, entries + lift, table.racer_threshold),
                "finishers": sent["racers"].any(axis=(1, 2)),
                "inhibitor": sent["finishers"].sum() + sent["inhibitor"] > tick[times.END_INHIBITION],
                "winner": winner_v > 0,
            }
        yield sent
