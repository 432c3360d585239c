"""GARCH or EGARCH, refitted on every window of a series."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.models.garch_kernel import SIZE, filter_windows, fit_windows
from engine.runtime.arrays import Flags, Floats, frozen
from engine.runtime.compute import Progress, collected, in_threads, silent

_CHUNK = 100
"""Windows fitted in a row from warm starts. It is fixed, so that no fit depends on the cores or on later days."""

# (μ, ω, α, b, γ) for returns of mean 0 and variance 1.
_STARTS: dict[bool, list[tuple[float, ...]]] = {
    False: [
        (0, 0.02, 0.08, 0.98, 0),
        (0, 0.3, 0.2, 0.62, 0),
        (0, 0.002, 0.0, 0.998, 0),
        (0, 0.1, 0.05, 0.9, 0),
        (0, 0.8, 0.15, 0.05, 0),
        (0, 0.3, 0.02, 0.7, 0),
    ],
    True: [
        (0, 0, 0.1, 0.98, -0.05),
        (0, 0, 0.2, 0.5, 0),
        (0, 0, 0.01, 0.98, -0.1),
        (0, 0, 0.1, 0.9, 0),
        (0, 0, 0.01, 0.9, 0.1),
        (0, 0, 0.01, 0.7, -0.1),
        (0, 0, -0.03, 0.985, -0.05),
        (0, 0, 0.005, 0.997, 0),
        (0, 0, 0.1, 0.1, 0),
    ],
}
_BOUNDS: dict[bool, list[tuple[float, ...]]] = {
    False: [(-1, 1e-8, 0, 0, 0), (1, 10, 0.9999, 1, 0)],
    True: [(-1, -9, -3, 0, -3), (1, 9, 3, 1, 3)],
}
_NU_RANGE = (2.05, 500)


@dataclass(frozen=True, eq=False)
class RollingFits:
    """One row a window. `parameters` are (μ, ω, α, β, γ, ν) in the returns' units, with ν infinite if normal.

    A window that `failed` has the last good parameters, or constant variance if there were none yet.
    """

    windows: Floats
    exponential: bool
    parameters: Floats
    loglik: Floats
    failed: Flags

    def filtered(self, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        """Return these windows' standardised residuals, and the variance of the day after each."""
        return _filtered(self.windows[rows], self.parameters[rows], self.exponential)


def fit_rolling(
    returns: Floats, window: int, exponential: bool, student: bool, progress: Progress = silent, benchmark: bool = False
) -> RollingFits:
    """Fit every `window` days in a row, on all cores.

    The recursion starts as arch's does. With `benchmark` it starts from the mean squared residual and converges to
    the last digit, as in the published benchmark (Fiorentini, Calzolari and Panattoni 1996).
    """
    tolerance = 1e-12 if benchmark else 1e-4
    windows = sliding_window_view(returns, window)
    least_eta, most_eta, first_eta = (1 / _NU_RANGE[1], 1 / _NU_RANGE[0], 0.12) if student else (0, 0, 0)  # η = 1/ν
    lowest, highest = _BOUNDS[exponential]
    bounds = frozen([(*lowest, least_eta), (*highest, most_eta)])
    starts = frozen([(*start, first_eta) for start in _STARTS[exponential]])
    cold = (0.8 if exponential else 3.0) * min(1.0, (250 / window) ** 2)  # long windows rarely have a second maximum

    def fit_chunk(first: int) -> Floats:
        chunk = windows[first : first + _CHUNK]
        mean, deviation = chunk.mean(axis=1), np.maximum(chunk.std(axis=1), 1e-12)
        out = np.empty((len(chunk), SIZE + 1))
        standard = (chunk - mean[:, None]) / deviation[:, None]
        start_ups = np.zeros(len(chunk)) if benchmark else _start_up(standard)
        fit_windows(standard, start_ups, exponential, bounds, starts, cold, tolerance, out)
        mu, omega, alpha, b, gamma, eta, loglik = out.T
        beta = b if exponential else b * (1 - alpha)
        omega = omega + 2 * (1 - beta) * np.log(deviation) if exponential else omega * deviation**2
        nu = 1 / eta if student else np.full(len(eta), np.inf)
        parameters = np.column_stack([mean + deviation * mu, omega, alpha, beta, gamma, nu])
        sound = (deviation > 1e-12) & _sane(_filtered(chunk, parameters, exponential)[1], deviation**2)
        return np.column_stack([parameters, np.where(sound, loglik - window * np.log(deviation), -np.inf)])

    firsts = range(0, len(windows), _CHUNK)
    fits = np.vstack(collected(in_threads(fit_chunk, firsts), len(firsts), progress, "Refitting daily"))
    parameters, failed = fits[:, :SIZE].copy(), ~np.isfinite(fits[:, SIZE])
    for row in np.flatnonzero(failed):
        variance = max(windows[row].var(), 1e-24)
        parameters[row] = parameters[row - 1]
        if not (row and _sane(_filtered(windows[row : row + 1], parameters[row : row + 1], exponential)[1], variance)):
            omega = np.log(variance) if exponential else variance
            parameters[row] = windows[row].mean(), omega, 0, 0, 0, _NU_RANGE[1] if student else np.inf
    return RollingFits(windows, exponential, parameters, fits[:, SIZE], failed)


def _start_up(windows: Floats) -> Floats:
    """Return a weighted mean of the first 75 squared deviations, falling by 6% a day."""
    weights = 0.94 ** np.arange(min(75, windows.shape[1]))
    squares = (windows[:, : len(weights)] - windows.mean(axis=1, keepdims=True)) ** 2
    return np.maximum((squares * weights).sum(axis=1) / weights.sum(), 1e-6 * windows.var(axis=1) + 1e-30)


def _filtered(windows: Floats, parameters: Floats, exponential: bool) -> tuple[Floats, Floats]:
    residuals, variance = np.empty(windows.shape), np.empty(len(windows))
    filter_windows(frozen(windows), _start_up(windows), frozen(parameters), exponential, residuals, variance)
    return residuals, variance


def _sane(forecast: Floats, variance: Floats | float) -> Flags:
    """Tell whether the forecast volatility is within a factor of 30 of the window's."""
    return (forecast > variance / 900) & (forecast < variance * 900)
