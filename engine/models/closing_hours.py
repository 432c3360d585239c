"""Markets that close at different hours.

One that closes early takes in the rest of the day's news tomorrow, so daily returns understate how closely it is tied
to the others. The remedy moves that late part back a day (Burns, Engle and Mezrich 1998; Audrino and Bühlmann 2004).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.runtime.arrays import Floats

WEAKEST_LEAD = 0.1
"""A smaller partial correlation with another asset's previous day is not worth allowing for."""
FALSE_ALARMS = 0.001
"""The chance of finding any lead in a book that has none."""
MOST_LEADERS = 3


@dataclass(frozen=True)
class Lag:
    """The asset in `column` moves by `slopes` times yesterday's scores: its own, then its `leaders`'."""

    column: int
    leaders: tuple[int, ...]
    slopes: tuple[float, ...]


def _scores(uniforms: Floats) -> Floats:
    return special.ndtri(np.clip(uniforms, 1e-6, 1 - 1e-6))


def find_lags(uniforms: Floats) -> tuple[Lag, ...]:
    """Choose, one at a time, the others whose previous day predicts each asset in `uniforms` (days, assets)."""
    scores = _scores(uniforms)
    scores -= scores.mean(axis=0)
    (days, assets), before, after = scores.shape, scores[:-1], scores[1:]
    among, ahead = before.T @ before, before.T @ after
    weakest = max(WEAKEST_LEAD, -special.ndtri(FALSE_ALARMS / (2 * assets**2)) / np.sqrt(days))
    lags = []
    for column in range(assets):
        chosen = [column]
        while len(chosen) <= MOST_LEADERS:
            explained = np.linalg.solve(among[np.ix_(chosen, chosen)], among[chosen])
            left = np.diag(among) - np.sum(explained * among[chosen], axis=0)
            link = ahead[:, column] - ahead[chosen, column] @ explained
            partial = np.abs(link) / np.sqrt(np.maximum(left, 1e-6 * days) * np.sum(after[:, column] ** 2))
            if partial.max() < weakest:
                break
            chosen.append(int(partial.argmax()))
        if len(chosen) > 1:
            slopes = np.linalg.solve(among[np.ix_(chosen, chosen)], ahead[chosen, column])
            lags.append(Lag(column, tuple(chosen[1:]), tuple(slopes.tolist())))
    return tuple(lags)


def synchronised(uniforms: Floats, lags: tuple[Lag, ...]) -> Floats:
    """Add to each lagging asset what today predicts of tomorrow, and take off what yesterday predicted of today."""
    if not lags:
        return uniforms
    scores, moved = _scores(uniforms), uniforms.copy()
    for lag in lags:
        predicted = scores[:, [lag.column, *lag.leaders]] @ np.array(lag.slopes)
        score = scores[:, lag.column] + np.diff(predicted, prepend=0)
        moved[:, lag.column] = (score.argsort().argsort() + 0.5) / len(score)
    return moved
