"""A step up or down from wherever a scenario has a lever."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analyses.levers import Lever, single_levers, with_moves
from engine.market.prices import EVERY_OTHER, Prices
from engine.positions.valuation.fund import Fund
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats
from engine.scenarios.edits import set_volatility
from engine.scenarios.first_day import given_moves
from engine.scenarios.schema import LARGEST_MULTIPLIER, LARGEST_SHOCK, PriceShocks, Scenario, by_asset
from engine.scenarios.shocks import factor_shocks, scaled, shifts_of
from engine.scenarios.units import LARGEST_POINTS

PRICE_STEP, VOLATILITY_STEP = 0.05, 1.5
STEPS = {"price": PRICE_STEP, "fx": PRICE_STEP, "rate": 50.0, "spread": 50.0, "implied": 5.0}


@dataclass(frozen=True, eq=False)
class Nudges:
    """`moves` are the factors' as the scenario's shocks land, whether they are shocked or follow."""

    scenario: Scenario
    prices: Prices
    moves: Floats

    def nudged(self, lever: Lever, steps: int) -> Scenario:
        """Move a lever by so many `STEPS`. With none, a lever that followed the others is held where they took it."""
        if lever.kind == "volatility":
            return self._volatility(lever, VOLATILITY_STEP**steps)
        name, step = lever.assets[0], steps * STEPS[lever.kind]
        if lever.kind == "rate":
            return self._curve(name, step)
        if lever.kind == "spread":
            given = shifts_of(self.scenario).spread_shock(name)
            now = self._shock(name) if given is None else given
            return self.scenario.replace(spreads=scaled(self.scenario.spreads | {name: now + step}, 1))
        return self._implied(lever, step) if lever.kind == "implied" else self._price(self.scenario, name, step)

    def _shock(self, name: str) -> float:
        """Return a factor's move in its own unit. A credit without a series has not moved."""
        if name not in self.prices.assets:
            return 0.0
        return float(self.prices.factor(name).shock(self.moves[self.prices.position(name)]))

    def _price(self, scenario: Scenario, name: str, step: float) -> Scenario:
        return with_moves(scenario, self.prices, {name: min(max(self._shock(name) + step, -0.9999), LARGEST_SHOCK)})

    def _curve(self, currency: str, step: float) -> Scenario:
        rates = self.scenario.rates
        tenors = [factor for factor in self.prices.factors if factor.is_rate and factor.currency == currency]
        now = rates.get(currency, rates.get(EVERY_OTHER, {tenor.tenor: self._shock(tenor.name) for tenor in tenors}))
        moved: Any = {tenor: size + step for tenor, size in now.items()} if isinstance(now, dict) else now + step
        return self.scenario.replace(rates=scaled(rates | {currency: moved}, 1))

    def _implied(self, lever: Lever, step: float) -> Scenario:
        """Move a series that has no shock in points as a factor, so that long options still follow it less."""
        scenario, prices, name = self.scenario, self.prices, lever.assets[0]
        given = shifts_of(scenario).implied_shock(name)
        is_series = name in prices.assets and prices.factor(name).kind == "volatility"
        points = {key: size + step if key in lever.assets else size for key, size in scenario.implied.items()}
        if is_series and given is None:
            scenario = self._price(scenario, name, step / float(prices.values[-1, prices.position(name)]))
        else:
            points[name] = (given or 0) + step
            scenario = with_moves(scenario, prices, {name: None}) if is_series else scenario
        return scenario.replace(implied=scaled(points, 1, LARGEST_POINTS))

    def _volatility(self, lever: Lever, times: float) -> Scenario:
        changed, assets = self.scenario, self.prices.assets
        for which in ("current", "constant"):
            now = by_asset(getattr(self.scenario.volatility, which), assets)
            values = {name: min(now.get(name, 1.0) * times, LARGEST_MULTIPLIER) for name in lever.assets}
            changed = set_volatility(changed, assets, which, values)
        return changed


def weightiest(fund: Fund, valuer: Valuer, prices: Prices, most: int) -> list[Lever]:
    """Return the levers whose step alone, up or down, changes the book's value most."""
    still = np.zeros(len(prices.assets))
    today = Nudges(Scenario(), prices, still)

    def pnl(scenario: Scenario) -> float:
        _, moves = given_moves(factor_shocks(scenario, prices) or PriceShocks(), prices.assets, still)
        return float(valuer.shifted(shifts_of(scenario)).pnl(moves))

    def size(lever: Lever) -> float:
        return max(abs(pnl(today.nudged(lever, steps))) for steps in (-1, 1))

    return sorted(single_levers(fund), key=size, reverse=True)[:most]
