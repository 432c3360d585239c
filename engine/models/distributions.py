"""Distributions of daily returns, fitted by maximum likelihood. A new one is a log density and a line in `FAMILIES`.

SciPy's hyperbolic distributions integrate afresh for every point of the CDF; here one pass over a grid serves all.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize, special

from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError

_SPACED = np.linspace(-14, 14, 14_001)
_GRID = np.sinh(_SPACED) / 4


def _normal(z: Floats) -> Floats:
    return -0.5 * (z * z + np.log(2 * np.pi))


def _skewed_t(z: Floats, nu: float, skew: float = 0.0) -> Floats:
    """Return the log density of Hansen's (1994) skewed t, with mean 0 and variance 1."""
    peak = np.exp(-special.betaln(nu / 2, 0.5)) / np.sqrt(nu - 2)
    shift = 4 * skew * peak * (nu - 2) / (nu - 1)
    stretch = np.sqrt(1 + 3 * skew**2 - shift**2)
    y = stretch * z + shift
    return np.log(stretch * peak) - (nu + 1) / 2 * np.log1p((y / (1 + np.sign(y) * skew)) ** 2 / (nu - 2))


def _hyperbolic(z: Floats, gamma: float, beta: float, order: float = -0.5) -> Floats:
    """Evaluate the generalised hyperbolic with δ = 1 and α² = γ² + β². Order −½ is the normal inverse Gaussian."""
    alpha, radius = np.hypot(gamma, beta), np.hypot(1, z)
    constant = order * np.log(gamma) - 0.5 * np.log(2 * np.pi) - np.log(special.kve(order, gamma)) + gamma
    bessel = special.k1e(alpha * radius) if order == -0.5 else special.kve(order - 0.5, alpha * radius)
    return constant + beta * z + np.log(bessel) - alpha * radius + (order - 0.5) * np.log(radius / alpha)


@dataclass(frozen=True)
class Family:
    """`shapes` are the log density's parameters with their bounds; each of `starts` is a scale, then those."""

    title: str
    log_density: Callable[..., Floats]
    shapes: dict[str, tuple[float, float]]
    starts: tuple[tuple[float, ...], ...]


_NU, _GAMMA, _BETA = (2.01, 300.0), (1e-4, 100.0), (-30.0, 30.0)
FAMILIES = {
    "normal": Family("Normal", _normal, {}, ((1,),)),
    "t": Family("Student t", _skewed_t, {"nu": _NU}, ((1, 5),)),
    "skew-t": Family("Skewed t", _skewed_t, {"nu": _NU, "skew": (-0.95, 0.95)}, ((1, 5, 0),)),
    "nig": Family("Normal inverse Gaussian", _hyperbolic, {"gamma": _GAMMA, "beta": _BETA}, ((1, 1, 0),)),
    "gh": Family(
        "Generalised hyperbolic",
        _hyperbolic,
        {"gamma": _GAMMA, "beta": _BETA, "order": (-15.0, 15.0)},
        ((1, 1, 0, -0.51), (1.5, 0.3, 0, -2)),
    ),
}


@dataclass(frozen=True, eq=False)
class Fitted:
    """A family's fit to decimal log returns, and the sorted `sample`."""

    name: str
    location: float
    scale: float
    shapes: dict[str, float]
    sample: Floats

    def log_density(self, returns: ArrayLike) -> Floats:
        z = (np.asarray(returns) - self.location) / self.scale
        return FAMILIES[self.name].log_density(z, **self.shapes) - np.log(self.scale)

    @cached_property
    def loglik(self) -> float:
        return float(self.log_density(self.sample).sum())

    @property
    def aic(self) -> float:
        return 2 * (2 + len(self.shapes) - self.loglik)

    @cached_property
    def _log_odds(self) -> Floats:
        """The log odds of the CDF on the grid. Each tail is integrated from its own end."""
        log_density = FAMILIES[self.name].log_density(_GRID, **self.shapes)
        mass = np.exp(np.nan_to_num(log_density, nan=-np.inf)) * np.cosh(_SPACED)
        below, above = (
            np.maximum(integrate.cumulative_simpson(masses, initial=0), 1e-300) for masses in (mass, mass[::-1])
        )
        return np.maximum.accumulate(np.log(below) - np.log(above[::-1]))

    def quantile(self, probabilities: ArrayLike) -> Floats:
        return self.location + self.scale * np.interp(special.logit(probabilities), self._log_odds, _GRID)

    @cached_property
    def distances(self) -> dict[str, float]:
        """Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling: the smaller, the better the fit."""
        odds, count = np.interp((self.sample - self.location) / self.scale, _GRID, self._log_odds), len(self.sample)
        positions = (np.arange(count) + 0.5) / count
        gaps = special.expit(odds) - positions
        return {
            "ks": float(np.abs(gaps).max() + 0.5 / count),
            "cvm": float(np.sum(gaps**2) + 1 / (12 * count)),
            "ad": float(-count - 2 * positions @ (special.log_expit(odds) + special.log_expit(-odds[::-1]))),
        }


def fit_distribution(name: str, returns: Floats) -> Fitted:
    family, mean, deviation = FAMILIES[name], float(returns.mean()), float(returns.std())
    if not family.shapes:
        return Fitted(name, mean, deviation, {}, np.sort(returns))
    standard = (returns - mean) / deviation
    bounds = np.array([(-20, 20), (1e-3, 50), *family.shapes.values()], float)
    positive = bounds[:, 0] > 0  # these are searched as logarithms

    def searched(values: Floats) -> Floats:
        return np.where(positive, np.log(np.where(positive, values, 1)), values)

    def natural(point: Floats) -> Floats:
        return np.where(positive, np.exp(point), point)

    def misfit(point: Floats) -> float:
        location, scale, *shapes = natural(point)
        with np.errstate(all="ignore"):
            value = np.log(scale) - family.log_density((standard - location) / scale, *shapes).mean()
        return float(value) if np.isfinite(value) else 1e6

    limits = list(zip(*map(searched, bounds.T), strict=True))
    tries = [
        optimize.minimize(
            misfit,
            searched(np.array([0, *start], float)),
            bounds=limits,
            method="SLSQP",
            options={"ftol": 1e-10, "maxiter": 300},
        )
        for start in family.starts
    ]
    best = min((attempt for attempt in tries if attempt.success), key=lambda attempt: attempt.fun, default=None)
    if best is None or best.fun > 1.5:  # the normal distribution reaches 1.42
        raise StressboardError("the likelihood has no maximum that could be found")
    location, scale, *shapes = map(float, natural(best.x))
    if scale < 1.01 * bounds[1, 0] and np.mean(returns == 0) > 0.02:
        raise StressboardError("it collapses onto the days without a move")
    by_name = dict(zip(family.shapes, shapes, strict=True))
    return Fitted(name, mean + deviation * location, deviation * scale, by_name, np.sort(returns))
