"""A scenario's result: stress, baseline and history side by side."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from engine.market.cautions import Caution, texts
from engine.market.filled_parts import FilledPart, filled_cautions, filled_parts
from engine.market.paths import Stretches
from engine.market.pegs import MOST_NOTED
from engine.market.prices import Prices
from engine.market.selectors import Selection
from engine.models.core import Model
from engine.positions.valuation.affected import sized
from engine.positions.valuation.portfolio import Portfolio, holding
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.scenarios.calibration import window_prices
from engine.scenarios.resolving import Resolution, resolve
from engine.scenarios.schema import Scenario
from engine.scenarios.stressed import StressedModel, apply_scenario
from engine.simulation.distribution import Distribution
from engine.simulation.fund_notes import idle_shocks, offset_caution, position_cautions
from engine.simulation.measures import Measures, measure
from engine.simulation.paths import simulate
from engine.simulation.settings import Settings

_SMALLEST_PEGGED = 0.03


@dataclass(frozen=True, eq=False)
class Result:
    """`history` holds the prices behind the historical scenario. `cautions` qualify the numbers.

    `scenario` is as it was run, with names in place of any selectors. `resolution` has it as it was written too.
    """

    model: Model
    portfolio: Portfolio
    scenario: Scenario
    settings: Settings
    stressed: StressedModel
    baseline: Distribution
    stress: Distribution
    historical: Distribution
    history: Prices
    cautions: tuple[Caution, ...]
    valuer: Valuer
    resolution: Resolution

    @property
    def notes(self) -> tuple[str, ...]:
        """The words of its `cautions`."""
        return texts(self.cautions)

    @property
    def written(self) -> Scenario:
        """The scenario to keep, or to run on another book."""
        return self.resolution.written

    @property
    def shown(self) -> Scenario:
        """The scenario to put into words."""
        return self.resolution.shown

    @property
    def distributions(self) -> dict[str, Distribution]:
        return {"stress": self.stress, "baseline": self.baseline, "historical": self.historical}

    @property
    def distinct(self) -> dict[str, Distribution]:
        """The distributions to draw and tabulate: a replay stands once."""
        return {"replay": self.stress, "baseline": self.baseline} if self.replayed else self.distributions

    @property
    def rebalanced(self) -> bool:
        """Whether the stress restores the weights daily. History is always replayed with the positions held."""
        return self.valuer.rebalance and not self.replayed

    @property
    def replayed(self) -> bool:
        """Whether the stress is the historical scenario itself."""
        return self.stress is self.historical

    def as_named(self) -> Self:
        """Return what to show under the scenario's name. If it only replays history, that replay is its stress."""
        if not self.scenario.only_replays:
            return self
        return replace(self, stress=self.historical)

    @property
    def shock_pnl(self) -> float:
        """The book's P&L from the shocks and the others' median moves alone."""
        return float(self.valuer.shifted(self.stressed.shifts).pnl(self.stressed.first_day.returns))

    @property
    def shock_parts(self) -> Floats | None:
        """The `shock_pnl` by position, if the scenario has shocks."""
        if not self.scenario.has_shocks:
            return None
        return self.valuer.shifted(self.stressed.shifts).by_position(self.stressed.first_day.returns)

    @property
    def filled_history(self) -> list[FilledPart]:
        """What of the historical window is filled, among the series that the book holds."""
        return _filled_and_held(self.history, self.valuer)

    @property
    def independent_stretches(self) -> int:
        """How many stretches of the historical window do not overlap."""
        return len(self.history.changes) // self.settings.horizon

    def pair_dependence(self, first: str, second: str) -> tuple[tuple[float, float], tuple[float, float]]:
        """Return a pair's (correlation, degrees of freedom) at baseline, and under stress."""
        cell, copula = (self.model.assets.index(first), self.model.assets.index(second)), self.model.copula
        used = self.stressed.correlations.used
        return (float(copula.correlation[cell]), copula.dof), (float(used[cell]), self.stressed.dof)


