"""Markov switching: tomorrow's return is a mixture of normals, weighted by tomorrow's regime probabilities."""

from functools import partial

import numpy as np

from engine.analyses.backtest.forecasters.base import DistinctSeries, Forecast, Task
from engine.analyses.backtest.forecasters.periodic import periodic
from engine.analyses.backtest.forecasters.risk import mixture_risk
from engine.models.markov import Markov, fit_markov
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress

MOST_ASSETS = 4
"""A larger book is modelled as one series."""


def markov(regimes: int, task: Task, progress: Progress) -> Forecast:
    return periodic(task, partial(_fit, regimes), _predict, progress)


def _series(task: Task, distinct: DistinctSeries) -> tuple[Floats, Floats]:
    if len(distinct.columns) > MOST_ASSETS:
        return task.as_one_series
    return distinct.among(task.linear[0]), distinct.weights


def _fit(regimes: int, task: Task) -> tuple[Markov, DistinctSeries]:
    distinct = DistinctSeries.of(*task.linear)
    return fit_markov(_series(task, distinct)[0], regimes), distinct


def _predict(fitted: tuple[Markov, DistinctSeries], task: Task) -> Forecast:
    model, distinct = fitted
    returns, weights = _series(task, distinct)
    chances = model.infer(returns)[1][task.window - 1 :]
    means = model.means @ weights + ((model.phi * returns[task.window - 1 :]) @ weights)[:, None]
    deviations = np.sqrt(weights @ model.covariances @ weights)
    return Forecast(mixture_risk(chances, means, deviations, task.chances), regimes=chances[:, np.argsort(deviations)])
