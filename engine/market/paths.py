"""Paths of the market's factors, real or simulated, as a valuer sees them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from engine.market.outlook import Outlook, long_run_variances, recent_variances, variance_after
from engine.market.prices import Prices
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError

Columns = slice | Sequence[int]
Chosen = slice | np.ndarray


class FactorPaths(ABC):
    """`count` paths of `horizon` days. Levels have shape (factors, paths), and only their ratios mean anything.

    A scenario's shocks have landed by the close of the day `landed`.
    """

    horizon: int
    count: int
    landed: int = 0

    @abstractmethod
    def start(self, factors: Columns = slice(None)) -> Floats:
        """Return today's levels, before any shock."""

    @abstractmethod
    def levels(self, day: int, factors: Columns = slice(None)) -> Floats:
        """Return the levels at the close of that day. Day 0 is today."""

    @abstractmethod
    def forecast(self, day: int, factor: int, life: int, pinned: bool = False) -> Floats:
        """Return the factor's volatility up to `life` days from today, as forecast on that day, over today's forecast.

        If `pinned`, a scenario has set its level, so it is over the typical path's forecast instead.
        """

    def turbulence(self, factor: int) -> Floats:
        """Return what specific volatility is multiplied by beside this factor. Only a simulation has any."""
        return np.zeros(self.count)

    def noise(self, day: int, slot: int) -> Floats:
        """Return a random walk's place on that day. Its variance is 1 a day, independent of factors and other slots."""
        return np.zeros(self.count)

    @abstractmethod
    def take(self, chosen: Chosen) -> Self:
        """Keep only the `chosen` paths."""


class Stretches(FactorPaths):
    """Every stretch of `horizon` days in history, or in a `window` of it. Path k starts at the close of its day k."""

    def __init__(self, prices: Prices, horizon: int, window: Prices | None = None) -> None:
        window = window or prices
        self.horizon, self.count = horizon, len(window.dates) - horizon
        if self.count < 1:
            raise StressboardError(
                f"The historical window from {window.first_date} to {window.last_date} has {len(window.dates) - 1} "
                f"daily returns, fewer than the horizon of {horizon} days. Widen the window or shorten the horizon."
            )
        self._prices, self._offset = prices, int(np.searchsorted(prices.dates, window.dates[0]))
        self._levels = np.ascontiguousarray(window.values.T)
        self._starts: np.ndarray | None = None

    def start(self, factors: Columns = slice(None)) -> Floats:
        return self.levels(0, factors)

    def levels(self, day: int, factors: Columns = slice(None)) -> Floats:
        return self._on(day, self._levels[factors])

    def forecast(self, day: int, factor: int, life: int, pinned: bool = False) -> Floats:
        variances = recent_variances(self._prices)[self._offset :, factor]
        long_run = long_run_variances(self._prices)[factor]
        then, today = (Outlook.usual(self._on(close, variances), long_run) for close in (day, 0))
        return then.volatility(life - day) / today.volatility(life)

    def take(self, chosen: Chosen) -> Self:
        subset = copy(self)
        subset._starts = (np.arange(self.count) if self._starts is None else self._starts)[chosen]
        subset.count = len(subset._starts)
        return subset

    def _on(self, day: int, series: Floats) -> Floats:
        return series[..., day : day + self.count] if self._starts is None else series[..., self._starts + day]


class Instant(FactorPaths):
    """`moves` (paths, factors) that come at once, in a market with this `outlook`."""

    horizon = 0

    def __init__(self, moves: Floats, outlook: Outlook) -> None:
        self.count, self._moves, self._outlook = len(moves), moves, outlook

    def start(self, factors: Columns = slice(None)) -> Floats:
        return np.ones_like(self._moves[:1].T[factors])

    def levels(self, day: int, factors: Columns = slice(None)) -> Floats:
        return 1 + self._moves.T[factors]

    def forecast(self, day: int, factor: int, life: int, pinned: bool = False) -> Floats:
        """Forecast from the move alone. No day passes, so a small move does not lower the volatility."""
        if pinned:
            return np.ones(self.count)
        today = self._outlook.of(factor)
        variance = np.maximum(variance_after(today.variance, np.log1p(self._moves[:, factor])), today.variance)
        return today._replace(variance=variance).volatility(life) / today.volatility(life)

    def take(self, chosen: Chosen) -> Self:
        return type(self)(self._moves[chosen], self._outlook)


class Marks(NamedTuple):
    """Which `levels` and `variances` a simulation keeps. Each has shape (horizon + 1, factors)."""

    levels: Flags
    variances: Flags

    @property
    def size(self) -> int:
        return int(self.levels.sum() + self.variances.sum())

    def rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the row that each level and each variance is kept in, or −1 if it is not kept."""
        both = np.array(self)
        level_rows, variance_rows = np.where(both, both.cumsum().reshape(both.shape) - 1, -1)
        return level_rows, variance_rows


class MarkedPaths(FactorPaths):
    """Simulated paths, of which only the `marks` were `kept` (rows, paths). Levels are multiples of today's.

    `usual` is the outlook without the scenario, and `stressed` that of the model which made the paths. `own` are
    draws with a variance of 1 for specific risk, shape (slots, 2, paths): for the horizon, and for the way there.
    """

    def __init__(
        self, marks: Marks, kept: Floats, landed: int, usual: Outlook, stressed: Outlook, own: Floats | None = None
    ) -> None:
        self.horizon, self.count, self.landed = len(marks.levels) - 1, kept.shape[1], landed
        self._level_rows, self._variance_rows = marks.rows()
        self._kept, self._all, self._usual, self._stressed = kept, kept, usual, stressed
        self._own = np.zeros((0, 2, self.count)) if own is None else own
        self._medians: dict[int, Floats] = {}

    def start(self, factors: Columns = slice(None)) -> Floats:
        return np.ones((len(self._level_rows[0, factors]), 1))

    def levels(self, day: int, factors: Columns = slice(None)) -> Floats:
        return self._kept[_marked(self._level_rows[day, factors])]

    def forecast(self, day: int, factor: int, life: int, pinned: bool = False) -> Floats:
        row, outlook = int(_marked(self._variance_rows[day, factor])), self._stressed.of(factor)
        then = outlook._replace(variance=self._kept[row]).volatility(life - day)
        if not pinned:
            return then / self._usual.of(factor).volatility(life)
        if row not in self._medians:
            self._medians[row] = np.asarray(np.median(self._all[row]))
        return then / outlook._replace(variance=self._medians[row]).volatility(life - day)

    def turbulence(self, factor: int) -> Floats:
        """Return the factor's volatility halfway, over what is forecast today without the scenario."""
        return self.forecast(self.horizon // 2, factor, self.horizon)

    def noise(self, day: int, slot: int) -> Floats:
        """Place the walk on that day by a Brownian bridge."""
        (end, way), horizon = self._own[slot], self.horizon
        return end * (day / horizon**0.5) + way * (day * (horizon - day) / horizon) ** 0.5

    def take(self, chosen: Chosen) -> Self:
        subset = copy(self)
        subset._kept, subset._own = self._kept[:, chosen], self._own[..., chosen]
        subset.count = subset._kept.shape[1]
        return subset


def _marked(rows: np.ndarray) -> np.ndarray:
    if (rows < 0).any():
        raise LookupError("The valuer asks for a figure that is not among its marks.")
    return rows
