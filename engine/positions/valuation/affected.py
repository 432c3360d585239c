"""How much of a book a caution affects."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.market.cautions import Caution
from engine.positions.valuation.coverage import coverage_of
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.memory import remembered

_SMALLEST_MOVE = 1e-12


def sized(cautions: Iterable[Caution], portfolio: Portfolio) -> tuple[Caution, ...]:
    """Cut the size of each caution down to the share of the portfolio that depends on what it concerns."""
    return tuple(
        replace(caution, size=min(caution.size, share_affected(portfolio, caution.concerns)))
        if caution.concerns
        else caution
        for caution in cautions
    )


@remembered(key=lambda portfolio, names: (portfolio.key, names))
def share_affected(portfolio: Portfolio, names: tuple[str, ...]) -> float:
    """Return the share of gross exposure in the positions that have these `names`, or move with series that have.

    A derivative counts by its notional. Cash is no part of gross exposure, but affected cash counts by its value.
    """
    fund, affected = portfolio.fund, set(names)
    gross = {name: abs(weight) for name, weight in portfolio.weights.items()}
    if fund:
        gross = {position.id: position.exposure / fund.value for position in coverage_of(fund).positions}
        # Unequal moves, so that those of a cross rate's two series do not cancel.
        factors = list(fund.market.by_name)
        moves = np.array([(name in affected) / number for number, name in enumerate(factors, start=50)])
        if moves.any():
            still, moved = portfolio.valuer(factors).by_position(np.array([0 * moves, moves]))
            affected.update(fund.ids[at] for at in np.flatnonzero(np.abs(moved - still) > _SMALLEST_MOVE))
    part = math.fsum(gross[name] or abs(portfolio.weights[name]) for name in affected & gross.keys())
    return part / max(part, math.fsum(gross.values())) if part else 0.0
