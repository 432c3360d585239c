"""Turning an edited correlation matrix into a valid one.

statsmodels' `corr_nearest` can return a matrix that fails Cholesky, and cannot hold cells fixed.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError, listed, suggest

RepairMethod = Literal["spectral", "nearest", "keep-edits"]
REPAIR_METHODS: tuple[RepairMethod, ...] = get_args(RepairMethod)

_FLOOR = 1e-8


def is_valid_correlation(matrix: Floats) -> bool:
    """Tell whether the matrix is positive definite, by a margin that rounding cannot undo."""
    try:
        np.linalg.cholesky(matrix - 1e-11 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def repair_correlation(
    matrix: ArrayLike,
    method: str = "spectral",
    keep: Iterable[tuple[int, int]] = (),
    assets: Sequence[str] | None = None,
) -> Floats:
    """A positive definite correlation matrix close to `matrix`; a valid one comes back unchanged.

    Args:
        matrix: Symmetric, with 1 on its diagonal.
        method: "spectral" (Rebonato and Jäckel 1999), "nearest" in Frobenius's norm (Higham 2002), or "keep-edits".
        keep: For "keep-edits", the (row, column) cells that must stay.
        assets: The rows' names, for messages.

    >>> repair_correlation([[1, 0.9, 0.7], [0.9, 1, 0.3], [0.7, 0.3, 1]])[0].round(3)
    array([1.   , 0.894, 0.696])
    """
    if method not in REPAIR_METHODS:
        raise StressboardError(f'There is no repair method "{method}". {suggest(method, REPAIR_METHODS)}')
    entered = np.array(matrix, dtype=float)
    if entered.ndim != 2 or entered.shape[0] != entered.shape[1] or not entered.size:
        raise StressboardError("A correlation matrix needs as many rows as columns.")
    names = list(assets or (f"asset {row + 1}" for row in range(len(entered))))
    _require_correlations(entered, names)
    entered = (entered + entered.T) / 2
    np.fill_diagonal(entered, 1)
    if is_valid_correlation(entered):
        return entered
    if method == "spectral":
        return _spectral(entered)
    held = np.eye(len(entered), dtype=bool)
    if method == "keep-edits":
        for row, column in keep:
            held[row, column] = held[column, row] = True
        if culprits := _contradiction(entered, held):
            raise StressboardError(
                f"The edited correlations among {listed((names[i] for i in culprits), most=12)} contradict each "
                "other: no valid matrix has them all. Soften one of them, or choose a repair that may move them."
            )
    return _nearest(entered, held)


def _require_correlations(matrix: Floats, names: Sequence[str]) -> None:
    outside = np.argwhere(~(np.abs(matrix) <= 1 + 1e-9))
    if len(outside):
        i, j = outside[0]
        raise StressboardError(f"The correlation of {names[i]} with {names[j]} is {matrix[i, j]:g}, outside −1 to 1.")
    for name, diagonal in zip(names, np.diag(matrix), strict=False):
        if abs(diagonal - 1) > 1e-9:
            raise StressboardError(f"The correlation of {name} with itself is {diagonal:g}; it must be 1.")
    uneven = np.argwhere(np.abs(matrix - matrix.T) > 1e-9)
    if len(uneven):
        i, j = uneven[0]
        raise StressboardError(
            f"The matrix is not symmetric: {names[i]} with {names[j]} is {matrix[i, j]:g} one way "
            f"and {matrix[j, i]:g} the other."
        )


def _spectral(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    rows = vectors * np.sqrt(np.maximum(values, _FLOOR))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return _tidy(rows @ rows.T)


def _tidy(matrix: Floats) -> Floats:
    """Make it exactly symmetric with a unit diagonal, and shrink it enough to keep every eigenvalue near the floor."""
    result = (matrix + matrix.T) / 2
    np.fill_diagonal(result, 1)
    smallest = np.linalg.eigvalsh(result)[0]
    if smallest < _FLOOR / 10:
        result *= (1 - _FLOOR) / (1 - smallest)
        np.fill_diagonal(result, 1)
    return result


def _positive_part(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def _nearest(matrix: Floats, held: Flags) -> Floats:
    """Solve the dual problem (Malick 2004): shift the held cells until the positive part has their values."""

    def projected(shift: Floats) -> Floats:
        shifted = matrix.copy()
        shifted[held] += shift
        return _positive_part((shifted + shifted.T) / 2)

    def dual(shift: Floats) -> tuple[float, Floats]:
        positive = projected(shift)
        return float(np.sum(positive**2) / 2 - shift @ matrix[held]), (positive - matrix)[held]

    options = {"ftol": 0, "gtol": 1e-10, "maxiter": 2000}
    best = optimize.minimize(dual, np.zeros(held.sum()), jac=True, method="L-BFGS-B", options=options)
    return _tidy(np.where(held, matrix, projected(best.x)))


def can_hold(matrix: Floats, held: Flags) -> bool:
    """Tell whether some valid matrix has the `held` cells of this one. The diagonal is among them."""
    block, free = matrix.copy(), ~held

    def negativity(cells: Floats) -> tuple[float, Floats]:
        block[free] = cells
        symmetric = (block + block.T) / 2
        negative = symmetric - _positive_part(symmetric)
        return float(np.sum(negative**2) / 2), negative[free]

    if not free.any():
        return negativity(np.empty(0))[0] <= 1e-13
    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 2000}
    return bool(optimize.minimize(negativity, block[free], jac=True, method="L-BFGS-B", options=options).fun <= 1e-13)


def _contradiction(matrix: Floats, held: Flags) -> list[int]:
    """List assets whose held cells fit no valid matrix, with none to spare. List none if all cells can be held."""

    def impossible(rows: list[int]) -> bool:
        return not can_hold(matrix[np.ix_(rows, rows)], held[np.ix_(rows, rows)])

    rows = np.flatnonzero(held.sum(axis=1) > 1).tolist()
    if len(rows) < 3 or not impossible(rows):
        return []
    for row in rows.copy():
        rest = [other for other in rows if other != row]
        if len(rest) >= 3 and impossible(rest):
            rows = rest
    return rows
