"""Compiled maximum likelihood for GARCH(1,1) and EGARCH(1,1), to refit thousands of windows.

arch fits the same models, too slowly for a daily refit: see docs/performance.md. The plain twin is in
tests/models/test_rolling_garch.py.

Their steps are in garch_step.py. Both start from the variance `first`, or if that is 0 from the mean squared residual.
A point is (μ, ω, α, b, γ, 1/ν), with 1/ν = 0 for normal innovations.
In EGARCH b is β; in GARCH β = b·(1 − α), which makes α + β ≤ 1 a simple bound.
"""

import math

import numpy as np

from engine.models.garch_step import MEAN_ABSOLUTE, next_log_variance, next_variance
from engine.runtime.arrays import Floats
from engine.runtime.compute import compiled

SIZE = 6
_INVERSE, _BY_MU, _BY_OMEGA, _BY_ALPHA, _BY_B, _BY_GAMMA, _SQUARE, _WEIGHT = range(SIZE + 2)
"""The rows of the working space: each day's 1/σ², the slopes of ln σ², z², and its weight in the t likelihood."""

_TRACKS = 3
_SLACK = 12.0
"""ln of the most that EGARCH's filter may magnify its start. Nearly all of arch's own maxima lie within it."""


@compiled
def _digamma(x: float) -> float:
    total = 0.0
    while x < 8:
        total -= 1 / x
        x += 1
    f = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - f * (1 / 12 - f * (1 / 120 - f * (1 / 252 - f / 240)))


@compiled
def _garch_pass(y: Floats, first: float, point: Floats, work: Floats) -> float:
    """Fill `work` with 1/σ² and the slopes. Returns −½·Σ ln σ²."""
    mu, omega, alpha, b, _, _ = point
    beta = b * (1 - alpha)
    error = 0.0 if first else -mu
    square = variance = first if first else 1 + mu * mu  # y has mean 0 and variance 1
    d_mu, d_omega, d_alpha, d_beta = -2 * error, 0.0, 0.0, 0.0
    product, logs = 1.0, 0.0
    for t in range(len(y)):
        d_mu, d_omega = beta * d_mu - 2 * alpha * error, beta * d_omega + 1
        d_alpha, d_beta = beta * d_alpha + square, beta * d_beta + variance
        variance = next_variance(omega, alpha, square, beta, variance)
        inverse = work[_INVERSE, t] = 1 / variance
        work[_BY_MU, t], work[_BY_OMEGA, t] = d_mu * inverse, d_omega * inverse
        work[_BY_ALPHA, t], work[_BY_B, t] = (d_alpha - b * d_beta) * inverse, (1 - alpha) * d_beta * inverse
        error = y[t] - mu
        square = error * error
        product *= variance
        if t % 16 == 15:  # one logarithm for 16 days
            logs, product = logs + math.log(product), 1.0
    return -0.5 * (logs + math.log(product))


