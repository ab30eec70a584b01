"""What all the Processes that users put in their own graphs share."""

from numbers import Integral
from typing import Any

import numpy as np
from lava.magma.core.process.process import AbstractProcess
from numpy.typing import ArrayLike

from bridge.core.activity import Shape
from bridge.core.errors import ParameterError
from lava_procs.alarm import Alarm


class AlarmedProcess(AbstractProcess):
    """Its model finds an `Alarm` in `proc_params`, whose error the user's own `run()` raises."""

    _runtime: Any = None  # Lava's __del__ reads it, even when a subclass has refused its arguments

    def __init__(self, **settings: Any) -> None:
        self.alarm = Alarm()
        super().__init__(alarm=self.alarm, **settings)

    @AbstractProcess.runtime.setter
    def runtime(self, runtime: Any) -> None:
        """Lava gives each Process the runtime just before it forks the actors."""
        self._runtime = runtime
        if self.uses_alarm():
            self.alarm.attach(runtime)

    def uses_alarm(self) -> bool:
        return True


def checked_shape(shape: Any) -> Shape:
    """A user's `shape` argument, as a tuple."""
    sides = tuple(shape) if np.iterable(shape) else None
    if sides is None or not all(isinstance(side, Integral) for side in sides):
        raise ParameterError(f"shape must be a tuple of whole numbers; got {shape!r}")
    return tuple(map(int, sides))


def one_threshold(value: ArrayLike) -> Any:
    """The number in what a user has set the Var `threshold` to."""
    if np.size(value) != 1:
        raise ParameterError(f"threshold is one number; got {np.size(value)}")
    return np.asarray(value).item()
