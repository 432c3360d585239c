"""A book's series on one calendar: filled under the robust method, and cut to their common days under the classic."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from engine.market.calendars import FEWEST_MOVES, days_of, unfillable
from engine.market.completing import completed, obstacles
from engine.market.factors import Factor
from engine.market.filled_parts import filled_parts
from engine.market.prices import Prices
from engine.positions.book import alignment_notes as words
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import fingerprint
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import remembered

if TYPE_CHECKING:
    from engine.positions.book.book import Book
    from engine.positions.book.state import BookState

_ENOUGH_ALIGNED = 0.8
_LITTLE_FILLED = 0.02
"""Up to this share of a series' days, filling is only noted, and is no warning beside the figures."""


def aligned(book: "BookState") -> Prices:
    """No zero return is invented, and the last day is one on which all that is held has a real price."""
    table, own = book.quotes.table, _own_table(book)
    if own.shape[1] > 1 and own.notna().all(axis=1).sum() < 2:
        raise StressboardError(f"The assets have no days in common. {words.limiting(own)} Leave one of them out.")
    traded = table.dropna(how="all")
    if not traded.isna().any(axis=None):
        return Prices.from_frame(table, book.quotes.factors)
    if not book.estimation.robust:
        return replace(Prices.from_frame(table, book.quotes.factors), shortened=words.shortening(table))
    return _completed(traded.sort_index(), _factors(book, table), tuple(name for name in table if name not in own))


@remembered(
    key=lambda table, factors, drivers: (fingerprint(days_of(table), table.to_numpy(dtype=float)), factors, drivers),
    size=lambda prices: 3 * prices.values.nbytes,
    wait=True,
)
def _completed(table: pd.DataFrame, factors: tuple[Factor, ...], drivers: tuple[str, ...]) -> Prices:
    prices, own = completed(table, factors, drivers), table.drop(columns=list(drivers)).dropna(how="all")
    if _is_filled(prices, own):
        shortened = words.early_end(own, prices)
    else:
        shortened = _joined(words.shortening(own), _why_not_filled(own, factors))
    gaps = prices.gaps and replace(prices.gaps, shortened=words.shortening(table))
    return replace(prices, shortened=shortened, gaps=gaps)


def alignment(book: "BookState") -> str:
    """What was filled and what was left out, or nothing."""
    prices, own = book.prices, _own_table(book).dropna(how="all")
    filled = words.what_is_filled(filled_parts(prices))
    if _is_filled(prices, own):
        return _joined(filled, words.late_start(own, prices), words.early_end(own, prices), words.holidays(own, prices))
    left_out = words.days_left_out(own, prices)
    why = _why_not_filled(own, _factors(book, own)) if left_out and book.estimation.robust else ""
    return _joined(left_out, why, filled)


def alignment_warnings(book: "BookState") -> list[str]:
    """The `alignment`, if it changes the figures. Holidays do not, and nor does a series that is longer than most."""
    prices, own = book.prices, _own_table(book).dropna(how="all")
    if _is_filled(prices, own):
        own = own.loc[str(prices.first_date) :]
    many_left_out = len(prices.dates) < _ENOUGH_ALIGNED * own.index.nunique() and not _only_weekends(own, prices)
    much_filled = any(part.share > _LITTLE_FILLED for part in filled_parts(prices))
    often_shut = prices.gaps and prices.filled.mean(axis=0).max() > 1 - _ENOUGH_ALIGNED
    return [book.alignment] if many_left_out or much_filled or often_shut else []


def lagging(book: "BookState") -> list[str]:
    """Name the series whose early end keeps the figures on an earlier day than the others have prices for."""
    held = book.table[[name for name in book.used if name not in book.drivers]]
    later = held[held.index > pd.Timestamp(book.prices.last_date)].notna().any()
    return list(later.index[~later]) if later.any() else []


def _only_weekends(own: pd.DataFrame, prices: Prices) -> bool:
    """Whether a filled history lacks little but the Saturdays and Sundays of a market that never closes."""
    return bool(prices.gaps) and len(prices.dates) >= _ENOUGH_ALIGNED * np.is_busday(days_of(own)).sum()


def _own_table(book: "BookState") -> pd.DataFrame:
    """The series that decide the days."""
    table = book.quotes.table
    if book.estimation.robust and 0 < len(book.drivers) < table.shape[1]:
        return table.drop(columns=list(book.drivers))
    return table


def _factors(book: "BookState", table: pd.DataFrame) -> tuple[Factor, ...]:
    known = {factor.name: factor for factor in book.quotes.factors}
    return tuple(known.get(name) or Factor(str(name)) for name in table)


def _is_filled(prices: Prices, own: pd.DataFrame) -> bool:
    return bool(prices.gaps and prices.filled[:, [name in own for name in prices.assets]].any())


def _why_not_filled(own: pd.DataFrame, factors: Sequence[Factor]) -> str:
    return words.not_filled(obstacles(own.sort_index(), [factor for factor in factors if factor.name in own]))


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def without_short_histories(book: "Book") -> "Book":
    """If the assets would have under a year of days, leave out those that end early, or start late and cannot be
    filled, until they have.
    """
    if book.positions:
        return book
    held = list(book.held.weights)
    real = book.table[held].notna()
    present = _once_filled(book, real) if book.estimation.robust else real
    enough = min(250, int(real.sum().max()) // 2)
    recent = present.iloc[-max(enough, 1) :].sum() * len(present) + real.sum()
    order = list(recent.sort_values(kind="stable").index)

    def too_few() -> bool:
        shared = real[held].all(axis=1).sum()
        return shared < enough and (shared <= FEWEST_MOVES or present[held].all(axis=1).sum() < enough)

    while len(held) > 1 and too_few():
        held.remove(order.pop(0))
    if len(held) == len(book.held.weights):
        return book
    dropped = listed(asset for asset in book.held.weights if asset not in held)
    remark = f"{dropped} share too few days with the others, so they start outside the book."
    return replace(book, held=Portfolio.equal(held), remarks=(*book.remarks, remark)).with_assumed_base()


def _once_filled(book: "Book", real: pd.DataFrame) -> pd.DataFrame:
    """Whether each series has a value on each day, if those that can be are filled up to their last."""
    if real.all(axis=None):
        return real
    table = book.table[real.columns]
    present = real[::-1].cummax()[::-1]
    short = list(unfillable(table, [book.series[name] for name in table]))
    present[short] = real[short]
    return present
