"""What every instrument offers."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from pydantic import BaseModel, ConfigDict

from engine.market.factors import Factor, major, pair_of
from engine.market.snapshot import Snapshot
from engine.positions.instruments.exposure import Exposure, Sensitivities, exposure_of, sensitivities_of
from engine.positions.legs import Leg, Underlying, worth
from engine.runtime.errors import StressboardError, suggest

Series = Mapping[str, Factor]


@dataclass(frozen=True)
class Needs:
    """The `series` that a position is priced from, its `currencies`, and those of them whose `curves` it uses."""

    series: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ()
    curves: tuple[str, ...] = ()


class Instrument(BaseModel):
    """Plain terms. The fields are the columns of a positions file, and the form on the page is made from them.

    Rates, yields and volatilities are in percent. Only `needs` and `legs` have to be written, since the rest follows.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    quantity_means: ClassVar[str]
    quantity_is_notional: ClassVar[bool] = False
    """Whether its quantity is an amount of money that a file may head "notional" or "face"."""
    value_is_notional: ClassVar[bool] = False
    """Whether a size in money is its notional, because it is worth nothing."""
    unfunded: ClassVar[bool] = False
    """Whether it costs nothing to enter, either way round, so that its value has no sign of its own."""
    linear: ClassVar[bool] = False
    """Whether a book of only such instruments can be rebalanced."""
    asset_class: ClassVar[str] = ""
    """What it counts as, unless its file says otherwise."""
    is_cash: ClassVar[bool] = False
    is_modelled: ClassVar[bool] = True
    is_swap: ClassVar[bool] = False
    """Whether it is received and paid, where others are bought and sold."""

    @abstractmethod
    def needs(self, series: Series, base: str) -> Needs:
        """Say what it is priced from, out of these `series`. Refuse a name that they lack."""

    @abstractmethod
    def legs(self, market: Snapshot) -> list[Leg]:
        """State the legs of a quantity of 1. Refuse terms that cannot be right in this market."""

    def value(self, market: Snapshot) -> float:
        """Return what a quantity of 1 is worth, in base money."""
        return sum(worth(leg, market) for leg in self.legs(market))

    def size(self, market: Snapshot) -> float:
        """Return what a position's `value` or `weight` is divided by to give its quantity, in base money."""
        return self.value(market)

    def exposure(self, legs: Sequence[Leg], market: Snapshot) -> Exposure:
        """Return what a quantity of 1 is exposed to, given its `legs` in this market."""
        return exposure_of(legs, market)

    def sensitivities(self, legs: Sequence[Leg], market: Snapshot) -> Sensitivities:
        """Return the sensitivities of a quantity of 1, given its `legs` in this market."""
        return sensitivities_of(legs, market)

    def quoted_value(self, spot: float | None) -> float | None:
        """Return what a quantity of 1 is worth in its currency without a market, from its terms or a file's `spot`."""
        return None

    def quoted_notional(self, quantity: float, value: float | None) -> float | None:
        """Return the unsigned notional without a market, if that is not simply the `value` that its file states."""
        return None

    @property
    def underlying_name(self) -> str:
        """Return the price or pair that its terms name, if they name one."""
        return vars(self).get("underlying", "")

    @property
    def approximation(self) -> str:
        """Say in a few words how it is modelled if not from full terms, or why it is not modelled."""
        return ""

    @property
    def in_base_money(self) -> bool:
        """Tell whether its quantity is in whichever currency is the book's base."""
        return False

    def cautions(self, market: Snapshot) -> list[str]:
        """Say what is doubtful about its terms, as clauses that follow the position's name."""
        return []


def underlying_needs(name: str, series: Series, base: str) -> Needs:
    factor = series.get(name)
    if factor and factor.in_basis_points:
        raise StressboardError(f"{name} is a rate or a spread, which cannot be held. Hold a bond or a swap on it.")
    if factor and factor.kind != "fx":
        currency, _ = major(factor.currency or base)
        return Needs((name,), (currency,))
    if pair := pair_of(factor.currency if factor else name):
        return Needs(currencies=pair)
    raise StressboardError(f'there are no prices for "{name}". {suggest(name, series)}')


def underlying_in(market: Snapshot, name: str) -> Underlying:
    """Look up a series, a price that one stands in for, or any pair of currencies that the exchange rates reach."""
    if proxy := market.proxies.get(name):
        if proxy.series not in market.by_name:
            raise StressboardError(f"its stand-in, {proxy.series}, has no value on the last day. Choose another.")
        currency, unit = major(proxy.currency or market.base)
        return Underlying(name, proxy.spot or 1.0, ((proxy.series, proxy.beta),), currency, unit)
    factor = market.by_name.get(name)
    if factor and factor.kind != "fx":
        currency, unit = major(factor.currency or market.base)
        return Underlying(name, market.quotes[name], ((name, 1),), currency, unit)
    foreign, currency = pair_of(market.pairs.get(name, name)) or ("", "")
    spot, route = market.exchange_rate(foreign, currency), market.route(foreign, currency)
    return Underlying(name, spot, route, currency, foreign=foreign)


def require_future(day: date, market: Snapshot, ended: str) -> None:
    if day <= market.as_of:
        raise StressboardError(
            f"it {ended} on {day}, and the prices run to {market.as_of}. "
            "Remove it, or use prices up to an earlier date."
        )
    if market.years_to(day) > 150:
        raise StressboardError(f"{day} is over 150 years away. Check the year.")


def require_near(strike: float, underlying: Underlying, most: float) -> None:
    ratio = strike / abs(underlying.spot)
    if not 1 / most < ratio < most:
        size = f"{ratio:,.0f} times" if ratio > 1 else f"only {ratio:.1%} of"
        unit = f"hundredths of {underlying.currency}" if underlying.unit < 1 else underlying.currency
        raise StressboardError(
            f"its strike of {strike:,.6g} is {size} the price of {underlying.name}, {underlying.spot:,.6g}. "
            f"Give it in the same unit: {unit}."
        )


def beyond_curve(currency: str, years: float, market: Snapshot) -> list[str]:
    """Caution if payments up to that time fall far beyond the curve, which is taken to be flat there."""
    last = market.curve(currency)[-1]
    if years < max(1.5 * last.years, last.years + 1):
        return []
    return [
        f"runs for {years:.0f} years, and the {currency} curve ends at {last.tenor}, whose rate and moves stand for "
        "all later ones. Add longer tenors."
    ]
