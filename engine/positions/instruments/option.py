"""A European or American option on a price or a currency pair."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

from pydantic import Field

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
from engine.positions.instruments.terms import Expiry, Multiplier, Number, Positive, PriceName, Rate, Term
from engine.positions.legs import Contract, Leg
from engine.positions.pricers.options import implied_volatility
from engine.runtime.errors import StressboardError, suggest


class Option(Instrument):
    quantity_means = "The number of contracts, or on a pair the amount of its first currency. Negative is sold."
    asset_class = "equity"
    payoff: ClassVar[Literal["call", "put"]]

    underlying: PriceName
    strike: Annotated[
        Positive,
        Term("Strike", "In the unit that the underlying is quoted in.", "strike price, exercise price", "price"),
    ]
    expiry: Expiry
    multiplier: Multiplier = 1.0
    style: Annotated[
        Literal["european", "american"],
        Term("Style", "When it can be exercised.", "exercise, exercise style, option style"),
    ] = "european"
    volatility: Annotated[
        Positive | None,
        Field(le=500),
        Term(
            "Volatility", "Implied. Or give the price.", "vol, implied vol, implied volatility, iv", "%", prominent=True
        ),
    ] = None
    price: Annotated[
        Positive | None, Term("Price", "For one unit of the underlying, in its unit.", unit="price", prominent=True)
    ] = None
    dividend: Annotated[
        Number,
        Field(ge=-20, le=50),
        Term("Dividend yield", "A year. Not for a pair.", "dividends, dividend yield, div yield", "%"),
    ] = 0.0
    implied: Annotated[
        str,
        Term(
            "Volatility follows",
            "A series of implied volatility, such as VIX.",
            "volatility follows",
            series=("volatility",),
        ),
    ] = ""
    rate: Annotated[Rate | None, Term("Interest rate", "Only if there is no curve.", "interest rate", "%")] = None

    def needs(self, series: Series, base: str) -> Needs:
        underlying = underlying_needs(self.underlying, series, base)
        volatilities = [name for name, factor in series.items() if factor.kind == "volatility"]
        if self.implied and self.implied not in volatilities:
            others = suggest(self.implied, volatilities) if volatilities else "Add it, or leave that cell empty."
            raise StressboardError(f'there is no series of implied volatility called "{self.implied}". {others}')
        curves = underlying.currencies if self.rate is None else underlying.currencies[:-1]
        names = (*underlying.series, self.implied) if self.implied else underlying.series
        return Needs(names, underlying.currencies, curves)

    def legs(self, market: Snapshot) -> list[Leg]:
        return [self._contract(market)]

    def _contract(self, market: Snapshot) -> Contract:
        underlying = underlying_in(market, self.underlying)
        require_future(self.expiry, market, "expired")
        require_near(self.strike, underlying, 30)
        contract = Contract(
            self.payoff,
            underlying,
            self.strike,
            self.expiry,
            amount=self.multiplier,
            american=self.style == "american",
            dividend=self.dividend / 100,
            implied=self.implied,
            rate=None if self.rate is None else self.rate / 100,
        )
        return replace(contract, volatility=self._volatility(contract, market))

    def _volatility(self, contract: Contract, market: Snapshot) -> float:
        """Return the volatility that the price implies, else the one given, else the level of its series."""
        if self.price is not None:
            years = market.years_to(self.expiry)
            terms = contract.underlying.spot, self.strike, years, *contract.rates(market, years)
            return implied_volatility(self.payoff == "call", contract.american, *terms, self.price)
        if self.volatility is not None and self.volatility < 1:
            raise StressboardError(
                f"its volatility of {self.volatility:g} looks like a fraction. Give it in percent, as in "
                f"{100 * self.volatility:g}."
            )
        if self.volatility is None and not self.implied:
            raise StressboardError("an option needs its volatility or its price.")
        return (self.volatility or market.quotes[self.implied]) / 100

    def quoted_value(self, spot: float | None) -> float | None:
        return self.price and self.price * self.multiplier

    def quoted_notional(self, quantity: float, value: float | None) -> float | None:
        """Return the notional at the strike. The value and the price give the exchange rate."""
        if self.price and value:
            return abs(value) * self.strike / self.price
        return abs(quantity) * self.multiplier * self.strike

    def cautions(self, market: Snapshot) -> list[str]:
        used = 100 * self._contract(market).volatility
        if self.price is None and self.volatility is None:
            return [
                f"has neither a volatility nor a price, so it is valued at the level of {self.implied}, {used:.1f}%."
            ]
        if self.price is not None and self.volatility is not None and abs(used - self.volatility) > 1:
            return [f"is valued at its price, which implies a volatility of {used:.1f}% and not {self.volatility:g}%."]
        if 0 < self.dividend < 0.1:
            return [f"has a dividend yield of only {self.dividend:g}%. Is it in percent?"]
        return []


class Call(Option):
    payoff = "call"


class Put(Option):
    payoff = "put"
