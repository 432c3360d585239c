"""Edits of a scenario's rate shocks, in basis points. `curves` are the currencies that "*" means.

Any shock has a parallel part, the mean of its moves at 2 and 10 years, and a twist, by which the second exceeds the
first. Setting either adds to the shock, so the rest of its shape stays.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.market.factors import tenor_years
from engine.market.prices import EVERY_OTHER
from engine.scenarios.edits import settled
from engine.scenarios.schema import Scenario
from engine.scenarios.shocks import shifts_of
from engine.scenarios.units import SMALLEST_MEANT

SHORT, LONG = "2Y", "10Y"

Shock = float | dict[str, float]


class Shape(NamedTuple):
    """A positive `twist` steepens."""

    parallel: float
    twist: float


def curve_shock(scenario: Scenario, currency: str) -> Shock | None:
    return scenario.rates.get(currency, scenario.rates.get(EVERY_OTHER))


def named_tenors(scenario: Scenario, currency: str) -> list[str]:
    shock = curve_shock(scenario, currency)
    return list(shock) if isinstance(shock, dict) else []


def shocks_at(scenario: Scenario, currency: str, tenors: Sequence[str]) -> dict[str, float]:
    """Return the curve's shock at each tenor, which is zero if the curve is not shocked."""
    sizes = shifts_of(scenario).rate_shock(currency, np.array([tenor_years(tenor) for tenor in tenors]))
    return dict(zip(tenors, sizes.round(4).tolist(), strict=True))


def shape_of(scenario: Scenario, currency: str) -> Shape:
    short, long = shocks_at(scenario, currency, (SHORT, LONG)).values()
    return Shape((short + long) / 2, long - short)


def set_shape(scenario: Scenario, curves: Sequence[str], currency: str, shape: Shape) -> Scenario:
    """Set a curve's parallel part and twist. If next to nothing is left, the curve is no longer shocked."""
    before = shape_of(scenario, currency)
    lift, turn = shape.parallel - before.parallel, shape.twist - before.twist
    tenors = named_tenors(scenario, currency)
    if turn or not tenors:
        tenors = [*dict.fromkeys([*tenors, SHORT, LONG])]
    ends = tenor_years(SHORT), tenor_years(LONG)
    sizes = {
        tenor: round(size + lift + turn * float(np.interp(tenor_years(tenor), ends, (-0.5, 0.5))), 4) + 0.0
        for tenor, size in shocks_at(scenario, currency, tenors).items()
    }
    meant = max(map(abs, sizes.values())) >= SMALLEST_MEANT
    return set_curves(scenario, curves, {currency: _shortest(sizes) if meant else None})


def set_tenors(
    scenario: Scenario,
    curves: Sequence[str],
    currency: str,
    tenors: Sequence[str],
    changes: Mapping[str, float | None],
) -> Scenario:
    """Set some shocks, and keep those of the other `tenors`. `None` puts one on the line between its neighbours."""
    merged = {**shocks_at(scenario, currency, tenors), **changes}
    sizes = {tenor: size for tenor, size in merged.items() if size is not None}
    emptied = None in changes.values() and not any(sizes.values())
    return set_curves(scenario, curves, {currency: None if emptied else _shortest(sizes)})


def set_curves(scenario: Scenario, curves: Sequence[str], changes: Mapping[str, Shock | None]) -> Scenario:
    """Set some curves' whole shocks; `None` removes one. Written with "*" where several curves all have the same."""
    elsewhere = {name: shock for name, shock in scenario.rates.items() if name not in (EVERY_OTHER, *curves)}
    merged = {currency: changes.get(currency, curve_shock(scenario, currency)) for currency in curves}
    shocked = {currency: shock for currency, shock in merged.items() if shock is not None}
    shocks = list(shocked.values())
    if len(shocks) == len(curves) > 1 and all(shock == shocks[0] for shock in shocks):
        shocked = {EVERY_OTHER: shocks[0]}
    return settled(scenario.replace(rates=elsewhere | shocked))


def _shortest(sizes: dict[str, float]) -> Shock:
    first, *rest = sizes.values()
    return first if all(size == first for size in rest) else sizes
