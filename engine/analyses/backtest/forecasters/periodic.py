"""The costlier models: refitted at an interval in other processes, and filtered daily in between."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.analyses.backtest.forecasters.base import Forecast, Task
from engine.analyses.backtest.forecasters.risk import Risk
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, collected, in_processes
from engine.runtime.errors import StressboardError

QUARTER = 63

Fit = Callable[[Task], Any]
"""Fits all of a task's returns."""
Predict = Callable[[Any, Task], Forecast]
"""Forecasts a task with parameters that were fitted no later than its first window."""


def periodic(
    task: Task, fit: Fit, predict: Predict, progress: Progress, refit: int = QUARTER, window: int | None = None
) -> Forecast:
    """Forecast with a fit every `refit` days.

    A fit that fails leaves the last good one in use. `window` replaces the task's, as far as history allows.
    """
    refit, days = task.refit or refit, len(task.prices.changes)
    starts = range(task.window, days + 1, refit)
    pieces = [_piece(task, max(start - (window or task.window), 0), start, start + refit - 1) for start in starts]
    answers = collected(in_processes(partial(_attempt, fit, predict), pieces), len(pieces), progress, "Refitting")
    faults = [answer for answer in answers if isinstance(answer, str)]
    if len(faults) == len(answers):
        raise StressboardError(f"No window could be fitted: {faults[-1].rstrip('.')}.")
    parts, good = [], None
    for piece, answer in zip(pieces, answers, strict=True):
        if not isinstance(answer, str):
            good, part = answer
        elif good is not None:
            part = predict(good, piece)
        else:
            part = Forecast(Risk.unknown(len(piece.prices.dates) - piece.window, len(task.levels)))
        parts.append(part)
    copulas = {start: copula for start, part in zip(starts, parts, strict=True) for copula in part.copulas.values()}
    return Forecast(
        Risk.joined([part.risk for part in parts]), refit, len(pieces), len(faults), _regimes(parts), copulas
    )


def _piece(task: Task, first: int, start: int, last: int) -> Task:
    """Return the task of forecasting returns `start` to `last` from those since `first`."""
    return replace(task, prices=task.prices.rows(first, last + 1), window=start - first, tested=None)


def _attempt(fit: Fit, predict: Predict, piece: Task) -> tuple[Any, Forecast] | str:
    try:
        fitted = fit(_piece(piece, 0, piece.window, piece.window))
        return fitted, predict(fitted, piece)
    except (StressboardError, np.linalg.LinAlgError) as error:
        return str(error)


def _regimes(parts: list[Forecast]) -> Floats | None:
    if (last := parts[-1].regimes) is None:
        return None
    return np.vstack(
        [np.full((part.risk.days, last.shape[1]), np.nan) if part.regimes is None else part.regimes for part in parts]
    )
