"""Why a figure differs between two days: a chain of steps from one to the other, on the same draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from engine.analyses.attribution import shapley, subsets
from engine.market.factors import Factor
from engine.models.core import Model
from engine.models.garch import annualised
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.sizing import sizes_of
from engine.runtime.compute import Progress
from engine.scenarios.schema import Scenario
from engine.simulation.measures import Measures, measure
from engine.simulation.mixes import returns_in
from engine.simulation.run import resolved, stress_measures
from engine.simulation.settings import Settings

CAUSES = ("positions", "market levels", "volatility", "dependence", "scenario or settings")
POSITIONS, LEVELS, VOLATILITY, DEPENDENCE, SETTINGS = CAUSES
_MOST_SERIES = 10
_SMALLEST_TRADE = 5e-5
"""Of net asset value. Less is taken for rounding."""


@dataclass(frozen=True, eq=False)
class Case:
    """All that a run depends on."""

    model: Model
    portfolio: Portfolio
    scenario: Scenario
    settings: Settings

    @property
    def day(self) -> date:
        return self.model.prices.last_date

    def measures(self) -> Measures:
        scenario = resolved(self.scenario, self.model.prices, self.portfolio).run
        if scenario.only_replays:
            return measure(np.sort(returns_in(self.model, self.portfolio, scenario, self.settings)))
        return stress_measures(self.model, self.portfolio, scenario, self.settings)


class Step(NamedTuple):
    cause: str
    start: Case
    end: Case


class SeriesChange(NamedTuple):
    """A factor's `move` between the two days, and its yearly volatility on each."""

    factor: Factor
    move: float
    then: float
    now: float


class Traded(NamedTuple):
    """A position's size `then` and `now`, each a share of that book's value, and the `amount` bought in money."""

    then: float
    now: float
    amount: float


@dataclass(frozen=True, eq=False)
class Change:
    """From `then` to `now`: some `steps` of one cause each, and the `market`'s step, which is split three ways.

    `figures` are the measures of each case in those, and `mixes` the measures with each set of the market's causes as
    they are at that step's end.
    """

    then: Case
    now: Case
    steps: Sequence[Step]
    market: Step
    figures: dict[Case, Measures]
    mixes: dict[frozenset[str], Measures]
    assumed: bool = False
    """Whether the earlier positions are not known, and taken to have been today's."""
    by_weight: frozenset[str] = frozenset()
    """The positions that were entered as weights, so that only their weights can be compared."""

    def ends(self, measure: str, level: float) -> tuple[float, float]:
        return self.figures[self.then].figure(measure, level), self.figures[self.now].figure(measure, level)

    def parts(self, measure: str, level: float) -> dict[str, float]:
        """Split the change by cause. The parts add up to the whole change."""
        mixes = {causes: measures.figure(measure, level) for causes, measures in self.mixes.items()}
        parts = {cause: float(shapley(mixes, cause)) for cause in CAUSES}
        for cause, start, end in self.steps:
            parts[cause] += self.figures[end].figure(measure, level) - self.figures[start].figure(measure, level)
        return parts

    @property
    def books(self) -> tuple[Portfolio, Portfolio] | None:
        """Return the old and the new positions in one day's market, if they differ."""
        steps = (step for step in self.steps if step.cause == POSITIONS)
        return next(((step.start.portfolio, step.end.portfolio) for step in steps), None)

    @property
    def traded(self) -> dict[str, Traded]:
        """List the positions that were bought or sold, the largest amount first.

        Cash that comes or goes changes every position's share of net asset value, so amounts are compared in money.
        """
        if self.books is None:
            return {}
        old, new = self.books
        old_sizes, new_sizes, trades = sizes_of(old), sizes_of(new), {}
        for name in {**old_sizes, **new_sizes}:
            then, now = old_sizes.get(name, 0.0), new_sizes.get(name, 0.0)
            amount = (now - then) * new.value if name in self.by_weight else now * new.value - then * old.value
            if abs(amount) > _SMALLEST_TRADE * new.value:
                trades[name] = Traded(then, now, amount)
        return dict(sorted(trades.items(), key=lambda item: -abs(item[1].amount)))

    @property
    def correlations(self) -> tuple[float, float] | None:
        """The mean correlation among the `series`, then and now, if there are two."""
        _, early, late = self.market
        columns = [late.model.assets.index(change.factor.name) for change in self.series]
        if len(columns) < 2:
            return None
        pairs = np.triu_indices(len(columns), 1)
        then, now = (case.model.copula.correlation[np.ix_(columns, columns)][pairs].mean() for case in (early, late))
        return float(then), float(now)

    @property
    def series(self) -> list[SeriesChange]:
        """The series whose change in volatility matters most to the book."""
        _, early, late = self.market
        prices, exposures = late.model.prices, late.portfolio.weights_for(late.model.assets)
        then, now = (annualised(case.model.outlook.variance) for case in (early, late))
        row = max(int(np.searchsorted(prices.dates, np.datetime64(early.day), side="right")) - 1, 0)
        moves, effects = prices.values[-1] / prices.values[row] - 1, np.abs(exposures * (now - then))
        columns = [column for column in np.argsort(-effects)[:_MOST_SERIES].tolist() if effects[column] > 0]
        return [
            SeriesChange(prices.factors[column], float(moves[column]), float(then[column]), float(now[column]))
            for column in columns
        ]


def explain(then: Case, now: Case, steps: Sequence[Step], market: Step, progress: Progress) -> Change:
    """Run every step. Both ends of the `market`'s step have the same factors, positions, scenario and settings."""
    _, early, late = market
    mixed = {causes: _mixed(early, late, causes) for causes in subsets((LEVELS, VOLATILITY, DEPENDENCE))}
    cases = list(
        dict.fromkeys([then, now, *(case for step in steps for case in (step.start, step.end)), *mixed.values()])
    )
    figures = {}
    for done, case in enumerate(cases):
        progress(done / len(cases), "Running each step of the change")
        figures[case] = case.measures()
    return Change(then, now, steps, market, figures, {causes: figures[case] for causes, case in mixed.items()})


def _mixed(early: Case, late: Case, causes: frozenset[str]) -> Case:
    """Take these `causes` from the `late` case and the rest from the `early`.

    Market levels are in the priced positions, dependence in the copula, and volatility in the rest of the model.
    """
    levels, volatility, dependence = (late if cause in causes else early for cause in (LEVELS, VOLATILITY, DEPENDENCE))
    model = volatility.model
    if dependence is not volatility:
        model = replace(model, copula=dependence.model.copula)
    return replace(late, model=model, portfolio=levels.portfolio)
