"""Diagonal VEC(1,1): H = C + A∘εεᵀ + B∘H₋₁, with normal or Student t innovations.

H stays positive definite because C, A and B are positive semi-definite. For a few assets they are full matrices;
for more, A and B are scalars and C = (1 − A − B)·S, with S the sample covariance (variance targeting).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.models.garch_step import next_variance
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import compiled
from engine.runtime.errors import StressboardError

MOST_FOR_FULL = 4
MOST_FOR_JOINT = 12
"""For more assets than this, the scalars maximise the summed likelihood of neighbouring pairs (Pakel and others)."""


@dataclass(frozen=True, eq=False)
class Dvec:
    """`start` is the first day's covariance. `nu` is infinite for normal innovations."""

    mean: Floats
    constant: Floats
    arch: Floats
    garch: Floats
    nu: float
    start: Floats

    def book_variances(self, returns: Floats, weights: Floats) -> Floats:
        """Return wᵀHw for each day of `returns` (days, assets), from earlier days only, and for the day after."""
        variances, covariance = np.empty(len(returns) + 1), self.start
        scalar = np.ptp(self.arch) == 0 == np.ptp(self.garch)
        if scalar:  # the book's variance then follows the same recursion by itself
            errors, constant = (returns - self.mean) @ weights, weights @ self.constant @ weights
            alpha, beta = self.arch[0, 0], self.garch[0, 0]
            variances[0] = weights @ covariance @ weights
            for day, error in enumerate(errors):
                variances[day + 1] = next_variance(constant, alpha, error**2, beta, variances[day])
            return variances
        for day, error in enumerate(returns - self.mean):
            variances[day] = weights @ covariance @ weights
            covariance = next_variance(self.constant, self.arch, np.outer(error, error), self.garch, covariance)
        variances[-1] = weights @ covariance @ weights
        return variances


@compiled
def dvec_likelihood(errors: Floats, matrices: Floats, eta: float, slopes: Floats, distances: Floats) -> float:
    """Return −½·Σ ln |H|, for `matrices` = (C, A, B, the first H) and η = 1/ν.

    Fills each day's εᵀH⁻¹ε, and the whole log-likelihood's derivatives by C, A and B, by a backward pass.
    """
    days, n = errors.shape
    constant, arch, garch, first = matrices[0], matrices[1], matrices[2], matrices[3]
    by_constant, by_arch, by_garch = slopes[0], slopes[1], slopes[2]
    covariance, pull = np.empty((days, n, n)), np.empty((days, n, n))
    inverse, solved = np.empty((n, n)), np.empty(n)
    total = 0.0
    for t in range(days):
        for i in range(n):
            for j in range(n):
                value = first[i, j]
                if t:
                    square = errors[t - 1, i] * errors[t - 1, j]
                    value = next_variance(constant[i, j], arch[i, j], square, garch[i, j], covariance[t - 1, i, j])
                covariance[t, i, j] = inverse[i, j] = value
        determinant = 1.0
        for k in range(n):  # Gauss-Jordan in place, which needs no pivoting on a positive definite matrix
            pivot = inverse[k, k]
            if not 1e-20 < pivot < 1e20:
                return -np.inf
            determinant *= pivot
            inverse[k, k] = 1.0
            for j in range(n):
                inverse[k, j] /= pivot
            for i in range(n):
                if i != k:
                    factor, inverse[i, k] = inverse[i, k], 0.0
                    for j in range(n):
                        inverse[i, j] -= factor * inverse[k, j]
        distance = 0.0
        for i in range(n):
            solved[i] = 0.0
            for j in range(n):
                solved[i] += inverse[i, j] * errors[t, j]
            distance += solved[i] * errors[t, i]
        distances[t] = distance
        total -= 0.5 * math.log(determinant)
        weight = (1 + n * eta) / (1 - 2 * eta + eta * distance)
        for i in range(n):
            for j in range(n):
                pull[t, i, j] = 0.5 * (weight * solved[i] * solved[j] - inverse[i, j])
    for t in range(days - 1, 0, -1):
        for i in range(n):
            for j in range(n):
                by_constant[i, j] += pull[t, i, j]
                by_arch[i, j] += pull[t, i, j] * errors[t - 1, i] * errors[t - 1, j]
                by_garch[i, j] += pull[t, i, j] * covariance[t - 1, i, j]
                pull[t - 1, i, j] += garch[i, j] * pull[t, i, j]
    return total


