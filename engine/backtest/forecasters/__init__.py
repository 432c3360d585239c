"""One-day VaR and ES forecasters. A new one is a file and a line in `FORECASTERS`."""

import threading
from functools import partial

from cachetools import LRUCache, cached

from engine.backtest.forecasters import dvec, dynamic_copula, evt_copula, markov, simple
from engine.backtest.forecasters.base import SLOW, Forecast, Forecaster, Task
from engine.backtest.forecasters.garch import garch_family
from engine.compute import Progress, silent
from engine.errors import StressboardError, suggest

CORE_MODEL = "evt-copula"

FORECASTERS = {
    "historical": Forecaster(simple.historical, "The quantile of the window's returns", 0),
    "riskmetrics": Forecaster(simple.riskmetrics, "Exponentially weighted volatility, normal returns", 0),
    "garch-normal": Forecaster(partial(garch_family, "garch-normal"), "GARCH with normal returns", 1),
    "garch-t": Forecaster(partial(garch_family, "garch-t"), "GARCH with heavy-tailed returns", 1),
    "egarch-normal": Forecaster(partial(garch_family, "egarch-normal"), "Asymmetric GARCH, normal returns", 3),
    "egarch-t": Forecaster(partial(garch_family, "egarch-t"), "Asymmetric GARCH, heavy-tailed returns", 3),
    "fhs-normal": Forecaster(partial(garch_family, "fhs-normal"), "Past returns rescaled by garch-normal", 2),
    "fhs-t": Forecaster(partial(garch_family, "fhs-t"), "Past returns rescaled by garch-t", 2),
    CORE_MODEL: Forecaster(evt_copula.evt_copula, "The scenarios' model: GARCH, Pareto tails, t copula", SLOW),
    "dvec-normal": Forecaster(partial(dvec.dvec, False), "Multivariate GARCH with normal returns", SLOW + 1),
    "dvec-t": Forecaster(partial(dvec.dvec, True), "Multivariate GARCH with heavy-tailed returns", SLOW + 1),
    "markov-2": Forecaster(partial(markov.markov, 2), "Switching between two regimes", SLOW + 2),
    "markov-3": Forecaster(partial(markov.markov, 3), "Switching between three regimes", SLOW + 2),
    "dynamic-copula": Forecaster(dynamic_copula.dynamic_copula, "Margins and copula chosen in each window", SLOW + 3),
}


def require_model(name: str) -> None:
    if name not in FORECASTERS:
        raise StressboardError(f'There is no model called "{name}". {suggest(name, FORECASTERS)}')


def quickest_first() -> list[str]:
    return sorted(FORECASTERS, key=lambda name: FORECASTERS[name].cost)


def forecast_key(name: str, task: Task) -> tuple[object, ...]:
    """All that the forecast depends on."""
    slow = FORECASTERS[name].cost >= SLOW
    return name, task.data_key, task.levels, slow and task.refit, name == CORE_MODEL and task.tail


def _size(found: Forecast) -> int:
    return 2 * found.risk.nbytes + sum(getattr(c, "correlation", found.risk[0]).nbytes for c in found.copulas.values())


@cached(
    LRUCache(250_000_000, getsizeof=_size),
    key=lambda name, task, progress=silent: forecast_key(name, task),
    lock=threading.Lock(),
)
def forecast(name: str, task: Task, progress: Progress = silent) -> Forecast:
    """Every level and both sides at once. Recent forecasts are cached."""
    if (days := len(task.prices.log_returns)) < task.window:
        raise StressboardError(f"There are {days:,} daily returns, fewer than the window of {task.window:,}.")
    return FORECASTERS[name].forecast(task, progress)