def run_scenario(
    model: Model,
    portfolio: Portfolio,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    progress: Progress = silent,
) -> Result:
    """Simulate the scenario and the baseline on the same draws, and replay history.

    The result's `stress`, `baseline` and `historical` each have `measures`: losses as positive fractions of value.

    Args:
        model: From `fit_model`.
        portfolio: Positions in the model's assets.
        scenario: By default the baseline.
        settings: By default 100,000 paths of 20 days.
        progress: Called with the fraction done and what is being done. It may raise to cancel.

    >>> book = demo_book()
    >>> crash = Scenario(prices={"shocks": {"S&P 500": -0.2}})
    >>> result = run_scenario(fit_model(book.prices), book.portfolio, crash)
    >>> round(result.baseline.measures.var[0.99], 2), round(result.stress.measures.var[0.99], 2)
    (0.15, 0.34)
    """
    resolution, settings = resolved(scenario or Scenario(), model.prices, portfolio), settings or Settings()
    scenario = resolution.run
    valuer = portfolio.valuer(model.assets)
    idle = idle_shocks(scenario, portfolio, model.prices)
    history, partial = window_prices(model.prices, scenario.historical_window)
    historical = _replayed(model.prices, valuer, settings.horizon, history)
    stressed, stress = _simulated(model, scenario, valuer, settings, progress)
    _, baseline = _simulated(model, Scenario(), valuer, settings, progress)
    cautions = [
        *resolution.cautions,
        *offset_caution(scenario, stressed, valuer, model.prices),
        *idle,
        *stressed.cautions,
        *partial,
        *([] if scenario.historical_window.is_open else filled_cautions(_filled_and_held(history, valuer), history)),
        *position_cautions(portfolio, model.prices, scenario, settings.horizon),
        *_pegs(model, portfolio),
    ]
    simulated = {"baseline": baseline} if scenario.only_replays else {"stress": stress, "baseline": baseline}
    for name, distribution in (simulated | {"historical": historical}).items():
        cautions.extend(_about_paths(name, distribution, stressed, valuer))
    if not scenario.only_replays:  # these speak of the simulated stress, and a replay is itself the data
        cautions.extend(_extrapolation(model.prices, valuer, stress, settings.horizon))
        cautions.extend(_beyond_history(model.prices, valuer, stress, settings.horizon))
    unique = sized((caution for caution in dict.fromkeys(cautions) if caution not in model.cautions), portfolio)
    distributions = baseline, stress, historical
    return Result(model, portfolio, scenario, settings, stressed, *distributions, history, unique, valuer, resolution)


def resolved(scenario: Scenario, prices: Prices, portfolio: Portfolio, strict: bool = True) -> Resolution:
    """Return the scenario as it applies to this portfolio."""
    return _resolved(scenario, prices, portfolio.selection(prices.assets), strict)


@remembered(
    key=lambda scenario, prices, selection, strict: (scenario.model_dump_json(), prices.digest, selection, strict),
    size=lambda resolution: 200_000,
)
def _resolved(scenario: Scenario, prices: Prices, selection: Selection, strict: bool) -> Resolution:
    return resolve(scenario, prices, selection, strict)


def run_key(model: Model, portfolio: Portfolio, scenario: Scenario, settings: Settings) -> Hashable:
    """Return all that a simulation depends on, without holding on to the model."""
    return model.key, portfolio.key, scenario.levers, settings


def result_key(result: Result) -> Hashable:
    """Return all that the paths of its stress depend on."""
    window = result.scenario.only_replays and result.history.digest
    return run_key(result.model, result.portfolio, result.scenario, result.settings), window


@remembered(key=run_key)
def stress_measures(model: Model, portfolio: Portfolio, scenario: Scenario, settings: Settings) -> Measures:
    """Return only the stress's measures, for work that runs many scenarios."""
    paths = simulate(apply_scenario(model, scenario), portfolio.valuer(model.assets), settings)
    return measure(np.sort(paths.returns))


@remembered(
    key=lambda model, scenario, valuer, settings, progress: (model.key, scenario.levers, valuer.key, settings),
    size=lambda pair: pair[1].nbytes + 4 * pair[0].correlations.used.nbytes + 500_000,
)
def _simulated(
    model: Model, scenario: Scenario, valuer: Valuer, settings: Settings, progress: Progress
) -> tuple[StressedModel, Distribution]:
    stressed = apply_scenario(model, scenario, progress)
    return stressed, Distribution.of(simulate(stressed, valuer, settings, progress=progress))


