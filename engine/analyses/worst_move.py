"""The search for a book's worst move, where options leave no formula for it."""

import numpy as np
from scipy import optimize

from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios.plausibility import MarketDays
from engine.scenarios.schema import LARGEST_SHOCK

_FARTHEST = 200.0
_STEPS, _BUMP = 40, 1e-3
_MOST_STARTS, _MOST_CLIMBED = 400, 6
_DEEPEST_FALL = -0.99


class Search:
    """Over moves mean + C·u, where C·Cᵀ is the covariance, so that the length of u is the Mahalanobis distance.

    A sold straddle loses either way, and a bought one if nothing moves. So the search starts from each factor's rise
    and fall, with the others following, and may end inside the ellipsoid.
    """

    def __init__(self, days: MarketDays, valuer: Valuer) -> None:
        self._mean, self._root, self._valuer = days.mean, np.linalg.cholesky(days.covariance), valuer
        along = np.vstack([valuer.exposures @ self._root, self._root[:_MOST_STARTS]])
        along /= np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
        self._directions = np.vstack([along, -along])

    def worst_within(self, distance: float) -> Floats:
        starts = distance * self._directions
        best = starts[np.argsort(self._pnl(starts), kind="stable")[:_MOST_CLIMBED]]
        points = self._descended(best, distance)
        return self._moves(points[self._pnl(points).argmin()])

    def nearest_losing(self, loss: float, gain: bool = False) -> Floats:
        """Find the nearest move. With `gain`, the valuer is the book reversed, so a refusal speaks of gains."""

        def short_of(distance: float) -> float:
            return loss + float(self._valuer.pnl(self.worst_within(distance)))

        near, far = 1e-6, 2.0
        if short_of(near) <= 0:
            return self.worst_within(near)
        while (missing := short_of(far)) > 0:
            if far >= _FARTHEST:
                verb, noun = ("gains", "gain") if gain else ("loses", "loss")
                raise StressboardError(
                    f"No such day was found: even at {far:,.0f} standard deviations the book {verb} at most "
                    f"{max(loss - missing, 0):.2%}. Ask for a smaller {noun}."
                )
            near, far = far, min(2.5 * far, _FARTHEST)
        return self.worst_within(optimize.brentq(short_of, near, far, rtol=1e-7))

    def _moves(self, points: Floats) -> Floats:
        return np.clip(self._mean + points @ self._root.T, _DEEPEST_FALL, LARGEST_SHOCK)

    def _pnl(self, points: Floats) -> Floats:
        return self._valuer.pnl(self._moves(points))

    def _descended(self, points: Floats, distance: float) -> Floats:
        """Step each point down its slope, by whichever of several lengths loses most, until none helps."""
        bumps, lengths = _BUMP * np.eye(points.shape[1]), distance * np.append(0, np.geomspace(1e-3, 30, 12))
        for _ in range(_STEPS):
            around = self._pnl(points[:, None, :] + np.vstack([bumps, -bumps]))
            up, down = np.split(around, 2, axis=1)
            slopes = (up - down) / np.maximum(np.linalg.norm(up - down, axis=1, keepdims=True), 1e-300)
            tried = points[:, None, :] - lengths[:, None] * slopes[:, None, :]
            tried *= np.minimum(1, distance / np.maximum(np.linalg.norm(tried, axis=2, keepdims=True), 1e-300))
            pnl = self._pnl(tried)
            points = tried[np.arange(len(points)), pnl.argmin(axis=1)]
            if np.max(pnl[:, 0] - pnl.min(axis=1)) < 1e-8:
                break
        return points
