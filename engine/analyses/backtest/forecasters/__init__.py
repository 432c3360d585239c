"""One-day VaR and ES forecasters. A new one is a file and a line in `FORECASTERS`."""

from functools import partial

from engine.analyses.backtest.forecasters import dvec, dynamic_copula, evt_copula, markov, simple
from engine.analyses.backtest.forecasters.base import SLOW, Forecast, Forecaster, Task
from engine.analyses.backtest.forecasters.garch import garch_family
from engine.models.copulas.elliptical import Elliptical
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, suggest
from engine.runtime.memory import remembered

_MANY = 20
CORE_MODEL = "evt-copula"
SCENARIO_MODEL = "scenario"
"""No one-day forecaster, but the model that the editors use, over their horizon."""


def _garch(name: str, title: str, description: str, cost: int) -> dict[str, Forecaster]:
    return {name: Forecaster(partial(garch_family, name), title, description, cost)}


FORECASTERS = {
    "historical": Forecaster(simple.historical, "Historical simulation", "The quantile of the window's returns", 0),
    "riskmetrics": Forecaster(
        simple.riskmetrics, "RiskMetrics", "Exponentially weighted volatility, normal returns", 0
    ),
    **_garch("garch-normal", "Normal GARCH", "Volatility that clusters, normal returns", 1),
    **_garch("garch-t", "Heavy-tailed GARCH", "Volatility that clusters, Student t returns", 1),
    **_garch("egarch-normal", "Normal asymmetric GARCH", "EGARCH: falls raise volatility more than rises", 3),
    **_garch("egarch-t", "Heavy-tailed asymmetric GARCH", "EGARCH with Student t returns", 3),
    **_garch("fhs-normal", "Normal filtered history", "Past returns rescaled by the normal GARCH", 2),
    **_garch("fhs-t", "Heavy-tailed filtered history", "Past returns rescaled by the heavy-tailed GARCH", 2),
    CORE_MODEL: Forecaster(evt_copula.evt_copula, "GARCH with a t copula", "The classic method, over one day", SLOW),
    "dvec-normal": Forecaster(partial(dvec.dvec, False), "Normal multi-asset GARCH", "Diagonal VEC", SLOW + 1),
    "dvec-t": Forecaster(
        partial(dvec.dvec, True), "Heavy-tailed multi-asset GARCH", "Diagonal VEC with Student t returns", SLOW + 1
    ),
    "markov-2": Forecaster(partial(markov.markov, 2), "Two regimes", "Markov switching", SLOW + 2),
    "markov-3": Forecaster(partial(markov.markov, 3), "Three regimes", "Markov switching", SLOW + 2),
    "dynamic-copula": Forecaster(
        dynamic_copula.dynamic_copula,
        "Changing copula",
        "Margins and copula chosen in each window",
        SLOW + 3,
        dynamic_copula.WINDOW,
    ),
}


def require_model(name: str) -> None:
    if name not in (known := [*FORECASTERS, SCENARIO_MODEL]):
        raise StressboardError(f'There is no model called "{name}". {suggest(name, known)}')


def model_title(name: str) -> str:
    """Return the model's name in words. Another system's figures keep their own name."""
    return FORECASTERS[name].title if name in FORECASTERS else name


def quickest_first(assets: int = 1) -> list[str]:
    """Order the forecasters. On a large book the core model is slowest, since it refits every asset with arch."""
    return sorted(FORECASTERS, key=lambda name: (assets > _MANY and name == CORE_MODEL, FORECASTERS[name].cost))


def forecast_key(name: str, task: Task) -> tuple[object, ...]:
    """Return all that the forecast depends on."""
    slow = FORECASTERS[name].cost >= SLOW
    return name, task.data_key, task.levels, slow and task.refit, name == CORE_MODEL and task.tail


def _size(kept: Forecast) -> int:
    matrices = [copula.correlation for copula in kept.copulas.values() if isinstance(copula, Elliptical)]
    return 8 * kept.risk.long_var.nbytes + sum(matrix.nbytes for matrix in matrices)


@remembered(key=lambda name, task, progress=silent: forecast_key(name, task), size=_size)
def forecast(name: str, task: Task, progress: Progress = silent) -> Forecast:
    """Forecast every level and both sides at once. Recent forecasts are cached."""
    if (days := len(task.prices.changes)) < task.window:
        raise StressboardError(f"There are {days:,} daily returns, fewer than the window of {task.window:,}.")
    return FORECASTERS[name].forecast(task, progress)
