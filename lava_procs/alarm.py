"""Carry a model's error to the user's own `run()`.

A model that raises hangs Lava's runtime. So ours leave the error here and ask the runtime to stop, and it is raised
in the user's process once the runtime has stopped.
"""

import mmap
import pickle
from typing import Any

from lava.magma.runtime.mgmt_token_enums import MGMT_RESPONSE, enum_equal

from bridge.core.errors import RunError, SpikevisionError, one_line

MESSAGE_CHARACTERS = 2000
_BYTES = 1 << 14  # holds any such message, pickled


def _skip_answers_to_the_run(port: Any) -> None:
    """After a request to stop in a run's last step, Lava also reports the run as done, and its `stop` trips on that."""
    receive = port.recv

    def next_other_answer() -> Any:
        answer = receive()
        while enum_equal(answer, MGMT_RESPONSE.DONE) or enum_equal(answer, MGMT_RESPONSE.REQ_STOP):
            answer = receive()
        return answer

    port.recv = next_other_answer


class Alarm:
    def attach(self, runtime: Any) -> None:
        """In the user's process, before the actors fork."""
        self._shared = mmap.mmap(-1, _BYTES)
        stop = runtime.stop

        def stop_and_raise() -> None:
            for port in runtime.service_to_runtime:
                _skip_answers_to_the_run(port)
            stop()
            if self._shared[0]:
                error = pickle.loads(self._shared[:])
                self._shared[0] = 0
                raise error

        runtime.stop = stop_and_raise

    def ring(self, error: Exception) -> None:
        """In the model's process. The first error is the cause."""
        if not self._shared[0]:
            kind = type(error) if isinstance(error, SpikevisionError) else RunError
            self._shared.write(pickle.dumps(kind(one_line(error)[:MESSAGE_CHARACTERS])))
