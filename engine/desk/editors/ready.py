"""The scenarios that ship in assets: the ready ones, and the library."""

from collections.abc import Iterable
from functools import cache

from engine.desk.server.locations import ASSETS
from engine.market.crises import covers
from engine.market.prices import EVERY_OTHER, Prices
from engine.scenarios.schema import Scenario


@cache
def all_ready_scenarios() -> tuple[Scenario, ...]:
    files = sorted((ASSETS / "scenarios").glob("*.json"))
    return tuple(Scenario.from_json(file.read_bytes(), file.name) for file in files)


def ready_scenarios(prices: Prices) -> list[Scenario]:
    """Return the ready scenarios that apply to these prices."""
    return [scenario for scenario in all_ready_scenarios() if applies(scenario, prices) and _reaches(scenario, prices)]


def applies(scenario: Scenario, prices: Prices, also: Iterable[str] = ()) -> bool:
    """Tell whether the prices cover the scenario's windows, and all that it names is among them or in `also`."""
    windows = [scenario.historical, scenario.calibration, scenario.calibration and scenario.calibration.copula_window]
    covered = all(covers(prices, window.first, window.last) for window in windows if window)
    return covered and set(scenario.named_assets()) <= {*prices.assets, *also}


def _reaches(scenario: Scenario, prices: Prices) -> bool:
    """Tell whether the book has a price for "*", a curve for each rate shock and a series for each spread shock."""
    curves = {factor.currency for factor in prices.factors if factor.is_rate}
    on_every_price = scenario.dependence.correlations or (scenario.prices and EVERY_OTHER in scenario.prices.shocks)
    if on_every_price and not prices.priced:
        return False
    if EVERY_OTHER in scenario.rates:
        return bool(curves)
    return set(scenario.rates) <= curves and set(scenario.spreads) <= set(prices.assets)


@cache
def shipped_library() -> tuple[Scenario, ...]:
    """Load the crises with their long windows by date, then the published shocks and the illustrations."""
    root = ASSETS / "library"
    crises = sorted([*root.glob("crises/*.json"), *root.glob("windows/*.json")], key=lambda file: file.name)
    files = [*crises, *sorted(root.glob("published/*.json")), *sorted(root.glob("narratives/*.json"))]
    return tuple(Scenario.from_json(file.read_bytes(), file.name) for file in files)