@compiled
def _egarch_pass(y: Floats, first: float, point: Floats, work: Floats, gradient: Floats) -> float:
    """Do as `_garch_pass`, less a penalty where the filter is unstable, whose gradient goes into `gradient`.

    If the product of the days' ∂ln σ²/∂ln σ₋₁² is large, the filter never forgets its start: there the likelihood is
    chaotic, and its spikes forecast nothing (Wintenberger 2013).
    """
    mu, omega, alpha, beta, gamma, _ = point
    start = math.log(first if first else 1 + mu * mu)
    d_mu = 0.0 if first else 2 * beta * mu / (1 + mu * mu)
    level, d_omega, d_alpha, d_beta, d_gamma = omega + beta * start, 1.0, 0.0, start, 0.0
    logs, product, growth = 0.0, 1.0, 0.0
    g_mu = g_omega = g_alpha = g_beta = g_gamma = 0.0
    for t in range(len(y)):
        if not abs(level) < 40:
            return -np.inf
        inverse = math.exp(-0.5 * level)
        work[_INVERSE, t], work[_BY_MU, t], work[_BY_OMEGA, t] = inverse * inverse, d_mu, d_omega
        work[_BY_ALPHA, t], work[_BY_B, t], work[_BY_GAMMA, t] = d_alpha, d_beta, d_gamma
        logs += level
        z = (y[t] - mu) * inverse
        slope = gamma + (alpha if z > 0 else -alpha)
        carry = beta - 0.5 * slope * z
        product *= carry
        if t % 16 == 15:
            growth, product = growth + math.log(abs(product)), 1.0
        share = 1 / carry
        through = 0.25 * slope * z * share
        g_mu, g_omega = g_mu + 0.5 * slope * inverse * share + through * d_mu, g_omega + through * d_omega
        g_alpha, g_beta = g_alpha - 0.5 * abs(z) * share + through * d_alpha, g_beta + share + through * d_beta
        g_gamma += through * d_gamma - 0.5 * z * share
        d_mu, d_omega = carry * d_mu - slope * inverse, carry * d_omega + 1
        d_alpha, d_beta, d_gamma = carry * d_alpha + abs(z) - MEAN_ABSOLUTE, carry * d_beta + level, carry * d_gamma + z
        level = next_log_variance(omega, alpha, gamma, z, beta, level)
    excess = growth + math.log(abs(product)) - _SLACK
    if not excess > 0:
        return -0.5 * logs
    for k, slope in enumerate((g_mu, g_omega, g_alpha, g_beta, g_gamma)):
        gradient[k] = -2 * excess * slope
    return -0.5 * logs - excess**2


@compiled
def log_likelihood(y: Floats, first: float, point: Floats, exponential: bool, work: Floats, gradient: Floats) -> float:
    """Evaluate it for returns `y` of mean 0 and variance 1, and fill `gradient`. `work` is (SIZE + 2, days)."""
    days, mu, eta = len(y), point[0], point[5]
    gradient[:] = 0.0
    total = _egarch_pass(y, first, point, work, gradient) if exponential else _garch_pass(y, first, point, work)
    if not np.isfinite(total):
        return -np.inf
    for t in range(days):
        error = y[t] - mu
        square = work[_SQUARE, t] = error * error * work[_INVERSE, t]
        work[_WEIGHT, t] = (1 + eta) / (1 - 2 * eta + eta * square)
    squares, product, logs, stretch = 0.0, 1.0, 0.0, eta / (1 - 2 * eta)
    g_mu = g_omega = g_alpha = g_beta = g_gamma = 0.0
    for t in range(days):
        square, weight = work[_SQUARE, t], work[_WEIGHT, t]
        squares += weight * square
        pull = 0.5 * (weight * square - 1)
        g_mu += pull * work[_BY_MU, t] + weight * (y[t] - mu) * work[_INVERSE, t]
        g_omega, g_alpha = g_omega + pull * work[_BY_OMEGA, t], g_alpha + pull * work[_BY_ALPHA, t]
        g_beta, g_gamma = g_beta + pull * work[_BY_B, t], g_gamma + pull * work[_BY_GAMMA, t]
        product *= 1 + stretch * square
        if product > 1e200:
            logs, product = logs + math.log(product), 1.0
    for k, score in enumerate((g_mu, g_omega, g_alpha, g_beta, g_gamma)):
        gradient[k] += score
    if eta == 0:
        return total - 0.5 * (squares + days * math.log(2 * math.pi))
    nu, logs = 1 / eta, logs + math.log(product)
    by_nu = days * (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2)) - logs + squares / (nu - 2)
    gradient[5] = -0.5 * nu * nu * by_nu
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))
    return total + days * constant - (nu + 1) / 2 * logs


@compiled
def _information(work: Floats, eta: float, curvature: Floats) -> None:
    """Fill `curvature` with a first guess: the expected information at the point last evaluated."""
    days = work.shape[1]
    curvature[:] = 0.0
    for i in range(5):
        for j in range(i + 1):
            even = odd = 0.0
            for t in range(0, days - 1, 2):
                even += work[_BY_MU + i, t] * work[_BY_MU + j, t]
                odd += work[_BY_MU + i, t + 1] * work[_BY_MU + j, t + 1]
            curvature[i, j] = curvature[j, i] = 0.5 * (even + odd) / (1 + 3 * eta)
        curvature[i, i] += 1e-6 * curvature[i, i] + 1e-6
    for t in range(days):
        curvature[0, 0] += work[_INVERSE, t] * (1 + eta) / ((1 + 3 * eta) * (1 - 2 * eta))
    curvature[5, 5] = 1.2 * days / (1 - 2 * eta)


