"""The wave sheet: waves of spikes cross the connected parts of a picture, one part at a time, in raster order.

    start -> clock -> empty_rows -> rows -> first_row -> leaders -> columns -> first_column
               ^                     |          |                                   |
               |                     v          +------------> touched <------------+
               |                    done                        |   ^
               |                                                v   | (links)
           inhibitor <------------ active_rows <--------------- pixels

Each arrow takes a step. The clock asks the arbiter (the top line) for the first pixel that no wave has reached. A wave
spreads from there, and when the inhibitor falls silent the clock asks again. If no pixel is left, `done` fires.

A latch is a potential that does not leak, so it sends nothing while it waits. Every pixel fires exactly once, which
takes back all that the input put into the latches. So the sheet is at rest when `done` fires, and stays there.
"""

from dataclasses import dataclass

import numpy as np

from bridge.chip.bundles import all_to_one, one_to_all, one_to_one
from bridge.chip.circuit import Circuit, Population, Source
from bridge.chip.connections import Bundle, Convolution
from bridge.chip.parts import Part, latches
from bridge.core.activity import Array

FOUR_NEIGHBOURS = np.array([[[[0, 1, 0], [1, 0, 1], [0, 1, 0]]]])
# A pixel's two links lead up and to the left.
ENDS_OF_A_LINK = np.array([[[[0, 1, 0], [0, 1, 0], [0, 0, 0]]], [[[0, 0, 0], [1, 1, 0], [0, 0, 0]]]])
LINKS_OF_A_PIXEL = ENDS_OF_A_LINK[:, :, ::-1, ::-1].swapaxes(0, 1)

STEPS_FROM_CLOCK_TO_WAVE = 8
STEPS_FROM_CLOCK_TO_DONE = 3
STEPS_FROM_WAVE_TO_CLOCK = 3  # counted from the first hop that finds no pixel


