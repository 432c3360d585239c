"""Adding, changing, removing and finding a book's typed positions."""

from collections import defaultdict
from collections.abc import Sequence

from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.runtime.errors import StressboardError


def with_position(book: Book, new: Position, instead_of: str | None = None, base: str = "") -> Book:
    """The `book` with a `new` position, added or `instead_of` one. A book without a base currency gets this `base`."""
    if not book.base and base:
        book = book.in_base(base)
    if not book.base and book.holdings.is_list:
        raise StressboardError("Choose the book's currency, which its prices and its net asset value are in.")
    held = book.as_typed()
    if instead_of is None:
        return _holding(book, (*held, new))
    _require_held(book, instead_of)
    return _holding(book, [new if one.id == instead_of else one for one in held])


def without_position(book: Book, name: str) -> Book:
    """The `book` without the position of this `name`."""
    _require_held(book, name)
    return _holding(book, [one for one in book.positions if one.id != name])


def _require_held(book: Book, name: str) -> None:
    if not any(one.id == name for one in book.positions):
        raise StressboardError(f'The book no longer has a position called "{name}".')


def _holding(book: Book, positions: Sequence[Position]) -> Book:
    """An assumed base stays, or one more position could turn every amount of money into another currency's."""
    after = book.with_typed(positions)
    return after.with_policy(base=book.base) if book.base else after


def beyond_weights(book: Book) -> list[str]:
    """The positions of a `book` that plain weights cannot hold."""
    return [one.id for one in book.positions if not _is_plain(one, book)]


def as_weights(book: Book) -> Book:
    """Only the shares of a `book`, at today's weights. The rest of its net asset value becomes cash."""
    portfolio = book.portfolio
    weights: dict[str, float] = defaultdict(float)
    for one in book.positions:
        if one.type == "share" and _is_plain(one, book):
            weights[one.terms["underlying"]] += portfolio.weights[one.id]
    if not weights:
        raise StressboardError("The book has no shares to give weights to. Add one, or upload a file of weights.")
    after = book.with_amounts("weight", weights, portfolio.value)
    return after.with_holdings(groups=dict(portfolio.groups), caveats=()).with_policy(base=book.base)


def _is_plain(position: Position, book: Book) -> bool:
    if position.type == "cash":
        return position.terms["currency"] == book.base
    return position.type == "share" and position.terms["underlying"] in book.series


def matching(book: Book, query: str) -> list[str]:
    """The positions of a `book` that have every word of the `query` in their name, type, terms or groups."""
    words = query.casefold().split()
    if not words:
        return list(book.portfolio.weights)

    def matches(one: Position) -> bool:
        terms = (term for term in vars(one.instrument).values() if term is not None)
        listed = (one.listing.name, one.listing.isin, one.listing.currency) if one.listing else ()
        text = " ".join(map(str, (one.id, one.type, *terms, *listed, *one.groups.values()))).casefold()
        return all(word in text for word in words)

    return [one.id for one in book.positions if matches(one)]
