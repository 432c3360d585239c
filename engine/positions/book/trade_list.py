"""Trades that are tried beside a book, and the book once they are made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.positions.book.book import Book
from engine.positions.book.holdings import shares
from engine.positions.instruments.base import Instrument
from engine.positions.instruments.share import Share
from engine.positions.position import Position
from engine.positions.valuation.fund import Fund, Holding
from engine.positions.valuation.portfolio import MOST_LEVERAGE
from engine.positions.valuation.sizing import is_base_cash, resized, sizes_of, unit_size
from engine.runtime.errors import StressboardError

Instruments = Mapping[str, Instrument]


@dataclass(frozen=True)
class Trade:
    """A `change` in a position's size, as a fraction of net asset value. A new position has an `instrument`."""

    name: str
    change: float
    instrument: Instrument | None = None

    def __post_init__(self) -> None:
        if not abs(self.change) <= MOST_LEVERAGE:
            raise StressboardError(
                f"The trade in {self.name} is {self.change:g} times net asset value; the limit is {MOST_LEVERAGE:g}."
            )


@dataclass(frozen=True)
class TradeList:
    """Each position stands once."""

    name: str = ""
    trades: tuple[Trade, ...] = ()

    @property
    def changes(self) -> dict[str, float]:
        return {trade.name: trade.change for trade in self.trades if trade.change}

    @property
    def made(self) -> "TradeList":
        """The list without its trades of size zero."""
        return replace(self, trades=tuple(trade for trade in self.trades if trade.change))

    def plus(self, new: Trade) -> "TradeList":
        """Add a trade. A second trade in one position is added to the first."""
        old = next((trade for trade in self.trades if trade.name == new.name), None)
        if old is None:
            return replace(self, trades=(*self.trades, new))
        if new.instrument not in (None, old.instrument):
            raise StressboardError(f'The list has a trade called "{new.name}" on other terms. Remove that first.')
        return self.sized({new.name: old.change + new.change})

    def sized(self, changes: Mapping[str, float | None]) -> "TradeList":
        """Give the named trades these `changes` in place of theirs. `None` takes a trade off the list."""
        sizes = ((trade, changes.get(trade.name, trade.change)) for trade in self.trades)
        return replace(self, trades=tuple(replace(trade, change=size) for trade, size in sizes if size is not None))


class Ticket(NamedTuple):
    """A `trade` in a position of this `type` and `size`, and the cash that it has `paid`.

    Those are fractions of net asset value. Its `quantity` is in the position's own units, if it has a price.
    """

    trade: Trade
    type: str
    size: float
    quantity: float | None
    paid: float


def tickets(book: Book, trades: Sequence[Trade]) -> list[Ticket]:
    """Write a ticket for each of the trades in a `widened` book."""
    portfolio, sizes = book.portfolio, sizes_of(book.portfolio)
    fund, written = portfolio.fund, []
    holdings = dict(zip(fund.ids, fund.holdings, strict=True)) if fund else {}
    priced = [trade.name for trade in trades if not fund and trade.name not in book.indexed]
    prices = book.last_prices(priced) if priced else {}
    for trade in trades:
        type, quantity, paid = "share", None, trade.change
        if fund:
            holding = holdings[trade.name]
            type = holding.position.type
            quantity = trade.change / unit_size(holding, fund)
            paid = quantity * holding.unit_value / fund.value
            quantity = quantity if _has_price(holding, book) else None
        elif trade.name in prices:
            quantity = trade.change * portfolio.value / prices[trade.name]
        written.append(Ticket(trade, type, sizes[trade.name], quantity, paid))
    return written


def _has_price(holding: Holding, book: Book) -> bool:
    name = holding.exposure.underlying
    proxy = book.resolved.proxies.get(name)
    return holding.position.type != "duration" and name not in book.indexed and not (proxy and not proxy.spot)


def instruments_of(trades: Iterable[Trade]) -> dict[str, Instrument]:
    return {trade.name: trade.instrument for trade in trades if trade.instrument}


def widened(book: Book, instruments: Instruments) -> Book:
    """Add a position of size zero in each instrument that a book lacks, so that it has one model before and after."""
    new = {name: instrument for name, instrument in instruments.items() if name not in book.portfolio.weights}
    if not new:
        return book
    if book.holdings.is_list and all(instrument == Share(underlying=name) for name, instrument in new.items()):
        holdings = book.holdings.weighted(book.holdings.weights | dict.fromkeys(new, 0.0))
    else:
        held = book.as_typed(cash=bool(book.base))
        idle = shares(dict.fromkeys(book.drivers, 0.0), "quantity") if book.history.sources.are_plain else ()
        tried = (Position(name, instrument, 0.0) for name, instrument in new.items())
        holdings = book.holdings.typed((*held, *idle, *tried))
    wide = replace(book, holdings=holdings)
    return _worth(wide, book.portfolio.value)


def _worth(book: Book, value: float) -> Book:
    """Give a book this net asset value, which is typed only if the positions do not add up to it."""
    with suppress(StressboardError):
        if math.isclose(book.portfolio.value, value):
            return book
    return book.with_value(value)


def traded(book: Book, changes: Mapping[str, float]) -> Book:
    """Make the trades in a `widened` book. Cash pays and receives, so net asset value and the model stay."""
    before, after = book.portfolio, resized(book.portfolio, changes)
    if book.holdings.is_list or not (before.fund and after.fund):
        weights = {name: weight for name, weight in after.weights.items() if weight or name in book.holdings.weights}
        held = {position.id: position for position in book.positions}
        sized = (replace(held.get(share.id, share), amount=share.amount) for share in shares(weights, "weight"))
        return book.with_holdings(positions=tuple(sized)).entering(book.entered or "weight")
    positions = _with_cash(book, _sized(book, before.fund, after.fund), before.net_exposure - after.net_exposure)
    closed = {position.id for position in book.positions} - {position.id for position in positions}
    made = book.with_holdings(positions=tuple(positions))
    return _worth(made.watching(name for name in book.used if name not in made.used) if closed else made, before.value)


def _sized(book: Book, before: Fund, after: Fund) -> list[Position]:
    """Resize the book's positions, and drop those that a trade closes or that were only there to be tried."""
    positions = []
    for position, old, new in zip(book.positions, before.holdings, after.holdings, strict=True):
        if old.quantity and new.quantity:
            positions.append(position.scaled(new.quantity / old.quantity))
        elif new.quantity:
            positions.append(replace(position, amount=new.quantity, sized_by="quantity", stated_value=None))
    return positions


def _with_cash(book: Book, positions: list[Position], proceeds: float) -> list[Position]:
    """Add the `proceeds`, a fraction of net asset value, to cash. A book without a currency has no position for it."""
    fund = book.portfolio.fund
    assert fund
    if not book.base or abs(proceeds) < 1e-12:
        return positions
    held = next((holding for holding in fund.holdings if is_base_cash(holding, fund) and holding.value), None)
    if held:
        times = 1 + proceeds * fund.value / held.value
        return [position.scaled(times) if position.id == held.position.id else position for position in positions]
    name = "Cash" if "Cash" not in {position.id for position in positions} else "Cash from trades"
    return [*positions, Position.of(name, "cash", proceeds * fund.value, {"currency": book.base})]
