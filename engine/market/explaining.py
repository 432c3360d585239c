"""What other series explain of one series' moves, with few enough regressors for a short overlap."""

from typing import NamedTuple

import numpy as np
from scipy import special

from engine.runtime.arrays import Flags, Floats

FALSE_PEERS = 0.05
"""The chance of choosing any peer for a series that has none."""
MOST_PEERS = 8
MOVES_A_REGRESSOR = 10
_COLLINEAR = 1e-9


class Explained(NamedTuple):
    """The `fitted` move on every day, and the `residuals` on the real ones."""

    fitted: Floats
    residuals: Floats


def with_neighbouring_days(moves: Floats) -> Floats:
    """Stack the rows, then each a day later, then a day earlier: markets that close at other hours lead or lag."""
    shifted = np.zeros((3, *moves.shape))
    shifted[0], shifted[1, :, 1:], shifted[2, :, :-1] = moves, moves[:, :-1], moves[:, 1:]
    return shifted.reshape(-1, moves.shape[1])


def explain(moves: Floats, real: Flags, scale: Floats, common: Floats, peers: Floats, searched: int) -> Explained:
    """Fit by least squares on the `real` days, each weighted by its `scale`. Regressors have shape (regressors, days).

    The `common` ones are all taken. Of the `peers`, which are the likeliest among so many `searched`, one at a time is
    added while it explains more than the luckiest of those would by chance. The intercept is no part of the fit, since
    a short sample's drift is noise. Residuals are widened by what the fit took from them.
    """
    regressors = np.vstack([common, peers])
    weights = 1 / scale[real]
    sample = np.vstack([regressors.compress(real, axis=1), moves[real]]) * weights
    sample -= np.outer(sample @ weights / (weights @ weights), weights)
    products = sample @ sample.T
    chosen = _chosen(products, len(common), len(weights), searched)
    slopes = np.linalg.solve(products[np.ix_(chosen, chosen)], products[chosen, -1])
    residuals = (sample[-1] - slopes @ sample[chosen]) * scale[real]
    return Explained(slopes @ regressors[chosen], residuals * np.sqrt(len(weights) / (len(weights) - len(chosen) - 1)))


def _chosen(products: Floats, common: int, days: int, searched: int) -> list[int]:
    """Choose regressors by forward selection, from the cross products of the regressors and, last, the series."""
    left, sizes = products.copy(), np.diag(products)
    chosen: list[int] = []

    def take(regressor: int) -> None:
        chosen.append(regressor)
        left[:] -= np.outer(left[regressor], left[regressor]) / left[regressor, regressor]

    for regressor in range(common):
        if left[regressor, regressor] > _COLLINEAR * sizes[regressor]:
            take(regressor)
    most = min(len(chosen) + MOST_PEERS, max(days // MOVES_A_REGRESSOR, len(chosen) + 1))
    while len(chosen) < most and left[-1, -1] > _COLLINEAR * sizes[-1]:
        variances = np.diag(left)[:-1]
        usable = np.flatnonzero(variances > _COLLINEAR * sizes[:-1])
        if not len(usable):
            break
        shares = left[usable, -1] ** 2 / (variances[usable] * left[-1, -1])
        freedom = days - len(chosen) - 2
        luckiest = special.stdtrit(freedom, FALSE_PEERS / (2 * max(searched, 1))) ** 2
        if shares.max() < luckiest / (luckiest + freedom):
            break
        take(int(usable[shares.argmax()]))
    return chosen


def principal_components(moves: Floats, count: int) -> Floats:
    """Return the `count` largest components of these standardised `moves` (series, days), each as a row."""
    if not len(moves):
        return moves
    _, directions = np.linalg.eigh(moves @ moves.T)
    return directions[:, ::-1][:, :count].T @ moves
