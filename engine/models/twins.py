"""Series that move identically, such as two share classes before they were listed apart.

No copula can be fitted to them side by side. The first of a group stands for it, and the others share its draws.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.runtime.arrays import Flags, Floats

SAME_SERIES = 0.99999
"""Returns that are more closely correlated than this are those of one series."""


@dataclass(frozen=True)
class Twins:
    """`firsts` has, for each series, the column of the first in its group: its own, if it has no earlier twin."""

    firsts: tuple[int, ...]

    @classmethod
    def in_returns(cls, returns: Floats) -> "Twins":
        """Find the twins among returns of shape (days, series). A constant series has none."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return cls._linked(np.atleast_2d(np.corrcoef(returns, rowvar=False)) > SAME_SERIES)

    @classmethod
    def in_correlation(cls, correlation: Floats) -> "Twins":
        """Find the series that a model's matrix ties by exactly 1, which no fit and no repair gives."""
        return cls._linked(correlation == 1)

    @classmethod
    def _linked(cls, same: Flags) -> "Twins":
        firsts = (same | np.eye(len(same), dtype=bool)).argmax(axis=1).tolist()
        for column, first in enumerate(firsts):
            firsts[column] = firsts[first]
        return cls(tuple(firsts))

    def __bool__(self) -> bool:
        return len(self.distinct) < len(self.firsts)

    @cached_property
    def distinct(self) -> list[int]:
        """The columns that stand for all."""
        return sorted(set(self.firsts))

    @cached_property
    def places(self) -> np.ndarray:
        """Each series' place among the `distinct` ones."""
        return np.searchsorted(self.distinct, self.firsts)

    @cached_property
    def groups(self) -> list[list[int]]:
        """The columns of each group of two or more."""
        shared = sorted({first for column, first in enumerate(self.firsts) if first != column})
        return [self.group_of(first) for first in shared]

    def group_of(self, column: int) -> list[int]:
        """Return this column and those of its twins."""
        return np.flatnonzero(self.places == self.places[column]).tolist()

    def standing_for(self, chosen: Flags) -> np.ndarray:
        """Return the `distinct` columns among the chosen."""
        return np.intersect1d(np.flatnonzero(chosen), self.distinct)

    def shared_with(self, other: "Twins") -> "Twins":
        """Return those that are twins in both."""
        seen: dict[tuple[int, int], int] = {}
        pairs = zip(self.firsts, other.firsts, strict=True)
        return Twins(tuple(seen.setdefault(pair, column) for column, pair in enumerate(pairs)))

    def without(self, columns: set[int]) -> "Twins":
        """Return the twins that are left when these series go their own way."""
        return self.shared_with(Twins(tuple(column if column in columns else -1 for column in range(len(self.firsts)))))

    def averaged(self, values: Floats) -> Floats:
        """Give each series the mean of its group's values, or of its rows."""
        means = values.copy()
        for group in self.groups:
            means[group] = values[group].mean(axis=0)
        return means

    def reduced(self, matrix: Floats) -> Floats:
        """Return the matrix among the `distinct` series, each cell being the mean of those that it stands for."""
        return self.averaged(self.averaged(matrix).T).T[np.ix_(self.distinct, self.distinct)] if self else matrix

    def expanded(self, matrix: Floats) -> Floats:
        """Return the matrix among all series, from that among the `distinct` ones."""
        return matrix[np.ix_(self.places, self.places)] if self else matrix


def lower_root(correlation: Floats) -> Floats:
    """Return the Cholesky factor. A twin has its first's row, and a column of zeros."""
    twins = Twins.in_correlation(correlation)
    if not twins:
        return np.linalg.cholesky(correlation)
    root = np.zeros_like(correlation)
    root[:, twins.distinct] = np.linalg.cholesky(twins.reduced(correlation))[twins.places]
    return root
