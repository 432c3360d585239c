"""A share, fund, index or commodity."""

from typing import Annotated

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, Needs, Series, underlying_in, underlying_needs
from engine.positions.instruments.terms import PRICES, Term
from engine.positions.legs import Leg, Units


class Share(Instrument):
    quantity_means = "The number of shares or units."
    linear = True
    asset_class = "equity"

    underlying: Annotated[str, Term("Underlying", "Its price series.", series=PRICES)]

    def needs(self, series: Series, base: str) -> Needs:
        return underlying_needs(self.underlying, series, base)

    def legs(self, market: Snapshot) -> list[Leg]:
        return [Units(underlying_in(market, self.underlying), 1.0)]

    def quoted_value(self, spot: float | None) -> float | None:
        return spot
