"""The look-up tables that stand in for quantile functions inside the kernel."""

from functools import lru_cache

import numpy as np
from scipy import interpolate, special

from engine.arrays import Floats, frozen
from engine.models.margin import Margin
from engine.simulation.kernel import CELL_BITS, SCALE_NODES, SCALE_REACH

_RAREST = 1e-16
"""The residual table reaches this tail probability, so that no simulation runs beyond it."""


@lru_cache(maxsize=64)
def scale_table(dof: float) -> Floats:
    """√(ν/χ²) at evenly spaced normal scores of the chi-square."""
    coarse = np.linspace(-SCALE_REACH, SCALE_REACH, 137)
    tail = special.ndtr(-np.abs(coarse))
    half_chi = np.where(coarse < 0, special.gammaincinv(dof / 2, tail), special.gammainccinv(dof / 2, tail))
    spline = interpolate.CubicSpline(coarse, 0.5 * np.log(dof / 2 / half_chi))
    return frozen(np.exp(spline(np.linspace(-SCALE_REACH, SCALE_REACH, SCALE_NODES))))


@lru_cache(maxsize=64)
def _tail_probabilities(dof: float) -> Floats:
    """P(T > x) on the kernel's grid, where 1 + x runs through each power of two in even steps."""
    cells = 2**CELL_BITS
    octaves = int(np.ceil(np.log2(1 - special.stdtrit(dof, _RAREST))))
    node = np.arange(octaves * cells + 1)
    scores = 2.0 ** (node // cells) * (1 + node % cells / cells) - 1
    probabilities = special.stdtr(dof, -scores)
    return frozen(probabilities[: np.searchsorted(-probabilities, -_RAREST) + 1])


@lru_cache(maxsize=8)
def residual_table(margins: tuple[Margin, ...], dof: float) -> Floats:
    """Shape (assets, 2 × nodes): each asset's residuals at the grid's positive t scores, then at the negative."""
    tail = _tail_probabilities(dof)
    return frozen([np.concatenate([margin.upper_quantile(tail), margin.lower_quantile(tail)]) for margin in margins])
