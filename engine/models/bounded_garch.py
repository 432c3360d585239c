"""The likelihood of AR(1)-GJR-GARCH with t innovations whose effect on later variance is bounded.

σ² = ω + (α + γ·1[ε₋₁ < 0])·min(ε₋₁², bound²·σ₋₁²) + β·σ₋₁², after Muler and Yohai (2008). arch has no such filter.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from engine.models.garch_step import next_variance, reaction
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import compiled


class Parameters(NamedTuple):
    mu: float
    phi: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    nu: float


# The optimiser's point is (μ, φ, ω, α, α + γ, β, 1/ν), in which all limits but persistence's are a box.
_BOX = ((-3, 3), (-0.99, 0.99), (1e-8, 3), (0, 1), (0, 2), (0, 1), (1 / 500, 1 / 2.05))
_PERSISTENCE = np.array([0, 0, 0, 0.5, 0.5, 1, 0])


def _parameters(point: Floats) -> Parameters:
    mu, phi, omega, after_rise, after_fall, beta, inverse_nu = map(float, point)
    return Parameters(mu, phi, omega, after_rise, after_fall - after_rise, beta, 1 / inverse_nu)


@compiled
def _walk(returns: Floats, p: Parameters, bound: float, first: float, variances: Floats) -> tuple[float, Floats]:
    """Fill `variances`. Returns the negative log-likelihood without its constant, and its slope by `Parameters`."""
    misfit, slope, variance = 0.0, np.zeros(7), first
    moved = np.zeros(6)  # how today's variance moves with each parameter but ν
    for day in range(1, len(returns)):
        variances[day - 1] = variance
        surprise = returns[day] - p.mu - p.phi * returns[day - 1]
        ratio = surprise * surprise / (variance * (p.nu - 2))
        weight, log_term = (p.nu + 1) / (1 + ratio), np.log(1 + ratio)
        misfit += 0.5 * (np.log(variance) + (p.nu + 1) * log_term)
        by_variance, by_surprise = 0.5 * (1 - weight * ratio) / variance, weight * surprise / (variance * (p.nu - 2))
        slope[0] -= by_surprise
        slope[1] -= by_surprise * returns[day - 1]
        slope[6] += 0.5 * (log_term - weight * ratio / (p.nu - 2))

        share = reaction(p.alpha, p.gamma, surprise)
        square, carried, pushed = surprise * surprise, p.beta, 2 * share * surprise
        if square > bound * bound * variance:
            square, carried, pushed = bound * bound * variance, p.beta + share * bound * bound, 0.0
        for k in range(6):
            slope[k] += by_variance * moved[k]
            moved[k] *= carried
        moved[0] -= pushed
        moved[1] -= pushed * returns[day - 1]
        moved[2] += 1.0
        moved[3] += square
        moved[4] += square if surprise < 0 else 0.0
        moved[5] += variance
        variance = next_variance(p.omega, share, square, p.beta, variance)
    return misfit, slope


def _first_variance(returns: Floats) -> float:
    """Return the first days' mean square, with weights that fall as in arch. A stale start must not make it zero."""
    first = returns[:75]
    return max(float(np.average(first**2, weights=0.94 ** np.arange(len(first)))), 0.01 * float(np.var(returns)))


def filter_returns(returns: Floats, parameters: Parameters, bound: float) -> tuple[Floats, Floats]:
    """Return the variance and the residual of each return but the first."""
    variances = np.empty(len(returns) - 1)
    _walk(frozen(returns), parameters, bound, _first_variance(returns), variances)
    surprises = returns[1:] - parameters.mu - parameters.phi * returns[:-1]
    return frozen(variances), frozen(surprises / np.sqrt(variances))


def maximise(returns: Floats, start: Parameters, bound: float) -> tuple[Parameters, float, bool]:
    """Fit returns of about unit variance. Return the parameters, their log-likelihood, and whether it converged."""
    returns, days = frozen(returns), len(returns) - 1
    first, variances = _first_variance(returns), np.empty(days)

    def misfit(point: Floats) -> tuple[float, Floats]:
        p = _parameters(point)
        total, slope = _walk(returns, p, bound, first, variances)
        constant = -special.betaln(p.nu / 2, 0.5) - 0.5 * np.log(p.nu - 2)
        slope[6] -= days * 0.5 * (special.digamma((p.nu + 1) / 2) - special.digamma(p.nu / 2) - 1 / (p.nu - 2))
        slope[6] *= -(p.nu**2)
        slope[3] -= slope[4]
        return total / days - constant, slope / days

    stationary = {"type": "ineq", "fun": lambda point: 1 - _PERSISTENCE @ point, "jac": lambda _: -_PERSISTENCE}
    point = [start.mu, start.phi, start.omega, start.alpha, start.alpha + start.gamma, start.beta, 1 / start.nu]
    with np.errstate(all="ignore"):
        best = optimize.minimize(misfit, point, method="SLSQP", jac=True, bounds=_BOX, constraints=stationary, tol=1e-9)
    return _parameters(best.x), float(-days * best.fun), bool(best.success)
