"""A scenario's shocks, from the units that users give them in to the factors' moves, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.market.factors import Factor, tenor_years
from engine.market.prices import EVERY_OTHER, Prices
from engine.market.shifts import Shifts
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import LARGEST_SHOCK, PriceShocks, Scenario
from engine.scenarios.units import LARGEST_BASIS_POINTS, SMALLEST_MEANT, size_of


def shifts_of(scenario: Scenario) -> Shifts:
    rates = {}
    for currency, shock in scenario.rates.items():
        by_tenor = shock if isinstance(shock, dict) else {"1Y": shock}  # a single tenor shifts the whole curve
        rates[currency] = {tenor_years(tenor): size for tenor, size in by_tenor.items()}
    flat = scenario.prices is not None and scenario.prices.others == "flat"
    return Shifts(rates, scenario.spreads, scenario.implied, flat, scenario.prices.stood_in if scenario.prices else {})


def factor_shocks(scenario: Scenario, prices: Prices) -> PriceShocks | None:
    """Return each shock that a factor carries, as its move. Among the prices' shocks, "*" means only prices."""
    section = scenario.prices
    if not scenario.has_shocks or all(factor.kind == "price" for factor in prices.factors):
        return section
    section, shifts, moves = section or PriceShocks(), shifts_of(scenario), {}
    for factor, level in zip(prices.factors, prices.values[-1], strict=True):
        shock = _shock(factor, float(level), section.shocks, shifts)
        if shock is not None:
            moves[factor.name] = min(factor.move(shock), LARGEST_SHOCK)
    return section.replace(shocks=moves)


def _shock(factor: Factor, level: float, prices: Mapping[str, float], shifts: Shifts) -> float | None:
    name = factor.name
    if name in prices and factor.in_basis_points:
        section = "rates" if factor.is_rate else "spreads"
        raise StressboardError(f'{name} is no price. Shock it in basis points, under "{section}".')
    if name in prices and name in shifts.implied and factor.kind == "volatility":
        raise StressboardError(f'{name} is shocked twice, under "prices" and under "implied". Remove one.')
    if name in prices or factor.is_price:
        return prices.get(name, prices.get(EVERY_OTHER))
    if factor.is_rate and (factor.currency in shifts.rates or EVERY_OTHER in shifts.rates):
        return float(shifts.rate_shock(factor.currency, np.array([factor.years]))[0])
    if factor.kind == "spread":
        return shifts.spread_shock(name)
    if factor.kind == "volatility" and (points := shifts.implied_shock(name)) is not None:
        if points <= -level:
            raise StressboardError(f"{name} stands at {level:.1f}, so it cannot fall by {-points:g} points.")
        return points / level
    return None


def shock_scenario(name: str, moves: Mapping[str, float], factors: Sequence[Factor] = ()) -> Scenario:
    """Build a scenario of these moves and nothing else. Series that are not among the `factors` are prices."""
    kinds = {factor.name: factor for factor in factors}
    shocks, spreads = {}, {}
    rates: dict[str, Any] = {}
    for series, move in moves.items():
        factor = kinds.get(series) or Factor(series)
        shock = float(factor.shock(move))
        if factor.is_rate:
            rates.setdefault(factor.currency, {})[factor.tenor] = round(shock, 2)
        elif factor.kind == "spread":
            spreads[series] = round(shock, 2)
        else:
            shocks[series] = round(max(shock, -0.999999) if factor.is_signed else shock, 6)
    return Scenario(name=name).replace(prices={"shocks": shocks}, rates=scaled(rates, 1), spreads=scaled(spreads, 1))


def scaled(shocks: Mapping[str, Any], times: float, most: float = LARGEST_BASIS_POINTS) -> dict[str, Any]:
    """Scale a section of rates, spreads or implied volatilities. A shock too small to be meant becomes zero."""

    def scale(shock: Any, times: float) -> Any:
        if isinstance(shock, dict):
            return {tenor: scale(size, times) for tenor, size in shock.items()}
        return round(min(max(shock * times, -most), most), 6) + 0.0

    return {
        name: scale(shock, times if size_of(shock) * times >= SMALLEST_MEANT else 0) for name, shock in shocks.items()
    }
