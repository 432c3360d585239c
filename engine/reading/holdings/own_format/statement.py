"""What a file in our own format holds. What only prices could tell stays unknown."""

from dataclasses import replace
from datetime import date
from typing import cast

from engine.market.factors import major
from engine.positions.book.holdings import GivenPositions
from engine.positions.listing import Listing
from engine.positions.position import Position
from engine.reading.holdings.bonds import accrued, with_yields
from engine.reading.holdings.statement import StatedHolding, Statement, Terms, Type

_TERMS = set(Terms._fields) - {"duration"}


def instruments_statement(given: GivenPositions, file: str, as_of: date | None) -> Statement:
    """Build the statement. Money in several currencies is not added up, since the file has no exchange rates."""
    rows = [_holding(position) for position in given.typed]
    currencies = {row.currency for row in rows} - {""}
    currency = currencies.pop() if len(currencies) == 1 else ""
    statement = with_yields(Statement(file, tuple(rows), "quantity", None, currency, None, given.notes), as_of)
    rows = [_valued(row, as_of) if currency or not currencies else row for row in statement.holdings]
    statement = replace(statement, holdings=tuple(rows))
    total = statement.total
    if total and total > 0:
        return replace(statement, holdings=tuple(row._replace(weight=(row.value or 0) / total) for row in rows))
    return statement


def _holding(position: Position) -> StatedHolding:
    given, listing = position.instrument.model_dump(), position.listing or Listing()
    size = {position.sized_by: position.amount}
    currency, unit = major(given.get("currency", listing.currency))
    terms = Terms(**{name: given[name] for name in _TERMS & given.keys()})
    if position.type == "duration":
        terms = terms._replace(stated_duration=given["duration"], stated_yield=given["rate"])
    is_future, quantity = position.type == "future", size.get("quantity")
    return StatedHolding(
        id=position.id,
        name=listing.name
        or next((text for label, text in position.groups.items() if label.lower() == "name"), position.id),
        type=cast(Type, "bond" if position.type == "duration" else position.type),
        security=position.id,
        currency=currency,
        value=0.0 if is_future else size.get("value", quantity if position.type == "other" else position.stated_value),
        weight=size.get("weight"),
        quantity=quantity and quantity * unit,
        price=given.get("price", listing.spot),
        notional=size.get("value") if is_future else None,
        terms=terms,
        groups=dict(position.groups),
    )


def _valued(row: StatedHolding, day: date | None) -> StatedHolding:
    terms = row.terms
    if row.value is not None or row.quantity is None:
        return row
    if row.type == "cash" or terms.stated_duration is not None:
        return row._replace(value=row.quantity)
    if row.type == "bond":
        if not (day and terms.maturity and terms.maturity > day):
            return row
        return row._replace(value=row.quantity * ((row.price or 0) + accrued(terms, day)) / 100)
    if row.price is None:
        return row
    return row._replace(value=row.quantity * (terms.multiplier or 1) * row.price)
