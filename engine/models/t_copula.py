"""The Student t copula.

copulae's fit is the cross-check in the tests. It is too slow for a dashboard: see docs/performance.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, optimize, special

from engine.arrays import Floats, frozen
from engine.errors import StressboardError

DOF_RANGE = (1.0, 200.0)
EDGE = 1e-9
"""Uniforms are kept this far inside (0, 1)."""


@dataclass(frozen=True, eq=False)
class TCopula:
    dof: float
    correlation: Floats
    loglik: float


def tail_dependence(correlation: ArrayLike, dof: ArrayLike) -> Floats:
    """The chance that one asset of a pair crashes given that the other does, in the limit of ever rarer crashes."""
    rho, nu = np.clip(correlation, -1 + 1e-15, 1), np.asarray(dof)
    return 2 * special.stdtr(nu + 1, -np.sqrt((nu + 1) * (1 - rho) / (1 + rho)))


def joint_crash_chance(correlation: float, dof: float, probability: float = 0.01) -> float:
    """The chance that one asset of a pair has a day in its worst `probability`, given that the other has."""
    nodes, weights = special.roots_legendre(64)
    root = (nodes + 1) / 2  # u = p·root³ smooths the integrand at u = 0
    first, limit = special.stdtrit(dof, probability * root**3), special.stdtrit(dof, probability)
    spread = np.sqrt(max(1 - correlation**2, 1e-16) * (dof + first**2) / (dof + 1))
    return float(np.sum(1.5 * weights * root**2 * special.stdtr(dof + 1, (limit - correlation * first) / spread)))


def fit_t_copula(uniforms: Floats) -> TCopula:
    """Maximum likelihood on uniforms of shape (days, assets): the correlations given ν, inside a search over ν."""
    days, assets = uniforms.shape
    if assets == 1:  # nothing to depend on: every ν gives the same paths
        return TCopula(DOF_RANGE[1], frozen([[1.0]]), 0.0)
    normal = special.ndtri(np.clip(uniforms, EDGE, 1 - EDGE))
    correlation = np.corrcoef(normal, rowvar=False)
    if days <= assets or np.linalg.eigvalsh(correlation)[0] < 1e-9:
        raise StressboardError(
            f"The correlations of {assets} assets cannot be estimated from these {days} days. "
            "Use a longer window, or leave out assets that are combinations of others."
        )
    fits: list[TCopula] = []

    def misfit(log_dof: float) -> float:
        dof = float(np.exp(log_dof))
        start = fits[-1].correlation if fits else correlation
        fits.append(_fit_correlation(_t_scores(normal, dof), dof, start))
        return -fits[-1].loglik

    optimize.minimize_scalar(misfit, bounds=np.log(DOF_RANGE), options={"xatol": 2e-3})
    return max(fits, key=lambda fit: fit.loglik)


def _t_scores(normal: Floats, dof: float) -> Floats:
    """t quantiles at the normal scores' probabilities, by a spline (relative error below 1e-6) for speed."""
    grid = np.linspace(0, 6.1, 123)
    spline = interpolate.CubicSpline(grid, np.arcsinh(-special.stdtrit(dof, special.ndtr(-grid))))
    return np.copysign(np.sinh(spline(np.abs(normal))), normal)


def _fit_correlation(scores: Floats, dof: float, correlation: Floats) -> TCopula:
    """At the maximum, R = S + RΛR, with S the weighted scatter and Λ the diagonal that keeps R's diagonal at 1."""
    days, assets = scores.shape

    def joint_loglik(matrix: Floats) -> tuple[float, Floats]:
        try:
            root = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            return -np.inf, np.empty(0)
        whitened = scores @ np.linalg.inv(root).T
        distance = np.einsum("ij,ij->i", whitened, whitened)
        return -days * np.log(np.diag(root)).sum() - (dof + assets) / 2 * np.log1p(distance / dof).sum(), distance

    loglik, distance = joint_loglik(correlation)
    for _ in range(200):
        scatter = (scores.T * ((dof + assets) / (dof + distance))) @ scores / days
        multipliers = np.linalg.solve(correlation**2, 1 - np.diag(scatter))
        step = scatter + (correlation * multipliers) @ correlation - correlation
        step = (step + step.T) / 2
        np.fill_diagonal(step, 0)
        for length in 0.5 ** np.arange(20):
            trial, trial_distance = joint_loglik(correlation + length * step)
            if trial > loglik:
                break
        else:
            break
        gain = trial - loglik
        correlation, loglik, distance = correlation + length * step, trial, trial_distance
        if gain < 1e-5:
            break
    half = special.gammaln(dof / 2)
    constant = special.gammaln((dof + assets) / 2) - half - assets * (special.gammaln((dof + 1) / 2) - half)
    margins = (dof + 1) / 2 * np.log1p(scores**2 / dof).sum()
    correlation = (correlation + correlation.T) / 2
    np.fill_diagonal(correlation, 1)
    return TCopula(dof, frozen(correlation), float(loglik + days * constant + margins))
