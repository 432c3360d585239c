"""A book of one position in each factor, whose P&L is its weight times the move."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from engine.market.paths import FactorPaths, Marks
from engine.positions.valuation.valuer import StoredPaths, Valuer
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import compiled_in_place


@dataclass(eq=False)
class LinearValuer(Valuer):
    """The simulation knows this valuer, and sums it day by day inside its kernel, with the same `book_day`."""

    factors: tuple[str, ...]
    weights: Floats
    rebalance: bool = True
    linear = True

    def __post_init__(self) -> None:
        self.positions = self.factors
        self.exposures = self.weights = frozen(self.weights)

    @property
    def key(self) -> Hashable:
        return self.weights.tobytes(), self.rebalance

    def by_position(self, moves: Floats) -> Floats:
        return moves * self.weights

    def pnl(self, moves: Floats) -> Floats:
        return np.einsum("...j,j->...", moves, self.weights)

    def marks(self, horizon: int, daily: bool = False) -> Marks:
        every = np.ones((horizon + 1, len(self.factors)), bool)
        return Marks(levels=every, variances=~every)

    def along(self, paths: FactorPaths) -> StoredPaths:
        value, work = np.ones(paths.count), np.empty(paths.count)
        gains, moves = np.zeros((2, len(self.factors), paths.count))
        values = np.empty((paths.horizon + 1, paths.count), np.float32)
        before = paths.start()
        for day in range(paths.horizon + 1):
            levels = paths.levels(day)
            np.divide(levels, before, out=moves)
            moves -= 1
            book_day(moves, self.weights, self.rebalance, value, gains, work)
            values[day], before = value, levels
        return StoredPaths(value - 1, gains, values[1:])

    def gains(self, paths: FactorPaths, mix: sparse.csr_array) -> Floats:
        days = range(paths.horizon + 1) if self.rebalance else [paths.horizon]
        weights, before = mix.multiply(self.weights).tocsr(), paths.start()
        gains = np.empty((len(days), mix.shape[0], paths.count))
        for step, day in enumerate(days):
            levels = paths.levels(day)
            gains[step], before = weights @ (levels / before - 1), levels
        return gains

    def held(self) -> "LinearValuer":
        return replace(self, rebalance=False)

    def reversed(self) -> "LinearValuer":
        return replace(self, weights=-self.weights)


@compiled_in_place
def book_day(moves: Floats, weights: Floats, rebalance: bool, value: Floats, gains: Floats, work: Floats) -> None:
    """Add a day of simple returns (assets, paths) to each path's value and each asset's gain.

    A value can fall below zero. A rebalanced book then has nothing to restore its weights on, so its positions are
    closed and its debt stays. A held book goes on as if it were funded.
    """
    work[:] = 0.0
    for i in range(len(weights)):
        weight = weights[i]
        if rebalance:
            for p in range(len(value)):
                gain = moves[i, p] * (weight * (value[p] if value[p] > 0 else 0.0))
                gains[i, p] += gain
                work[p] += gain
        else:
            for p in range(len(value)):
                gain = moves[i, p] * (weight + gains[i, p])
                gains[i, p] += gain
                work[p] += gain
    for p in range(len(value)):
        value[p] += work[p]
