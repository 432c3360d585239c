"""Crash replays: each of the book's own large falls applied as a shock, against what really followed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np
import pandas as pd

from engine.analyses.backtest.scope import Scope, Tested
from engine.analyses.backtest.scores import Scores
from engine.analyses.backtest.trial import Case, Trial, try_cases
from engine.market.paths import Stretches
from engine.runtime import limits
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.scenarios.schema import LARGEST_SHOCK
from engine.scenarios.shocks import shock_scenario

LARGE_FALL = 3.5
"""In deviations of the weeks before or of all earlier days, whichever is less: a crisis's falls are large too, although
volatility is high by then. Neither comes from a model, so both methods meet the same falls."""
DAYS_BEFORE = 500
ENOUGH_REPLAYS = 20


@dataclass(frozen=True, eq=False)
class CrashReplays:
    """For each fall its date and the book's return that day. Outcomes run from the close before it to `horizon` days
    after it. `failed` falls are left out, since no model could be fitted before them. If some of the history is
    filled, the `scope` says what was judged.
    """

    horizon: int
    dates: tuple[date, ...]
    falls: tuple[float, ...]
    scores: Scores
    failed: int
    scope: Scope | None = None

    @property
    def faults(self) -> tuple[str, ...]:
        return self.scores.faults([0.95])


def large_falls(returns: Floats, horizon: int, tested: Tested | None = None) -> list[int]:
    """Find the places of the large falls among the returns.

    A fall inside an earlier one's horizon is skipped, so that outcomes do not overlap. So is one whose move or outcome
    is not real for what is `tested`.
    """
    squares = pd.Series(returns**2).shift()
    deviations = np.sqrt(np.minimum(squares.ewm(alpha=0.06).mean(), squares.expanding().mean()).to_numpy())
    days: list[int] = []
    for day in np.flatnonzero(returns < -LARGE_FALL * deviations).tolist():
        if not DAYS_BEFORE <= day < len(returns) - horizon or (days and day <= days[-1] + horizon):
            continue
        if not tested or (tested.is_real(day, day + 1) and tested.is_real(day, day + 1 + horizon)):
            days.append(day)
    return days


@remembered(key=lambda trial, progress=silent: trial.key, size=lambda replays: 2000 * replays.scores.count)
def replay_crashes(trial: Trial, progress: Progress = silent) -> CrashReplays:
    """Shock every asset by its real move on each large fall. An asset that is not held, and has none, follows."""
    prices = trial.prices
    falls = large_falls(trial.valuer.pnl(prices.moves), trial.horizon, trial.tested)
    return replay_days(
        trial, {day: tuple(compress(prices.assets, prices.real_changes[day])) for day in falls}, progress
    )


def replay_days(trial: Trial, shocked: Mapping[int, tuple[str, ...]], progress: Progress = silent) -> CrashReplays:
    """Shock the assets that `shocked` names for each return's place by their real moves. The others follow."""
    prices, moves = trial.prices, np.minimum(trial.prices.moves, LARGEST_SHOCK)
    horizon = min(trial.horizon, limits.HORIZON - 1)
    simulated = horizon if trial.estimation.robust else horizon + 1  # the classic method's shock takes up day 1
    groups = []
    for day, assets in shocked.items():
        real_moves = {asset: max(moves[day, prices.position(asset)], -0.999999) for asset in assets}
        scenario = shock_scenario("", real_moves, prices.factors)
        real = trial.valuer.along(Stretches(prices, horizon + 1, prices.rows(day, day + horizon + 2)))
        groups.append([Case(day, simulated, scenario, float(real.returns[0]))])
    outcomes, failed = try_cases(trial, groups, progress)
    days = [outcome.case.row for outcome in outcomes]
    dates = tuple(prices.dates[day + 1].item() for day in days)
    falls = tuple(trial.valuer.pnl(moves[days]).tolist())
    return CrashReplays(horizon, dates, falls, Scores(outcomes), failed, trial.tested.scope)
