"""The distribution of one asset's residuals: a Gaussian kernel inside, generalised Pareto tails outside."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from engine.market.estimation import DEFAULT_TAIL
from engine.models.garch import BOUND
from engine.runtime.arrays import Floats, frozen
from engine.runtime.errors import StressboardError

SHAPE_RANGE = (-0.5, 1.0)
"""Below −0.5 maximum likelihood is irregular, and from 1 the tail has no mean."""
HEAVIEST_WITH_VARIANCE = 0.4
"""The robust method's largest shape. From 0.5 the tail has no variance to scale to 1."""

_INTERIOR_NODES = 129


@dataclass(frozen=True)
class ParetoTail:
    """The distance beyond `threshold` exceeds y with probability (1 + shape·y/scale)^(−1/shape)."""

    threshold: float
    shape: float
    scale: float
    count: int

    def survival(self, excess: Floats) -> Floats:
        """Return the chance of a larger `excess`. It is zero beyond the end of a tail with a negative shape."""
        return special.inv_boxcox(-np.minimum(excess / self.scale, self._end), -self.shape)

    def excess(self, survival: Floats) -> Floats:
        """Return the excess that is passed with this chance: the inverse of `survival`."""
        return self.scale / self.shape * np.expm1(-self.shape * np.log(np.maximum(survival, 1e-300)))

    def moments(self, sign: int) -> tuple[float, float]:
        """Return the mean and the mean square of the residuals in the lower (−1) or the upper (1) tail."""
        mean = self.scale / (1 - self.shape)
        square = 2 * mean * self.scale / (1 - 2 * self.shape)
        return self.threshold + sign * mean, self.threshold**2 + 2 * sign * self.threshold * mean + square

    @property
    def _end(self) -> float:
        return -(1 - 1e-15) / self.shape if self.shape < 0 else np.inf


@dataclass(frozen=True, eq=False)
class Margin:
    """Continuous and invertible. Between the thresholds it is linear from node to node."""

    fraction: float
    lower: ParetoTail
    upper: ParetoTail
    nodes: Floats
    probabilities: Floats

    def cdf(self, residuals: ArrayLike) -> Floats:
        z = np.asarray(residuals, dtype=float)
        below = self.fraction * self.lower.survival(np.maximum(self.lower.threshold - z, 0))
        above = 1 - self.fraction * self.upper.survival(np.maximum(z - self.upper.threshold, 0))
        inside = np.interp(z, self.nodes, self.probabilities)
        return np.where(z < self.lower.threshold, below, np.where(z > self.upper.threshold, above, inside))

    def quantile(self, probabilities: ArrayLike) -> Floats:
        u = np.asarray(probabilities, dtype=float)
        return np.where(u <= 0.5, self.lower_quantile(u), self.upper_quantile(1 - u))

    def lower_quantile(self, below: Floats) -> Floats:
        """Return the residual with this probability (at most a half) below it."""
        tail = self.lower.threshold - self.lower.excess(below / self.fraction)
        return np.where(below < self.fraction, tail, np.interp(below, self.probabilities, self.nodes))

    def upper_quantile(self, above: Floats) -> Floats:
        """Return the residual with this probability (at most a half) above it; exact where 1 − p would round to 1."""
        tail = self.upper.threshold + self.upper.excess(above / self.fraction)
        return np.where(above < self.fraction, tail, np.interp(1 - above, self.probabilities, self.nodes))

    @cached_property
    def standardised(self) -> "Margin":
        """The margin, moved and scaled to mean 0 and variance 1. Both tails' shapes must be below a half."""
        left, right, shares = self.nodes[:-1], self.nodes[1:], np.diff(self.probabilities)
        inside = shares @ (left + right) / 2, shares @ (left**2 + left * right + right**2) / 3
        mean, square = inside + self.fraction * np.add(self.lower.moments(-1), self.upper.moments(1))
        deviation = np.sqrt(square - mean**2)
        lower, upper = (
            replace(tail, threshold=float((tail.threshold - mean) / deviation), scale=float(tail.scale / deviation))
            for tail in (self.lower, self.upper)
        )
        return replace(self, lower=lower, upper=upper, nodes=frozen((self.nodes - mean) / deviation))

    @cached_property
    def squares(self) -> tuple[float, float]:
        """The mean of z², and the part of that mean which falls contribute. Days rarer than 1e-7 are left out."""
        return self._squares(np.inf)

    @cached_property
    def bounded_squares(self) -> tuple[float, float]:
        """The same of min(z², `BOUND`²)."""
        return self._squares(BOUND)

    def _squares(self, bound: float) -> tuple[float, float]:
        edges = np.concatenate([np.geomspace(1e-7, 0.05, 300, endpoint=False), np.linspace(0.05, 0.5, 200)])
        middles = (edges[1:] + edges[:-1]) / 2
        z = np.concatenate([self.lower_quantile(middles), self.upper_quantile(middles)])
        parts = np.minimum(z**2, bound**2) * np.tile(np.diff(edges), 2)
        return float(parts.sum()), float(parts[z < 0].sum())


