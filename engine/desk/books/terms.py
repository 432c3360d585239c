"""What a form asks about each type of position. It is made from the instruments' own fields."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, get_args, get_origin

import numpy as np

from engine.desk.books.series import currency_choices
from engine.positions.book.book import Book
from engine.positions.instruments import INSTRUMENTS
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

_WEIGHTY = ("multiplier", "volatility", "price")
"""Optional, but the value is far out without them."""


@dataclass(frozen=True)
class Term:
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


def terms_for(type: str, book: Book, old: Position | None = None) -> list[Term]:
    """What a position of this `type` in this `book` needs, starting from the terms of the `old` one."""
    had, terms = dict(old.instrument) if old else {}, []
    for name, field in INSTRUMENTS[type].model_fields.items():
        start = had.get(name, None if field.is_required() or name == "multiplier" else field.default)
        by: Literal["number", "date", "choice", "name"]
        options: tuple[Any, ...] = ()
        if get_origin(field.annotation) is Literal:
            by, options = "choice", get_args(field.annotation)
            start = start if start in options else None
        elif field.annotation is date:
            by = "date"
        elif field.annotation is str or name == "currency":
            by, start = "choice" if name == "implied" else "name", start or None
            options = tuple(dict.fromkeys(filter(None, (*_names(name, type, book), start))))
        else:
            by, start = "number", _text(start)
        tucked = not field.is_required() and name not in _WEIGHTY
        terms.append(Term(name, field.title or name, field.description or "", by, options, start, tucked))
    return terms


def size_help(type: str) -> str:
    """What the size of a position of this `type` means."""
    return f"As a quantity: {INSTRUMENTS[type].quantity_means[0].lower()}{INSTRUMENTS[type].quantity_means[1:]}"


def size_text(position: Position) -> str:
    """The amount of a `position` as it would be typed."""
    return _text(position.amount * 100 if position.sized_by == "weight" else position.amount)


def typed_position(
    book: Book, name: str, type: str, size: str, sized_by: str, typed: Mapping[str, Any], old: Position | None = None
) -> Position:
    """The position of this `name` and `type` for a `book`, from its `size` in `sized_by` and its terms as `typed`.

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
        for term in terms_for(type, book):
            if term.by == "number":
                terms[term.name] = typed_number(typed.get(term.name), "%" if term.title.endswith("%") else "")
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
    """Whether it has no series, and so needs its listing for a stand-in. Other typed terms are refused if wrong."""
    return position.terms.get("underlying", "") not in ("", *book.series) or position.type == "other"


def _names(term: str, type: str, book: Book) -> list[str]:
    def series(*kinds: str) -> list[str]:
        return [factor.name for factor in book.series.values() if factor.kind in kinds]

    if term == "currency":
        return currency_choices(book)
    if term == "implied":
        return series("volatility")
    if term == "credit":
        return [*series("spread"), *(book.portfolio.fund.credits if book.portfolio.fund else ())]
    if term == "reason":
        return []
    return series("fx") if type == "forward" else [*series("price", "signed-price"), *series("fx")]


def _text(number: float | None) -> str:
    return "" if number is None else np.format_float_positional(number, 12, fractional=False, trim="-")
