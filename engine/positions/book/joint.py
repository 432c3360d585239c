"""Several books as one, so that they can be valued on one set of paths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.market.prices import Prices
from engine.positions.book.book import Book
from engine.positions.book.history import history_of
from engine.positions.book.sourcing import sources_for
from engine.positions.book.state import priced_in
from engine.positions.stand_ins.resolving import Resolved
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.errors import StressboardError


@dataclass(frozen=True, eq=False)
class JointBook:
    """The `portfolio` holds every book's positions, and `members` has their ids in it by the book's name."""

    prices: Prices
    portfolio: Portfolio
    members: dict[str, tuple[str, ...]]


def joint_book(books: Sequence[Book]) -> JointBook:
    """Hold all these `books`, which share a market and a currency. Their series are aligned as the first one's are."""
    first = books[0]
    _require_alike(books)
    positions, members = Resolved(), {}
    for book in books:
        members[book.name] = _add(book, positions)
    watched = [name for book in books for name in book.policy.watched]
    sources = sources_for(positions, first.series, first.base, watched)
    history = history_of(first.market, sources, first.estimation.robust)
    fund = priced_in(positions, history, first.base, math.fsum(book.portfolio.value for book in books))
    groups = {series: group for book in books for series, group in book.portfolio.groups.items()}
    portfolio = Portfolio(fund.weights_by_id, fund.value, False, first.portfolio.currency, groups, fund)
    return JointBook(history.prices, portfolio, members)


def _require_alike(books: Sequence[Book]) -> None:
    first, *others = books
    if len({book.name for book in books}) < len(books):
        raise StressboardError("Books that are valued together need different names.")
    for book in others:
        if (book.table_digest, book.series) != (first.table_digest, first.series):
            raise StressboardError(f'"{book.name}" and "{first.name}" do not have the same market data.')
        if (book.base, book.portfolio.currency) != (first.base, first.portfolio.currency):
            raise StressboardError(f'"{book.name}" and "{first.name}" are not counted in the same currency.')


def _add(book: Book, joint: Resolved) -> tuple[str, ...]:
    """Add the positions of a `book` to the `joint` ones, in money and under ids of their own, and return those."""
    for name, proxy in book.resolved.proxies.items():
        if joint.proxies.setdefault(name, proxy) != proxy:
            raise StressboardError(f'"{book.name}" has another stand-in for {name} than the other books. Choose one.')
    ids = {position.id: f"{book.name}: {position.id}" for position in book.resolved.positions}
    joint.follows |= {ids[name]: rule for name, rule in book.resolved.follows.items()}
    for position in book.resolved.positions:
        if position.sized_by == "weight":
            position = replace(position, amount=position.amount * book.portfolio.value, sized_by="value")
        joint.positions.append(replace(position, id=ids[position.id]))
    return tuple(ids.values())
