"""The cheapest trades that keep several expected shortfalls under their targets.

This is Rockafellar and Uryasev's (2000) linear programme. Written out, it has a variable for every path, and
100,000 paths are too many. ES is the largest mean loss over any tail's worth of paths, so each such set gives one
constraint, and only those that bind are ever added, as cutting planes. The optimum is the same.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.simulation.mixes import worst_paths

TOLERANCE = 2e-5
"""A share of a target's `scale`."""
_MOST_ROUNDS = 600
_PENALTY = 1e4
"""What missing a target by its whole `scale` costs, where the dearest trade of the whole net asset value costs 1."""


@dataclass(frozen=True, eq=False)
class Target:
    """The ES at `level` of `returns` + shares @ `slopes` may be at `most` this. A miss counts as a share of `scale`."""

    returns: Floats
    slopes: Floats
    level: float
    most: float
    scale: float

    def tangent(self, shares: Floats) -> tuple[float, Floats]:
        """Return the mean loss on the paths that are worst with these `shares`: without trades, and what each adds."""
        tail = worst_paths(self.returns + shares.astype(self.slopes.dtype) @ self.slopes, self.level)
        return -float(self.returns[tail].mean(dtype=float)), -self.slopes[:, tail].mean(axis=1, dtype=float)


def cheapest(targets: Sequence[Target], sizes: Floats, costs: Floats) -> Floats:
    """Find what share of each trade to make. Trades have these unsigned `sizes`, and `costs` for each unit of size.

    If the targets cannot all be met, they are missed by as little as can be.
    """
    count, prices = len(sizes), np.maximum(costs / (costs.max(initial=0) or 1), 1e-4)
    objective = np.concatenate([prices, np.full(len(targets), _PENALTY)])
    bounds = [*((0, size) for size in sizes), *[(0, None)] * len(targets)]
    amounts, misses = np.zeros(count), np.zeros(len(targets))
    rows: list[Floats] = []
    ceilings: list[float] = []
    for _ in range(_MOST_ROUNDS):
        known = len(rows)
        for place, target in enumerate(targets):
            loss, added = target.tangent(amounts / sizes)
            row, ceiling = added / sizes / target.scale, (target.most - loss) / target.scale
            if row @ amounts - misses[place] > ceiling + TOLERANCE:
                rows.append(np.concatenate([row, -np.eye(len(targets))[place]]))
                ceilings.append(ceiling)
        if len(rows) == known:
            break
        solved = linprog(objective, np.array(rows), ceilings, bounds=bounds, method="highs")
        if not solved.success:
            raise StressboardError(f"The search for trades failed ({solved.message}). Allow fewer or smaller trades.")
        amounts, misses = solved.x[:count], solved.x[count:]
    return np.clip(amounts / sizes, 0, 1)
