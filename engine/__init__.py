"""Stressboard's engine. The names exported here are its public Python interface."""

from engine.backtest.run import backtest
from engine.data.demo import demo_book
from engine.data.portfolio import Portfolio
from engine.data.prices import Prices
from engine.errors import StressboardError
from engine.models.core import fit_model
from engine.models.repair import repair_correlation
from engine.scenarios.schema import Scenario
from engine.simulation.run import run_scenario
from engine.simulation.settings import Settings

__all__ = [
    "Portfolio",
    "Prices",
    "Scenario",
    "Settings",
    "StressboardError",
    "backtest",
    "demo_book",
    "fit_model",
    "repair_correlation",
    "run_scenario",
]
