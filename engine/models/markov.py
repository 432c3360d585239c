"""Markov switching: r = μₛ + φ∘r₋₁ + ε, with ε normal and a mean and covariance for each regime s. Fitted by EM.

statsmodels' switching models take one series only; they are the cross-check in the tests.
"""

from dataclasses import dataclass

import numpy as np

from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import compiled
from engine.runtime.errors import StressboardError

_PRIOR_DAYS = 1.0
"""Each regime's covariance counts this many days of the whole sample's, so none can collapse onto a few days."""


@dataclass(frozen=True, eq=False)
class Markov:
    """Regimes run from the calmest to the wildest. `transition[i, j]` is the chance of moving from i to j."""

    means: Floats
    phi: Floats
    covariances: Floats
    transition: Floats

    def infer(self, returns: Floats) -> tuple[float, Floats, Floats, Floats]:
        """Filter and smooth the regimes over these returns.

        Return the log-likelihood; each regime's probability on days 2 to the day after the last, given earlier days;
        the same on days 2 to the last, given all days; and the expected counts of transitions.
        """
        roots = np.linalg.cholesky(self.covariances)
        whitened = (returns[1:] - self.phi * returns[:-1] - self.means[:, None]) @ np.linalg.inv(roots).mT
        scale = np.log(np.diagonal(roots, axis1=1, axis2=2) * np.sqrt(2 * np.pi)).sum(axis=1)
        logs = -0.5 * np.einsum("kti,kti->kt", whitened, whitened) - scale[:, None]
        top, (regimes, days) = logs.max(axis=0), logs.shape
        predicted, smoothed, moves = np.empty((days + 1, regimes)), np.empty((days, regimes)), np.zeros((regimes,) * 2)
        predicted[0] = np.linalg.solve((np.eye(regimes) - self.transition + 1).T, np.ones(regimes))  # the long run
        loglik = forward_backward(frozen(np.exp(logs - top).T), frozen(self.transition), predicted, smoothed, moves)
        return loglik + float(top.sum()), predicted, smoothed, moves


@compiled
def forward_backward(
    densities: Floats, transition: Floats, predicted: Floats, smoothed: Floats, moves: Floats
) -> float:
    """Run Hamilton's filter from `predicted[0]`, then Kim's smoother. Returns the log-likelihood."""
    days, regimes = densities.shape
    loglik = 0.0
    for t in range(days):
        total = 0.0
        for i in range(regimes):
            total += predicted[t, i] * densities[t, i]
            predicted[t + 1, i] = 0.0
        loglik += np.log(total)
        for i in range(regimes):
            smoothed[t, i] = predicted[t, i] * densities[t, i] / total
            for j in range(regimes):
                predicted[t + 1, j] += smoothed[t, i] * transition[i, j]
    for t in range(days - 2, -1, -1):
        for i in range(regimes):
            total = 0.0
            for j in range(regimes):
                joint = smoothed[t, i] * transition[i, j] * smoothed[t + 1, j] / predicted[t + 1, j]
                moves[i, j] += joint
                total += joint
            smoothed[t, i] = total
    return loglik


def fit_markov(returns: Floats, regimes: int) -> Markov:
    """Fit returns of shape (days, assets), from regimes that last days and from regimes that last months."""
    if returns.std(axis=0).min() < 1e-12:
        raise StressboardError("a price does not move")
    size = (((returns[1:] - returns.mean(axis=0)) / returns.std(axis=0)) ** 2).sum(axis=1)
    fits = []
    for span in (5, 40):
        ranks = np.convolve(size, np.ones(span), "same").argsort().argsort() / len(size)
        membership = np.eye(regimes)[(ranks**1.5 * regimes).astype(int)] * 0.9 + 0.1 / regimes
        moves = np.eye(regimes) * 2 * span + 1
        fits.append(_climb(returns, membership, moves))
    loglik, best = max(fits, key=lambda fit: fit[0])
    if not np.isfinite(loglik):
        raise StressboardError("the regimes did not settle")
    order = np.argsort(np.linalg.slogdet(best.covariances)[1])
    return Markov(best.means[order], best.phi, best.covariances[order], best.transition[np.ix_(order, order)])


def _climb(returns: Floats, membership: Floats, moves: Floats) -> tuple[float, Markov]:
    n = returns.shape[1]
    rows = np.column_stack([returns[1:], returns[:-1]])
    whole = np.atleast_2d(np.cov(returns, rowvar=False))
    phi, previous = np.zeros(n), -np.inf
    for _ in range(1000):
        counts = membership.sum(axis=0) + 1e-9
        centres = membership.T @ rows / counts[:, None]
        squares = (membership.T[:, None] * rows.T) @ rows
        scatter = squares - counts[:, None, None] * centres[:, None] * centres[..., None]
        combine = np.hstack([np.eye(n), -np.diag(phi)])
        covariances = (combine @ scatter @ combine.T + _PRIOR_DAYS * whole) / (counts + _PRIOR_DAYS)[:, None, None]
        precision = np.linalg.inv(covariances)
        phi = np.linalg.solve(
            (precision * scatter[:, n:, n:]).sum(axis=0), (precision * scatter[:, n:, :n]).sum((0, 2))
        )
        transition = (moves + 0.01) / (moves + 0.01).sum(axis=1, keepdims=True)
        model = Markov(centres[:, :n] - phi * centres[:, n:], phi, covariances, transition)
        loglik, _, membership, moves = model.infer(returns)
        if abs(loglik - previous) < 2e-3:
            return loglik, model
        previous = loglik
    return -np.inf, model
