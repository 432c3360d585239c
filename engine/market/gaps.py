"""Which cells of a history are not real prices."""

from dataclasses import dataclass

import numpy as np

from engine.runtime.arrays import Flags, frozen


@dataclass(frozen=True, eq=False)
class Gaps:
    """Both have shape (days, series). Of the `filled` cells, the `absent` ones lie before a series starts, after it
    ends or in a long pause. The rest are holidays, whose moves add up to a real one within days.

    `shortened` says what limits the history once the filled days are taken out again.
    """

    filled: Flags
    absent: Flags
    shortened: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "filled", frozen(self.filled, np.bool_))
        object.__setattr__(self, "absent", frozen(self.absent, np.bool_))

    def take(self, rows: slice | np.ndarray, columns: slice | list[int] = slice(None)) -> "Gaps | None":
        """Return the gaps in these rows and columns, or None if those cells are all real."""
        filled = self.filled[rows][:, columns]
        return Gaps(filled, self.absent[rows][:, columns]) if filled.any() else None


def either_end(cells: Flags) -> Flags:
    """Mark the moves between days that start or end on one of these cells."""
    return cells[1:] | cells[:-1]
