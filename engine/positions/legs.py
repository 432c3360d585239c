"""The few things that every instrument is made of. An instrument states its legs, and the valuer moves them.

Amounts are for one unit of the instrument, in the leg's own currency.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from engine.market.snapshot import Snapshot
from engine.positions.pricers.options import option_prices
from engine.runtime.arrays import Floats


@dataclass(frozen=True)
class Underlying:
    """A price or an exchange rate: today's `spot`, and the `route` of series whose powers it is the product of.

    One unit of the quote is `unit` of `currency`. An exchange rate is the price of its `foreign` currency.
    """

    name: str
    spot: float
    route: tuple[tuple[str, float], ...]
    currency: str
    unit: float = 1.0
    foreign: str = ""


@dataclass(frozen=True)
class Money:
    """If `accruing`, it earns today's short rate, as a swap's floating leg does."""

    currency: str
    amount: float
    accruing: bool = False


@dataclass(frozen=True)
class Units:
    underlying: Underlying
    amount: float

    @property
    def currency(self) -> str:
        return self.underlying.currency


@dataclass(frozen=True, eq=False)
class Flows:
    """Payments in so many `years`, discounted on the currency's curve plus a constant `spread`, as a decimal.

    They move by `beta` times the spread of their `credit`, if they have one, and unless `floating` with the curve.
    """

    currency: str
    years: Floats
    amounts: Floats
    spread: float = 0.0
    credit: str = ""
    floating: bool = False
    beta: float = 1.0

    def present_values(self, market: Snapshot) -> Floats:
        return self.amounts * np.exp(-(market.zero_rates(self.currency, self.years) + self.spread) * self.years)


@dataclass(frozen=True)
class Contract:
    """Pays on `amount` units of the underlying at `expiry`. Rates and `volatility` are decimals.

    The volatility follows the series `implied`, or without one the underlying's forecast. A `rate` takes the place
    of the currency's curve.
    """

    payoff: Literal["call", "put", "forward"]
    underlying: Underlying
    strike: float
    expiry: date
    amount: float = 1.0
    volatility: float = 0.0
    american: bool = False
    dividend: float = 0.0
    implied: str = ""
    rate: float | None = None

    @property
    def currency(self) -> str:
        return self.underlying.currency

    def rates(self, market: Snapshot, years: float) -> tuple[float, float]:
        """Return today's interest rate for that time, and the underlying's yield."""
        foreign = self.underlying.foreign
        rate = float(market.zero_rates(self.currency, years)) if self.rate is None else self.rate
        return rate, float(market.zero_rates(foreign, years)) if foreign else self.dividend

    def prices(self, spot: Floats, years: float, rate: Floats, carry: Floats, volatility: Floats) -> Floats:
        """Price it on one unit of the underlying, in its quote's unit, with `years` left."""
        if self.payoff == "forward":
            return spot * np.exp(-carry * years) - self.strike * np.exp(-rate * years)
        return option_prices(self.payoff == "call", self.american, spot, self.strike, years, rate, carry, volatility)

    def price(self, market: Snapshot, spot_times: float = 1.0, more_volatility: float = 0.0) -> float:
        """Price it today, or with the underlying and the volatility changed."""
        years = market.years_to(self.expiry)
        state = self.underlying.spot * spot_times, *self.rates(market, years), self.volatility + more_volatility
        spot, rate, carry, volatility = (np.array([value]) for value in state)
        return float(self.prices(spot, years, rate, carry, volatility)[0])


Leg = Money | Units | Flows | Contract


def worth(leg: Leg, market: Snapshot) -> float:
    """Value a leg today, in base money."""
    if isinstance(leg, Money):
        amount = leg.amount
    elif isinstance(leg, Units):
        amount = leg.amount * leg.underlying.spot * leg.underlying.unit
    elif isinstance(leg, Flows):
        amount = float(leg.present_values(market).sum())
    else:
        amount = leg.amount * leg.price(market) * leg.underlying.unit
    return amount * market.exchange_rate(leg.currency)
