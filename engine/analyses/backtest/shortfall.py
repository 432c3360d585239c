"""Tests of ES: on the days beyond VaR, was the loss larger than promised? Both are one-sided."""

from typing import NamedTuple

import numpy as np

from engine.analyses.backtest.coverage import SIGNIFICANCE, SIMULATIONS
from engine.runtime.arrays import Floats

FEWEST_FOR_RESIDUALS = 3
_SHAPE = 0.15
"""Of the Pareto losses beyond VaR that stand in for a right model. The critical values hardly depend on it."""


def mcneil_frey(losses: Floats, var: Floats, es: Floats) -> float | None:
    """Return the bootstrap p-value that losses beyond VaR exceed ES on average, or None if they are too few.

    Residuals are scaled by ES, which is in proportion to volatility and is known for any system's forecasts.
    """
    residuals = (losses / es - 1)[losses > var]
    if len(residuals) < FEWEST_FOR_RESIDUALS:
        return None
    drawn = np.random.default_rng(0).choice(residuals - residuals.mean(), (SIMULATIONS // 2, len(residuals)))
    observed = residuals.mean() / max(residuals.std(), 1e-12)
    return float((1 + np.sum(drawn.mean(axis=1) >= observed * np.maximum(drawn.std(axis=1), 1e-12))) / (1 + len(drawn)))


class Z2(NamedTuple):
    """The statistic, its simulated 5% critical value and its p-value."""

    statistic: float
    critical: float
    p: float


def acerbi_szekely(losses: Floats, var: Floats, es: Floats, chance: float) -> Z2:
    """Test ES by the statistic Z₂, which is 0 for a right model, and negative if ES is too low."""
    days, rng = len(losses), np.random.default_rng(0)
    z2 = 1 - np.sum((losses / es)[losses > var]) / (days * chance)
    counts = rng.binomial(days, chance, SIMULATIONS)
    floors = rng.choice(var / es, counts.sum())
    excess = (1 - _SHAPE) / _SHAPE * np.expm1(_SHAPE * rng.standard_exponential(len(floors)))  # of mean 1
    sums = np.bincount(np.repeat(np.arange(SIMULATIONS), counts), floors + (1 - floors) * excess, SIMULATIONS)
    null = 1 - sums / (days * chance)
    return Z2(float(z2), float(np.quantile(null, SIGNIFICANCE)), float((1 + np.sum(null <= z2)) / (1 + SIMULATIONS)))
