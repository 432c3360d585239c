"""Money in any currency. It earns nothing."""

from engine.market.factors import major
from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, Needs, Series
from engine.positions.instruments.terms import Currency
from engine.positions.legs import Leg, Money


class Cash(Instrument):
    quantity_means = "The amount, in its currency."
    quantity_is_notional = True
    linear = True
    is_cash = True

    currency: Currency

    def needs(self, series: Series, base: str) -> Needs:
        currency, _ = major(self.currency)
        return Needs(currencies=(currency,))

    def legs(self, market: Snapshot) -> list[Leg]:
        return [Money(*major(self.currency))]
