"""What the volatility, price and history editors show, and their edits. An edit returns the changed scenario."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.analyses.similar_days import similar_days as similar_days
from engine.desk.books import kinds
from engine.desk.editors import targets
from engine.desk.setup import Setup
from engine.market.crises import crises_in
from engine.models.garch import annualised
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios.edits import VolatilityLever, set_shocks, set_volatility, settled
from engine.scenarios.edits import set_response as set_response
from engine.scenarios.schema import Scenario, Window, by_asset
from engine.simulation.run import Result


def as_run(setup: Setup, scenario: Scenario) -> Scenario:
    """Return a `scenario` as an editor shows it, with its selectors as names even if some of them disagree."""
    return setup.resolved(scenario, strict=False).run


def multipliers(setup: Setup, scenario: Scenario, lever: VolatilityLever) -> dict[str, float]:
    """Return every asset's multiplier on this `lever` of `scenario`."""
    assets = setup.book.assets
    return dict.fromkeys(assets, 1.0) | by_asset(getattr(as_run(setup, scenario).volatility, lever), assets)


def multiply_volatility(
    setup: Setup, scenario: Scenario, changes: Mapping[VolatilityLever, Mapping[str, float | None]]
) -> Scenario:
    """Apply `changes`, which are multipliers by lever and by asset or selector. `None` is 1."""
    for lever, values in changes.items():
        written = getattr(scenario.volatility, lever)
        gone = targets.cleared(setup.book, written, values, setup.book.assets)
        kept = scenario.volatility.replace(**{lever: {key: times for key, times in written.items() if key not in gone}})
        scenario = set_volatility(scenario.replace(volatility=kept), setup.book.assets, lever, values)
    return scenario


@dataclass(frozen=True, eq=False)
class Volatilities:
    """By asset, a year: unstressed `today`, and expected on the scenario's first and last day before any aftershock."""

    today: Floats
    first_day: Floats
    last_day: Floats


def volatilities(result: Result) -> Volatilities:
    """Return the volatilities that the multipliers behind `result` lead to."""
    return Volatilities(
        today=annualised([garch.next_variance for garch in result.model.filters]),
        first_day=annualised(result.stressed.variance),
        last_day=annualised(result.stressed.expected_variance(result.settings.horizon)),
    )


@dataclass(frozen=True, eq=False)
class Shocks:
    """The simple returns `given`, and for each of the `assets` its weight and its first move: the shock, or else the
    median. A fund's weights are its exposures. Positions that are `stood_in` for have only their shocks.
    """

    assets: tuple[str, ...]
    given: dict[str, float]
    weights: Floats
    moves: Floats
    stood_in: dict[str, float]


def shocks(setup: Setup, scenario: Scenario, result: Result | None) -> Shocks:
    """Collect the shocks to the prices, the exchange rates, and whatever else `scenario` names among them.

    Without its `result`, the moves are NaN.
    """
    scenario = as_run(setup, scenario)
    prices, section = setup.book.prices, scenario.prices.shocks if scenario.prices else {}
    given = {name: size for name, size in section.items() if name in prices.assets} | by_asset(section, prices.priced)
    assets = tuple(dict.fromkeys([*kinds.traded(setup.book), *given]))
    moves, exposures = _medians(setup, result), setup.portfolio.exposures
    return Shocks(
        assets=assets,
        given=given,
        weights=np.array([exposures.get(asset, 0.0) for asset in assets]),
        moves=np.array([moves[asset] for asset in assets]),
        stood_in=scenario.prices.stood_in if scenario.prices else {},
    )


def first_moves(setup: Setup, scenario: Scenario, result: Result | None) -> dict[str, float]:
    """Return each factor's move in its own unit as the shocks of `scenario` land: its shock, or else its median."""
    return _medians(setup, result) if scenario.has_shocks else dict.fromkeys(setup.book.assets, 0.0)


def _medians(setup: Setup, result: Result | None) -> dict[str, float]:
    if result is None:
        return dict.fromkeys(setup.book.assets, np.nan)
    moves = zip(setup.book.prices.factors, result.stressed.first_day.returns, strict=True)
    return {factor.name: float(factor.shock(move)) for factor, move in moves}


def shock_prices(setup: Setup, scenario: Scenario, percents: Mapping[str, float | None]) -> Scenario:
    """Set price shocks. `percents` are by asset or selector as they are typed, such as −20. `None` removes one."""
    changes = {asset: None if value is None else round(value / 100, 12) for asset, value in percents.items()}
    written = scenario.prices.shocks if scenario.prices else {}
    rates = set(kinds.in_basis_points(setup.book))
    among = [name for name in setup.book.nameable if name not in rates]
    if scenario.prices and (gone := targets.cleared(setup.book, written, changes, among)):
        kept = {key: shock for key, shock in written.items() if key not in gone}
        scenario = scenario.replace(prices=scenario.prices.replace(shocks=kept))
    changed = set_shocks(scenario, setup.book.prices.priced, changes)
    after = as_run(setup, changed).prices
    shocked = by_asset(after.shocks, setup.book.prices.priced) | after.shocks if after else {}
    if len(changes) == 1 and (left := [name for name, shock in changes.items() if shock is None and name in shocked]):
        raise StressboardError(f"{left[0]} has its shock from a wider choice. Remove that, or type 0 to hold it still.")
    return changed


def without_selector(scenario: Scenario, place: str, key: str) -> Scenario:
    """Remove this `key` from the lever in that `place`: "prices", "volatility", "spreads" or "implied"."""

    def kept(values: dict[str, float]) -> dict[str, float]:
        return {other: value for other, value in values.items() if other != key}

    if place == "volatility":
        levers = {lever: kept(values) for lever, values in scenario.volatility}
        return scenario.replace(volatility=levers)
    if place == "prices" and scenario.prices:
        return settled(scenario.replace(prices=scenario.prices.replace(shocks=kept(scenario.prices.shocks))))
    return settled(scenario.replace(**{place: kept(getattr(scenario, place))}))


def crisis_windows(setup: Setup) -> list[Window]:
    """Return the named crises that the prices cover."""
    return [Window(first=crisis.first, last=crisis.last) for crisis in crises_in(setup.prices)]
