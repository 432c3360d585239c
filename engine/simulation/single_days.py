"""One day's returns from many states of the market, for backtests."""

import numpy as np

from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats, frozen
from engine.scenarios.stressed import StressedModel
from engine.simulation.draws import BLOCK, draws_for
from engine.simulation.kernel import draw_day, run_single_days
from engine.simulation.plan import plan_of
from engine.simulation.settings import Settings


def simulate_single_days(
    model: StressedModel, valuer: Valuer, means: Floats, variances: Floats, settings: Settings
) -> Floats:
    """Simulate the book's one-day simple returns (states, paths) from each row of `means` and `variances`."""
    draws, plan = draws_for(model, settings.seed, settings.paths, 1), plan_of(model, valuer)
    normals, deviations = draws.take(range(draws.blocks)), np.sqrt(variances)
    returns = np.zeros((len(means), draws.blocks * BLOCK))
    if valuer.linear:
        run_single_days(normals, plan, valuer.exposures, frozen(means), frozen(deviations), returns)
    else:
        residuals = np.empty((len(valuer.factors), draws.blocks * BLOCK))
        draw_day(normals, plan, residuals)
        for state, (mean, deviation) in enumerate(zip(means, deviations, strict=True)):
            returns[state] = valuer.pnl(np.expm1(np.clip(mean + deviation * residuals.T, -plan.caps, plan.caps)))
    return returns[:, : settings.paths]
