"""What a network is given of a recording, once in each `frame_us`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bridge.core.activity import Array


@dataclass(frozen=True, eq=False)
class EventFrame:
    time_us: int  # the end of the frame, on the recording's clock; an event at that very time is in the next
    surface: NDArray[np.bool_]  # H×W: where the moving edges are at that time
    events: Array  # those of this frame that passed the noise filter, as EVENT_DTYPE
