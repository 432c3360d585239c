"""What can be varied in a scenario, and how each lever is set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from engine.market.prices import EVERY_OTHER, Prices
from engine.models.core import Model
from engine.positions.valuation.fund import Fund
from engine.positions.valuation.portfolio import Portfolio
from engine.scenarios.edits import set_dependence, set_shocks, set_volatility
from engine.scenarios.schema import ELLIPTICAL, Scenario
from engine.scenarios.units import SMALLEST_MEANT

Kind = Literal["price", "volatility", "dof", "correlation", "fx", "rate", "spread", "implied"]
SECTIONS = {"rate": "rates", "spread": "spreads", "implied": "implied"}
"""The section of a scenario for each kind that is given in basis points or volatility points."""
_TITLES = {"fx": "Exchange rate", "rate": "Rates", "implied": "Implied volatility"}
_SPANS: dict[Kind, tuple[float, float]] = {
    "price": (0, -0.3),
    "volatility": (1, 3.5),
    "dof": (1 / 50, 1 / 2),
    "correlation": (0, 0.9),
    "fx": (0, -0.15),
    "rate": (0, 300),
    "spread": (0, 300),
    "implied": (0, 30),
}


@dataclass(frozen=True)
class Lever:
    """It acts on `assets`, which are called `subject`.

    For a kind among the `SECTIONS`, the first of them is the name to shock, and the rest would otherwise overrule it.
    A rate lever shifts the whole curve in parallel.
    """

    kind: Kind
    subject: str = ""
    assets: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        titles = {"dof": "Degrees of freedom", "correlation": f"Every correlation {self.subject}".strip()}
        return titles.get(self.kind, f"{_TITLES.get(self.kind, self.kind.capitalize())}: {self.subject}")

    def steps(self, count: int, end: float | None = None) -> list[float]:
        """List values from no stress to a severe one, or to `end`. Degrees of freedom step evenly in their inverse."""
        start, usual = _SPANS[self.kind]
        if self.kind == "dof":
            return (1 / np.linspace(start, 1 / end if end else usual, count)).round(1).tolist()
        values = np.linspace(start, usual if end is None else end, count)
        if self.kind in SECTIONS:
            values = (values / SMALLEST_MEANT).round() * SMALLEST_MEANT
        return values.round(6).tolist()

    def set(self, scenario: Scenario, model: Model, value: float) -> Scenario:
        assets, values = model.assets, dict.fromkeys(self.assets, value)
        # Under the classic method a shock of 0 would make day 1 certain, so there it stands for no shock.
        shock = value if value or model.estimation.robust else None
        if self.kind in ("price", "fx"):
            return with_moves(scenario, model.prices, dict.fromkeys(self.assets, shock))
        if self.kind in SECTIONS:
            return self._shifted(scenario, model.prices, shock)
        if self.kind == "volatility":
            return set_volatility(set_volatility(scenario, assets, "current", values), assets, "constant", values)
        if self.kind == "dof":
            return set_dependence(scenario, dof=value)
        return set_dependence(scenario, correlations=((EVERY_OTHER, EVERY_OTHER, value),))

    def _shifted(self, scenario: Scenario, prices: Prices, shock: float | None) -> Scenario:
        section = SECTIONS[self.kind]
        shocks: dict[str, Any] = {
            name: size for name, size in getattr(scenario, section).items() if name not in self.assets
        }
        if shock is not None or EVERY_OTHER in shocks:
            shocks[self.assets[0]] = shock or 0.0
        changed = scenario.replace(**{section: shocks})
        if self.kind != "implied":
            return changed
        series = [name for name in self.assets if name in prices.assets and prices.factor(name).kind == "volatility"]
        return with_moves(changed, prices, dict.fromkeys(series))


def with_moves(scenario: Scenario, prices: Prices, changes: Mapping[str, float | None]) -> Scenario:
    """Set price shocks as `set_shocks` does. What the other factors do is kept for as long as any shock is left."""
    changed = set_shocks(scenario, prices.priced, changes)
    if scenario.prices and not changed.prices and changed.has_shocks:
        return changed.replace(prices=scenario.prices.replace(shocks={}))
    return changed


def levers_of(portfolio: Portfolio, scenario: Scenario) -> list[Lever]:
    """List the levers for all assets, for each group and for each asset, and those of the copula family."""
    if portfolio.fund:
        return _of_fund(portfolio.fund, portfolio.members, scenario)
    assets = tuple(portfolio.weights)
    subjects = _subjects(assets, "all assets", portfolio.members)
    first, *rest = ([Lever("price", *subject), Lever("volatility", *subject)] for subject in subjects)
    return first + _of_copula(scenario, len(assets), len(assets)) + [lever for pair in rest for lever in pair]


def single_levers(fund: Fund) -> list[Lever]:
    """List a lever for each price, pair, curve, credit and source of implied volatility."""
    factors = fund.market.factors
    curves = dict.fromkeys(factor.currency for factor in factors if factor.is_rate)
    spreads = dict.fromkeys((*fund.credits, *(factor.name for factor in factors if factor.kind == "spread")))
    levers = [Lever("price", factor.name, (factor.name,)) for factor in factors if factor.is_price]
    levers += [Lever("fx", factor.name, (factor.name,)) for factor in factors if factor.kind == "fx"]
    levers += [Lever("rate", f"{currency} curve", (currency,)) for currency in curves]
    levers += [Lever("spread", credit, (credit,)) for credit in spreads]
    for series in (factor.name for factor in factors if factor.kind == "volatility"):
        following = dict.fromkeys(option.underlying for option in fund.options if option.implied == series)
        levers.append(Lever("implied", series, (series, *following)))
    alone = dict.fromkeys(option.underlying for option in fund.options if not option.implied)
    return levers + [Lever("implied", f"options on {name}", (name,)) for name in alone]


def volatility_lever(lever: Lever, fund: Fund) -> Lever | None:
    """Return the volatility lever of the series that one of the `single_levers` moves, if it moves any."""
    name = lever.assets[0]
    factor = fund.market.by_name.get(name)
    if lever.kind == "rate":
        tenors = (tenor.name for tenor in fund.market.factors if tenor.is_rate and tenor.currency == name)
        return Lever("volatility", lever.subject, tuple(tenors))
    if factor is None or (lever.kind == "implied" and factor.kind != "volatility"):
        return None
    return Lever("volatility", name, (name,))


def _of_fund(fund: Fund, groups: Mapping[str, Sequence[str]], scenario: Scenario) -> list[Lever]:
    """List a fund's levers, the broadest of each kind first."""
    singles, series = single_levers(fund), tuple(fund.market.by_name)
    prices = tuple(lever.subject for lever in singles if lever.kind == "price")
    of_prices = {group: members for group, members in groups.items() if set(members) <= set(prices)}
    by_price = [Lever("price", *subject) for subject in _subjects(prices, "all prices", of_prices)]
    broad = by_price[:1]
    wholes: dict[Kind, str] = {"rate": "all curves", "spread": "all credits", "implied": "all options"}
    for kind, whole in wholes.items():
        of_kind = [lever for lever in singles if lever.kind == kind]
        names = dict.fromkeys(name for lever in of_kind for name in lever.assets)
        broad += [Lever(kind, whole, (EVERY_OTHER, *names))] if len(of_kind) > 1 else of_kind
    broad += [Lever("volatility", "all series", series), *_of_copula(scenario, len(series), len(prices))]
    others = [lever for lever in singles if lever.kind != "price"]
    volatilities = [volatility for lever in singles if (volatility := volatility_lever(lever, fund))]
    return list(dict.fromkeys([*broad, *others, *by_price, *volatilities]))


def _subjects(
    assets: tuple[str, ...], whole: str, groups: Mapping[str, Sequence[str]]
) -> list[tuple[str, tuple[str, ...]]]:
    singles: list[tuple[str, tuple[str, ...]]] = [(asset, (asset,)) for asset in assets]
    if len(assets) < 2:
        return singles
    return [(whole, assets), *((f"{group} (group)", tuple(members)) for group, members in groups.items()), *singles]


def _of_copula(scenario: Scenario, series: int, prices: int) -> list[Lever]:
    family, levers = scenario.dependence.family, []
    if series > 1 and family == "t":
        levers.append(Lever("dof"))
    if prices > 1 and family in ELLIPTICAL:
        levers.append(Lever("correlation", "among prices" if prices < series else ""))
    return levers
