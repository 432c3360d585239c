"""Filling a history's gaps from the other series, after Stambaugh (1997).

In order of length, each series is regressed on those before it. A missing move is the fitted one plus one of its own
residuals. Where a gap has a real price at both ends, its moves are then bent to add up to the real one.
"""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from engine.market.explaining import explain, principal_components, with_neighbouring_days
from engine.market.factors import Factor
from engine.market.gaps import either_end
from engine.market.likeness import likeness, smoothed
from engine.market.resampling import redrawn
from engine.runtime.arrays import Dates, Flags, Floats, fingerprint, frozen
from engine.runtime.compute import use_one_blas_thread
from engine.runtime.memory import remembered

COMPONENTS, MOVES_A_COMPONENT = 3, 30
CANDIDATES = 10
_LONG = 100
_REVERTING = ("volatility", "spread", "signed-price")
_REVERSION = 0.5 ** (1 / 125)
"""Left to wander for years, those would reach levels that no market has. They come half way back in half a year."""


@remembered(key=lambda levels, absent, days, factors: (fingerprint(levels, absent, days), tuple(factors)), wait=True)
def filled_levels(levels: Floats, absent: Flags, days: Dates, factors: Sequence[Factor]) -> Floats:
    """Fill every NaN in the `levels` (days, series). The `absent` cells are those that are no mere holidays."""
    use_one_blas_thread()
    logs = _Filling(np.log(levels).T.copy(), absent, days, factors).run()
    return frozen(np.where(np.isnan(levels), np.exp(logs.T), levels))


class _Filling:
    """Arrays have shape (series, days). `scores` are the moves in deviations, as far as they are known."""

    def __init__(self, logs: Floats, absent: Flags, days: Dates, factors: Sequence[Factor]) -> None:
        self.logs, self.days, self.factors = logs, days[1:], factors
        self.absent = either_end(absent).T.copy()
        moves = np.diff(logs)
        self.real = ~np.isnan(moves)
        moves[~self.real] = 0
        self.deviations = np.sqrt(np.sum(moves**2, axis=1) / self.real.sum(axis=1)) + 1e-12
        self.scores = moves / self.deviations[:, None]
        self.whole, self.done = self.absent.sum(axis=1) == 0, np.sum(~self.real, axis=1) == 0

    def run(self) -> Floats:
        waiting = sorted(np.flatnonzero(~self.done).tolist(), key=self._rank)
        closeness, turbulence = likeness(self.scores, self.real, np.array(waiting, int), self.whole)
        scales = dict(zip(waiting, np.sqrt(turbulence), strict=True))
        close_to = dict(zip(waiting, closeness, strict=True))
        whole = [row for row in waiting if self.whole[row]]
        short = [row for row in waiting if not self.whole[row]]
        for row in whole:  # a first guess, for the holidays that they share with a series that is filled before them
            self.scores[row] = np.diff(self._path(row, 0 * scales[row], self.scores[row][self.real[row]], scales[row]))
            self.scores[row] /= self.deviations[row]
        for row in whole:
            self._fill(row, self.scores[:0], close_to[row], scales[row])
        components = principal_components(self.scores[self.whole], COMPONENTS) if short else self.scores[:0]
        cohort = np.zeros(len(self.days))  # the sum of what the long series leave open in the short ones so far
        for row in short:
            common = components[: max(self.real[row].sum() // MOVES_A_COMPONENT, 1)]
            self._fill(row, np.vstack([common, cohort]), close_to[row], scales[row])
            unexplained = explain(self.scores[row], self.real[row], scales[row], common, common[:0], 0)
            cohort += self.scores[row] - unexplained.fitted
        return self.logs

    def _rank(self, row: int) -> tuple[int, str]:
        """Rank by absent days. Counting holidays would change the order, and so every draw's effect, each week."""
        return int(self.absent[row].sum()), self.factors[row].name

    def _fill(self, row: int, common: Floats, closeness: Floats, scale: Floats) -> None:
        real, usable = self.real[row], self.done
        if self.whole[row]:  # any market that was open will do
            usable = usable | (self.whole & (self.real[:, ~real].mean(axis=1) >= 0.5))
        others = np.flatnonzero(usable)
        closest = others[np.argsort(-closeness[others], kind="stable")[:CANDIDATES]]
        peers = with_neighbouring_days(np.vstack([common[:1], self.scores[closest]]))
        fitted, residuals = explain(self.scores[row], real, scale, common, peers, 3 * len(others))
        self.logs[row] = self._path(row, fitted, residuals, scale)
        self.scores[row], self.done[row] = np.diff(self.logs[row]) / self.deviations[row], True

    def _path(self, row: int, fitted: Floats, residuals: Floats, scale: Floats) -> Floats:
        """Return the series' log levels on every day, passing through each of its real ones."""
        logs, known = self.logs[row], ~np.isnan(self.logs[row])
        noise, variances = self._noise(row, residuals, scale)
        moves = (fitted + noise) * self.deviations[row]
        if self.factors[row].kind in _REVERTING and not self.whole[row]:
            moves = np.where(self.real[row], np.diff(logs), moves - moves[self.absent[row]].mean())
            path = signal.lfilter([1.0], [1.0, -_REVERSION], np.append(0, moves))
        else:
            path = np.append(0, moves.cumsum())
        clock = np.append(0, variances.cumsum())  # a gap's surprise is shared among its days by their variance
        return path + np.interp(clock, clock[known], (logs - path)[known])

    def _noise(self, row: int, residuals: Floats, scale: Floats) -> tuple[Floats, Floats]:
        """Return each missing day's noise, and every day's relative variance.

        Around a holiday, the series' own residuals tell the variance best.
        """
        name, real, absent = self.factors[row].name, self.real[row], self.absent[row]
        noise, squares = np.zeros((2, len(real)))
        squares[real] = residuals**2
        usual = np.mean((residuals / scale[real]) ** 2) + 1e-12
        local = np.sqrt((smoothed(squares) + usual * scale**2) / (smoothed(real.astype(float)) + 1) / usual)
        for days, size in ((absent, scale), (~real & ~absent, local)):
            if days.any():
                noise[days] = size[days] * redrawn(name, residuals / size[real], self.days[real], self.days[days])
        if absent.sum() >= _LONG:  # or chance alone would give the filled years a trend
            noise[absent] -= scale[absent] * noise[absent].sum() / scale[absent].sum()
        return noise, np.where(absent, scale, local) ** 2