@compiled
def _newton_step(
    point: Floats, gradient: Floats, curvature: Floats, bounds: Floats, step: Floats, system: Floats
) -> None:
    """Find the quadratic model's best step inside the bounds, by active sets. A bound is left as soon as that pays."""
    step[:] = 0.0
    held = 0
    for i in range(SIZE):
        if (point[i] <= bounds[0, i] and gradient[i] <= 0) or (point[i] >= bounds[1, i] and gradient[i] >= 0):
            held |= 1 << i
    for _ in range(3 * SIZE):
        for i in range(SIZE):
            system[i, SIZE] = gradient[i]
            for j in range(SIZE):
                system[i, j] = 1.0 * (i == j) if (held >> i | held >> j) & 1 else curvature[i, j]
                system[i, SIZE] -= curvature[i, j] * step[j]
            if held >> i & 1:
                system[i, SIZE] = 0.0
        for i in range(SIZE):
            for row in range(SIZE):
                factor = system[row, i] / system[i, i] if row != i else 0.0
                for j in range(i, SIZE + 1):
                    system[row, j] -= factor * system[i, j]
        length, blocked = 1.0, -1
        for i in range(SIZE):
            move = system[i, SIZE] = system[i, SIZE] / system[i, i]
            room = bounds[1 if move > 0 else 0, i] - point[i] - step[i]
            if move != 0 and room / move < length:
                length, blocked = max(room / move, 0.0), i
        for i in range(SIZE):
            step[i] += length * system[i, SIZE]
        if blocked >= 0:
            held |= 1 << blocked
            continue
        before = held
        for i in range(SIZE):
            pull = gradient[i]
            for j in range(SIZE):
                pull -= curvature[i, j] * step[j]
            if abs(bounds[1 if pull > 0 else 0, i] - point[i] - step[i]) > 1e-9 and held == before:
                held &= ~(1 << i)
        if held == before:
            return


@compiled
def _climb(
    y: Floats, first: float, point: Floats, exponential: bool, bounds: Floats, tolerance: float, work: Floats
) -> float:
    """Move `point` to a local maximum by BFGS inside the bounds, and return the log-likelihood, or −∞ on failure."""
    curvature, system = np.empty((SIZE, SIZE)), np.empty((SIZE, SIZE + 1))
    gradient, trial, trial_gradient = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE)
    step, bent = np.empty(SIZE), np.empty(SIZE)
    value = log_likelihood(y, first, point, exponential, work, gradient)
    if not np.isfinite(value):
        return -np.inf
    _information(work, point[5], curvature)
    restarted_at = earlier = value
    for iteration in range(1, 500):
        if iteration % 20 == 0:  # creeping along a ridge
            if value < earlier + 50 * tolerance:
                return value
            earlier = value
        _newton_step(point, gradient, curvature, bounds, step, system)
        slope = 0.0
        for i in range(SIZE):
            slope += gradient[i] * step[i]
        if not slope > tolerance:
            return value
        length, trial_value = 1.0, -np.inf
        while length > 1e-5:
            for i in range(SIZE):
                trial[i] = min(max(point[i] + length * step[i], bounds[0, i]), bounds[1, i])
            trial_value = log_likelihood(y, first, trial, exponential, work, trial_gradient)
            if trial_value > value + 1e-4 * length * slope:
                break
            guess = 0.5 * length * slope / (length * slope + value - trial_value)
            length *= min(guess, 0.5) if guess > 0.1 else 0.1
        if not length > 1e-5:  # a kink of EGARCH's |z|, or a poor curvature: start afresh while that pays
            if value < restarted_at + 1e-3:
                return value
            restarted_at = log_likelihood(y, first, point, exponential, work, gradient)
            _information(work, point[5], curvature)
            continue
        modelled = measured = 0.0
        for i in range(SIZE):
            bent[i] = 0.0
            for j in range(SIZE):
                bent[i] += curvature[i, j] * (trial[j] - point[j])
            step[i] = gradient[i] - trial_gradient[i]
            modelled += bent[i] * (trial[i] - point[i])
            measured += step[i] * (trial[i] - point[i])
        trust = 1.0 if measured > 0.2 * modelled else 0.8 * modelled / (modelled - measured)  # Powell's damping
        for i in range(SIZE):
            step[i] = trust * step[i] + (1 - trust) * bent[i]
            point[i], gradient[i] = trial[i], trial_gradient[i]
        for i in range(SIZE):
            for j in range(SIZE):
                curvature[i, j] += step[i] * step[j] / max(measured, 0.2 * modelled) - bent[i] * bent[j] / modelled
        value = trial_value
    return -np.inf


