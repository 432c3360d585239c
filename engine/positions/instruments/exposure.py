"""What an instrument is exposed to and how much, and how both follow from its legs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.market.snapshot import Snapshot
from engine.positions.legs import Contract, Flows, Leg, Units, worth

_STEP = 0.005
_IN_MONEY = ("delta_value", "gamma_value", "vega", "spread_dv01", "inflation_dv01")


class OptionExposure(NamedTuple):
    """Its `volatility`, a decimal, follows the series `implied` if it names one. `moneyness` is strike over spot."""

    underlying: str
    volatility: float
    implied: str
    moneyness: float


class Exposure(NamedTuple):
    """What a quantity of 1 is exposed to. The `notional` is unsigned and in base money.

    It moves with the price or exchange rate `underlying`, one for one if it is `delta_one`. It pays a `spread`, as a
    decimal, that moves with its `credit`. The `issuer` is the name of its share or credit, and is empty for a currency
    or a government.
    """

    currency: str
    notional: float
    issuer: str = ""
    underlying: str = ""
    delta_one: bool = False
    credit: str = ""
    spread: float = 0.0
    options: tuple[OptionExposure, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Sensitivities:
    """Money is in the base currency, and a risk that is absent is `None`.

    Equity risk, like that of any price, is `delta_value`: the position in the underlying that moves alike.
    `gamma_value` is what a rise of 1% adds to that, and `vega` the gain from one volatility point. `delta` and `gamma`
    are for one unit of the underlying. Rate risk is the modified `duration` at a `yield_`, which is a decimal.
    `spread_dv01` and `inflation_dv01` are the gains if its spread, or expected inflation, falls by a basis point.
    """

    delta: float | None = None
    gamma: float | None = None
    delta_value: float | None = None
    gamma_value: float | None = None
    vega: float | None = None
    volatility: float | None = None
    yield_: float | None = None
    duration: float | None = None
    spread_dv01: float | None = None
    inflation_dv01: float | None = None

    @property
    def in_money(self) -> dict[str, float]:
        """Return the figures that grow with the quantity and can be added up."""
        return {name: amount for name in _IN_MONEY if (amount := getattr(self, name)) is not None}

    def times(self, quantity: float) -> "Sensitivities":
        return replace(self, **{name: quantity * amount for name, amount in self.in_money.items()})


def exposure_of(legs: Sequence[Leg], market: Snapshot) -> Exposure:
    """Take the currency and the notional from the first leg, and the underlying and the credit from any."""
    first = legs[0]
    if isinstance(first, Contract):
        notional = first.amount * first.strike * first.underlying.unit * market.exchange_rate(first.currency)
    else:
        notional = worth(first, market)
    underlying = next((leg.underlying for leg in legs if isinstance(leg, Units | Contract)), None)
    credit, spread = next(
        ((leg.credit, leg.spread) for leg in legs if isinstance(leg, Flows) and leg.credit), ("", 0.0)
    )
    options = tuple(
        OptionExposure(leg.underlying.name, leg.volatility, leg.implied, leg.strike / leg.underlying.spot)
        for leg in legs
        if isinstance(leg, Contract) and leg.payoff != "forward"
    )
    return Exposure(
        first.currency,
        abs(notional),
        issuer=credit or (underlying.name if underlying and not underlying.foreign else ""),
        underlying=underlying.name if underlying else "",
        delta_one=isinstance(first, Units) and not options,
        credit=credit,
        spread=spread,
        options=options,
    )


def sensitivities_of(legs: Sequence[Leg], market: Snapshot) -> Sensitivities:
    """Add up the legs' sensitivities. Figures for one unit are kept only if a single leg has any risk."""
    parts = [part for leg in legs if (part := _of_leg(leg, market))]
    if len(parts) == 1:
        return parts[0]
    totals: dict[str, float] = {}
    for part in parts:
        totals |= {name: totals.get(name, 0.0) + amount for name, amount in part.in_money.items()}
    return Sensitivities(**totals)


def _of_leg(leg: Leg, market: Snapshot) -> Sensitivities | None:
    if isinstance(leg, Units):
        return Sensitivities(delta_value=worth(leg, market))
    if isinstance(leg, Contract):
        return _greeks(leg, market)
    if isinstance(leg, Flows) and leg.credit:
        weighted = float(leg.beta * leg.present_values(market) @ leg.years)
        return Sensitivities(spread_dv01=weighted * market.exchange_rate(leg.currency) / 1e4)
    return None


def _greeks(contract: Contract, market: Snapshot) -> Sensitivities:
    """Take central differences, in steps that are small beside the move that is left until expiry."""
    spot = contract.underlying.spot
    step = min(_STEP, 0.02 * contract.volatility * market.years_to(contract.expiry) ** 0.5) or _STEP
    down, now, up = (contract.price(market, 1 + move) for move in (-step, 0, step))
    delta, gamma = (up - down) / (2 * step * spot), (up - 2 * now + down) / (step * spot) ** 2
    money = contract.amount * contract.underlying.unit * market.exchange_rate(contract.currency)
    if contract.payoff == "forward":
        return Sensitivities(delta=delta, delta_value=money * delta * spot)
    less, more = (contract.price(market, more_volatility=change) for change in (-0.0005, 0.0005))
    return Sensitivities(
        delta=delta,
        gamma=gamma,
        delta_value=money * delta * spot,
        gamma_value=money * gamma * spot**2 / 100,
        vega=money * (more - less) * 10,
        volatility=contract.volatility,
    )
