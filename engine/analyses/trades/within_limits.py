"""The least trading that meets the limits in several scenarios together, checked on draws that played no part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.trades.allowances import Allowance, Move, moves_of
from engine.analyses.trades.probe import Changes, linearised
from engine.analyses.trades.programme import Target, cheapest
from engine.positions.book.loss_limit import LimitUse, LossLimit
from engine.positions.valuation.sizing import resized
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.simulation.measures import Measures, measure
from engine.simulation.mixes import returns_in
from engine.simulation.run import Result
from engine.simulation.settings import SEED_RANGE, Settings

MARGINS = (2, 4, 6)
"""Standard errors kept below a limit, since trades that are fitted to some draws do a little worse on others. If they
fail the check, they are found again with the next, and checked on yet other draws."""
_MOST_ROUNDS = 8
_NEAR = 1e-3
_SMALLEST = 1e-7


@dataclass(frozen=True)
class Check:
    """The use of a limit in one scenario `before` and `after` the trades, and after them on `fresh` draws.

    `error` is the standard error of the last. A replay has no draws, and so no error.
    """

    scenario: str
    before: LimitUse
    after: LimitUse
    fresh: LimitUse
    error: float

    @property
    def limit(self) -> LossLimit:
        return self.before.limit

    @property
    def met(self) -> bool:
        return not self.after.breached


@dataclass(frozen=True, eq=False)
class Solution:
    """If a check is not met, the `changes` come as near as any. Their `cost` is a fraction of net asset value."""

    changes: dict[str, float]
    cost: float
    checks: tuple[Check, ...]
    bundled: bool

    @property
    def met(self) -> bool:
        return all(check.met for check in self.checks)

    @property
    def holds(self) -> bool:
        """Whether every limit is met, on the fresh draws too."""
        return all(check.met and not check.fresh.breached for check in self.checks)

    @property
    def tightest(self) -> Check:
        """The check that is fullest after the trades."""
        return max(self.checks, key=lambda check: (not check.met, check.fresh.share))


def within_limits(
    results: Mapping[str, Result],
    limits: Sequence[LossLimit],
    allowed: Mapping[str, Allowance],
    progress: Progress = silent,
) -> Solution:
    """Find the trades. The `results` share a book, which has every position that is `allowed`."""
    if not limits:
        raise StressboardError("Set a loss limit first.")
    uses = [
        (name, limit.use(result.stress.measures, result.portfolio.value))
        for name, result in results.items()
        for limit in limits
    ]
    worst, use = max(uses, key=lambda pair: (pair[1].share, pair[0], pair[1].limit.level))
    moves = moves_of(allowed, results[worst], use.limit.level) if use.breached else []
    for attempt, margin in enumerate(MARGINS, 1):
        solution = _checked(results, limits, moves, margin, attempt, allowed, progress)
        if solution.holds or not (solution.met and moves):
            break
    return solution


def _checked(
    results: Mapping[str, Result],
    limits: Sequence[LossLimit],
    moves: Sequence[Move],
    margin: float,
    attempt: int,
    allowed: Mapping[str, Allowance],
    progress: Progress,
) -> Solution:
    before = {name: result.stress.measures for name, result in results.items()}
    changes, fitted = _search(results, limits, moves, margin, progress) if moves else ({}, before)
    checks = []
    for name, result in results.items():
        settings = replace(result.settings, seed=(result.settings.seed + attempt) % SEED_RANGE[1])
        fresh = measure(np.sort(_returns(result, changes, settings, progress)))
        for limit in limits:
            old, new, again = (
                limit.use(measures, result.portfolio.value) for measures in (before[name], fitted[name], fresh)
            )
            checks.append(Check(name, old, new, again, _error(result, fresh, limit)))
    cost = sum(abs(change) * allowed[name].cost for name, change in changes.items())
    return Solution(changes, cost, tuple(checks), any(len(move.changes) > 1 for move in moves))


def _search(
    results: Mapping[str, Result], limits: Sequence[LossLimit], moves: Sequence[Move], margin: float, progress: Progress
) -> tuple[dict[str, float], dict[str, Measures]]:
    """Find the trades, and by scenario the measures after them.

    The programme is solved again from the book's true P&L after its last answer, until that stays. That allows for
    compounding in a rebalanced book, for specific risk, and for VaR, which it knows only through ES.
    """
    sizes, costs = np.array([(move.size, move.cost) for move in moves]).T
    shares: Floats = np.zeros(len(moves))
    slopes: dict[str, Floats] = {}
    for turn in range(_MOST_ROUNDS):
        changes, targets, measures = _changes(moves, shares), [], {}
        for name, result in results.items():
            returns: Floats = np.empty(0)
            if turn == 0 or (turn == 1 and result.rebalanced):
                returns, slopes[name] = linearised(result, changes, [move.changes for move in moves], progress)
            if len(returns) < result.stress.measures.count:
                returns = _returns(result, changes, result.settings, progress)
            measures[name] = measure(np.sort(returns.astype(float)))
            targets += [
                _target(result, limit, margin, measures[name], returns, slopes[name], shares) for limit in limits
            ]
        proposed = cheapest(targets, sizes, costs)
        if turn and all(
            abs(_shortfall(target, proposed) - _shortfall(target, shares)) < _NEAR * target.scale for target in targets
        ):
            break
        shares = proposed
    return changes, measures


def _target(
    result: Result, limit: LossLimit, margin: float, now: Measures, returns: Floats, slopes: Floats, shares: Floats
) -> Target:
    """Turn a limit into the programme's target, from the book as it is `now`, with these `shares`.

    The programme may see only the first of its `returns`.
    """
    before = limit.use(result.stress.measures, result.portfolio.value)
    most, seen = before.allowed, returns[: slopes.shape[1]]
    room = max(margin * _error(result, now, limit), 3 * _NEAR * most)
    aim = max(most - room, before.loss if not before.breached and margin == MARGINS[0] else 0, most / 2)
    figure, shortfall = now.figure(limit.measure, limit.level), measure(np.sort(seen)).es[limit.level]
    in_shortfall = aim * shortfall / figure if figure > 0 and shortfall > 0 else shortfall + aim - figure
    untraded = (seen - shares.astype(slopes.dtype) @ slopes).astype(slopes.dtype)
    return Target(untraded, slopes, limit.level, in_shortfall, most)


def _shortfall(target: Target, shares: Floats) -> float:
    loss, added = target.tangent(shares)
    return loss + float(added @ shares)


def _changes(moves: Sequence[Move], shares: Floats) -> dict[str, float]:
    changes: dict[str, float] = {}
    for move, share in zip(moves, shares.tolist(), strict=True):
        for name, change in move.changes.items():
            changes[name] = changes.get(name, 0.0) + share * change
    made = (item for item in changes.items() if abs(item[1]) > _SMALLEST)
    return dict(sorted(made, key=lambda item: -abs(item[1])))


def _returns(result: Result, changes: Changes, settings: Settings, progress: Progress) -> Floats:
    return returns_in(result.model, resized(result.portfolio, changes), result.scenario, settings, progress)


def _error(result: Result, measures: Measures, limit: LossLimit) -> float:
    return 0.0 if result.replayed else getattr(measures, f"{limit.measure}_error")[limit.level]