def fit_margin(residuals: Floats, fraction: float = DEFAULT_TAIL, robust: bool = False) -> Margin:
    """Fit a Pareto tail to the lowest and the highest `fraction` of the residuals, and a kernel between.

    The `robust` method keeps a variance to the tails, and bins the residuals for the kernel, which is far quicker.
    """
    deviation = np.median(np.abs(residuals - np.median(residuals))) / 0.6745
    if not deviation > 0:
        raise StressboardError("most of its moves are the same size, so it has no distribution to fit")
    bandwidth = deviation * (4 / (3 * len(residuals))) ** 0.2  # Silverman's rule with a robust deviation

    centres, weights = _binned(residuals, bandwidth / 4) if robust else (residuals, None)

    def kernel_cdf(at: ArrayLike) -> Floats:
        by_centre = special.ndtr(np.subtract.outer(at, centres) / bandwidth)
        return by_centre.mean(axis=-1) if weights is None else by_centre @ weights

    def kernel_quantile(probability: float) -> float:
        span = residuals.min() - 5 * bandwidth, residuals.max() + 5 * bandwidth
        return optimize.brentq(lambda z: kernel_cdf(z) - probability, *span)

    # The thresholds are the kernel's own quantiles, so the three pieces meet without a step.
    low, high = kernel_quantile(fraction), kernel_quantile(1 - fraction)
    nodes = np.linspace(low, high, _INTERIOR_NODES)
    probabilities = kernel_cdf(nodes)
    shapes = SHAPE_RANGE[0], HEAVIEST_WITH_VARIANCE if robust else SHAPE_RANGE[1]
    lower = fit_tail(low, low - residuals[residuals < low], shapes)
    upper = fit_tail(high, residuals[residuals > high] - high, shapes)
    return Margin(fraction, lower, upper, frozen(nodes), frozen(probabilities))


def _binned(values: Floats, step: float) -> tuple[Floats, Floats]:
    """Return grid points and their weights. Each value is shared between its two neighbours, which keeps the mean."""
    below, part = np.divmod(values / step, 1)
    points, places = np.unique(np.concatenate([below, below + 1]), return_inverse=True)
    return points * step, np.bincount(places, np.concatenate([1 - part, part])) / len(values)


def fit_tail(threshold: float, excesses: Floats, shapes: tuple[float, float] = SHAPE_RANGE) -> ParetoTail:
    """Fit a Pareto tail by maximum likelihood, with the shape inside `shapes`.

    SciPy's `genpareto.fit` cannot bound the shape, and short windows need the bound. Given θ = shape/scale the best
    shape is the mean of log(1 + θy) (Grimshaw 1993), which leaves a search in one dimension.
    """
    if len(excesses) < 5:
        raise StressboardError("too few of its moves lie in a tail to fit one")
    largest = excesses.max()

    def parameters(position: float) -> tuple[float, float, float]:
        theta = (np.expm1(position) or 1e-12) / largest  # so 1 + θy stays positive
        mean_log = float(np.mean(np.log1p(theta * excesses)))
        shape = min(max(mean_log, shapes[0]), shapes[1])
        return shape, float(shape / theta), float(np.log(shape / theta) + (1 + 1 / shape) * mean_log)

    lowest = -12 if shapes[0] < 0 else 1e-4  # θ has the shape's sign
    best = optimize.minimize_scalar(
        lambda position: parameters(position)[2], bounds=(lowest, 16), options={"xatol": 1e-8}
    )
    shape, scale, _ = parameters(best.x)
    return ParetoTail(threshold, shape, scale, len(excesses))
