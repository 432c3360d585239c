"""How large each position is, and the same book with other sizes.

A size is a signed fraction of net asset value: what a share, a bond or cash is worth, and a derivative's notional.
"""

from collections.abc import Mapping
from dataclasses import replace

from engine.positions.valuation.fund import Fund, Holding
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered

_NOTHING = 1e-9


def sizes_of(portfolio: Portfolio) -> Mapping[str, float]:
    """Return the sizes of the positions that can be traded: not cash in the base, nor what is not modelled."""
    return _sizes(portfolio.fund) if portfolio.fund else portfolio.weights


@remembered(key=lambda fund: fund.digest, size=lambda sizes: 150 * len(sizes))
def _sizes(fund: Fund) -> dict[str, float]:
    modelled = (holding for holding in fund.holdings if holding.position.instrument.is_modelled)
    traded = (holding for holding in modelled if not is_base_cash(holding, fund))
    return {holding.position.id: holding.quantity * unit_size(holding, fund) for holding in traded}


def is_base_cash(holding: Holding, fund: Fund) -> bool:
    return holding.position.instrument.is_cash and holding.exposure.currency == fund.market.base


def unit_size(holding: Holding, fund: Fund) -> float:
    """Return the size of a quantity of 1."""
    return holding.exposure.notional / fund.value


def resized(portfolio: Portfolio, changes: Mapping[str, float]) -> Portfolio:
    """Add these `changes` to the sizes. Net asset value stays, so cash in the base pays and receives."""
    fund = portfolio.fund
    if fund is None:
        weights = {name: _sum(weight, changes.get(name, 0.0)) for name, weight in portfolio.weights.items()}
        if not any(weights.values()):
            raise StressboardError("These trades sell everything, which leaves no risk to measure.")
        return replace(portfolio, weights=weights)
    if not any(changes.values()):
        return portfolio
    holdings = tuple(_resized(holding, changes.get(holding.position.id), fund) for holding in fund.holdings)
    fund = replace(fund, holdings=holdings)
    return replace(portfolio, weights=fund.weights_by_id, fund=fund)


def _resized(holding: Holding, change: float | None, fund: Fund) -> Holding:
    if not change:
        return holding
    unit = unit_size(holding, fund)
    return replace(holding, quantity=_sum(holding.quantity * unit, change) / unit)


def _sum(size: float, change: float) -> float:
    """Add a change to a size, so that selling all of a position leaves no rounding error."""
    return size + change if abs(size + change) > _NOTHING else 0.0