def mean_loglik(errors: Floats, matrices: Floats, eta: float) -> tuple[float, Floats, float]:
    """Return the log-likelihood a day, and its derivatives by (C, A, B) and by η."""
    days, n = errors.shape
    slopes, distances = np.zeros((3, n, n)), np.empty(days)
    total = dvec_likelihood(frozen(errors), frozen(matrices), float(eta), slopes, distances) / days
    if not np.isfinite(total):
        return -1e6, slopes, 0.0
    if not eta:
        return total - 0.5 * (distances.mean() + n * np.log(2 * np.pi)), slopes / days, 0.0
    nu = 1 / eta
    logs, shares = np.log1p(distances / (nu - 2)).mean(), np.mean(distances / (nu - 2 + distances))
    constant = special.gammaln((nu + n) / 2) - special.gammaln(nu / 2) - n / 2 * np.log(np.pi * (nu - 2))
    by_nu = special.digamma((nu + n) / 2) - special.digamma(nu / 2) - logs + ((nu + n) * shares - n) / (nu - 2)
    return total + constant - (nu + n) / 2 * logs, slopes / days, -0.5 * nu * nu * by_nu


def fit_dvec(returns: Floats, student: bool) -> Dvec:
    """Fit returns of shape (days, assets) by maximum likelihood, around their sample mean."""
    mean, deviation = returns.mean(axis=0), returns.std(axis=0)
    if deviation.min() < 1e-12:
        raise StressboardError("a price does not move")
    errors = (returns - mean) / deviation
    sample = errors.T @ errors / len(errors)
    eta_range = (1 / 500, 1 / 2.2) if student else (0.0, 0.0)
    a, b, eta = _fit_scalars(errors, sample, eta_range)
    matrices = np.array([(1 - a - b) * sample, np.full_like(sample, a), np.full_like(sample, b)])
    if len(sample) <= MOST_FOR_FULL:
        matrices, eta = _fit_matrices(errors, sample, matrices, eta, eta_range)
    units = np.outer(deviation, deviation)
    return Dvec(mean, matrices[0] * units, matrices[1], matrices[2], 1 / eta if student else np.inf, sample * units)


def _fit_scalars(errors: Floats, sample: Floats, eta_range: tuple[float, float]) -> tuple[float, float, float]:
    n = len(sample)
    groups = [slice(0, n)] if n <= MOST_FOR_JOINT else [slice(i, i + 2) for i in range(0, n - 1, 2)]

    def misfit(point: Floats) -> tuple[float, Floats]:
        a, share, eta = point  # B = share·(1 − A) keeps A + B below 1
        b, value, gradient = share * (1 - a), 0.0, np.zeros(3)
        for group in groups:
            block = sample[group, group]
            matrices = np.array([(1 - a - b) * block, np.full_like(block, a), np.full_like(block, b), block])
            loglik, slopes, by_eta = mean_loglik(errors[:, group], matrices, eta)
            by_a, by_b = slopes[1:].sum(axis=(1, 2)) - np.sum(slopes[0] * block)
            value, gradient = value + loglik, gradient + np.array([by_a - share * by_b, (1 - a) * by_b, by_eta])
        return -value / len(groups), -gradient / len(groups)

    a, share, eta = _minimise(misfit, [0.04, 0.98, min(0.12, eta_range[1])], [(1e-4, 0.5), (0.01, 0.9999), eta_range])
    return float(a), float(share * (1 - a)), float(eta)


def _fit_matrices(
    errors: Floats, sample: Floats, start: Floats, eta: float, eta_range: tuple[float, float]
) -> tuple[Floats, float]:
    """Fit C, A and B as full matrices. Each is LLᵀ, with L lower triangular."""
    n = len(sample)
    lower = np.broadcast_to(np.tri(n, dtype=bool), start.shape)

    def roots(point: Floats) -> Floats:
        triangles = np.zeros(start.shape)
        triangles[lower] = point[:-1]
        return triangles

    def misfit(point: Floats) -> tuple[float, Floats]:
        root = roots(point)
        matrices = root @ root.mT
        loglik, slopes, by_eta = mean_loglik(errors, np.array([*matrices, sample]), point[-1])
        explosive = np.maximum(np.diag(matrices[1] + matrices[2]) - 1, 0)
        slopes[1:] -= 200 * np.diag(explosive)
        return 100 * np.sum(explosive**2) - loglik, -np.append((2 * slopes @ root)[lower], by_eta)

    loosened = np.linalg.cholesky(0.998 * start + 0.002 * start * np.eye(n))
    best = _minimise(misfit, [*loosened[lower], eta], [(-2.0, 2.0)] * int(lower.sum()) + [eta_range])
    return roots(best) @ roots(best).mT, float(best[-1])


def _minimise(misfit: object, start: list[float], bounds: list[tuple[float, float]]) -> Floats:
    options = {"ftol": 1e-8, "maxiter": 500}
    best = optimize.minimize(misfit, start, jac=True, bounds=bounds, method="SLSQP", options=options)
    if not (best.success and best.fun < 1e5):
        raise StressboardError("the likelihood has no maximum that could be found")
    return best.x