@remembered(key=lambda prices, valuer, horizon, window: (prices.digest, window.digest, valuer.held().key, horizon))
def _replayed(prices: Prices, valuer: Valuer, horizon: int, window: Prices) -> Distribution:
    return Distribution.of(valuer.held().along(Stretches(prices, horizon, window)))


def _filled_and_held(prices: Prices, valuer: Valuer) -> list[FilledPart]:
    if not prices.gaps:
        return []
    return filled_parts(prices, set(compress(valuer.factors, valuer.exposed)))


def _pegs(model: Model, portfolio: Portfolio) -> list[Caution]:
    """Warn of pegs that still hold. A fund has a little of many currencies, which the notes about its data cover."""
    least = 0 if portfolio.linear else _SMALLEST_PEGGED
    held = (peg for peg in model.pegs[:MOST_NOTED] if abs(portfolio.exposures.get(peg.asset, 0)) >= least)
    return [peg.caution for peg in held if peg.recent]


def _extrapolation(prices: Prices, valuer: Valuer, stress: Distribution, horizon: int) -> list[Caution]:
    """Warn if ES rests on one asset moving over three times as far as it ever has."""
    if not valuer.linear:
        return []
    parts, weights = stress.es_by_asset[0.99], valuer.weights
    top = int(parts.argmax())
    series, real = prices.values[:, top], ~prices.filled[:, top]
    moves = np.abs(series[horizon:] / series[:-horizon] - 1)[real[horizon:] & real[:-horizon]]
    record = float(moves.max()) if len(moves) else np.inf
    if not parts[top] > 3 * record * abs(weights[top]) or parts[top] < parts.sum() / 2:
        return []
    text = (
        f"Most of ES 99% comes from {prices.assets[top]}, which there costs {parts[top] / abs(weights[top]):.0%} "
        f"of its position, with {holding(valuer.rebalance)}. Its largest {horizon}-day move in history is "
        f"{record:.0%}, so this is far beyond the data."
    )
    return [Caution("extrapolation", text, (prices.assets[top],))]


def _beyond_history(prices: Prices, valuer: Valuer, stress: Distribution, horizon: int) -> list[Caution]:
    var, worst = stress.measures.var[0.99], _replayed(prices, valuer, horizon, prices).measures.worst
    if not var > 1.5 * worst > 0:
        return []
    filled = ", filled days included" if _filled_and_held(prices, valuer) else ""
    text = (
        f"VaR 99% is {var / worst:.1f} times the worst {horizon}-day loss that the history holds for this book "
        f"({worst:.1%}{filled}), so nothing in the data can confirm it."
    )
    return [Caution("extrapolation", text)]


def _about_paths(name: str, distribution: Distribution, stressed: StressedModel, valuer: Valuer) -> list[Caution]:
    count, cautions, cap = distribution.measures.count, [], stressed.cap_returns
    if distribution.wiped_out:
        text = f"{distribution.wiped_out:,} of {count:,} {name} paths lose the whole net asset value or more."
        if valuer.rebalance and name != "historical":
            text += " With no value left to rebalance, their positions are closed there. Held, they could lose more."
        cautions.append(Caution("ruin", text))
    if distribution.capped > count / 1000:  # a tenth of the paths behind ES 99%
        for_rates = f", or for a rate {1e4 * stressed.caps.min():,.0f} bp" if stressed.caps.min() < stressed.cap else ""
        text = (
            f"{distribution.capped:,} of {count:,} {name} paths met the cap on one day's move "
            f"({cap[0]:.0%} to {cap[1]:+,.0%}{for_rates}), so the extreme figures depend on that cap."
        )
        cautions.append(Caution("model limit", text))
    if name == "historical" and count < 100:
        text = (
            f"The historical window holds only {count} stretches, too few for 99%: there, VaR and ES are close to "
            "the worst stretch."
        )
        cautions.append(Caution("short history", text))
    return cautions
