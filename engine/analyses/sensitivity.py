"""Sensitivity: the current scenario with one or two levers set to other values, all on the same draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.analyses.levers import Lever, volatility_lever
from engine.analyses.nudges import STEPS, VOLATILITY_STEP, Nudges, weightiest
from engine.models.core import Model
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, collected, silent
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Scenario
from engine.simulation.measures import Measures
from engine.simulation.run import run_scenario, stress_measures
from engine.simulation.settings import Settings


@dataclass(frozen=True, eq=False)
class Study:
    """A scenario on a book, to be varied."""

    model: Model
    portfolio: Portfolio
    scenario: Scenario
    settings: Settings

    def varied(self, *settings: tuple[Lever, float]) -> Scenario:
        scenario = self.scenario
        for lever, value in settings:
            scenario = lever.set(scenario, self.model, value)
        return scenario

    def measures(self, scenarios: Sequence[Scenario], progress: Progress = silent) -> list[Measures]:
        runs = (stress_measures(self.model, self.portfolio, scenario, self.settings) for scenario in scenarios)
        return collected(runs, len(scenarios), progress, f"Running {len(scenarios)} scenarios")

    def ladder(self, lever: Lever, values: Sequence[float], progress: Progress = silent) -> list[Measures]:
        return self.measures([self.varied((lever, value)) for value in values], progress)

    def heatmap(
        self,
        rows: Lever,
        row_values: Sequence[float],
        columns: Lever,
        column_values: Sequence[float],
        level: float,
        progress: Progress = silent,
    ) -> Floats:
        """Return ES as (rows, columns). Where both levers name an asset, the one with fewer assets decides."""
        if rows.kind == columns.kind and set(rows.assets) == set(columns.assets):
            raise StressboardError("Choose two different levers.")
        pairs = [[(rows, down), (columns, across)] for down in row_values for across in column_values]
        cells = [self.varied(*sorted(pair, key=lambda setting: -len(setting[0].assets))) for pair in pairs]
        shortfalls = [measures.es[level] for measures in self.measures(cells, progress)]
        return np.reshape(shortfalls, (len(row_values), -1))

    def tornado(self, level: float, most: int = 8, progress: Progress = silent) -> dict[str, tuple[float, float]]:
        """Return the change in ES as each of the riskiest factors moves down and up.

        Each goes by its step, and its volatility is divided and multiplied by `VOLATILITY_STEP`. The widest swing comes
        first. Holding a fund's factor that followed the others changes ES by itself, so there the steps start from
        that.
        """
        prices, scenario, fund = self.model.prices, self.scenario, self.portfolio.fund
        result = run_scenario(self.model, self.portfolio, scenario, self.settings)
        moves = result.stressed.first_day.returns if scenario.has_shocks else np.zeros(len(prices.assets))
        if fund:
            chosen = weightiest(fund, result.valuer, prices, most)
            levers = [varied for lever in chosen for varied in (lever, volatility_lever(lever, fund)) if varied]
        else:
            rows = np.argsort(-np.abs(result.stress.es_by_asset[level]), kind="stable")[:most]
            assets = [prices.assets[row] for row in rows]
            levers = [Lever(kind, asset, (asset,)) for asset in assets for kind in ("price", "volatility")]
        nudges, scenarios = Nudges(scenario, prices, moves), []
        for lever in levers:
            start = nudges.nudged(lever, 0) if fund and lever.kind != "volatility" else scenario
            scenarios += [start, nudges.nudged(lever, -1), nudges.nudged(lever, 1)]
        figures = np.reshape([measures.es[level] for measures in self.measures(scenarios, progress)], (-1, 3)).tolist()
        swings = {
            _with_step(lever) if fund else lever.title: (down - base, up - base)
            for lever, (base, down, up) in zip(levers, figures, strict=True)
        }
        return dict(sorted(swings.items(), key=lambda swing: -np.ptp([0, *swing[1]])))


def _with_step(lever: Lever) -> str:
    if lever.kind == "volatility":
        return f"{lever.title}, ÷ or × {VOLATILITY_STEP:g}"
    step = STEPS[lever.kind]
    if lever.kind in ("price", "fx"):
        return f"{lever.title}, ±{step:.0%}"
    return f"{lever.title}, ±{step:g} {'points' if lever.kind == 'implied' else 'bp'}"
