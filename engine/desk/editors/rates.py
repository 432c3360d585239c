"""What the editor of rates and spreads shows, and its edits. Levels are in percent, and moves in basis points.

DV01 is the book's gain, in base money, from a fall of one basis point.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.valuation import valuation
from engine.desk.books import kinds
from engine.desk.editors.editing import as_run, first_moves
from engine.desk.setup import Setup
from engine.market.factors import tenor_years
from engine.market.snapshot import Snapshot
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios import curve_edits
from engine.scenarios.curve_edits import Shape
from engine.scenarios.edits import set_spreads
from engine.scenarios.schema import Scenario, by_asset
from engine.simulation.run import Result


@dataclass(frozen=True, eq=False)
class Curve:
    """Zero rates at the curve's own tenors and the scenario's. Only its own have a `dv01`.

    `moves` are the shock, or if it is not `shocked` the median response to the other shocks.
    """

    tenors: tuple[str, ...]
    years: Floats
    today: Floats
    moves: Floats
    dv01: Floats
    shocked: bool
    shape: Shape

    @property
    def after(self) -> Floats:
        return self.today + self.moves / 100


def curve(setup: Setup, scenario: Scenario, currency: str, result: Result | None) -> Curve:
    """Return the curve of this `currency` under `scenario`. With no `result`, an unshocked curve's moves are NaN."""
    market, tenors = _market(setup), _tenors(setup, scenario, currency)
    quoted, years = market.curve(currency), np.array([tenor_years(tenor) for tenor in tenors])
    shocked = curve_edits.curve_shock(scenario, currency) is not None
    if shocked:
        moves = np.array(list(curve_edits.shocks_at(scenario, currency, tenors).values()))
    else:
        medians = first_moves(setup, scenario, result)
        moves = np.array([medians[factor.name] for factor in quoted])
    valued = valuation(setup.prices, setup.portfolio)
    dv01 = {factor.tenor: valued.dv01_at(factor.name) for factor in quoted}
    return Curve(
        tenors=tenors,
        years=years,
        today=100 * market.zero_rates(currency, years),
        moves=moves,
        dv01=np.array([dv01.get(tenor, np.nan) for tenor in tenors]),
        shocked=shocked,
        shape=curve_edits.shape_of(scenario, currency),
    )


def reshape(setup: Setup, scenario: Scenario, currency: str, **changes: float) -> Scenario:
    """Change the `parallel` part or the `twist` of this curve's shock."""
    shape = curve_edits.shape_of(scenario, currency)._replace(**changes)
    return curve_edits.set_shape(scenario, kinds.curves(setup.book), currency, shape)


def shock_tenors(setup: Setup, scenario: Scenario, currency: str, changes: Mapping[str, float | None]) -> Scenario:
    """Apply `changes` by tenor, and leave the curve's other tenors where they are."""
    tenors = _tenors(setup, scenario, currency)
    return curve_edits.set_tenors(scenario, kinds.curves(setup.book), currency, tenors, changes)


def copy_to_all(setup: Setup, scenario: Scenario, currency: str) -> Scenario:
    """Give every curve the shock of this `currency`."""
    curves, shock = kinds.curves(setup.book), curve_edits.curve_shock(scenario, currency)
    return curve_edits.set_curves(scenario, curves, dict.fromkeys(curves, shock))


def release(setup: Setup, scenario: Scenario, currency: str) -> Scenario:
    """Remove the shock to the curve of this `currency`."""
    return curve_edits.set_curves(scenario, kinds.curves(setup.book), {currency: None})


@dataclass(frozen=True)
class Spread:
    """A credit without a series has no level `today`. Its `move` is the `shock`, or else the median response."""

    credit: str
    today: float | None
    shock: float | None
    move: float
    dv01: float

    @property
    def after(self) -> float | None:
        return None if self.today is None else self.today + self.move / 100


def spreads(setup: Setup, scenario: Scenario, result: Result | None) -> list[Spread]:
    """Return every credit under `scenario`. Without its `result`, the moves of those that follow are NaN."""
    market, credits = _market(setup), kinds.credits(setup.book)
    given, medians = by_asset(as_run(setup, scenario).spreads, credits), first_moves(setup, scenario, result)
    dv01: dict[str, float] = defaultdict(float)
    valued = valuation(setup.prices, setup.portfolio)
    for holding, position in zip(setup.portfolio.holdings, valued.positions, strict=True):
        dv01[holding.exposure.credit] += position.spread_dv01 or 0.0
    return [
        Spread(name, market.quotes.get(name), given.get(name), given.get(name, medians.get(name, 0.0)), dv01[name])
        for name in credits
    ]


def shock_spreads(setup: Setup, scenario: Scenario, changes: Mapping[str, float | None]) -> Scenario:
    """Apply `changes` by credit. `None` removes one."""
    return set_spreads(scenario, kinds.credits(setup.book), changes)


def own_pnl(result: Result) -> float:
    """Return the part of `result.shock_pnl` that rates and spreads would make with everything else standing still."""
    moving = [factor.in_basis_points for factor in result.model.prices.factors]
    valuer = result.valuer.shifted(replace(result.stressed.shifts, implied={}, flat=True))
    return float(valuer.pnl(np.where(moving, result.stressed.first_day.returns, 0.0)))


def _tenors(setup: Setup, scenario: Scenario, currency: str) -> tuple[str, ...]:
    quoted = [factor.tenor for factor in _market(setup).curve(currency)]
    return tuple(sorted({*quoted, *curve_edits.named_tenors(scenario, currency)}, key=tenor_years))


def _market(setup: Setup) -> Snapshot:
    if not (kinds.curves(setup.book) or kinds.credits(setup.book)):
        raise StressboardError("No position in this book depends on an interest rate or a credit spread.")
    return setup.book.snapshot
