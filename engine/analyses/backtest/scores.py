"""Whether forecasts of a whole distribution were right, judged by where the real outcomes fell in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.analyses.backtest.coverage import SIGNIFICANCE
from engine.analyses.backtest.trial import Outcome
from engine.runtime.arrays import Floats

SOUND_DEVIATIONS = (0.85, 1.15)
"""A long history would reject any model. Within these, its error is too small to act on."""


@dataclass(frozen=True, eq=False)
class Scores:
    """Outcomes that do not overlap."""

    outcomes: Sequence[Outcome]

    @property
    def count(self) -> int:
        return len(self.outcomes)

    @cached_property
    def values(self) -> Floats:
        return np.array([outcome.score for outcome in self.outcomes])

    @property
    def mean(self) -> float | None:
        return float(self.values.mean()) if self.count else None

    @property
    def deviation(self) -> float | None:
        """The standard deviation of the normal scores. Above 1, the forecasts were too narrow."""
        return float(self.values.std(ddof=1)) if self.count > 1 else None

    @property
    def deviation_p(self) -> float | None:
        """The p-value of the two-sided chi-square test that the `deviation` is 1."""
        if self.deviation is None:
            return None
        below = float(special.chdtr(self.count - 1, (self.count - 1) * self.deviation**2))
        return 2 * min(below, 1 - below)

    @property
    def tenths(self) -> list[int]:
        """How many outcomes fell in each tenth of their forecast, the worst first."""
        return np.histogram([outcome.chance for outcome in self.outcomes], 10, (0, 1))[0].tolist()

    def exceptions(self, level: float) -> int:
        return sum(-outcome.case.pnl > outcome.var[level] for outcome in self.outcomes)

    def quantile_loss(self, level: float = 0.95) -> float | None:
        return float(np.mean([outcome.quantile_loss(level) for outcome in self.outcomes])) if self.count else None

    def faults(self, levels: Sequence[float]) -> tuple[str, ...]:
        """List the faults that apply, among "too many", "too few", "too narrow" and "too wide".

        The counts are tested exactly: Kupiec's chi-square rejects no exception in 200 at 99%, which is no rarity.
        """
        faults = []
        for level in levels:
            exceptions = self.exceptions(level)
            if exceptions and special.bdtrc(exceptions - 1, self.count, 1 - level) < SIGNIFICANCE / 2:
                faults.append("too many")
            elif special.bdtr(exceptions, self.count, 1 - level) < SIGNIFICANCE / 2:
                faults.append("too few")
        deviation, p = self.deviation, self.deviation_p
        if deviation is not None and p is not None and p < SIGNIFICANCE:
            if deviation > SOUND_DEVIATIONS[1]:
                faults.append("too narrow")
            elif deviation < SOUND_DEVIATIONS[0]:
                faults.append("too wide")
        return tuple(dict.fromkeys(faults))
