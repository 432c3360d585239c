"""A bond that is known only by its duration, such as a callable one: a single payment with the same duration."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, Needs, Series, beyond_curve
from engine.positions.instruments.bond import Credit, credit_label, credit_needs
from engine.positions.instruments.exposure import Sensitivities
from engine.positions.instruments.terms import Currency, Number, Rate, Term
from engine.positions.legs import Flows, Leg

_SHORTEST = 1 / 365


class ByDuration(Instrument):
    quantity_means = "Its market value, in its currency."
    asset_class = "bond"

    currency: Currency
    duration: Annotated[Number, Field(ge=0, le=100), Term("Modified duration", "In years.", on_any_row=True)]
    credit: Credit = ""
    rate: Annotated[Rate | None, Term("Yield", "By default, the curve's.", unit="%")] = None

    def needs(self, series: Series, base: str) -> Needs:
        return credit_needs(self.credit, self.currency, series)

    def legs(self, market: Snapshot) -> list[Leg]:
        years, rate = self._years_and_rate(market)
        spread = rate - float(market.zero_rates(self.currency, years))
        payment = np.array([years]), np.array([math.exp(rate * years)])
        return [Flows(self.currency, *payment, spread, credit_label(self.credit))]

    def _years_and_rate(self, market: Snapshot) -> tuple[float, float]:
        """Return Macaulay's duration and the continuous yield. The given ones are for half-yearly compounding."""
        rate = float(market.zero_rates(self.currency, self.duration))
        if self.rate is not None:
            rate = 2 * math.log1p(self.rate / 200)
        return max(self.duration * math.exp(rate / 2), _SHORTEST), rate

    def sensitivities(self, legs: Sequence[Leg], market: Snapshot) -> Sensitivities:
        _, rate = self._years_and_rate(market)
        return replace(super().sensitivities(legs, market), yield_=2 * math.expm1(rate / 2), duration=self.duration)

    @property
    def approximation(self) -> str:
        return "by its duration"

    def cautions(self, market: Snapshot) -> list[str]:
        return beyond_curve(self.currency, self.duration, market)
