"""What mixes of a book's positions gain on a scenario's paths, for questions about holding more or less of them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy import sparse

from engine.market.paths import Stretches
from engine.models.core import Model
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Flags, Floats
from engine.runtime.compute import Progress, silent
from engine.scenarios.calibration import window_prices
from engine.scenarios.schema import Scenario
from engine.scenarios.stressed import apply_scenario
from engine.simulation.measures import tail_count
from engine.simulation.paths import figures_on, simulate
from engine.simulation.settings import Settings

Mix = Mapping[str, float]
"""By position, a multiple of it."""


def returns_in(
    model: Model, portfolio: Portfolio, scenario: Scenario, settings: Settings, progress: Progress = silent
) -> Floats:
    """Return the book's P&L on each path, in their order. A scenario that only replays history has its stretches."""
    valuer = portfolio.valuer(model.assets)
    if scenario.only_replays:
        return valuer.held().along(_stretches(model, scenario, settings)).returns
    return simulate(apply_scenario(model, scenario, progress), valuer, settings, progress=progress).returns


def of_mixes(
    model: Model,
    portfolio: Portfolio,
    scenario: Scenario,
    settings: Settings,
    mixes: Sequence[Mix],
    figures: Callable[[Floats], Floats],
    progress: Progress = silent,
) -> Floats:
    """Return what `figures` makes of the `Valuer.gains` of these `mixes`, on the paths of `returns_in`."""
    valuer = portfolio.valuer(model.assets)
    mix = _matrix(mixes, valuer)
    if scenario.only_replays:
        return figures(valuer.held().gains(_stretches(model, scenario, settings), mix))
    stressed = apply_scenario(model, scenario, progress)
    shifted = valuer.shifted(stressed.shifts)
    return figures_on(stressed, valuer, settings, lambda paths: figures(shifted.gains(paths, mix)), progress)


def compounded(steps: Floats) -> Floats:
    """Compound the gains of each step, along the first axis, to the whole P&L."""
    return steps[0] if len(steps) == 1 else np.prod(1 + steps, axis=0, where=_invested(steps)) - 1


def slopes(book: Floats, mixes: Floats) -> Floats:
    """Return what a little more of each mix adds to the P&L of a book with these gains (steps, paths).

    The shape is (mixes, paths).
    """
    if len(book) == 1:
        return mixes[0]
    invested = _invested(book)
    growth = np.where(book == -1, 1e-12, 1 + book)
    other_steps = np.where(invested, growth.prod(axis=0, where=invested) / growth, 0.0)
    return np.einsum("tp,tmp->mp", other_steps, mixes)


def _invested(steps: Floats) -> Flags:
    """Mark the steps of a rebalanced book up to the first that costs its whole value, after which it holds nothing."""
    invested = np.ones(steps.shape, bool)
    for step in range(1, len(steps)):
        invested[step] = invested[step - 1] & (steps[step - 1] > -1)
    return invested


def worst_paths(returns: Floats, level: float) -> np.ndarray:
    """Return the numbers of the paths behind ES."""
    count = tail_count(len(returns), level)
    return np.argpartition(returns, count - 1)[:count]


def shortfall(returns: Floats, level: float) -> float:
    return -float(returns[worst_paths(returns, level)].mean(dtype=np.float64))


def _stretches(model: Model, scenario: Scenario, settings: Settings) -> Stretches:
    window, _ = window_prices(model.prices, scenario.historical_window)
    return Stretches(model.prices, settings.horizon, window)


def _matrix(mixes: Sequence[Mix], valuer: Valuer) -> sparse.csr_array:
    columns = {name: column for column, name in enumerate(valuer.positions)}
    entries = [(row, columns[name], times) for row, mix in enumerate(mixes) for name, times in mix.items()]
    rows, places, multiples = np.array(entries).reshape(-1, 3).T
    return sparse.csr_array((multiples, (rows.astype(int), places.astype(int))), shape=(len(mixes), len(columns)))
