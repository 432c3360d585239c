"""A book's series on one calendar: filled under the robust method, and cut to their common days under the classic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.market.calendars import days_of
from engine.market.checks import Finding, check_prices, require_usable
from engine.market.completing import completed, obstacles
from engine.market.factors import Factor
from engine.market.filled_parts import filled_parts
from engine.market.market import Market
from engine.market.pegs import Peg, find_pegs
from engine.market.prices import Prices
from engine.market.traded import as_traded
from engine.positions.book import alignment_notes as words
from engine.positions.book.sourcing import Quotes, Sources, quotes_from
from engine.runtime.arrays import fingerprint
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered

_ENOUGH_ALIGNED = 0.8
_LITTLE_FILLED = 0.02
"""Up to this share of a series' days, filling is only noted, and is no warning beside the figures."""


@dataclass(frozen=True, eq=False)
class History:
    """Only the `sources` in a `market` are aligned and modelled, so a series that is left out costs no history."""

    market: Market
    sources: Sources
    robust: bool

    @cached_property
    def used(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.sources.used)

    @cached_property
    def assets(self) -> tuple[str, ...]:
        """The factors that are modelled."""
        return self.used if self.sources.are_plain else tuple(self.quotes.table.columns)

    @cached_property
    def drivers(self) -> tuple[str, ...]:
        """The factors that are modelled only so that they can be shocked."""
        return tuple(name for name in self.assets if name in self.sources.drivers)

    @cached_property
    def findings(self) -> list[Finding]:
        return check_prices(self.market.table[list(self.used)], self.market.factors)

    @cached_property
    def quotes(self) -> Quotes:
        """The factors before they are aligned."""
        table = self.market.table[list(self.used)]
        unsigned = [factor.name for factor in self.sources.used if not factor.is_signed]
        if table.index.has_duplicates or (table[unsigned] <= 0).any(axis=None):
            require_usable(self.findings)
            table = table.groupby(level=0).last()
        if self.sources.are_plain:
            return Quotes(table, ())
        return quotes_from(as_traded(table, self.market.traded, self.sources.drivers), self.sources)

    @cached_property
    def prices(self) -> Prices:
        """The aligned prices. No zero return is invented, and on the last day all that is held has a real price."""
        table, held = self.quotes.table, self._own_table
        if held.shape[1] > 1 and held.notna().all(axis=1).sum() < 2:
            raise StressboardError(f"The assets have no days in common. {words.limiting(held)} Leave one of them out.")
        traded = table.dropna(how="all")
        if not traded.isna().any(axis=None):
            return Prices.from_frame(table, self.quotes.factors)
        if not self.robust:
            return replace(Prices.from_frame(table, self.quotes.factors), shortened=words.shortening(table))
        return _completed(traded.sort_index(), self._factors(table), tuple(name for name in table if name not in held))

    @cached_property
    def pegs(self) -> list[Peg]:
        return find_pegs(self.prices)

    @cached_property
    def alignment(self) -> str:
        """What was filled and what was left out, or nothing."""
        prices, held = self.prices, self._own_table.dropna(how="all")
        filled = words.what_is_filled(filled_parts(prices))
        if _is_filled(prices, held):
            edges = words.late_start(held, prices), words.early_end(held, prices), words.holidays(held, prices)
            return _joined(filled, *edges)
        left_out = words.days_left_out(held, prices)
        why = _why_not_filled(held, self._factors(held)) if left_out and self.robust else ""
        return _joined(left_out, why, filled)

    @cached_property
    def alignment_matters(self) -> bool:
        """Whether aligning changes the figures. Holidays do not, and nor does a series that is longer than most."""
        prices, held = self.prices, self._own_table.dropna(how="all")
        if _is_filled(prices, held):
            held = held.loc[str(prices.first_date) :]
        many_left_out = len(prices.dates) < _ENOUGH_ALIGNED * held.index.nunique() and not _only_weekends(held, prices)
        much_filled = any(part.share > _LITTLE_FILLED for part in filled_parts(prices))
        often_shut = prices.gaps and prices.filled.mean(axis=0).max() > 1 - _ENOUGH_ALIGNED
        return bool(many_left_out or much_filled or often_shut)

    @property
    def lagging(self) -> list[str]:
        """The series whose early end keeps the figures on an earlier day than the others have prices for."""
        held = self.market.table[[name for name in self.used if name not in self.drivers]]
        later = held[held.index > pd.Timestamp(self.prices.last_date)].notna().any()
        return list(later.index[~later]) if later.any() else []

    @property
    def _own_table(self) -> pd.DataFrame:
        """The series that decide the days."""
        table = self.quotes.table
        if self.robust and 0 < len(self.drivers) < table.shape[1]:
            return table.drop(columns=list(self.drivers))
        return table

    def _factors(self, table: pd.DataFrame) -> tuple[Factor, ...]:
        known = {factor.name: factor for factor in self.quotes.factors}
        return tuple(known.get(name) or Factor(str(name)) for name in table)


@remembered(size=lambda history: 8 * len(history.market.table) * (len(history.market.series) + 3 * len(history.used)))
def history_of(market: Market, sources: Sources, robust: bool) -> History:
    """Share one history among the books that differ only in their sizes, names or limits."""
    return History(market, sources, robust)


@remembered(
    key=lambda table, factors, drivers: (fingerprint(days_of(table), table.to_numpy(dtype=float)), factors, drivers),
    size=lambda prices: 3 * prices.values.nbytes,
    wait=True,
)
def _completed(table: pd.DataFrame, factors: tuple[Factor, ...], drivers: tuple[str, ...]) -> Prices:
    prices, held = completed(table, factors, drivers), table.drop(columns=list(drivers)).dropna(how="all")
    if _is_filled(prices, held):
        shortened = words.early_end(held, prices)
    else:
        shortened = _joined(words.shortening(held), _why_not_filled(held, factors))
    gaps = prices.gaps and replace(prices.gaps, shortened=words.shortening(table))
    return replace(prices, shortened=shortened, gaps=gaps)


def _only_weekends(held: pd.DataFrame, prices: Prices) -> bool:
    """Tell whether a filled history lacks little but the Saturdays and Sundays of a market that never closes."""
    return bool(prices.gaps) and len(prices.dates) >= _ENOUGH_ALIGNED * np.is_busday(days_of(held)).sum()


def _is_filled(prices: Prices, held: pd.DataFrame) -> bool:
    return bool(prices.gaps and prices.filled[:, [name in held for name in prices.assets]].any())


def _why_not_filled(held: pd.DataFrame, factors: Sequence[Factor]) -> str:
    return words.not_filled(obstacles(held.sort_index(), [factor for factor in factors if factor.name in held]))


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
