"""The filters as the robust method simulates them: without a fitted trend, and with shocks that die away."""

from dataclasses import replace

import numpy as np

from engine.models.garch import Garch
from engine.models.margin import Margin

MOST_PERSISTENT = 0.999


def simulated_persistence(garch: Garch, margin: Margin) -> float:
    """Return the share of a day's variance that is carried into the next, on average over the margin's residuals."""
    square, after_falls = margin.squares if np.isinf(garch.bound) else margin.bounded_squares
    return garch.alpha * square + garch.gamma * after_falls + garch.beta


def steadied(garch: Garch, margin: Margin) -> Garch:
    """Return the filter to simulate with residuals from this margin."""
    shrink = MOST_PERSISTENT / max(simulated_persistence(garch, margin), MOST_PERSISTENT)
    alpha, gamma, beta = shrink * garch.alpha, shrink * garch.gamma, shrink * garch.beta
    return replace(garch, mu=0.0, alpha=alpha, gamma=gamma, beta=beta)


def as_simulated(
    filters: tuple[Garch, ...], margins: tuple[Margin, ...], robust: bool
) -> tuple[tuple[Garch, ...], tuple[Margin, ...]]:
    """Return the filters and margins to simulate. The classic method takes both as they were fitted."""
    if not robust:
        return filters, margins
    margins = tuple(margin.standardised for margin in margins)
    return tuple(map(steadied, filters, margins)), margins
