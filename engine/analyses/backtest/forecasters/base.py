"""What a forecaster is given and what it returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from engine.analyses.backtest.forecasters.risk import Risk
from engine.analyses.backtest.scope import Tested
from engine.market.estimation import DEFAULT_TAIL
from engine.market.prices import Prices
from engine.models.copulas.base import Copula
from engine.models.twins import Twins
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress
from engine.runtime.errors import StressboardError, suggest

Side = Literal["long", "short"]
SIDES: tuple[Side, ...] = get_args(Side)
LEVELS = (0.95, 0.975, 0.99, 0.995)
WINDOWS = (250, 500, 1000)
SHORTEST_WINDOW = 100


def require_level(level: float) -> None:
    if not 0.8 <= level <= 0.999:
        raise StressboardError(f"A confidence level is a fraction from 0.8 to 0.999, not {level:g}.")


def require_refit(days: int | None) -> None:
    if days is not None and days < 1:
        raise StressboardError(f"The days between refits must be at least 1, not {days}.")


def require_side(side: str) -> None:
    if side not in SIDES:
        raise StressboardError(f'There is no side "{side}". {suggest(side, SIDES)}')


@dataclass(frozen=True, eq=False)
class Task:
    """Forecast every return from number `window` on, and the day after the last, for today's book on each day.

    `refit` is the days between refits of the costlier models; without it each has its own. `tested` says which
    days' forecasts are judged; without it, all are.
    """

    prices: Prices
    valuer: Valuer
    window: int = 1000
    levels: tuple[float, ...] = LEVELS
    refit: int | None = None
    tail: float = DEFAULT_TAIL
    tested: Tested | None = None

    def __post_init__(self) -> None:
        if self.window < SHORTEST_WINDOW:
            raise StressboardError(f"A backtest's window must be at least {SHORTEST_WINDOW} days, not {self.window}.")
        for level in self.levels:
            require_level(level)
        require_refit(self.refit)

    @cached_property
    def linear(self) -> tuple[Floats, Floats]:
        """Simple returns (days, series), and the weights that sum them to the book's: its assets' if it is linear."""
        if self.valuer.linear:
            return self.prices.moves, self.valuer.weights
        return self.as_one_series

    @property
    def as_one_series(self) -> tuple[Floats, Floats]:
        return np.expm1(self.book_returns)[:, None], np.ones(1)

    @cached_property
    def book_returns(self) -> Floats:
        """The book's log returns."""
        return self.valuer.daily_log_returns(self.prices)

    @property
    def chances(self) -> Floats:
        return 1 - np.array(self.levels)

    @cached_property
    def data_key(self) -> Hashable:
        return self.prices.digest, self.valuer.held().key, self.window


@dataclass(frozen=True, eq=False)
class DistinctSeries:
    """The `columns` of a window's returns that are no earlier column's twin, and the book's `weights` in them."""

    columns: list[int]
    weights: Floats

    @classmethod
    def of(cls, returns: Floats, weights: Floats) -> "DistinctSeries":
        """Give each twin's weight to the first of its group, in proportion to its deviation."""
        twins, deviations, merged = Twins.in_returns(np.log1p(returns)), returns.std(axis=0), weights.copy()
        for group in twins.groups:
            merged[group[0]] = weights[group] @ (deviations[group] / deviations[group[0]])
        return cls(twins.distinct, merged[twins.distinct])

    def among(self, returns: Floats) -> Floats:
        return returns.take(self.columns, axis=1)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each day's `risk`, as fractions of value.

    Days before the first fit that worked are NaN. Of `windows` fitted, one every `refit` days, some `failed`.
    `regimes` are each day's regime probabilities, and `copulas` those chosen, by the number of their first return.
    """

    risk: Risk
    refit: int = 1
    windows: int = 0
    failed: int = 0
    regimes: Floats | None = None
    copulas: dict[int, Copula] = field(default_factory=dict)


@dataclass(frozen=True)
class Forecaster:
    """`cost` orders the work, quickest first; from `SLOW` on, refits are periodic.

    A model with a `window` of its own is fitted to that many days, whatever the task's.
    """

    forecast: Callable[[Task, Progress], Forecast]
    title: str
    description: str
    cost: int
    window: int | None = None


SLOW = 10


def usual_window(returns: int) -> int:
    """Return the longest of `WINDOWS` that leaves a year of this many returns to test."""
    return max((window for window in WINDOWS if window + 250 <= returns), default=WINDOWS[0])
