"""Adding, changing, removing and finding a book's typed positions."""

from collections import defaultdict
from collections.abc import Sequence

from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.runtime.errors import StressboardError


def with_position(book: Book, new: Position, instead_of: str | None = None, base: str = "") -> Book:
    """Add a `new` position to the `book`, or put it `instead_of` one. A book with no base currency gets `base`."""
    if not book.base and base:
        book = book.in_base(base)
    if not book.base and book.holdings.is_list:
        raise StressboardError("Choose the book's currency, which its prices and its net asset value are in.")
    held = book.as_typed()
    if instead_of is None:
        return _holding(book, (*held, new))
    _require_held(book, instead_of)
    return _holding(book, [new if position.id == instead_of else position for position in held])


def without_position(book: Book, name: str) -> Book:
    """Return the `book` without the position of this `name`."""
    _require_held(book, name)
    return _holding(book, [position for position in book.positions if position.id != name])


def _require_held(book: Book, name: str) -> None:
    if not any(position.id == name for position in book.positions):
        raise StressboardError(f'The book no longer has a position called "{name}".')


def _holding(book: Book, positions: Sequence[Position]) -> Book:
    """Give the book these positions. An assumed base stays, or one more position could change the money's currency.

    Typed weights keep the net asset value that they were shown for, once a position in money joins them.
    """
    after = book.with_typed(positions)
    if book.entered == "typed" and book.holdings.are_weights and not after.holdings.are_weights:
        after = after.with_value(book.portfolio.value)
    return after.with_policy(base=book.base) if book.base else after


def beyond_weights(book: Book) -> list[str]:
    """Return the positions of a `book` that plain weights cannot hold."""
    return [position.id for position in book.positions if not _is_plain(position, book)]


def as_weights(book: Book) -> Book:
    """Keep only the shares of a `book`, at today's weights. The rest of its net asset value becomes cash."""
    portfolio = book.portfolio
    weights: dict[str, float] = defaultdict(float)
    for position in book.positions:
        if position.type == "share" and _is_plain(position, book):
            weights[position.terms["underlying"]] += portfolio.weights[position.id]
    if not weights:
        raise StressboardError("The book has no shares to give weights to. Add one, or upload a file of weights.")
    after = book.with_amounts("weight", weights, portfolio.value)
    return after.with_holdings(groups=dict(portfolio.groups), caveats=()).with_policy(base=book.base)


def _is_plain(position: Position, book: Book) -> bool:
    if position.type == "cash":
        return position.terms["currency"] == book.base
    return position.type == "share" and position.terms["underlying"] in book.series


def matching(book: Book, query: str) -> list[str]:
    """Return the positions of a `book` that have every word of the `query` in their name, type, terms or groups."""
    words = query.casefold().split()
    if not words:
        return list(book.portfolio.weights)

    def matches(position: Position) -> bool:
        terms = (term for term in vars(position.instrument).values() if term is not None)
        listed = (position.listing.name, position.listing.isin, position.listing.currency) if position.listing else ()
        text = " ".join(map(str, (position.id, position.type, *terms, *listed, *position.groups.values()))).casefold()
        return all(word in text for word in words)

    return [position.id for position in book.positions if matches(position)]
