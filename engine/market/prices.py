"""Daily prices on one calendar."""

import math
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from engine.market.factors import Factor
from engine.market.gaps import Gaps, either_end
from engine.runtime.arrays import Dates, Flags, Floats, fingerprint, frozen
from engine.runtime.errors import StressboardError, listed, suggest
from engine.runtime.memory import remembered

EVERY_OTHER = "*"
"""In a scenario, every asset that is not named."""


_BLURRED_DAYS = 20_000


@dataclass(frozen=True, eq=False)
class Prices:
    """Daily prices on one calendar. `Prices.from_frame` makes them from a pandas table.

    Args:
        assets: The series' names.
        dates: Oldest first.
        values: Shape (days, assets), above zero, with none missing.
        shortened: A sentence on which asset limits the history, if one does.
        factors: Each series' kind; by default, prices in one currency. The values of a rate r are eʳ.
        gaps: Which values are not real but filled from the other series, if any are.

    >>> prices = Prices(("A",), ["2024-01-02", "2024-01-03"], [[100.0], [110.0]])
    >>> prices.log_returns.round(4)
    array([[0.0953]])
    """

    assets: tuple[str, ...]
    dates: Dates
    values: Floats
    shortened: str = ""
    factors: tuple[Factor, ...] = ()
    gaps: Gaps | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "assets", tuple(self.assets))
        object.__setattr__(self, "dates", frozen(self.dates, "datetime64[D]"))
        object.__setattr__(self, "values", frozen(self.values))
        object.__setattr__(self, "factors", tuple(self.factors or map(Factor, self.assets)))
        if not self.assets:
            raise StressboardError("A book needs at least one asset.")
        if repeated := [name for name, count in Counter(self.assets).items() if count > 1]:
            raise StressboardError(f"More than one series is called {listed(repeated)}. Give each its own name.")
        if EVERY_OTHER in self.assets:
            raise StressboardError('An asset cannot be called "*", which in scenarios means every asset. Rename it.')
        if self.values.shape != (len(self.dates), len(self.assets)):
            raise StressboardError("Prices need one row for each date and one column for each asset.")
        if len(self.dates) < 2:
            raise StressboardError(f"There are fewer than two days with a price for each of {listed(self.assets)}.")
        if not np.all(self.dates[1:] > self.dates[:-1]):
            raise StressboardError("Dates must rise from row to row, with none missing or repeated.")
        unusable = np.argwhere(~(np.isfinite(self.values) & (self.values > 0)))
        if len(unusable):
            row, column = unusable[0]
            raise StressboardError(
                f"{self.assets[column]} has a price of {self.values[row, column]:g} on {self.dates[row]}. "
                "Prices must be above zero: correct that cell, or empty it to skip the day."
            )

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, factors: Sequence[Factor] = ()) -> "Prices":
        """Make prices from a frame with dates as its index, on the days when every column has a value.

        With `factors`, each column is in its factor's unit, and a curve's columns are zero rates.
        """
        common = frame.dropna().sort_index()
        values = common.to_numpy(dtype=float, copy=True)
        for column, factor in enumerate(factors):
            values[:, column] = factor.levels(values[:, column])
        days = pd.DatetimeIndex(common.index).tz_localize(None).to_numpy()
        return cls(tuple(map(str, common.columns)), days, values, factors=tuple(factors))

    @property
    def first_date(self) -> date:
        return self.dates[0].item()

    @property
    def last_date(self) -> date:
        return self.dates[-1].item()

    @cached_property
    def changes(self) -> Floats:
        """What the models see: each day's log change, shape (days − 1, factors). Row t ends on `dates[t + 1]`.

        Rates are quoted to a basis point, so they stick, and neighbouring tenors can agree for months. No continuous
        distribution fits that, so each of their changes is blurred by up to half a basis point, fixed by its date.
        """
        changes = np.diff(np.log(self.values), axis=0)
        for column, factor in enumerate(self.factors):
            if factor.in_basis_points:
                changes[:, column] += _blur(factor.name)[self.dates[1:].astype(int) % _BLURRED_DAYS]
        return frozen(changes)

    @property
    def moves(self) -> Floats:
        """What a valuer takes: each day's simple change, without any blur."""
        return np.expm1(np.diff(np.log(self.values), axis=0) if self.has_rates else self.changes)

    @property
    def filled(self) -> Flags:
        """Shape (days, factors): the values that are not real."""
        return self.gaps.filled if self.gaps else np.zeros(self.values.shape, bool)

    @property
    def absent(self) -> Flags:
        """Those of the `filled` values that are more than a holiday."""
        return self.gaps.absent if self.gaps else self.filled

    @cached_property
    def real_changes(self) -> Flags:
        """Which of the `changes` run from one real value to another."""
        return frozen(~either_end(self.filled), np.bool_)

    @cached_property
    def unfilled(self) -> "Prices":
        """Only the days on which every value is real, as the classic method takes them."""
        if not self.gaps:
            return self
        real = ~self.filled.any(axis=1)
        return Prices(self.assets, self.dates[real], self.values[real], self.gaps.shortened, self.factors)

    def for_method(self, method: str) -> "Prices":
        return self.unfilled if method == "classic" else self

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """Each factor's lowest and highest real daily change."""
        real = self.real_changes | ~self.real_changes.any(axis=0)  # a window can lie wholly before a series
        lowest = self.changes.min(axis=0, where=real, initial=np.inf)
        return frozen(lowest), frozen(self.changes.max(axis=0, where=real, initial=-np.inf))

    @cached_property
    def records(self) -> Floats:
        """Each factor's largest real daily change, either way."""
        return frozen(np.abs(self.extremes).max(axis=0))

    @cached_property
    def priced(self) -> tuple[str, ...]:
        """The series that are prices, and so what "*" means among price shocks and correlations."""
        return tuple(factor.name for factor in self.factors if factor.is_price)

    @cached_property
    def has_rates(self) -> bool:
        return any(factor.in_basis_points for factor in self.factors)

    @property
    def log_returns(self) -> Floats:
        """The `changes`, by the name that they have for prices."""
        return self.changes

    @property
    def days_a_year(self) -> float:
        """Returns a calendar year: near 252, but fewer where several markets' holidays are left out."""
        return (len(self.dates) - 1) * 365.25 / (self.last_date - self.first_date).days

    @cached_property
    def digest(self) -> str:
        """A hash of the names, dates and values, and of any kinds and gaps."""
        kinds = [repr(factor) for factor in self.factors if factor != Factor(factor.name)]
        gaps = [np.packbits([self.gaps.filled, self.gaps.absent])] if self.gaps else []
        return fingerprint(np.array([*self.assets, *kinds]), self.dates, self.values, *gaps)

    def book_log_returns(self, weights: Floats) -> Floats:
        """Return the daily log returns of a book whose weights are restored every day."""
        return self.logs_of(np.einsum("ij,j->i", self.moves, weights))

    def logs_of(self, returns: Floats) -> Floats:
        """Turn a book's simple returns on these days into log returns. Refuse a loss of its whole value."""
        if (returns <= -1).any():
            day = int(np.argmax(returns <= -1))
            raise StressboardError(
                f"With these weights the book loses its whole value on {self.dates[day + 1]} ({returns[day]:.0%}), "
                "so it has no returns to model. Lower the leverage, or check that day's prices."
            )
        return np.log1p(returns)

    def require_daily(self) -> None:
        spacing = np.median(np.diff(self.dates).astype(int))
        if spacing > 3:
            raise StressboardError(
                f"The prices are typically {spacing:g} days apart, but the models count in trading days. "
                "Use daily prices."
            )

    def require_returns(self, fewest: int) -> None:
        """Raise unless there are that many daily returns."""
        self.require_daily()
        if len(self.changes) < fewest:
            raise StressboardError(
                f"Too little history: {len(self.changes)} daily returns from {self.first_date} to "
                f"{self.last_date}. The model needs at least {fewest}; use a longer window or more prices. "
                f"{self.shortened}".rstrip()
            )

    def position(self, asset: str) -> int:
        """Return the asset's column."""
        if asset not in self.assets:
            raise StressboardError(f'There are no prices for "{asset}". {suggest(asset, self.assets)}')
        return self.assets.index(asset)

    def factor(self, name: str) -> Factor:
        return self.factors[self.position(name)]

    def select(self, assets: Sequence[str]) -> "Prices":
        """Keep only these assets, in this order."""
        columns = [self.position(asset) for asset in assets]
        factors = tuple(self.factors[column] for column in columns)
        gaps = self.gaps and self.gaps.take(slice(None), columns)
        return Prices(tuple(assets), self.dates, self.values[:, columns], factors=factors, gaps=gaps)

    def between(self, start: date | None, end: date | None) -> "Prices":
        """Return the prices from `start` to `end`, both included; `None` leaves that side open."""
        if start and end and start >= end:
            raise StressboardError(f"The window must start before it ends, but runs from {start} to {end}.")
        first, last = start or self.first_date, end or self.last_date
        inside = (self.dates >= np.datetime64(first)) & (self.dates <= np.datetime64(last))
        if inside.sum() < 2:
            raise StressboardError(
                f"There are no returns from {start or 'the start'} to {end or 'the end'}: the prices run from "
                f"{self.first_date} to {self.last_date}. Choose a window inside those dates."
            )
        return self if inside.all() else self._on(inside)

    def rows(self, first: int, stop: int) -> "Prices":
        """Return the prices from row `first` up to, but without, row `stop`."""
        return self._on(slice(first, stop))

    def latest(self, returns: int | None) -> "Prices":
        """Return the prices behind the last so many returns, or all."""
        days = len(self.dates)
        return self if returns is None or returns + 1 >= days else self.rows(days - returns - 1, days)

    def resampled(self, seed: int) -> "Prices":
        """Draw a bootstrap sample on the same dates. Its blocks are long, so that turbulent months stay together."""
        days = len(self.changes)
        block = min(250, max(days // 8, 1))
        starts = np.random.default_rng(seed).integers(days, size=(math.ceil(days / block), 1))
        drawn = self.changes[(starts + np.arange(block)).ravel()[:days] % days]
        values = np.exp(np.vstack([np.zeros(len(self.assets)), drawn.cumsum(axis=0)]))
        return Prices(self.assets, self.dates, values, factors=self.factors)

    def _on(self, rows: slice | Flags) -> "Prices":
        gaps = self.gaps and self.gaps.take(rows)
        return Prices(self.assets, self.dates[rows], self.values[rows], factors=self.factors, gaps=gaps)


@remembered()
def _blur(name: str) -> Floats:
    return np.random.default_rng(zlib.crc32(name.encode())).uniform(-0.5e-4, 0.5e-4, _BLURRED_DAYS)
