"""A fixed or floating bond: its cash flows on the curve, plus the constant spread that gives its price."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from engine.market.factors import major
from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import (
    Instrument,
    Needs,
    Series,
    beyond_curve,
    require_future,
)
from engine.positions.instruments.exposure import Sensitivities
from engine.positions.instruments.terms import Currency, Positive, Rate, Term
from engine.positions.legs import Flows, Leg
from engine.positions.pricers.bonds import Coupons, DayCount, coupons_of, spread_for, yield_and_duration
from engine.runtime.errors import StressboardError

Maturity = Annotated[date, Term("Maturity", "The day of its last payment.", "maturity date, matures")]
Days = Annotated[
    DayCount, Term("Day count", "How interest accrues between coupons.", "day count convention, day count basis")
]
Credit = Annotated[
    str, Term("Credit", "A spread series or any label. Empty for a government bond.", series=("spread",))
]

_FLOATING_FREQUENCY = 4
_GOVERNMENT = ("", "government", "govt", "sovereign", "treasury")


class Bond(Instrument):
    quantity_means = "The face amount, in its currency."
    quantity_is_notional = True
    asset_class = "bond"

    currency: Currency
    coupon: Annotated[Rate, Term("Coupon", "A year. For a floating bond, the current one.", "coupon rate, cpn", "%")]
    maturity: Maturity
    frequency: Annotated[
        Literal[2, 1, 4, 12, 0],
        Term("Coupons a year", "0 is a floating bond.", "freq, coupon frequency, coupons a year"),
    ]
    price: Annotated[
        Positive,
        Term("Clean price", "For 100 of face, without accrued interest.", "clean price", "% of face", on_any_row=True),
    ]
    credit: Credit = ""
    day_count: Days = "30/360"

    @model_validator(mode="after")
    def _in_whole_currency(self) -> Self:
        if major(self.currency) != (self.currency, 1.0):
            raise ValueError(f"a bond's face is in whole units, so its currency cannot be {self.currency}")
        return self

    def needs(self, series: Series, base: str) -> Needs:
        return credit_needs(self.credit, self.currency, series)

    def legs(self, market: Snapshot) -> list[Leg]:
        return [self._flows(market)]

    def _flows(self, market: Snapshot) -> Flows:
        require_future(self.maturity, market, "matured")
        coupons = self._coupons(market)
        years, amounts = coupons.years, coupons.amounts.copy()
        rates = market.zero_rates(self.currency, years)
        if not self.frequency:  # after the current coupon, today's forward rates
            amounts[1:] = np.expm1(np.diff(rates * years))
        amounts[-1] += 1
        spread = spread_for(years, amounts, rates, self.price / 100 + coupons.accrued)
        if not (self.price > 2 and -0.2 < spread * min(years[-1], 1) < 3):
            raise StressboardError(
                f"a price of {self.price:g} would put it {spread:+,.0%} a year from the {self.currency} curve. "
                "Give the clean price for 100 of face, as in 96.4."
            )
        return Flows(self.currency, years, amounts, spread, credit_label(self.credit), floating=not self.frequency)

    def _coupons(self, market: Snapshot) -> Coupons:
        frequency = self.frequency or _FLOATING_FREQUENCY
        return coupons_of(market.as_of, self.maturity, self.coupon / 100, frequency, self.day_count)

    def sensitivities(self, legs: Sequence[Leg], market: Snapshot) -> Sensitivities:
        rate, duration = yield_and_duration(self._coupons(market), self.price / 100) if self.frequency else (None, None)
        return replace(super().sensitivities(legs, market), yield_=rate, duration=duration)

    def quoted_value(self, spot: float | None) -> float | None:
        return self.price / 100

    def cautions(self, market: Snapshot) -> list[str]:
        flows = self._flows(market)
        if abs(flows.spread) * min(flows.years[-1], 1) < 0.015 or (flows.credit and flows.spread > 0):
            return beyond_curve(self.currency, market.years_to(self.maturity), market) if self.frequency else []
        away = f"{abs(flows.spread) * 1e4:,.0f} bp {'above' if flows.spread > 0 else 'below'}"
        check = "its price, and that its coupon is in percent" if flows.spread < 0 else "its price, or give it a credit"
        return [f"is priced {away} the {self.currency} curve. Check {check}."]


def credit_label(credit: str) -> str:
    """Return the credit as it is written, or "" for a government."""
    return "" if credit.casefold() in _GOVERNMENT else credit


def credit_needs(credit: str, currency: str, series: Series) -> Needs:
    """Say what a bond of this credit is priced from."""
    factor = series.get(credit_label(credit))
    if factor and factor.kind != "spread":
        raise StressboardError(
            f"its credit names {credit}, which is not a credit spread. Change that series' kind, or the label."
        )
    return Needs((credit,) if factor else (), (currency,), (currency,))
