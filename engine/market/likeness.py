"""Which series move like one that has gaps, and how turbulent they were on each day."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from engine.runtime.arrays import Flags, Floats

DECAY = 0.85
"""How much less each further day counts in a day's turbulence."""
_OUTLIER = 10
"""A move counts as at most this many deviations."""
_STRANGER = 0.01
"""What an unrelated series counts for in the turbulence, as a squared correlation."""


class Likeness(NamedTuple):
    """For each series asked about: its `closeness` to every series, from 0 to about 1, and the `turbulence` of each
    day among those close to it, as a multiple of their usual variance.
    """

    closeness: Floats
    turbulence: Floats


def smoothed(values: Floats) -> Floats:
    """Add to each day those before and after it, with falling weights. Days are the last axis."""
    forwards = signal.lfilter([1.0], [1.0, -DECAY], values)
    backwards = signal.lfilter([1.0], [1.0, -DECAY], values[..., ::-1])[..., ::-1]
    return forwards + backwards - values


def likeness(scores: Floats, real: Flags, rows: np.ndarray, whole: Flags) -> Likeness:
    """Compare these `rows` of the `scores` (series, days) with every series.

    Scores are moves in deviations, and 0 where they are not `real`. Closeness is the largest correlation on the same
    day or a day apart. Turbulence comes only from the series that are `whole`, or have at most holidays, so that it
    means the same in every year.
    """
    scores = np.clip(scores, -_OUTLIER, _OUTLIER)
    squares, counted, asked = scores**2, real.astype(float), scores[rows]
    sizes = np.sqrt((squares[rows] @ counted.T) * (counted[rows] @ squares.T)) + 1e-12
    products = [asked @ scores.T, asked[:, 1:] @ scores[:, :-1].T, asked[:, :-1] @ scores[:, 1:].T]
    closeness = np.abs(products).max(axis=0) / sizes
    weights = closeness[:, whole] ** 2 + _STRANGER
    usual = 0.01 * weights.sum(axis=1, keepdims=True) + 1e-12  # where nothing trades, a day is an ordinary one
    turbulence = (smoothed(weights @ squares[whole]) + usual) / (smoothed(weights @ counted[whole]) + usual)
    return Likeness(closeness, turbulence)
