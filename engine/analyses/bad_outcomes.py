"""A few simulated paths from around VaR and ES, each beside the stretch of history that is most like it."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.replay import Replay, replay
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.simulation.mixes import returns_in
from engine.simulation.paths import one_path
from engine.simulation.run import Result, result_key

EACH = 3
_MOST_FACTORS = 5


@dataclass(frozen=True, eq=False)
class Outcome:
    """A path `around` "var" or "es". From today on, it has the factors' `moves` (days + 1, factors) and its `pnl`.

    The scenario's shocks are part of day 1.
    """

    around: str
    moves: Floats
    pnl: Floats
    nearest: Replay

    @property
    def real_moves(self) -> Floats:
        """The factors' moves in the `nearest` stretch."""
        return self.nearest.window.values / self.nearest.window.values[0] - 1


@dataclass(frozen=True, eq=False)
class BadOutcomes:
    """`factors` are the columns of those whose moves on these paths matter most to the book."""

    result: Result
    level: float
    outcomes: list[Outcome]
    factors: list[int]


def bad_outcomes(result: Result, level: float, progress: Progress = silent) -> BadOutcomes:
    """Find the paths whose loss is nearest to each measure."""
    outcomes = _outcomes(result, level, progress)
    effects = np.abs(np.array([outcome.moves[-1] for outcome in outcomes]) * result.valuer.exposures).mean(axis=0)
    factors = [column for column in np.argsort(-effects)[:_MOST_FACTORS].tolist() if effects[column] > 0]
    return BadOutcomes(result, level, outcomes, factors)


@remembered(
    key=lambda result, level, progress: (result_key(result), level),
    size=lambda outcomes: 3 * sum(outcome.moves.nbytes for outcome in outcomes),
)
def _outcomes(result: Result, level: float, progress: Progress) -> list[Outcome]:
    returns = returns_in(result.model, result.portfolio, result.scenario, result.settings, progress)
    valuer, outcomes = result.valuer.shifted(result.stressed.shifts), []
    for measure in ("var", "es"):
        loss = result.stress.measures.figure(measure, level)
        for number in np.argsort(np.abs(returns + loss))[:EACH].tolist():
            path = one_path(result.stressed, valuer, result.settings, number)
            levels = [path.start(), *(path.levels(day) for day in range(1, path.horizon + 1))]
            moves = np.hstack(levels).T - 1
            pnl = np.concatenate([[0], valuer.along(path).daily_values()[:-1, 0] - 1, [returns[number]]])
            outcomes.append(Outcome(measure, moves, pnl, _nearest(result, moves[-1])))
    return outcomes


def _nearest(result: Result, moves: Floats) -> Replay:
    """Find the nearest stretch, by least squares on what each factor's move costs the book, and on their sum."""
    prices, days = result.model.prices, result.settings.horizon
    apart = (prices.values[days:] / prices.values[:-days] - 1 - moves) * result.valuer.exposures
    start = int(np.argmin((apart**2).sum(axis=1) + apart.sum(axis=1) ** 2))
    return replay(prices, result.valuer, prices.rows(start, start + days + 1))
