"""The look-up tables that stand in for quantile functions inside the kernel."""

import numpy as np
from scipy import interpolate, special

from engine.models.copulas.archimedean import Frailty
from engine.models.margin import Margin
from engine.runtime.arrays import Floats, frozen
from engine.runtime.memory import remembered
from engine.simulation.kernel import CELL_BITS, SCALE_NODES, SCALE_REACH

_RAREST = 1e-16
"""The residual table reaches this tail probability, so that no simulation runs beyond it."""


@remembered()
def scale_table(dof: float) -> Floats:
    """Tabulate √(ν/χ²) at evenly spaced normal scores of the chi-square."""
    coarse = np.linspace(-SCALE_REACH, SCALE_REACH, 137)
    tail = special.ndtr(-np.abs(coarse))
    half_chi = np.where(coarse < 0, special.gammaincinv(dof / 2, tail), special.gammainccinv(dof / 2, tail))
    spline = interpolate.CubicSpline(coarse, 0.5 * np.log(dof / 2 / half_chi))
    return frozen(np.exp(spline(np.linspace(-SCALE_REACH, SCALE_REACH, SCALE_NODES))))


def _grid(octaves: int) -> Floats:
    """Return the kernel's scores: 1 + x runs through each power of two in even steps."""
    cells = 2**CELL_BITS
    node = np.arange(octaves * cells + 1)
    return 2.0 ** (node // cells) * (1 + node % cells / cells) - 1


@remembered()
def _tail_probabilities(dof: float) -> Floats:
    """Tabulate P(T > x) on the kernel's grid."""
    probabilities = special.stdtr(dof, -_grid(int(np.ceil(np.log2(1 - special.stdtrit(dof, _RAREST))))))
    return frozen(probabilities[: np.searchsorted(-probabilities, -_RAREST) + 1])


@remembered()
def residual_table(margins: tuple[Margin, ...], dof: float) -> Floats:
    """Tabulate each asset's residuals at the grid's positive t scores, then at the negative: (assets, 2 × nodes)."""
    tail = _tail_probabilities(dof)
    return frozen([np.concatenate([margin.upper_quantile(tail), margin.lower_quantile(tail)]) for margin in margins])


# Under an Archimedean copula the score is ln V − ln E, or its negative in a survival form, so that it rises with u.
_NORMALS = np.linspace(-SCALE_REACH, SCALE_REACH, SCALE_NODES)
_OWN = -np.log(-special.log_ndtr(_NORMALS))


def own_table(copula: Frailty) -> Floats:
    """Tabulate an asset's own part of its score, at evenly spaced normal scores."""
    return frozen(-_OWN[::-1] if copula.survival else _OWN)


@remembered()
def frailty_table(copula: Frailty, evidence: tuple[int, float] = (0, 0.0)) -> Floats:
    """Tabulate the part of the score that all assets share, at evenly spaced normal scores."""
    log_v = copula.frailty_quantile(special.ndtr(_NORMALS), special.ndtr(-_NORMALS), *evidence)
    return frozen(-log_v[::-1] if copula.survival else log_v)


@remembered()
def archimedean_residual_table(margins: tuple[Margin, ...], copula: Frailty) -> Floats:
    """Tabulate the residuals as `residual_table` does, for an Archimedean copula's scores."""
    scores = np.concatenate([_grid(9), -_grid(9)])
    t = np.exp(scores if copula.survival else -scores)
    sides = np.maximum([copula.generator(t), copula.complement(t)], _RAREST)
    below, above = sides[::-1] if copula.survival else sides
    return frozen(
        [np.where(below < 0.5, margin.lower_quantile(below), margin.upper_quantile(above)) for margin in margins]
    )
