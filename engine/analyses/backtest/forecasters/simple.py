"""The forecasters that fit nothing."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from engine.analyses.backtest.forecasters.base import Forecast, Task
from engine.analyses.backtest.forecasters.risk import Risk, empirical_risk, unit_risk
from engine.runtime.compute import Progress

DECAY = 0.94


def historical(task: Task, progress: Progress) -> Forecast:
    windows = sliding_window_view(np.expm1(task.book_returns), task.window)
    parts = [empirical_risk(windows[first : first + 1000], task.chances) for first in range(0, len(windows), 1000)]
    return Forecast(Risk.joined(parts))


def riskmetrics(task: Task, progress: Progress) -> Forecast:
    """Forecast by exponentially weighted variance.

    With fixed weights, wᵀΣw of the weighted covariance is the weighted mean of the book's squared returns.
    """
    variance = pd.Series(task.book_returns**2).ewm(alpha=1 - DECAY).mean().to_numpy()[task.window - 1 :]
    return Forecast(unit_risk(np.array([np.inf]), task.chances).rescaled(0.0, variance).from_logs())
