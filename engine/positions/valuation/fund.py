"""Positions of any type, priced in today's market."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from hashlib import blake2b

from engine.market.snapshot import Snapshot
from engine.positions.instruments.exposure import Exposure, OptionExposure, Sensitivities
from engine.positions.legs import Contract, Flows, Leg, Units, worth
from engine.positions.position import Position, each_checked
from engine.positions.stand_ins.fallbacks import by_duration, not_modelled
from engine.positions.stand_ins.resolving import Resolved
from engine.positions.stand_ins.rules import StandIn
from engine.runtime.arrays import Floats, frozen
from engine.runtime.errors import StressboardError

DEFAULT_VALUE = 1_000_000.0


@dataclass(frozen=True, eq=False)
class Holding:
    """A position with its `quantity` and its `value` in base money.

    Its `legs`, `exposure` and `unit_value` are for a quantity of 1. It `follows` a stand-in if it has no history.
    """

    position: Position
    quantity: float
    legs: tuple[Leg, ...]
    exposure: Exposure
    unit_value: float
    follows: StandIn | None = None

    @property
    def value(self) -> float:
        return self.quantity * self.unit_value

    @property
    def currency(self) -> str:
        """Return the currency that its file gives it, or else the one that it is priced in."""
        listing = self.position.listing
        return (listing and listing.currency) or self.exposure.currency

    def sensitivities(self, market: Snapshot) -> Sensitivities:
        return self.position.instrument.sensitivities(self.legs, market).times(self.quantity)

    @property
    def differs(self) -> bool:
        """Whether its file states a value that is not ours, by over half a percent."""
        stated = self.position.stated_value
        return stated is not None and abs(stated - self.value) > max(0.005 * abs(stated), 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Fund:
    """`value` is its net asset value. Whatever of that the holdings do not make up is cash in the base currency."""

    market: Snapshot
    holdings: tuple[Holding, ...]
    value: float

    def __repr__(self) -> str:
        return f"Fund({self.digest})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fund) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        terms = [(holding.position, holding.quantity, holding.follows) for holding in self.holdings]
        return blake2b(repr((self.market, terms, self.value)).encode(), digest_size=16).hexdigest()

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(holding.position.id for holding in self.holdings)

    @cached_property
    def weights(self) -> Floats:
        return frozen([holding.value / self.value for holding in self.holdings])

    @property
    def weights_by_id(self) -> dict[str, float]:
        return dict(zip(self.ids, self.weights.tolist(), strict=True))

    @cached_property
    def can_rebalance(self) -> bool:
        held = {leg.underlying.name for _, _, leg in self.legs if isinstance(leg, Units)}
        signed = any(factor.kind == "signed-price" and factor.name in held for factor in self.market.factors)
        linear = all(holding.position.instrument.linear for holding in self.holdings)
        return linear and not signed and not self.market.proxies

    @cached_property
    def legs(self) -> list[tuple[int, float, Leg]]:
        """Every leg, with its holding's number and quantity."""
        return [(number, holding.quantity, leg) for number, holding in enumerate(self.holdings) for leg in holding.legs]

    @cached_property
    def contracts(self) -> list[Contract]:
        return [leg for _, _, leg in self.legs if isinstance(leg, Contract)]

    @cached_property
    def options(self) -> list[OptionExposure]:
        return [option for holding in self.holdings for option in holding.exposure.options]

    @cached_property
    def credits(self) -> tuple[str, ...]:
        """The bonds' spread series and labels."""
        return tuple(dict.fromkeys(leg.credit for _, _, leg in self.legs if isinstance(leg, Flows) and leg.credit))

    @cached_property
    def reversed(self) -> "Fund":
        """Every position the other way round, against the same net asset value."""
        return replace(self, holdings=tuple(replace(holding, quantity=-holding.quantity) for holding in self.holdings))

    @cached_property
    def systematic(self) -> "Fund":
        """The same fund without specific risk, of which history has no record."""
        holdings = (
            replace(held, follows=held.follows and replace(held.follows, specific=0.0)) for held in self.holdings
        )
        return replace(self, holdings=tuple(holdings))


def priced(held: Resolved, market: Snapshot, value: float | None = None) -> Fund:
    """Price the positions. Without a net asset `value`, that is the sum of their values, cash included."""
    positions = held.positions
    holdings = each_checked(positions, lambda position: _or_fallback(position, market, held.follows.get(position.id)))
    weighted = math.fsum(holding.value for holding in holdings if holding.position.sized_by == "weight")
    in_money = math.fsum(holding.value for holding in holdings if holding.position.sized_by != "weight")
    if value is None:
        value = _net_asset_value(in_money, weighted, all(position.sized_by == "weight" for position in positions))
    sized = [
        replace(holding, quantity=holding.quantity * value) if holding.position.sized_by == "weight" else holding
        for holding in holdings
    ]
    return Fund(market, tuple(sized), value)


def _or_fallback(position: Position, market: Snapshot, follows: StandIn | None) -> Holding:
    try:
        return _holding(position, market, follows)
    except StressboardError as error:
        if position.listing is None:
            raise
        is_live = getattr(position.instrument, "maturity", date.max) > market.as_of
        if is_live and (single := by_duration(position)):
            return _holding(single, market, follows)
        return _holding(not_modelled(position, str(error)), market, None)


def _holding(position: Position, market: Snapshot, follows: StandIn | None) -> Holding:
    """Price one position. One that is sized by weight is priced for a net asset value of 1."""
    instrument, quantity = position.instrument, position.amount
    legs = tuple(instrument.legs(market))
    exposure = instrument.exposure(legs, market)
    if follows and isinstance(legs[0], Flows):
        legs = (replace(legs[0], credit=follows.series, beta=follows.beta), *legs[1:])
        exposure = exposure._replace(credit=follows.series)
    if position.sized_by != "quantity":
        size = instrument.size(market)
        if not size > 0:
            raise StressboardError(f"it is worth nothing, so its {position.sized_by} tells no size. Give its quantity.")
        quantity /= size
    return Holding(position, quantity, legs, exposure, math.fsum(worth(leg, market) for leg in legs), follows)


def _net_asset_value(in_money: float, weighted: float, only_weights: bool) -> float:
    if only_weights:
        return DEFAULT_VALUE
    if not (in_money > 0 and weighted < 1):
        raise StressboardError(
            f"The positions add up to {in_money:,.0f}, so there is no net asset value to measure losses against. "
            "Add the cash, or give the net asset value (--nav)."
        )
    return in_money / (1 - weighted)
