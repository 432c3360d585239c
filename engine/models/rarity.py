"""How often a day as bad comes, by a Pareto tail fitted to history. Every return period comes from here."""

from dataclasses import dataclass

import numpy as np

from engine.models.margin import ParetoTail, fit_tail
from engine.runtime.arrays import Floats

TAIL_SHARE, FEWEST_IN_TAIL = 0.05, 20
REACH = 10
"""A tail says nothing of days rarer than one in this many histories."""
_SHAPES = (0.0, 0.9)
"""A negative shape would claim that some loss is impossible."""


@dataclass(frozen=True)
class Rarity:
    """The daily `chance` of a move at least as large. Of history's `days`, `exceedances` had one."""

    chance: float
    days: int
    exceedances: int
    days_a_year: float

    @property
    def beyond_data(self) -> bool:
        return self.chance * REACH * self.days < 1


@dataclass(frozen=True, eq=False)
class HistoryTail:
    """Daily `sizes` in rising order. They stand for themselves up to the `tail`'s threshold."""

    sizes: Floats
    tail: ParetoTail
    days_a_year: float

    @classmethod
    def of(cls, sizes: Floats, days_a_year: float) -> "HistoryTail":
        ordered = np.sort(sizes)
        count = max(round(TAIL_SHARE * len(ordered)), FEWEST_IN_TAIL)
        threshold = float(ordered[-count - 1])
        return cls(ordered, fit_tail(threshold, np.maximum(ordered[-count:] - threshold, 1e-12), _SHAPES), days_a_year)

    @property
    def _share(self) -> float:
        return self.tail.count / len(self.sizes)

    def rarity(self, size: float) -> Rarity:
        days = len(self.sizes)
        exceedances = days - int(np.searchsorted(self.sizes, size - 1e-12 * abs(size)))
        chance = exceedances / days
        if size > self.tail.threshold:
            chance = self._share * float(self.tail.survival(np.array(size - self.tail.threshold)))
        return Rarity(chance, days, exceedances, self.days_a_year)

    def size_at(self, chance: float) -> float:
        if chance >= self._share:
            return float(self.sizes[-round(chance * len(self.sizes))])
        return self.tail.threshold + float(self.tail.excess(np.array(chance / self._share)))


def move_rarity(returns: Floats, move: float, days_a_year: float) -> Rarity:
    """Return the rarity of a simple return at least as far in the same direction, among these."""
    side = -1 if move < 0 else 1
    return HistoryTail.of(side * returns, days_a_year).rarity(side * move)
