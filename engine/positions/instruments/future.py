"""A future: worth nothing today, and then the change in its underlying."""

from datetime import date
from typing import Annotated

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import (
    Instrument,
    Needs,
    Series,
    require_future,
    underlying_in,
    underlying_needs,
)
from engine.positions.instruments.terms import Multiplier, PriceName, Term
from engine.positions.legs import Leg, Money, Units, worth


class Future(Instrument):
    quantity_means = "The number of contracts."
    value_is_notional = True
    unfunded = True

    underlying: PriceName
    multiplier: Multiplier
    expiry: Annotated[date | None, Term("Expiry", "It is taken to be rolled over then.")] = None

    def needs(self, series: Series, base: str) -> Needs:
        return underlying_needs(self.underlying, series, base)

    def legs(self, market: Snapshot) -> list[Leg]:
        underlying = underlying_in(market, self.underlying)
        if self.expiry:
            require_future(self.expiry, market, "expired")
        notional = self.multiplier * underlying.spot * underlying.unit
        return [Units(underlying, self.multiplier), Money(underlying.currency, -notional)]

    def size(self, market: Snapshot) -> float:
        """Return its notional."""
        units, _ = self.legs(market)
        return worth(units, market)
