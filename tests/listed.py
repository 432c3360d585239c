"""Positions as a holdings file lists them, on the small made-up market."""

from datetime import date

from engine.positions.book.holdings import GivenPositions
from engine.positions.listing import Listing, Origin
from engine.positions.position import Position
from tests.funds import CASH, TODAY, fund

ORIGIN = Origin("holdings.csv", date.fromisoformat(TODAY), "USD")


def share(id, value, currency="USD", **listing):
    return Position.of(
        id, "share", value, {}, sized_by="value", stated_value=value, listing=Listing(currency=currency, **listing)
    )


def row(id, type, amount, terms, sized_by="quantity", value=None, **listing):
    return Position.of(id, type, amount, terms, sized_by=sized_by, stated_value=value, listing=Listing(**listing))


def listed_fund(*positions, rules=(), origin=ORIGIN, book=None):
    found = GivenPositions("value", {}, {}, typed=positions, origin=origin)
    return (book or fund(CASH)).with_positions(found).with_stand_ins(rules)
