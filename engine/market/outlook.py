"""Forecasts of a factor's volatility, which stand in for an option's implied volatility where no series gives it.

A simulation uses the fitted model's. History and instant moves have no model, and use RiskMetrics' weighted average.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.market.prices import Prices
from engine.runtime.arrays import Floats, frozen
from engine.runtime.memory import remembered

DECAY = 0.94
BOUND = 5.0
"""A day counts as at most this many deviations. Unbounded, a fall of 25% would triple a year's implied volatility."""

USUAL_PERSISTENCE = 0.985


class Outlook(NamedTuple):
    """Each day's expected variance is `omega` + `persistence` times the day before's. Tomorrow's is `variance`."""

    variance: Floats
    omega: Floats
    persistence: Floats

    @classmethod
    def usual(cls, variance: ArrayLike, long_run: ArrayLike) -> "Outlook":
        omega = (1 - USUAL_PERSISTENCE) * np.asarray(long_run)
        return cls(np.asarray(variance), omega, np.full_like(omega, USUAL_PERSISTENCE))

    def of(self, factor: int) -> "Outlook":
        return Outlook(*(np.asarray(values[factor]) for values in self))

    def volatility(self, days: float) -> Floats:
        """Return the root of the mean expected variance over so many trading days."""
        days, persistence = max(days, 1.0), np.minimum(self.persistence, 0.999)
        share = (1 - persistence**days) / (days * (1 - persistence))
        return np.sqrt(share * self.variance + (1 - share) * self.omega / (1 - persistence))


def variance_after(variance: ArrayLike, change: Floats) -> Floats:
    """Update the weighted average of variance with one day's `change`."""
    return DECAY * np.asarray(variance) + (1 - DECAY) * np.minimum(change**2, BOUND**2 * np.asarray(variance))


@remembered(key=lambda prices: prices.digest)
def long_run_variances(prices: Prices) -> Floats:
    return np.maximum(np.mean(prices.changes**2, axis=0), 1e-16)


@remembered(key=lambda prices: prices.digest)
def recent_variances(prices: Prices) -> Floats:
    """Return the weighted average at each close, shape (days, factors). A stale stretch does not take it to zero."""
    long_run = long_run_variances(prices)
    variances = [long_run]
    for change in prices.changes:
        variances.append(np.maximum(variance_after(variances[-1], change), long_run / 100))
    return frozen(variances)