@compiled
def fit_windows(
    windows: Floats,
    firsts: Floats,
    exponential: bool,
    bounds: Floats,
    starts: Floats,
    cold: float,
    tolerance: float,
    out: Floats,
) -> None:
    """Fit each row of `windows`, already standardised, into a row of `out`: the point, then the log-likelihood.

    Short windows have several maxima, often on a bound. So the best few are each followed from window to window,
    and `cold` of the fixed `starts` a window, in rotation, look for new ones.
    """
    work = np.zeros((SIZE + 2, windows.shape[1]))
    points, values = np.empty((_TRACKS + len(starts), SIZE)), np.empty(_TRACKS + len(starts))
    kept, tried = 0, 0
    for row in range(len(windows)):
        count, best = 0, -np.inf
        fresh = int((row + 1) * cold) - int(row * cold) if kept else len(starts)
        usual = values[0] - 3 if kept else -np.inf  # far below that, the warm starts are stuck: all others get a turn
        while count < kept + (fresh if best > usual else len(starts)):
            if count >= kept:
                for i in range(SIZE):
                    points[count, i] = starts[tried % len(starts), i]
                tried += 1
            values[count] = _climb(windows[row], firsts[row], points[count], exponential, bounds, tolerance, work)
            best = max(best, values[count])
            count += 1
        kept = 0
        for k in range(count):  # sort by likelihood, and keep the distinct maxima that are near the best
            for other in range(k + 1, count):
                if values[other] > values[k]:
                    values[k], values[other] = values[other], values[k]
                    for i in range(SIZE):
                        points[k, i], points[other, i] = points[other, i], points[k, i]
            distinct = kept < _TRACKS and values[k] > values[0] - 15
            for other in range(kept):
                distinct &= abs(points[k, 2] - points[other, 2]) + abs(points[k, 3] - points[other, 3]) > 0.04
            if distinct:
                values[kept] = values[k]
                for i in range(SIZE):
                    points[kept, i] = points[k, i]
                kept += 1
        for i in range(SIZE):
            out[row, i] = points[0, i]
        out[row, SIZE] = values[0]


@compiled
def filter_windows(
    windows: Floats, firsts: Floats, parameters: Floats, exponential: bool, residuals: Floats, forecasts: Floats
) -> None:
    """Fill in each window's standardised residuals and the next day's variance, given its (μ, ω, α, β, γ)."""
    for row in range(len(windows)):
        y, (mu, omega, alpha, beta, gamma) = windows[row], parameters[row, :5]
        level = omega + beta * math.log(firsts[row])
        variance = math.exp(level) if exponential else next_variance(omega, alpha, firsts[row], beta, firsts[row])
        for t in range(len(y)):
            error = y[t] - mu
            z = residuals[row, t] = error / math.sqrt(variance)
            if exponential:
                level = next_log_variance(omega, alpha, gamma, z, beta, level)
                variance = math.exp(level)
            else:
                variance = next_variance(omega, alpha, error * error, beta, variance)
        forecasts[row] = variance
