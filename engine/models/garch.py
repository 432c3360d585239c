"""AR(1)-GJR-GARCH(1,1) with Student t innovations.

r = μ + φ·r₋₁ + ε,  ε = σ·z,  σ² = ω + (α + γ·1[ε₋₁ < 0])·ε₋₁² + β·σ₋₁²

arch fits it for the classic method. The robust method bounds the z that enters the variance.
"""

import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.market.calendars import MOST_UNCHANGED
from engine.models.bounded_garch import Parameters, filter_returns, maximise
from engine.models.garch_step import next_variance, reaction
from engine.runtime.arrays import Floats, frozen
from engine.runtime.errors import StressboardError

TRADING_DAYS = 252
BOUND = 3.0
"""Under the robust method, a move raises later variance as though it were at most this many deviations."""

# (ω, α, γ, β, ν) for returns of unit variance; None is arch's own choice, or else the usual start.
_STARTS = (None, (0.02, 0.03, 0.06, 0.92, 7.0), (0.15, 0.10, 0.05, 0.72, 5.0), (0.8, 0.05, 0.0, 0.15, 4.0))
_USUAL_START = (0.03, 0.05, 0.06, 0.89, 6.0)

# arch changes the process's warning filters while it fits, and holds the GIL anyway.
_ARCH = threading.Lock()


@dataclass(frozen=True, eq=False)
class Garch:
    """One asset's fitted filter, in units of decimal daily log returns.

    `variance` and `residuals` start at the second return, since the first is the autoregression's lag. A residual
    enters the variance as at most `bound`.
    """

    mu: float
    phi: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    nu: float
    loglik: float
    attempts: int
    variance: Floats
    residuals: Floats
    bound: float = np.inf

    @property
    def persistence(self) -> float:
        return self.alpha + self.gamma / 2 + self.beta

    @property
    def next_variance(self) -> float:
        """The variance of the day after the last."""
        z = min(max(self.residuals[-1], -self.bound), self.bound)
        share, variance = reaction(self.alpha, self.gamma, z), self.variance[-1]
        return float(next_variance(self.omega, share, z * z * variance, self.beta, variance))

    def run_over(self, returns: Floats) -> "Garch":
        """Return the filter with the same parameters, and the variance and residuals of these returns."""
        parameters = Parameters(*(float(getattr(self, name)) for name in Parameters._fields))
        variance, residuals = filter_returns(returns, parameters, self.bound)
        return replace(self, variance=variance, residuals=residuals)


class Filters(NamedTuple):
    """Several factors' parameters, each as an array."""

    mu: Floats
    phi: Floats
    omega: Floats
    alpha: Floats
    gamma: Floats
    beta: Floats


def as_arrays(filters: Sequence[Garch]) -> Filters:
    return Filters(*(frozen([getattr(garch, name) for garch in filters]) for name in Filters._fields))


def annualised(variance: ArrayLike) -> Floats:
    """Convert a daily variance to a yearly volatility."""
    return np.sqrt(TRADING_DAYS * np.asarray(variance))


def fit_garch(returns: Floats, bounded: bool = False) -> Garch:
    """Fit decimal log returns, trying other starting values if the fit fails or is absurd."""
    if np.ptp(returns) < 1e-9:
        raise StressboardError("its price is constant or grows at a fixed rate, so it behaves like cash")
    unchanged = np.mean(np.abs(returns) < 1e-12)
    if unchanged > MOST_UNCHANGED:
        raise StressboardError(f"its price is unchanged on {unchanged:.0%} of days, so it is pegged or stale")
    fits: list[Garch] = []
    fault = ""
    for attempt, start in enumerate(_STARTS, 1):
        fit, converged = (_fit_bounded if bounded else _fit_from)(returns, start, attempt)
        fault = _fault(fit, returns) if converged else "the optimiser did not converge"
        if not fault:
            fits.append(fit)
            # Weak persistence is often a local maximum, so the other starts get their turn.
            if attempt == 1 and fit.persistence > 0.8:
                break
    if not fits:
        raise StressboardError(f"no sound volatility model was found from {len(_STARTS)} starting points ({fault})")
    return max(fits, key=lambda fit: fit.loglik)


def _fit_bounded(returns: Floats, start: tuple[float, ...] | None, attempt: int) -> tuple[Garch, bool]:
    unit = float(np.std(returns))
    first = Parameters(0.0, 0.0, *(start or _USUAL_START))
    parameters, loglik, converged = maximise(returns / unit, first, BOUND)
    parameters = parameters._replace(mu=parameters.mu * unit, omega=parameters.omega * unit**2)
    loglik -= (len(returns) - 1) * float(np.log(unit))
    return Garch(*parameters, loglik, attempt, *filter_returns(returns, parameters, BOUND), BOUND), converged


def _fit_from(returns: Floats, start: tuple[float, ...] | None, attempt: int) -> tuple[Garch, bool]:
    from arch import arch_model

    # On decimal returns arch can report convergence at absurd values. Unit variance suits it for every asset,
    # where percent would still be too small for a managed currency.
    unit = float(np.std(returns))
    model = arch_model(returns / unit, mean="ar", lags=1, p=1, o=1, q=1, dist="t", rescale=False)
    values = None if start is None else np.array([np.median(returns) / unit, 0.0, *start])
    with _ARCH, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        result = model.fit(disp="off", show_warning=False, starting_values=values, options={"maxiter": 300})
    mu, phi, omega, alpha, gamma, beta, nu = map(float, result.params)
    fit = Garch(
        mu=mu * unit,
        phi=phi,
        omega=omega * unit**2,
        alpha=max(alpha, 0.0),
        gamma=max(gamma, -max(alpha, 0.0)),  # the optimiser may overstep α + γ ≥ 0 by its tolerance
        beta=beta,
        nu=nu,
        loglik=float(result.loglikelihood - (len(returns) - 1) * np.log(unit)),
        attempts=attempt,
        variance=frozen((np.asarray(result.conditional_volatility)[1:] * unit) ** 2),
        residuals=frozen(np.asarray(result.std_resid)[1:]),
    )
    return fit, result.convergence_flag == 0


def _fault(fit: Garch, returns: Floats) -> str:
    """Say why a converged fit cannot be believed, or return "" if it can."""
    if not (np.isfinite(fit.loglik) and np.isfinite(fit.residuals).all() and fit.omega > 0):
        return "the variance is not a positive number"
    if abs(fit.phi) > 0.9 or abs(fit.mu) > 2 * np.std(returns):
        return "the series trends too smoothly to be a market price"
    if fit.persistence > 1.001:
        return "volatility explodes"
    if not 0.1 < np.median(np.abs(fit.residuals)) < 1.5:  # 0.67 if normal; the median ignores a peg's one break
        return "its volatility is out of scale with the daily moves"
    constant_normal = -0.5 * len(fit.residuals) * (np.log(2 * np.pi * np.var(returns[1:])) + 1)
    if fit.loglik < constant_normal - 0.01 * len(returns):
        return "it fits worse than constant volatility"
    return ""
