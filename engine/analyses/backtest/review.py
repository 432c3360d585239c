"""The review of one series of VaR and ES forecasts: every test, and a verdict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.backtest import coverage, shortfall
from engine.analyses.backtest.capital import capital
from engine.analyses.backtest.coverage import BASEL_DAYS, SIGNIFICANCE
from engine.analyses.backtest.scope import Scope
from engine.runtime.arrays import Dates, Flags, Floats
from engine.runtime.errors import StressboardError, counted


@dataclass(frozen=True, eq=False)
class Review:
    """Each day's `pnl` against the `var` and `es` forecast for it, which are positive losses in the same unit.

    A model is fitted on `window` days every `refit` days, and `failed` of those `windows` kept earlier parameters.
    If some of the history is filled, the `scope` says what was judged.
    """

    model: str
    level: float
    dates: Dates
    pnl: Floats
    var: Floats
    es: Floats | None = None
    side: str = "long"
    window: int | None = None
    refit: int | None = None
    windows: int = 0
    failed: int = 0
    scope: Scope | None = None

    def __post_init__(self) -> None:
        if not 0.5 <= self.level < 1:
            raise StressboardError(f"A confidence level is a fraction such as 0.99, not {self.level:g}.")
        if self.days < 2:
            raise StressboardError(f"{self.model} has {counted(self.days, 'day')} to test, too few.")

    @property
    def chance(self) -> float:
        return round(1 - self.level, 12)

    @property
    def days(self) -> int:
        return len(self.pnl)

    @cached_property
    def exceptions(self) -> Flags:
        return -self.pnl > self.var

    @property
    def count(self) -> int:
        return int(self.exceptions.sum())

    @property
    def expected(self) -> float:
        return self.days * self.chance

    @cached_property
    def kupiec(self) -> coverage.Test:
        return coverage.kupiec(self.exceptions, self.chance)

    @cached_property
    def christoffersen(self) -> coverage.Christoffersen:
        return coverage.christoffersen(self.exceptions, self.chance)

    @cached_property
    def time_between(self) -> coverage.Test | None:
        return coverage.time_between_failures(self.exceptions, self.chance)

    @cached_property
    def mcneil_frey(self) -> float | None:
        """The p-value of McNeil and Frey's test. The ES tests need an ES above zero on every day."""
        return (
            shortfall.mcneil_frey(-self.pnl, self.var, self.es) if self.es is not None and self.es.min() > 0 else None
        )

    @cached_property
    def z2(self) -> shortfall.Z2 | None:
        if self.es is None or self.es.min() <= 0:
            return None
        return shortfall.acerbi_szekely(-self.pnl, self.var, self.es, self.chance)

    @cached_property
    def recent(self) -> np.ndarray:
        return coverage.recent_exceptions(self.exceptions)

    @property
    def light(self) -> str:
        """Basel's traffic light for the last 250 days, or of all if there are fewer."""
        return coverage.ZONES[coverage.zones(self.recent[-1:], min(self.days, BASEL_DAYS), self.chance)[0]]

    @property
    def quantile_loss(self) -> float:
        return float(np.mean((self.chance - self.exceptions) * (self.pnl + self.var)))

    @cached_property
    def capital(self) -> Floats:
        return capital(self.var, self.exceptions, self.chance)

    @property
    def mean_capital(self) -> float | None:
        return float(np.nanmean(self.capital)) if np.isfinite(self.capital).any() else None

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Why the model fails: "too many", "too few" or "clustered" exceptions."""
        frequency = self.kupiec
        bunching, both = self.christoffersen
        together = both.p < SIGNIFICANCE <= min(frequency.p, bunching.p)  # then the larger part takes the blame
        faults = []
        if frequency.p < SIGNIFICANCE or (together and frequency.statistic >= bunching.statistic):
            faults.append("too many" if self.count > self.expected else "too few")
        if bunching.p < SIGNIFICANCE or (together and frequency.statistic < bunching.statistic):
            followed = np.sum(self.exceptions[1:] & self.exceptions[:-1])
            faults.append("clustered" if followed * self.days > self.count**2 else "too regular")
        return tuple(faults)

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def cautions(self) -> tuple[str, ...]:
        """What the other tests find. They do not decide the verdict, or chance alone would fail one model in five."""
        findings = {
            "ES too low": min(self.mcneil_frey or 1, self.z2.p if self.z2 else 1) < SIGNIFICANCE,
            "unevenly spread": self.time_between and self.time_between.p < SIGNIFICANCE,
            "few days": self.expected < 2.5,
        }
        return tuple(caution for caution, applies in findings.items() if applies)

    @property
    def verdict(self) -> str:
        if self.faults:
            return f"Fails: {', '.join(self.faults)}"
        return f"Passes, but {', '.join(self.cautions)}" if self.cautions else "Passes"


def league(reviews: list[Review]) -> list[Review]:
    """Rank the reviews: those that pass come first, and each group is ordered by quantile loss."""
    return sorted(reviews, key=lambda review: (not review.passed, review.quantile_loss))
