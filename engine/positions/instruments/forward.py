"""A currency forward: the pair's first currency against its second, each discounted on its curve."""

from typing import Annotated

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import (
    Instrument,
    Needs,
    Series,
    require_future,
    require_near,
    underlying_in,
    underlying_needs,
)
from engine.positions.instruments.terms import Expiry, Positive, Term
from engine.positions.legs import Contract, Leg
from engine.runtime.errors import StressboardError


class Forward(Instrument):
    quantity_means = "The amount of the pair's first currency that is bought. Negative sells it."
    quantity_is_notional = True
    unfunded = True
    asset_class = "currency"

    underlying: Annotated[
        str, Term("Pair", "Such as EURUSD, which is dollars for a euro.", "pair, currency pair", series=("fx",))
    ]
    strike: Annotated[
        Positive, Term("Forward rate", "As agreed: the second currency for one of the first.", "forward rate", "price")
    ]
    expiry: Expiry

    def needs(self, series: Series, base: str) -> Needs:
        needs = underlying_needs(self.underlying, series, base)
        if needs.series:
            raise StressboardError(f"a forward is on a currency pair, and {self.underlying} is none. Use a future.")
        return Needs(currencies=needs.currencies, curves=needs.currencies)

    def legs(self, market: Snapshot) -> list[Leg]:
        underlying = underlying_in(market, self.underlying)
        require_future(self.expiry, market, "expired")
        require_near(self.strike, underlying, 3)
        return [Contract("forward", underlying, self.strike, self.expiry)]

    def size(self, market: Snapshot) -> float:
        raise StressboardError("a forward's value does not tell its size. Give its quantity.")

    def cautions(self, market: Snapshot) -> list[str]:
        spot = underlying_in(market, self.underlying).spot
        if abs(self.strike / spot - 1) > max(0.1, 2 * abs(self.strike * spot - 1)):
            return [f"has a rate of {self.strike:g} where {self.underlying} is {spot:.4g}: is it the wrong way round?"]
        return []
