"""Rules by which a position without a history of its own follows a series that the book has."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.market.factors import Factor
from engine.positions.position import Position
from engine.positions.stand_ins.fund_names import unlike_shares
from engine.runtime.errors import StressboardError, suggest

BY = {"position": "Position", "sector": "Sector", "country": "Country", "currency": "Currency", "class": "Asset class"}
"""Of two rules that fit a position, the one that stands earlier here counts."""

USUAL_SPECIFIC = 25.0
MOST_BETA, MOST_SPECIFIC = 10.0, 300.0
_FOLLOWED_BY_BONDS = ("spread", "zero-rate", "par-rate")


@dataclass(frozen=True)
class StandIn:
    """Positions that have this `name` as their sector or the like (`by`) move by `beta` times the `series`' log change,
    and by a `specific` volatility of their own, in percent a year. With no series they are knowingly not modelled.

    They keep the risk of their own currency, unless the series is `converted`, and so has that in it already.
    """

    by: str
    name: str
    series: str = ""
    beta: float = 1.0
    specific: float = USUAL_SPECIFIC
    converted: bool = False

    def __post_init__(self) -> None:
        if self.by not in BY:
            raise StressboardError(f'A stand-in cannot go by "{self.by}". {suggest(self.by, BY)}')
        if not self.name.strip():
            raise StressboardError(f"A stand-in by {self.by} needs to name one.")
        if not abs(self.beta) <= MOST_BETA:
            raise StressboardError(f"The beta for {self.name} must be from −{MOST_BETA:g} to {MOST_BETA:g}.")
        if not (math.isfinite(self.specific) and 0 <= self.specific <= MOST_SPECIFIC) or 0 < self.specific < 0.5:
            raise StressboardError(
                f"The specific volatility for {self.name} is in percent a year, as in 25: either 0, or from 0.5 to "
                f"{MOST_SPECIFIC:g}. It cannot be {self.specific:g}."
            )

    @property
    def key(self) -> tuple[str, str]:
        return self.by, self.name.strip().casefold()

    def require_series(self, series: Mapping[str, Factor]) -> None:
        if not self.series:
            return
        if self.series not in series:
            raise StressboardError(
                f'There is no series "{self.series}" to stand in for {self.name}. {suggest(self.series, series)}'
            )
        if not can_stand_in(series[self.series]):
            raise StressboardError(f"{self.series} cannot stand in for {self.name}: only a price, rate or spread can.")


def distinct(rules: Iterable[StandIn], series: Mapping[str, Factor]) -> tuple[StandIn, ...]:
    """Keep the later of two rules for the same positions. A country's shares and its bonds are not the same."""

    def follower(rule: StandIn) -> str:
        return series[rule.series].kind if rule.series in series and rule.by != "position" else "price"

    return tuple({(rule.key, follower(rule)): rule for rule in rules}.values())


def can_stand_in(factor: Factor) -> bool:
    return factor.kind in ("price", *_FOLLOWED_BY_BONDS)


def class_of(position: Position) -> str:
    """Return the asset class. A share, and what an option is on, is equity unless its file or name tells otherwise."""
    if position.listing and position.type == "share" and (named := unlike_shares(position.listing.name)):
        return named
    if position.listing and position.listing.asset_class:
        return position.listing.asset_class
    return position.instrument.asset_class


def names_of(position: Position) -> dict[str, str]:
    """Return what a rule of each kind knows it by. An option goes by its underlying, so that a hedge stays one."""
    listing = position.listing
    name = position.instrument.underlying_name or position.id
    known = (listing.sector, listing.country, listing.currency) if listing else ("", "", "")
    return dict(zip(BY, (name, *known, class_of(position)), strict=True))


class StandInRules:
    """A book's stand-ins, of those that its `series` allow."""

    def __init__(self, stand_ins: Iterable[StandIn], series: Mapping[str, Factor]) -> None:
        self._series = series
        self._rules: dict[tuple[str, str], list[StandIn]] = {}
        for rule in stand_ins:
            if not rule.series or (rule.series in series and can_stand_in(series[rule.series])):
                self._rules.setdefault(rule.key, []).append(rule)

    def for_(self, position: Position, priced: bool = False) -> StandIn | None:
        """Find the first rule that fits a position. A bond that is `priced` on its curve lacks only a spread."""
        if not self._rules:
            return None
        for by, name in names_of(position).items():
            for rule in self._rules.get((by, name.casefold()), ()):
                if self._suits(rule, position, priced):
                    return rule
        return None

    def _suits(self, rule: StandIn, position: Position, priced: bool) -> bool:
        """Tell whether a rule may serve a position. One for a country's shares must not catch bonds or bond futures."""
        if not rule.series:
            return rule.by in ("position", "class") or class_of(position) == "equity"
        kind = self._series[rule.series].kind
        if priced:
            return kind == "spread"
        if kind in _FOLLOWED_BY_BONDS:
            return class_of(position) == "bond" and kind != "spread" and bool(duration_of(position))
        return rule.by in ("position", "class") or class_of(position) in ("equity", "property")


def duration_of(position: Position) -> float | None:
    """Return the duration in a position's terms, or else the one that its file states."""
    stated = position.listing.duration if position.listing else None
    return getattr(position.instrument, "duration", stated)
