"""An interest-rate swap: a fixed leg against a floating leg at par, on one curve."""

from typing import Annotated, Literal

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, Needs, Series, beyond_curve, require_future
from engine.positions.instruments.bond import Days, Maturity
from engine.positions.instruments.terms import Currency, Rate, Term
from engine.positions.legs import Flows, Leg, Money
from engine.positions.pricers.bonds import coupons_of
from engine.runtime.errors import StressboardError


class Swap(Instrument):
    quantity_means = "The notional, in its currency. Positive receives the fixed rate."
    quantity_is_notional = True
    unfunded = True
    is_swap = True

    currency: Currency
    coupon: Annotated[Rate, Term("Fixed rate", "A year.", "fixed rate", "%")]
    maturity: Maturity
    frequency: Annotated[
        Literal[1, 2, 4, 12], Term("Fixed payments a year", "Counted back from maturity.", "payment frequency")
    ]
    day_count: Days = "30/360"

    def needs(self, series: Series, base: str) -> Needs:
        return Needs(currencies=(self.currency,), curves=(self.currency,))

    def legs(self, market: Snapshot) -> list[Leg]:
        require_future(self.maturity, market, "matured")
        coupons = coupons_of(market.as_of, self.maturity, self.coupon / 100, self.frequency, self.day_count)
        amounts = coupons.amounts.copy()
        amounts[-1] += 1
        return [Flows(self.currency, coupons.years, amounts), Money(self.currency, -1.0, accruing=True)]

    def size(self, market: Snapshot) -> float:
        raise StressboardError("a swap's value does not tell its size. Give its notional as quantity.")

    def cautions(self, market: Snapshot) -> list[str]:
        rate = 100 * float(market.zero_rates(self.currency, market.years_to(self.maturity)))
        if 0 < self.coupon < 0.12 and rate > 1:
            return [f"has a fixed rate of {self.coupon:g}% where the curve is at {rate:.1f}%. Is it in percent?"]
        return beyond_curve(self.currency, market.years_to(self.maturity), market)
