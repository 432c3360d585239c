"""What a form asks about each type of position. It is made from the instruments' own fields."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from engine.desk.books.series import currency_choices
from engine.positions.book.book import Book
from engine.positions.instruments import INSTRUMENTS
from engine.positions.instruments.terms import terms_of
from engine.positions.position import Position, about
from engine.reading.cells.typed import typed_number
from engine.runtime.errors import StressboardError

TYPES = {name: name.capitalize() for name in INSTRUMENTS} | {
    "forward": "Currency forward",
    "call": "Call option",
    "put": "Put option",
    "duration": "Bond, by its duration",
    "other": "Not modelled",
}
SIZES = {"quantity": "Quantity", "value": "Value", "weight": "Weight, %"}


@dataclass(frozen=True)
class FormField:
    """One field, asked `by` "number", "date", "choice", or "name", which is a choice that may be typed too.

    `start` is what it first shows, with a number as text. One that is `tucked` away is seldom needed.
    """

    name: str
    title: str
    help: str
    by: Literal["number", "date", "choice", "name"]
    options: tuple[Any, ...]
    start: Any
    tucked: bool


def terms_for(type: str, book: Book, old: Position | None = None) -> list[FormField]:
    """List the form's fields for a position of this `type` in this `book`, starting from the `old` one's terms."""
    instrument, had, asked = INSTRUMENTS[type], dict(old.instrument) if old else {}, []
    for name, term in terms_of(instrument).items():
        field, options = instrument.model_fields[name], term.choices
        start = had.get(name, None if field.is_required() or term.prominent else field.default)
        if term.kind == "choice":
            start = start if start in options else None
        elif term.kind == "number":
            start = _text(start)
        elif term.kind == "text":
            start = start or None
            options = tuple(dict.fromkeys(filter(None, (*_names(name, term.series, book), start))))
        by = term.kind if term.kind != "text" else "choice" if term.series == ("volatility",) else "name"
        title = f"{term.title}, %" if term.unit == "%" else term.title
        asked.append(FormField(name, title, term.help, by, options, start, not (field.is_required() or term.prominent)))
    return asked


def size_help(type: str) -> str:
    """Explain what the size of a position of this `type` means."""
    return f"As a quantity: {INSTRUMENTS[type].quantity_means[0].lower()}{INSTRUMENTS[type].quantity_means[1:]}"


def size_text(position: Position) -> str:
    """Write the amount of a `position` as it would be typed."""
    return _text(position.amount * 100 if position.sized_by == "weight" else position.amount)


def typed_position(
    book: Book, name: str, type: str, size: str, sized_by: str, typed: Mapping[str, Any], old: Position | None = None
) -> Position:
    """Build a position of this `name` and `type` for a `book`, from its `size` in `sized_by` and its `typed` terms.

    It keeps the groups of the `old` one, and its stated value only if it is still the same holding.
    """
    name = name.strip() or (typed.get("underlying") or "" if type == "share" else "")
    if not name:
        raise StressboardError("A position needs a name.")
    terms = dict(typed)
    with about(name):
        amount = typed_number(size, "%" if sized_by == "weight" else "")
        if amount is None:
            raise StressboardError(f"it needs its {sized_by}.")
        for field, term in terms_of(INSTRUMENTS[type]).items():
            if term.kind == "number":
                terms[field] = typed_number(typed.get(field), "%" if term.unit == "%" else "")
        underlying = book.series.get(terms.get("underlying") or "")
        if terms.get("multiplier", 1) is None and underlying and underlying.is_price:
            raise StressboardError("it needs its multiplier, which for a listed option on a US share is 100.")
    amount = amount / 100 if sized_by == "weight" else amount
    new = Position.of(name, type, amount, terms, sized_by=sized_by, groups=old.groups if old else {})
    if old and old.listing and (old.type, old.terms.get("underlying")) == (type, new.terms.get("underlying")):
        new = replace(new, listing=old.listing) if _lacks_series(new, book) else new
    if old and (old.instrument, old.sized_by, size_text(old)) == (new.instrument, sized_by, size_text(new)):
        return replace(old, id=name)
    return new


def _lacks_series(position: Position, book: Book) -> bool:
    """Tell whether the position has no series, and so needs its listing to find a stand-in."""
    return position.instrument.underlying_name not in ("", *book.series) or not position.instrument.is_modelled


def _names(term: str, kinds: tuple[str, ...], book: Book) -> list[str]:
    """Return what to offer for a `term` of text, which may name series of these `kinds`."""
    if term == "currency":
        return currency_choices(book)
    series = [factor for factor in book.series.values() if factor.kind in kinds]
    series.sort(key=lambda factor: factor.kind == "fx")
    credits = book.portfolio.credits if "spread" in kinds else ()
    return [*(factor.name for factor in series), *credits]


def _text(number: float | None) -> str:
    return "" if number is None else np.format_float_positional(number, 12, fractional=False, trim="-")
