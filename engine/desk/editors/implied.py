"""What the editor of implied volatility shows, and its edits. Levels are in percent, and shocks in points."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from engine.desk.books import kinds
from engine.desk.editors.editing import as_run, first_moves
from engine.desk.setup import Setup
from engine.market.prices import EVERY_OTHER
from engine.positions.instruments.exposure import OptionExposure
from engine.positions.valuation.scene import VOLATILITY_RANGE
from engine.scenarios.edits import set_implied, set_shocks
from engine.scenarios.schema import Scenario, by_asset
from engine.scenarios.shocks import shifts_of
from engine.simulation.run import Result


@dataclass(frozen=True)
class Implied:
    """A series with its one level, or an underlying with the level of each of its options.

    An option that is not shocked has no level `after`, but `follows` a series, or with "" its underlying's forecast.
    """

    name: str
    is_series: bool
    shock: float | None
    today: tuple[float, ...]
    after: tuple[float, ...]
    follows: tuple[str, ...] = ()
    floored: bool = False


def levels(setup: Setup, scenario: Scenario, result: Result | None) -> list[Implied]:
    """Return the levels of each series and underlying under `scenario`. With no `result`, a series ends at NaN."""
    series = kinds.named(setup.book, "volatility")
    scenario = as_run(setup, scenario)
    given = scenario.implied | by_asset(scenario.implied, _covered(setup))
    moves, rows = first_moves(setup, scenario, result), []
    for name in kinds.volatilities(setup.book):
        if name in series:
            today = setup.book.snapshot.quotes[name]
            points = None if name in among_prices(setup, scenario) else given.get(name)
            after = today * (1 + moves[name])
            floored = points is not None and after > today + points + 1e-6
            rows.append(Implied(name, True, points, (today,), (after,), floored=floored))
        else:
            options = [option for option in setup.portfolio.options if option.underlying == name]
            rows.append(_of_options(name, given.get(name), options, scenario, moves))
    return rows


def _of_options(
    name: str, shock: float | None, options: list[OptionExposure], scenario: Scenario, moves: Mapping[str, float]
) -> Implied:
    shifts, after, follows, floored = shifts_of(scenario), [], [], False
    for option in options:
        points = shifts.implied_shock(name, option.implied)
        still = moves[option.implied] == 0 if option.implied else shifts.flat or not scenario.has_shocks
        if points is None and not still:
            follows.append(option.implied)
            continue
        level = option.volatility + (points or 0) / 100
        after.append(100 * float(np.clip(level, *VOLATILITY_RANGE)))
        floored |= level < VOLATILITY_RANGE[0]
    today = tuple(100 * option.volatility for option in options)
    return Implied(name, False, shock, today, tuple(after), tuple(dict.fromkeys(follows)), floored)


def overall(setup: Setup, scenario: Scenario) -> tuple[float, bool]:
    """Return the mean shock over the options, or without any over the series, and whether they differ."""
    shifts = shifts_of(as_run(setup, scenario))
    sizes = [shifts.implied_shock(option.underlying, option.implied) for option in setup.portfolio.options]
    sizes = sizes or [shifts.implied_shock(name) for name in kinds.volatilities(setup.book)]
    return fmean(size or 0.0 for size in sizes), len(set(sizes)) > 1


def among_prices(setup: Setup, scenario: Scenario) -> list[str]:
    """Return the series that `scenario` moves by a share of their level, as though they were prices."""
    section = as_run(setup, scenario).prices
    shocks = section.shocks if section else {}
    return [name for name in kinds.named(setup.book, "volatility") if name in shocks]


def shock_all(setup: Setup, scenario: Scenario, points: float | None) -> Scenario:
    """Give every series and option the same shock, in place of their own. `None` removes them all."""
    changed = set_implied(scenario, (), {**dict.fromkeys(scenario.implied), EVERY_OTHER: points})
    return _only_in_points(setup, changed, among_prices(setup, scenario))


def shock(setup: Setup, scenario: Scenario, changes: Mapping[str, float | None]) -> Scenario:
    """Apply `changes` by series or underlying, in place of a series' shock among the prices. `None` removes one."""
    changed = set_implied(scenario, _covered(setup), changes)
    return _only_in_points(setup, changed, [name for name in among_prices(setup, scenario) if name in changes])


def _only_in_points(setup: Setup, scenario: Scenario, series: list[str]) -> Scenario:
    if not series:
        return scenario
    return set_shocks(scenario, setup.prices.priced, dict.fromkeys([*series, "kind:volatility"]))


def _covered(setup: Setup) -> tuple[str, ...]:
    """Return the fewest names that reach every option."""
    unfollowed = [option.underlying for option in setup.portfolio.options if not option.implied]
    return tuple(dict.fromkeys([*kinds.named(setup.book, "volatility"), *unfollowed]))
