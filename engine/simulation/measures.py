"""Risk measures of a sample of returns. Losses, VaR and ES are positive fractions of net asset value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.positions.book.loss_limit import LEVELS
from engine.runtime.arrays import Floats


@dataclass(frozen=True)
class Measures:
    """`var`, `es` and their Monte Carlo standard errors are keyed by confidence level.

    `worst` is the largest loss and `best` the largest gain; `median` is a return.
    """

    count: int
    worst: float
    best: float
    median: float
    loss_probability: float
    var: dict[float, float]
    es: dict[float, float]
    var_error: dict[float, float]
    es_error: dict[float, float]

    def figure(self, measure: str, level: float) -> float:
        """Return the "var" or "es" at this level."""
        return getattr(self, measure)[level]


def quantile(ordered: Floats, probabilities: ArrayLike) -> Floats:
    """Apply Matlab's quantile rule (NumPy's `hazen`) along the last axis of an array that is already sorted."""
    count = ordered.shape[-1]
    at = np.clip(np.asarray(probabilities) * count - 0.5, 0, count - 1)
    below = at.astype(int)
    low, high = ordered[..., below], ordered[..., np.minimum(below + 1, count - 1)]
    return low + (at - below) * (high - low)


def tail_count(count: int, level: float) -> int:
    """Return round(n·α), with halves going up as in Matlab, and at least 1."""
    return max(1, int(count * (1 - level) + 0.5 + 1e-6))


def measure(ordered: Floats) -> Measures:
    """Measure returns sorted from worst to best."""
    count = len(ordered)
    var, es, var_error, es_error = {}, {}, {}, {}
    for level in LEVELS:
        alpha = 1 - level
        spread = np.sqrt(alpha * level / count)  # the standard error of the sample's CDF at the quantile
        low, at, high = quantile(ordered, [alpha - 2 * spread, alpha, alpha + 2 * spread])
        tail = ordered[: tail_count(count, level)]
        var[level], es[level] = float(0 - at), float(0 - tail.mean())
        var_error[level] = float(high - low) / 4
        es_error[level] = float(np.sqrt((tail.var() + level * (es[level] - var[level]) ** 2) / len(tail)))
    return Measures(
        count=count,
        worst=float(0 - ordered[0]),
        best=float(ordered[-1]),
        median=float(quantile(ordered, 0.5)),
        loss_probability=float(np.searchsorted(ordered, 0.0) / count),
        var=var,
        es=es,
        var_error=var_error,
        es_error=es_error,
    )
