"""The backtest of the baseline that the editors show, on stretches that do not overlap."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.analyses.backtest.forecasters import SCENARIO_MODEL
from engine.analyses.backtest.forecasters.base import require_level, require_side, usual_window
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.scores import Scores
from engine.analyses.backtest.trial import Case, Trial, try_cases
from engine.market.estimation import METHODS, WINDOWS, Estimation
from engine.market.paths import Stretches
from engine.runtime import limits
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered
from engine.scenarios.schema import Scenario

RIVALS_REFIT = 120
ENOUGH_STRETCHES = 50
"""With fewer, a model whose spread is a fifth too narrow would usually pass."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioReview(Review):
    """Its `days` are stretches of `horizon` days, and its `dates` their last."""

    horizon: int
    estimation: Estimation
    scores: Scores

    @property
    def enough(self) -> bool:
        return self.days >= ENOUGH_STRETCHES

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Why it fails. So few stretches say little about 99%, so 95% and the whole distribution are judged too."""
        return self.scores.faults([0.95, self.level])

    @property
    def cautions(self) -> tuple[str, ...]:
        return () if self.enough else ("few stretches",)

    @property
    def verdict(self) -> str:
        return super().verdict if self.faults or self.enough else "Too few stretches to tell"

    @property
    def mean_capital(self) -> float | None:
        """The mean capital, or None beyond one day: Basel's rule is for one-day forecasts."""
        return super().mean_capital if self.horizon == 1 else None


def review_scenario_model(
    trial: Trial, level: float = 0.99, progress: Progress = silent, side: str = "long"
) -> ScenarioReview:
    """Backtest the baseline. Every method and window has the same stretches, so their reviews can be compared."""
    require_level(level)
    require_side(side)
    trial = replace(trial.reversed() if side == "short" else trial, levels=tuple(sorted({*trial.levels, level})))
    scores, fits, failed = _tried(trial, progress)
    outcomes = scores.outcomes
    return ScenarioReview(
        SCENARIO_MODEL,
        level,
        dates=trial.prices.dates[[outcome.case.row + outcome.case.days for outcome in outcomes]],
        pnl=np.array([outcome.case.pnl for outcome in outcomes]),
        var=np.array([outcome.var[level] for outcome in outcomes]),
        es=np.array([outcome.es[level] for outcome in outcomes]),
        side=side,
        window=trial.estimation.window,
        refit=_stretches_a_fit(trial) * trial.horizon,
        windows=fits,
        failed=failed,
        scope=trial.tested.scope,
        horizon=trial.horizon,
        estimation=trial.estimation,
        scores=scores,
    )


def rival_trials(trial: Trial) -> list[Trial]:
    """List each method on each window that its history is longer than, and the trial's own.

    If too few days are without any filling to test the classic method at all, only the robust one's windows compete.
    """
    real_days = int(np.sum(~trial.prices.filled.any(axis=1))) - 1
    both = not trial.prices.gaps or real_days >= usual_window(real_days) + 2 * trial.horizon
    trial = replace(trial, refit=max(RIVALS_REFIT, _usual_refit(trial)))
    rivals = []
    for method in METHODS if both else ["robust"]:
        prices = trial.prices.for_method(method)
        windows = [window for window in WINDOWS if window is None or window < len(prices.changes)]
        for window in dict.fromkeys([*windows, trial.estimation.window]):
            estimation = replace(trial.estimation, method=method, window=window)
            rivals.append(replace(trial, estimation=estimation, beside_classic=both and bool(prices.gaps)))
    return rivals


def _usual_refit(trial: Trial) -> int:
    """Return the days between refits: 20, or up to a year for a large book, whose fit takes longer."""
    return min(20 * math.ceil(len(trial.prices.assets) / 10), 250)


def _stretches_a_fit(trial: Trial) -> int:
    return max((trial.refit or _usual_refit(trial)) // trial.horizon, 1)


@remembered(key=lambda trial, progress: trial.key, size=lambda tried: 2000 * tried[0].count)
def _tried(trial: Trial, progress: Progress) -> tuple[Scores, int, int]:
    prices, horizon = trial.prices, trial.horizon
    days, lengths = len(prices.changes), _classic_stretches(trial) if trial.beside_classic else _real_stretches(trial)
    if len(lengths) < 2:
        real = " with a real outcome" if trial.tested.scope else ""
        raise StressboardError(
            f"There are too few stretches to tell: of {days:,} daily returns from {prices.first_date} to "
            f"{prices.last_date}, the first fit needs {usual_window(days):,}, which leaves fewer than two stretches of "
            f"{horizon} days{real}. Use more prices or a shorter horizon."
        )
    pnl = {length: trial.valuer.along(Stretches(prices, length)).returns for length in set(lengths.values())}
    cases = [Case(row, length, Scenario(), float(pnl[length][row])) for row, length in lengths.items()]
    size = _stretches_a_fit(trial)
    groups = [cases[first : first + size] for first in range(0, len(cases), size)]
    outcomes, failed = try_cases(trial, groups, progress)
    return Scores(outcomes), len(groups), failed


def _real_stretches(trial: Trial) -> dict[int, int]:
    """Lay stretches back from the last day, skipping filled outcomes, and return their lengths by first row."""
    horizon, days = trial.horizon, len(trial.prices.changes)
    rows, row = [], days - horizon
    while row >= usual_window(days):
        if trial.tested.is_real(row, row + horizon):
            rows.append(row)
            row -= horizon
        else:
            row -= 1
    return dict.fromkeys(reversed(rows), horizon)


def _classic_stretches(trial: Trial) -> dict[int, int]:
    """Return the lengths by first row of stretches between the classic method's dates, so some are longer here."""
    real = np.flatnonzero(~trial.prices.filled.any(axis=1)).tolist()
    days = len(real) - 1
    firsts = range(days - trial.horizon, usual_window(days) - 1, -trial.horizon)[::-1]
    lengths = {real[first]: real[first + trial.horizon] - real[first] for first in firsts}
    return {row: length for row, length in lengths.items() if length <= limits.HORIZON}
