"""Diagonal VEC on the assets' simple returns, of which the book's return is a weighted sum."""

from functools import partial

import numpy as np

from engine.analyses.backtest.forecasters.base import DistinctSeries, Forecast, Task
from engine.analyses.backtest.forecasters.periodic import periodic
from engine.analyses.backtest.forecasters.risk import unit_risk
from engine.models.dvec import Dvec, fit_dvec
from engine.runtime.compute import Progress


def dvec(student: bool, task: Task, progress: Progress) -> Forecast:
    return periodic(task, partial(_fit, student), _predict, progress)


def _fit(student: bool, task: Task) -> tuple[Dvec, DistinctSeries]:
    returns, weights = task.linear
    series = DistinctSeries.of(returns, weights)
    return fit_dvec(series.among(returns), student), series


def _predict(fitted: tuple[Dvec, DistinctSeries], task: Task) -> Forecast:
    model, series = fitted
    returns, weights = series.among(task.linear[0]), series.weights
    variances = model.book_variances(returns, weights)[task.window :]
    return Forecast(unit_risk(np.array([model.nu]), task.chances).rescaled(model.mean @ weights, variances))
