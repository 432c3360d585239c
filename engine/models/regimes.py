"""A mixture of two normal distributions, quiet and hectic, fitted by EM (Kim and Finger 1999)."""

import numpy as np
from scipy import special

from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError

_FLOOR = 0.25
"""No regime's deviation falls below this share of the typical one, so none can collapse onto a few days."""


def weighted_moments(returns: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the weighted mean and covariance of `returns` (days, assets)."""
    mean = weights @ returns / weights.sum()
    centred = returns - mean
    return mean, (centred.T * weights) @ centred / weights.sum()


def hectic_probabilities(returns: Floats) -> Floats:
    """Return each day's probability of being hectic, from returns of shape (days, assets).

    Days on which nothing moved, if over 2% of all, are holidays or stale prices: they count as quiet and stay out of
    the fit. If one freak day makes a regime of its own, the fit is repeated with the largest moves pulled in.
    """
    moved = (np.abs(returns) > 1e-12).any(axis=1)
    moved |= moved.mean() > 0.98
    live = returns[moved]
    if len(live) < 60 or np.ptp(live, axis=0).min() < 1e-12:
        raise StressboardError("the core assets move on too few days to tell quiet from hectic times")
    centred = live - np.median(live, axis=0)
    standard = centred / [np.median(np.abs(series[series != 0])) / 0.6745 for series in centred.T]
    fewest = max(10, 0.01 * len(live), 3 * returns.shape[1])
    for reach in (np.inf, 10, 6, 4):
        hectic = _fit(np.clip(standard, -reach, reach))
        if min(hectic.sum(), len(hectic) - hectic.sum()) >= fewest:
            probabilities = np.zeros(len(returns))
            probabilities[moved] = hectic
            return probabilities
    raise StressboardError("too few days stand out to form a hectic regime")


def _fit(points: Floats) -> Floats:
    size = (points**2).sum(axis=1)
    hectic, previous = np.where(size > np.quantile(size, 0.75), 0.8, 0.1), -np.inf
    floor = _FLOOR**2 * np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(points, rowvar=False)))[0]
    for _ in range(3000):
        logs, spreads = [], []
        for share in (1 - hectic + 1e-12, hectic + 1e-12):
            mean, covariance = weighted_moments(points, share)
            variances, axes = np.linalg.eigh(covariance)
            variances = np.maximum(variances, max(floor, 1e-12))
            spreads.append(np.log(variances).sum())
            logs.append(np.log(share.mean()) - 0.5 * (spreads[-1] + ((points - mean) @ axes) ** 2 @ (1 / variances)))
        hectic, loglik = special.expit(logs[1] - logs[0]), np.logaddexp(*logs).sum()
        if abs(loglik - previous) < 1e-7:
            break
        previous = loglik
    return hectic if spreads[1] > spreads[0] else 1 - hectic
