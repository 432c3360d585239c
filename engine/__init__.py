"""Stressboard's engine. The names exported here are the public ones, which programs import from `stressboard`.

Each is imported at its first use, so that the server can listen before the numerical libraries have loaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.analyses.backtest.run import run_backtest as run_backtest
    from engine.market.prices import Prices as Prices
    from engine.models.core import fit_model as fit_model
    from engine.models.repair import repair_correlation as repair_correlation
    from engine.positions.book.demo import demo_book as demo_book
    from engine.positions.valuation.portfolio import Portfolio as Portfolio
    from engine.runtime.errors import StressboardError as StressboardError
    from engine.scenarios.schema import Scenario as Scenario
    from engine.simulation.run import run_scenario as run_scenario
    from engine.simulation.settings import Settings as Settings

_HOMES = {
    "Portfolio": "positions.valuation.portfolio",
    "Prices": "market.prices",
    "Scenario": "scenarios.schema",
    "Settings": "simulation.settings",
    "StressboardError": "runtime.errors",
    "demo_book": "positions.book.demo",
    "fit_model": "models.core",
    "repair_correlation": "models.repair",
    "run_backtest": "analyses.backtest.run",
    "run_scenario": "simulation.run",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(f"engine.{_HOMES[name]}"), name)
