"""How many examples a chip holds."""

from dataclasses import dataclass

from bridge.chip.cores import CHIPS_PER_BOARD
from bridge.chip.fit import Fit, fits_on
from bridge.core.sizing import largest_side
from bridge.networks.shape.built_in import examples_of
from bridge.networks.shape.circuit import circuits_by_size
from bridge.networks.shape.parameters import ShapeParameters


@dataclass(frozen=True, kw_only=True)
class MemoryFit(Fit):
    examples: int
    examples_on_chip: int  # the most that fit, with these parameters
    examples_on_board: int

    def _core_rows(self) -> list[tuple[str, str]]:
        room = f"one chip holds {self.examples_on_chip:,}, and eight hold {self.examples_on_board:,}"
        return [*super()._core_rows(), ("examples", f"{self.examples:,}; {room}")]


def with_capacity(fit: Fit, params: ShapeParameters) -> MemoryFit:
    circuit_of = circuits_by_size(params)

    def most_on(chips: int) -> int:
        return largest_side(lambda examples: fits_on(chips, circuit_of(examples)))

    examples = len(examples_of(params).labels)
    return MemoryFit(
        **vars(fit), examples=examples, examples_on_chip=most_on(1), examples_on_board=most_on(CHIPS_PER_BOARD)
    )
