"""Fitting the Student t copula, and what it says about joint crashes.

copulae's fit is the cross-check in the tests. It is too slow for a dashboard: see docs/performance.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, optimize, special

from engine.models.copulas.shrinkage import shrunk_correlation
from engine.runtime.arrays import Floats, frozen
from engine.runtime.errors import StressboardError

DOF_RANGE = (1.0, 200.0)
GAUSSIAN_DOF = 1e6
"""By here the copula is Gaussian to six digits."""
DAYS_AN_ASSET = 6
"""With fewer days than this for each asset, the correlations are shrunk."""
EDGE = 1e-9
"""Uniforms are kept this far inside (0, 1)."""


@dataclass(frozen=True, eq=False)
class TCopula:
    """`shrinkage` is how far the correlations were moved towards their average, from 0 to 1."""

    dof: float
    correlation: Floats
    loglik: float
    shrinkage: float = 0.0


def tail_dependence(correlation: ArrayLike, dof: ArrayLike) -> Floats:
    """Return the chance that one asset of a pair crashes given that the other does, for ever rarer crashes."""
    rho, nu = np.clip(correlation, -1 + 1e-15, 1), np.asarray(dof)
    return 2 * special.stdtr(nu + 1, -np.sqrt((nu + 1) * (1 - rho) / (1 + rho)))


def joint_crash_chance(correlation: float, dof: float, probability: float = 0.01) -> float:
    """Return the chance that one asset of a pair has a day in its worst `probability`, given that the other has."""
    nodes, weights = special.roots_legendre(64)
    root = (nodes + 1) / 2  # u = p·root³ smooths the integrand at u = 0
    first, limit = special.stdtrit(dof, probability * root**3), special.stdtrit(dof, probability)
    spread = np.sqrt(max(1 - correlation**2, 1e-16) * (dof + first**2) / (dof + 1))
    return float(np.sum(1.5 * weights * root**2 * special.stdtr(dof + 1, (limit - correlation * first) / spread)))


def t_log_density(uniforms: Floats, correlation: Floats, dof: float) -> Floats:
    """Return the t copula's log density at each row of uniforms."""
    scores = _t_scores(special.ndtri(np.clip(uniforms, EDGE, 1 - EDGE)), dof)
    distance, log_root = squared_distances(scores, correlation)
    return _margin_terms(scores, dof) - log_root - (dof + len(correlation)) / 2 * np.log1p(distance / dof)


def fit_t_copula(uniforms: Floats, dof: float | None = None) -> TCopula:
    """Fit uniforms of shape (days, assets) by maximum likelihood: the correlations given ν, in a search over ν.

    Given `dof`, only the correlations are fitted.
    """
    days, assets = uniforms.shape
    if assets == 1:  # nothing to depend on: every ν gives the same paths
        return TCopula(DOF_RANGE[1], frozen([[1.0]]), 0.0)
    normal = special.ndtri(np.clip(uniforms, EDGE, 1 - EDGE))
    if days < DAYS_AN_ASSET * assets:
        return _fit_shrunk(uniforms, normal, dof)
    correlation = np.corrcoef(normal, rowvar=False)
    if np.linalg.eigvalsh(correlation)[0] < 1e-9:
        raise StressboardError(
            f"The correlations of {assets} assets cannot be estimated from these {days} days. "
            "Use a longer window, or leave out assets that are combinations of others."
        )
    if dof:
        return _fit_correlation(_t_scores(normal, dof), dof, correlation)
    fits: list[TCopula] = []

    def misfit(log_dof: float) -> float:
        dof = float(np.exp(log_dof))
        start = fits[-1].correlation if fits else correlation
        fits.append(_fit_correlation(_t_scores(normal, dof), dof, start))
        return -fits[-1].loglik

    optimize.minimize_scalar(misfit, bounds=np.log(DOF_RANGE), options={"xatol": 2e-3})
    return max(fits, key=lambda fit: fit.loglik)


def _fit_shrunk(uniforms: Floats, normal: Floats, dof: float | None) -> TCopula:
    """Take ν from neighbouring pairs' likelihood, which a matrix fitted to the same few days cannot flatter."""
    pairs = np.array(
        [np.corrcoef(series, neighbour)[0, 1] for series, neighbour in zip(normal.T, normal.T[1:], strict=False)]
    )

    def misfit(log_dof: float) -> float:
        nu = float(np.exp(log_dof))
        scores = _t_scores(normal, nu)
        both = np.stack([scores[:, :-1], scores[:, 1:]], axis=-1)
        distance = ((both**2).sum(axis=-1) - 2 * pairs * both.prod(axis=-1)) / (1 - pairs**2)
        return float(np.sum((nu + 2) / 2 * np.log1p(distance / nu) - _margin_terms(both, nu)))

    dof = dof or float(np.exp(optimize.minimize_scalar(misfit, bounds=np.log(DOF_RANGE), options={"xatol": 0.01}).x))
    scores, (correlation, share) = _t_scores(normal, dof), shrunk_correlation(normal)
    for _ in range(2):  # weigh the days as the t likelihood does
        weights = 1 / (dof + squared_distances(scores, correlation)[0])
        correlation, share = shrunk_correlation(scores * np.sqrt(weights)[:, None])
    return TCopula(dof, frozen(correlation), float(t_log_density(uniforms, correlation, dof).sum()), share)


def squared_distances(scores: Floats, correlation: Floats) -> tuple[Floats, float]:
    """Return each row's squared Mahalanobis distance, and half the matrix's log determinant."""
    root = np.linalg.cholesky(correlation)
    whitened = scores @ np.linalg.inv(root).T
    return np.einsum("ij,ij->i", whitened, whitened), float(np.log(np.diag(root)).sum())


def _margin_terms(scores: Floats, dof: float) -> Floats:
    """Return the part of each row's log density that the correlations do not enter."""
    assets, half = scores.shape[-1], special.gammaln(dof / 2)
    constant = special.gammaln((dof + assets) / 2) - half - assets * (special.gammaln((dof + 1) / 2) - half)
    return constant + (dof + 1) / 2 * np.log1p(scores**2 / dof).sum(axis=-1)


def _t_scores(normal: Floats, dof: float) -> Floats:
    """Return t quantiles at the normal scores' probabilities, by a spline (relative error below 1e-6) for speed."""
    grid = np.linspace(0, 6.1, 123)
    spline = interpolate.CubicSpline(grid, np.arcsinh(-special.stdtrit(dof, special.ndtr(-grid))))
    return np.copysign(np.sinh(spline(np.abs(normal))), normal)


def _fit_correlation(scores: Floats, dof: float, correlation: Floats) -> TCopula:
    """Solve R = S + RΛR, the maximum, with S the weighted scatter and Λ the diagonal that keeps R's diagonal at 1."""
    days, assets = scores.shape

    def joint_loglik(matrix: Floats) -> tuple[float, Floats]:
        try:
            distance, log_root = squared_distances(scores, matrix)
        except np.linalg.LinAlgError:
            return -np.inf, np.empty(0)
        return -days * log_root - (dof + assets) / 2 * np.log1p(distance / dof).sum(), distance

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
    correlation = (correlation + correlation.T) / 2
    np.fill_diagonal(correlation, 1)
    return TCopula(dof, frozen(correlation), float(loglik + _margin_terms(scores, dof).sum()))
