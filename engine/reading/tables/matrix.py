"""Reading a correlation matrix, whole or as one triangle."""

from collections.abc import Sequence

import numpy as np

from engine.reading.cells.files import open_sheet
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.words import folded
from engine.reading.holdings.reader import match_asset
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed


def read_matrix(content: bytes, file: str, assets: Sequence[str] | None = None) -> tuple[tuple[str, ...], Floats]:
    """Return the names and the matrix, in the order of its columns. Given `assets`, its labels must be among them."""
    account = Account()
    sheet = open_sheet(content, file, ReadOptions(), account, lambda sheet: True)
    if sheet.height > 1100:
        raise StressboardError(f"{file} has {sheet.height:,} rows, too many for a correlation matrix.")
    every = np.arange(sheet.height)
    columns = [Cells(sheet, column, every) for column in range(sheet.width)]
    filled = [cells for cells in columns if any(cells.text.to_pylist())]
    numbers = np.array([cells.numbers for cells in filled]).T
    rows = np.flatnonzero(numbers.any(axis=1))
    if len(rows) > 2:
        first = sheet.row(rows[0])
        if first[-1] and all(len(text) > 3 and text.isdecimal() for text in first[1:] if text):
            rows = rows[1:]  # codes such as 7203 as labels
    size = len(rows)
    if size < 1 or len(filled) not in (size, size + 1) or not numbers[rows, -size:-1].any(axis=0).all():
        raise StressboardError(
            f"{file} is not a square matrix: it has {size} rows of numbers and {len(filled)} columns."
        )
    top = next((row for row in reversed(range(rows[0])) if sum(map(bool, sheet.row(row))) >= size), None)
    across = [text for text in sheet.row(top) if text][-size:] if top is not None else []
    down = Cells(sheet, filled[0].column, rows).text.to_pylist() if len(filled) > size else []
    names = across or down or [f"Asset {number}" for number in range(1, size + 1)]
    if assets is not None and not (across or down):
        raise StressboardError(f"{file} needs the assets' names along its top or its side.")
    if len(set(map(folded, names))) < size or (across and down and set(map(folded, across)) != set(map(folded, down))):
        raise StressboardError(
            f"{file} must name the same assets once each way: {listed(across)} against {listed(down)}."
        )
    cells = [Cells(sheet, column.column, rows) for column in filled[-size:]]
    mark = next((column.evidence for column in cells if column.evidence), "point")
    matrix = np.column_stack([column.values(name, mark, account) for column, name in zip(cells, names, strict=True)])
    if down:
        matrix = matrix[[list(map(folded, down)).index(folded(name)) for name in names]]
    if any(column.in_percent for column in cells) or (np.diag(matrix) == 100).all():
        matrix /= 100
    matrix = np.where(np.isnan(matrix), np.where(np.eye(size), 1, matrix.T), matrix)
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(matrix))[0]
        raise StressboardError(f"{file} has no correlation for {names[row]} with {names[column]}.")
    return tuple(names if assets is None else (match_asset(name, assets, file) for name in names)), matrix
