"""Caillault and Guégan (2009): margins and copula are chosen afresh, by AIC, in each window."""

from typing import Any

import numpy as np
import pandas as pd

from engine.analyses.backtest.forecasters.base import Forecast, Task
from engine.analyses.backtest.forecasters.periodic import periodic
from engine.analyses.backtest.forecasters.risk import Risk, empirical_risk
from engine.models.copulas import best_copula
from engine.models.copulas.base import Copula
from engine.models.twins import Twins
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress
from engine.runtime.errors import StressboardError

WINDOW, STEP = 522, 130
PATHS, _BATCH = 40_000, 10_000


def dynamic_copula(task: Task, progress: Progress) -> Forecast:
    return periodic(task, _fit, _predict, progress, STEP, WINDOW)


def best_margin(returns: Floats) -> Any:
    """Fit a normal, logistic or Laplace. Each has two parameters, so AIC ranks them as the likelihood does."""
    from scipy import stats

    if np.ptp(returns) < 1e-12:
        raise StressboardError("a price does not move")
    fits = [family(*family.fit(returns)) for family in (stats.norm, stats.logistic, stats.laplace)]
    return max(fits, key=lambda fit: fit.logpdf(returns).sum())


def _fit(task: Task) -> tuple[Risk, Copula | None]:
    """Fit the window and simulate its risk, which stays until the next window, since the model has no daily state."""
    returns, rng = task.prices.changes, np.random.default_rng(task.prices.last_date.toordinal())
    twins = Twins.in_returns(returns)
    days, assets = len(returns), len(twins.distinct)
    margins = [best_margin(series) for series in returns.T]
    ranks = pd.DataFrame(returns[:, twins.distinct]).rank().to_numpy()
    copula = best_copula(ranks / (days + 1)) if assets > 1 else None
    pnl = []
    for _ in range(PATHS // _BATCH):
        uniforms = np.clip(copula.sample(_BATCH, assets, rng) if copula else rng.random((_BATCH, 1)), 1e-12, 1 - 1e-12)
        changes = np.array([margin.ppf(u) for margin, u in zip(margins, uniforms.T[twins.places], strict=True)])
        pnl.append(task.valuer.pnl(np.expm1(changes.T)))
    return empirical_risk(np.concatenate(pnl)[None], task.chances), copula


def _predict(fitted: tuple[Risk, Copula | None], task: Task) -> Forecast:
    risk, copula = fitted
    return Forecast(Risk.joined([risk] * (len(task.prices.dates) - task.window)), copulas={0: copula} if copula else {})
