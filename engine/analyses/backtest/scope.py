"""What a backtest can judge if some of the history is filled: only outcomes that are real for what is held."""

from dataclasses import dataclass, replace

import numpy as np

from engine.market.prices import Prices
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import Flags

AMPLE_DAYS = 1000
"""With as many real days to judge, the whole book is tested."""
MOST_LEFT_OUT = 0.2
"""Of the positions' summed risk."""
WORTHWHILE = 1.5
"""Positions are left out only for so many times the days."""
_RISK_DAYS = 250


@dataclass(frozen=True)
class Scope:
    """The positions `left_out` make up this `share` of the book's risk. The fits take in filled years of the series
    `looking_ahead`, which were made with later prices.

    Of the `days` that could be forecast, only `real_days` have a real move in every series that is tested.
    """

    left_out: tuple[str, ...]
    share: float
    looking_ahead: tuple[str, ...]
    days: int = 0
    real_days: int = 0


@dataclass(frozen=True, eq=False)
class Tested:
    """The `portfolio` to test. On the `real` days every series that it holds has a real price, and on the `absent`
    days one lacks that for more than a holiday. Without a `scope`, no outcome is filled.
    """

    portfolio: Portfolio
    real: Flags
    absent: Flags
    scope: Scope | None = None

    def is_real(self, first: int, last: int) -> bool:
        """Tell whether the P&L between two days' closes is real. The moves over a holiday in between add up."""
        return bool(self.real[first] and self.real[last] and not self.absent[first:last].any())

    @property
    def real_moves(self) -> Flags:
        return self.real[1:] & self.real[:-1]

    def after(self, window: int) -> "Tested":
        """Return a copy whose scope counts the days from the end of this first `window`."""
        judged = self.real_moves[window:]
        return replace(self, scope=self.scope and replace(self.scope, days=len(judged), real_days=int(judged.sum())))


def real_part(prices: Prices, portfolio: Portfolio, window: int, whole: bool = False) -> Tested:
    """Find what can be judged on real outcomes after a first `window` of days.

    Unless `whole`, small positions with short histories are left out if need be.
    """
    if not prices.gaps:
        return Tested(portfolio, np.ones(len(prices.dates), bool), np.zeros(len(prices.dates), bool))
    left_out, share = ((), 0.0) if whole else _worth_leaving_out(prices, portfolio, window)
    portfolio = portfolio.without(left_out)
    held = portfolio.valuer(prices.assets).exposed
    absent = prices.absent[:, held]
    tested = Tested(portfolio, prices.filled[:, held].sum(axis=1) == 0, absent.sum(axis=1) > 0)
    if tested.real.all() and not left_out:
        return tested
    looking_ahead = tuple(np.array(prices.assets)[held][absent.any(axis=0)].tolist())
    return replace(tested, scope=Scope(left_out, share, looking_ahead)).after(window)


def _worth_leaving_out(prices: Prices, portfolio: Portfolio, window: int) -> tuple[tuple[str, ...], float]:
    """Return the positions on the shortest series, as few as give ample days, and their share of the risk."""
    valuer = portfolio.valuer(prices.assets)
    absent = prices.absent[window:] & valuer.exposed
    lacking = absent.sum(axis=1)
    days = int(np.sum(lacking == 0))
    if days >= AMPLE_DAYS or not absent.any():
        return (), 0.0
    risks = valuer.by_position(prices.latest(_RISK_DAYS).moves).std(axis=0)
    best = out = np.zeros(len(risks), bool)
    for column in np.argsort(-absent.sum(axis=0), kind="stable")[: absent.any(axis=0).sum()]:
        moves = np.zeros((2, len(prices.assets)))
        moves[1, column] = 0.01
        still, moved = valuer.by_position(moves)
        out = out | (np.abs(moved - still) > 1e-14)
        if risks[out].sum() > MOST_LEFT_OUT * risks.sum():
            break
        lacking = lacking - absent[:, column]
        if np.sum(lacking == 0) >= max(WORTHWHILE * days, 1):
            best, days = out, int(np.sum(lacking == 0))
        if days >= AMPLE_DAYS:
            break
    if not best.any():
        return (), 0.0
    return tuple(np.array(valuer.positions)[best].tolist()), float(risks[best].sum() / risks.sum())
