"""Why the risk moved: Shapley values of the levers, on the shared draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

from engine.market.prices import Prices
from engine.models.core import Model
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.compute import Progress, silent
from engine.scenarios.schema import Scenario
from engine.simulation.measures import Measures
from engine.simulation.run import stress_measures
from engine.simulation.settings import Settings

LEVERS = ("calibration", "volatility", "prices", "dependence")
WITH_RATES = ("calibration", "volatility", "prices", "rates", "dependence")
"""For a scenario that shocks rates or spreads, which count as one lever."""
REPLAY = "replay"
"""The only lever of a scenario that only replays history."""
_SECTIONS: dict[str, tuple[str, ...]] = {
    "calibration": ("calibration",),
    "volatility": ("volatility", "implied"),
    "prices": (),  # its section is shared: see `_only`
    "rates": ("rates", "spreads"),
    "dependence": ("dependence",),
}


@dataclass(frozen=True, eq=False)
class Attribution:
    """The measures with each set of the scenario's `active` levers switched on.

    If it shocks `implied` volatility, that counts with volatility.
    """

    active: tuple[str, ...]
    runs: dict[frozenset[str], Measures]
    implied: bool = False

    def figure(self, levers: frozenset[str], measure: str, level: float) -> float:
        return self.runs[levers].figure(measure, level)

    def ends(self, measure: str, level: float) -> tuple[float, float]:
        """Return the baseline's and the stress's "var" or "es"."""
        return self.figure(frozenset(), measure, level), self.figure(frozenset(self.active), measure, level)

    def parts(self, measure: str, level: float) -> dict[str, float]:
        """Return each lever's effect, averaged over every order of switching them on. They sum to the whole change."""
        figures = {levers: self.figure(levers, measure, level) for levers in self.runs}
        usual = WITH_RATES if "rates" in self.active else LEVERS
        return {lever: shapley(figures, lever) for lever in (self.active if self.replays else usual)}

    @property
    def replays(self) -> bool:
        return self.active == (REPLAY,)


def subsets(causes: Sequence[str]) -> list[frozenset[str]]:
    return [frozenset(chosen) for size in range(len(causes) + 1) for chosen in combinations(causes, size)]


def shapley(figures: Mapping[frozenset[str], float], cause: str) -> float:
    """Return what a `cause` adds, averaged over every order, given the figure for each of the `subsets`."""
    every = max(figures, key=len)
    return sum(
        (figures[rest | {cause}] - figures[rest]) / (len(every) * comb(len(every) - 1, len(rest)))
        for rest in figures
        if cause in every and cause not in rest
    )


def attribute(
    model: Model, portfolio: Portfolio, scenario: Scenario, settings: Settings, progress: Progress = silent
) -> Attribution:
    active = tuple(lever for lever in WITH_RATES if _is_used(lever, scenario, model.prices))
    runs = {}
    for done, levers in enumerate(subsets(active)):
        progress(done / 2 ** len(active), "Running each combination of levers")
        runs[levers] = stress_measures(model, portfolio, _only(levers, scenario, model.prices), settings)
    return Attribution(active, runs, bool(scenario.implied or _shocks_of("volatility", scenario, model.prices)))


def attribute_to_replay(baseline: Measures, replay: Measures) -> Attribution:
    """Put the whole change down to history, which takes the model's place."""
    return Attribution((REPLAY,), {frozenset(): baseline, frozenset([REPLAY]): replay})


def _is_used(lever: str, scenario: Scenario, prices: Prices) -> bool:
    """Tell whether the scenario uses this lever.

    A section of prices that only says what the others do while something else is shocked is no lever.
    """
    section = scenario.prices
    if lever != "prices" or section is None:
        return _only(frozenset([lever]), scenario, prices) != Scenario()
    shocks_others = scenario.rates or scenario.spreads or scenario.implied or section.shocks
    return (
        bool(_shocks_of("prices", scenario, prices) or section.stood_in)
        or section.others == "last"
        or not shocks_others
    )


def _shocks_of(lever: str, scenario: Scenario, prices: Prices) -> dict[str, float]:
    """Return the shocks in the prices' section that belong to this lever.

    A series of implied volatility may be shocked there, and still belongs to "volatility".
    """
    levers = {factor.name: "volatility" for factor in prices.factors if factor.kind == "volatility"}
    shocks = scenario.prices.shocks if scenario.prices else {}
    return {name: shock for name, shock in shocks.items() if levers.get(name, "prices") == lever}


def _only(levers: frozenset[str], scenario: Scenario, prices: Prices) -> Scenario:
    """Keep only these levers. Wherever anything is shocked, the other factors do what the scenario says."""
    sections = [section for lever in levers for section in _SECTIONS[lever]]
    partial = Scenario().replace(**{section: getattr(scenario, section) for section in sections})
    shocked = {name for lever in levers for name in _shocks_of(lever, scenario, prices)}
    if scenario.prices and (shocked or partial.has_shocks or "prices" in levers):
        shocks = {name: shock for name, shock in scenario.prices.shocks.items() if name in shocked}
        stood_in = scenario.prices.stood_in if "prices" in levers else {}
        return partial.replace(prices=scenario.prices.replace(shocks=shocks, stood_in=stood_in))
    return partial