def _gathered(source: str, target: str, line_of_pixel: Array, weight: int) -> Bundle:
    """Synapses from each pixel to the neuron of its row, or of its column."""
    pixels, lines = line_of_pixel.size, int(line_of_pixel[-1, -1]) + 1
    return Bundle(source, target, lambda: (np.arange(pixels), line_of_pixel.ravel()), pixels, pixels // lines, weight)


def spread(source: str, target: str, line_of_pixel: Array, weight: int, delay: int = 0) -> Bundle:
    """Synapses from the neuron of each row, or of each column, to its pixels."""
    pixels = line_of_pixel.size
    return Bundle(source, target, lambda: (line_of_pixel.ravel(), np.arange(pixels)), pixels, 1, weight, delay=delay)


def _first_only(source: str, target: str, length: int) -> Convolution:
    """Each neuron of a line excites its own target, and vetoes all later ones."""
    weights = np.repeat([-2, 2, 0], [length - 1, 1, length - 1])  # even, so that Lava holds both signs in one process
    return Convolution(source, target, weights.reshape(1, 1, 1, -1), padding=(0, length - 1))


@dataclass(frozen=True)
class WaveSheet:
    """With `has_links` a wave passes between neighbours through a link neuron, which an input spike can cut."""

    height: int
    width: int
    has_links: bool = False

    @property
    def plane(self) -> tuple[int, int, int]:
        return 1, self.height, self.width

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def hop_steps(self) -> int:
        """The steps from a pixel's spike to its neighbours'. Any longer silence lies between two waves."""
        return 3 if self.has_links else 2

    @property
    def row_of_pixel(self) -> Array:
        return np.broadcast_to(np.arange(self.height)[:, None], (self.height, self.width))

    @property
    def column_of_pixel(self) -> Array:
        return np.broadcast_to(np.arange(self.width), (self.height, self.width))

    def waves(self, opened_by: str) -> Part:
        """A spike of `opened_by` lifts a pixel to its threshold, where it waits. It fires when it is touched.

        A pixel is touched by a neighbour's spike, or where the arbiter's row and column cross. A touch is taken back
        a step later; a pixel that it fired has been reset, and makes up for that.
        """
        if self.has_links:
            from_neighbours = Convolution("links", "touched", 2 * LINKS_OF_A_PIXEL, padding=(1, 1))
        else:
            from_neighbours = Convolution("pixels", "touched", 2 * FOUR_NEIGHBOURS, padding=(1, 1))
        return Part(
            [latches("pixels", self.plane, vth=1), Population("touched", self.plane, vth=1)],
            [
                from_neighbours,
                spread("first_row", "touched", self.row_of_pixel, 1, delay=3),
                spread("first_column", "touched", self.column_of_pixel, 1),
                one_to_one(opened_by, "pixels", self.size, 1),
                one_to_one("touched", "pixels", self.size, 1),
                one_to_one("touched", "pixels", self.size, -1, delay=1),
                one_to_one("pixels", "pixels", self.size, 1),
            ],
        )

    def links(self, cut_by: str) -> Part:
        """A link passes on the spikes of its two ends. One that is cut swallows both, and is then at rest."""
        return Part(
            [latches("links", (2, self.height, self.width), vth=0)],
            [
                Convolution("pixels", "links", ENDS_OF_A_LINK, padding=(1, 1)),
                one_to_one(cut_by, "links", 2 * self.size, -2),
            ],
        )

    def clock(self, started_by: str, delay: int = 0) -> Part:
        """The inhibitor fires for each hop of a wave. The clock fires where the next hop fails to come."""
        return Part(
            [
                Population("active_rows", self.height, vth=0),  # one core could not hear every pixel
                Population("inhibitor", 1, vth=0),
                Population("clock", 1, vth=0),
            ],
            [
                _gathered("pixels", "active_rows", self.row_of_pixel, 1),
                all_to_one("active_rows", "inhibitor", self.height, 1),
                one_to_one("inhibitor", "clock", 1, 1, delay=self.hop_steps),
                one_to_one("inhibitor", "clock", 1, -1),
                one_to_one(started_by, "clock", 1, 1, delay=delay),
            ],
        )

    def row_arbiter(self, enlisted_by: str, dismissed_by: str, none_left: str = "done") -> Part:
        """At the clock's spike, `first_row` names the first row that has a leader, or else `none_left` fires.

        `empty_rows` holds minus the number of a row's leaders, so the clock fires it only where there is none.
        Elsewhere `rows` fires, and takes the clock's spike back.
        """
        line = (1, 1, self.height)
        return Part(
            [
                latches("empty_rows", self.height, vth=0),
                Population("rows", line, vth=0),
                Population("first_row", line, vth=0),
                Population(none_left, 1, vth=0),
            ],
            [
                _gathered(enlisted_by, "empty_rows", self.row_of_pixel, -1),
                _gathered(dismissed_by, "empty_rows", self.row_of_pixel, 1),
                one_to_all("clock", "empty_rows", self.height, 1),
                one_to_one("rows", "empty_rows", self.height, -1),
                one_to_all("clock", "rows", self.height, 1, delay=1),
                one_to_one("empty_rows", "rows", self.height, -1),
                _first_only("rows", "first_row", self.height),
                one_to_one("clock", none_left, 1, 1, delay=2),
                all_to_one("rows", none_left, self.height, -1),
            ],
        )

    def column_arbiter(self, enlisted_by: str, dismissed_by: str) -> Part:
        """`first_column` names the first leader in `first_row`.

        A leader waits at its threshold. The row's spike fires it, and is taken back a step later from the whole row.
        A leader that fired makes up for that and for its reset, so it waits on until it is dismissed.
        """
        line = (1, 1, self.width)
        return Part(
            [
                latches("leaders", self.plane, vth=1),
                Population("columns", line, vth=0),
                Population("first_column", line, vth=0),
            ],
            [
                one_to_one(enlisted_by, "leaders", self.size, 1),
                one_to_one(dismissed_by, "leaders", self.size, -1),
                spread("first_row", "leaders", self.row_of_pixel, 1),
                spread("first_row", "leaders", self.row_of_pixel, -1, delay=1),
                one_to_one("leaders", "leaders", self.size, 2),
                _gathered("leaders", "columns", self.column_of_pixel, 1),
                _first_only("columns", "first_column", self.width),
            ],
        )

    def most_steps(self) -> int:
        """The longest frame that starts at step 0. A checkerboard has the most waves, unless links are cut."""
        waves = self.size if self.has_links else (self.size + 1) // 2
        steps_per_wave = STEPS_FROM_CLOCK_TO_WAVE + STEPS_FROM_WAVE_TO_CLOCK
        first_clock_step = 1
        done_step = first_clock_step + waves * steps_per_wave + self.size * self.hop_steps + STEPS_FROM_CLOCK_TO_DONE
        return done_step + 1

    def for_masks(self, start_step: int = 0) -> Circuit:
        """The sheet in which every pixel of the input `mask` is open, and leads until a wave reaches it.

        `mask` and `cuts` spike at step 0, and `start` at `start_step`. Only a link with both ends in the mask may be
        cut.
        """
        inputs = [Source("mask", self.plane, 1, self.size), Source("start", (1,), 1, 1)]
        parts = [
            self.waves(opened_by="mask"),
            self.clock(started_by="start"),
            self.row_arbiter(enlisted_by="mask", dismissed_by="pixels"),
            self.column_arbiter(enlisted_by="mask", dismissed_by="pixels"),
        ]
        if self.has_links:
            inputs.append(Source("cuts", (2, self.height, self.width), 1, 2 * self.size - self.height - self.width))
            parts.append(self.links(cut_by="cuts"))
        return Part.joined(*parts).circuit(start_step + self.most_steps(), inputs, stop_on="done")
