"""A book's positions in the market of another day."""

import math
from dataclasses import replace
from datetime import date

from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.positions.valuation.fund import Holding
from engine.runtime.errors import StressboardError, listed

_QUOTES = ("price", "volatility")


def as_of(book: Book, day: date) -> Book:
    """Take a book back to a `day`, with its positions as they were entered. An option keeps its implied volatility."""
    if day > book.prices.last_date:
        raise StressboardError(f"The prices end on {book.prices.last_date}. Choose an earlier day than {day}.")
    earlier = book.until(day)
    if book.entered == "typed" and not book.portfolio.linear:
        return earlier.with_holdings(positions=tuple(_with_volatility(*pair) for pair in _held(book)))
    return earlier.requantified(book) if book.entered == "quantity" else earlier


def carried(book: Book, onto: Book) -> Book:
    """Put the quantities of a `book`, or its weights if it has only those, in the market of the book `onto`.

    A bond or an option that both hold takes the quote that it has there. A position whose quantity both holdings files
    state alike takes its value there, which may be the only price that it has.
    """
    day = onto.prices.last_date
    if set(book.used) <= set(onto.table):
        moved = book.with_market(table=onto.table, traded=onto.market.traded, indexed=onto.indexed).until(day)
    elif day <= book.prices.last_date:
        moved = book.until(day)
    else:
        raise StressboardError(f"The later prices lack {listed(name for name in book.used if name not in onto.table)}.")
    if not (book.holdings.is_list or book.portfolio.linear):
        known = {position.id: position for position in onto.positions}
        positions = (_quoted(_counted(held, holding, book), known.get(held.id)) for held, holding in _held(book))
        return moved.with_holdings(positions=tuple(positions))
    return moved.requantified(book) if book.entered in ("value", "quantity") and not book.indexed else moved


def same_positions(book: Book, other: Book) -> bool:
    """Tell whether two books were entered alike, so that only the market can have changed their weights."""
    if not (book.holdings.is_list and other.holdings.is_list):
        stated = [(side.positions, side.policy.stand_ins, side.holdings.value) for side in (book, other)]
        return stated[0] == stated[1]
    kind = "quantity" if book.entered == other.entered == "quantity" else "weight"
    first, second = book.amounts(kind), other.amounts(kind)
    if first.keys() != second.keys() or not all(math.isclose(first[name], second[name]) for name in first):
        return False
    if kind == "weight":
        return True
    return math.isclose(other.requantified(book).portfolio.value, other.portfolio.value)  # they have the same cash


def _held(book: Book) -> list[tuple[Position, Holding]]:
    return list(zip(book.positions, book.portfolio.holdings, strict=True))


def _with_volatility(position: Position, holding: Holding) -> Position:
    """Replace an option's price, which holds only for its own day, with its implied volatility."""
    options = holding.exposure.options
    if not (options and "price" in position.terms):
        return position
    volatility = max(100 * options[0].volatility, 1)
    instrument = position.instrument.model_copy(update={"price": None, "volatility": volatility})
    return replace(position, instrument=instrument, amount=holding.quantity, sized_by="quantity")


def _counted(position: Position, holding: Holding, book: Book) -> Position:
    is_priced = (
        holding.position.type == position.type and position.instrument.underlying_name not in book.resolved.proxies
    )
    if position.sized_by == "value" and is_priced:
        position = replace(position, amount=holding.quantity, sized_by="quantity")
    return _with_volatility(position, holding)


def _quoted(position: Position, other: Position | None) -> Position:
    def terms(held: Position) -> object:
        return held.type, {term: value for term, value in held.terms.items() if term not in _QUOTES}

    if other is None:
        return position
    same_terms = terms(other) == terms(position)
    if _same_stated_quantity(position, other) and (same_terms or other.type == "duration"):
        return other
    return replace(position, instrument=other.instrument) if same_terms else position


def _same_stated_quantity(position: Position, other: Position) -> bool:
    quantity, other_quantity = (held.listing and held.listing.quantity for held in (position, other))
    return bool(quantity) and quantity == other_quantity and position.type == other.type != "cash"
