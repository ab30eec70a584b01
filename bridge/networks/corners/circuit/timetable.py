"""When things happen in a frame of the corner circuit."""

from typing import NamedTuple

from bridge.chip.limits import reset_interval_from
from bridge.networks.corners import wiring
from bridge.networks.corners.parameters import CornerParameters

HOUGH_STEP = wiring.HOUGH_STEP + 1  # when the chains first fire: `voters` comes before them
RELAY_STEPS = 2  # what `voters` and `arms` add to the way of a vote
SHORTEST_RESET_STEPS = 32
LONGEST_FRAME_STEPS = 1024  # with a 7×7 window, the race then tells 62 numbers of votes apart


class Timetable(NamedTuple):
    reset_steps: int  # between two resets of the Hough-space neurons
    frame_steps: int
    race: wiring.Race


def timetable(space: wiring.Space, params: CornerParameters) -> Timetable:
    """The race is the fused model's, lengthened or cut at its start so that it ends just before the frame does."""
    fused = wiring.race(space, params)
    voting_steps = fused.first_step + RELAY_STEPS
    reset_steps = max(reset_interval_from(voting_steps), SHORTEST_RESET_STEPS)
    wanted_steps = max(fused.stop_step + RELAY_STEPS + 1, 2 * reset_steps)
    frame_steps = min(reset_interval_from(wanted_steps), LONGEST_FRAME_STEPS)

    stop_step = frame_steps - 1
    turns = (stop_step - voting_steps) // fused.vote  # one for each number of votes from min_votes up
    race = wiring.race(space, params, most_votes=params.min_votes + turns - 1)
    return Timetable(
        reset_steps, frame_steps, race._replace(first_step=stop_step - turns * race.vote, stop_step=stop_step)
    )
