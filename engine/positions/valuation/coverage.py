"""How much of a fund's gross exposure is modelled, and on what."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from engine.positions.valuation.fund import Fund, Holding
from engine.runtime.memory import remembered

Basis = Literal["own", "stand-in", "none", "cash"]

_MATERIAL = 0.02


@dataclass(frozen=True)
class Covered:
    """One position's `exposure`, unsigned and in base money, and in a few words `how` it is modelled, or why not."""

    id: str
    basis: Basis
    exposure: float
    how: str = ""


@dataclass(frozen=True, eq=False)
class Coverage:
    """The shares of gross exposure that are modelled on their `own` history, on a `stand_in`, and `not_modelled`.

    Cash is no exposure, and a derivative counts by its notional.
    """

    positions: tuple[Covered, ...]
    own: float
    stand_in: float
    not_modelled: float

    def on(self, basis: Basis) -> list[Covered]:
        """List the positions on this `basis`, the largest first."""
        positions = [position for position in self.positions if position.basis == basis]
        return sorted(positions, key=lambda position: -position.exposure)

    @property
    def misses_much(self) -> bool:
        return self.not_modelled > _MATERIAL

    @cached_property
    def is_whole(self) -> bool:
        return all(position.basis in ("own", "cash") for position in self.positions)


@remembered(key=lambda fund: fund.digest, size=lambda coverage: 300 * len(coverage.positions))
def coverage_of(fund: Fund) -> Coverage:
    positions = tuple(_covered(holding, fund) for holding in fund.holdings)
    sums = [
        sum(position.exposure for position in positions if position.basis == basis)
        for basis in ("own", "stand-in", "none")
    ]
    own, stand_in, missing = (part / sum(sums) for part in sums) if sum(sums) else (1.0, 0.0, 0.0)
    return Coverage(positions, own, stand_in, missing)


def _covered(holding: Holding, fund: Fund) -> Covered:
    position, instrument, exposure = holding.position, holding.position.instrument, holding.exposure
    if not instrument.is_modelled:
        stated = position.listing.notional if position.listing else None
        return Covered(position.id, "none", max(abs(holding.value), stated or 0), instrument.approximation)
    if instrument.is_cash:
        return Covered(position.id, "cash", 0.0)
    ways = [instrument.approximation] if instrument.approximation else []
    if holding.follows:
        ways.append(f"follows {holding.follows.series}")
    elif position.listing and exposure.credit and exposure.credit not in fund.market.by_name:
        ways.append("on the curve, with a spread that moves only if it is shocked")
    basis: Basis = "stand-in" if ways else "own"
    return Covered(position.id, basis, abs(holding.quantity * exposure.notional), ", ".join(ways))
