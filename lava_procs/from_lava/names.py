"""From Lava's names, which may be anything, to a circuit's."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from bridge.core.notes import tell
from lava_procs.from_lava.discovery import described


def _identifier(name: object) -> str:
    letters = "".join(letter if f"_{letter}".isidentifier() else "_" for letter in str(name))
    return letters if letters.isidentifier() else f"_{letters}"


class Names:
    """The first process with a usable name keeps it."""

    def __init__(self, processes: Iterable[Any]) -> None:
        self._owners: dict[str, Any] = {}
        for process in processes:
            if process.name == _identifier(process.name):
                self._owners.setdefault(process.name, process)

    def unused(self, wanted: object) -> str:
        stem = _identifier(wanted)
        candidates = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        name = next(name for name in candidates if name not in self._owners)
        self._owners[name] = None
        return name

    def of(self, process: Any) -> str:
        """The process's name in the circuit. Ask only once, since a second call could give another."""
        if process.name in self._owners and self._owners[process.name] is process:
            return str(process.name)
        name = self.unused(process.name)
        why = "another part has that name" if process.name in self._owners else "a name is letters, digits and _"
        tell(f"{described(process)} is called {name} in the circuit, since {why}")
        return name
