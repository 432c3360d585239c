"""Matlab files: which arrays are the dates, the prices and the names."""

import numpy as np
import pyarrow as pa

from engine.reading.cells.dates import DATENUMS, date_parts
from engine.reading.cells.options import Account
from engine.reading.cells.sheet import Sheet, sheet_of_columns
from engine.runtime.errors import StressboardError, listed

Arrays = dict[str, np.ndarray]


def matlab_sheets(arrays: Arrays, file: str, account: Account) -> list[Sheet]:
    """Make a sheet for each matrix, and one for all single series together. Each takes the dates nearest to it."""
    calendars = {name: array for name, array in arrays.items() if array.ndim == 1 and _holds_dates(array)}
    sheets, series = [], {}
    for name, array in arrays.items():
        if name in calendars or array.dtype.kind == "U" or array.ndim not in (1, 2):
            continue
        matrix = array.reshape(len(array), -1) if array.size else np.empty((0, 1))
        fitting = [other for other, dates in calendars.items() if len(dates) in matrix.shape]
        if _holds_dates(matrix[:, 0]):
            dates, matrix = matrix[:, 0], matrix[:, 1:]
        elif fitting:
            nearest = max(fitting, key=lambda other: (_parent(other) == _parent(name), "date" in other.lower()))
            dates = calendars[nearest]
            matrix = matrix if len(matrix) == len(dates) else matrix.T
        else:
            continue
        if matrix.shape[1] == 1:
            series[_series_name(name, arrays)] = dates, matrix[:, 0]
        elif matrix.size:
            labels = ["Date", *_names(name, matrix.shape[1], arrays, account)]
            sheets.append(
                sheet_of_columns(file, name, labels, [pa.array(dates), *map(pa.array, matrix.T.astype(float))])
            )
    if series:
        height = max(len(dates) for dates, _ in series.values())
        shared = len({dates.tobytes() for dates, _ in series.values()}) == 1
        labels, columns = [], []
        for name, (dates, values) in series.items():
            if not (shared and labels):
                labels.append("Date")
                columns.append(_padded(dates, height))
            labels.append(name)
            columns.append(_padded(values.astype(float), height))
        sheets.append(sheet_of_columns(file, listed(series), labels, columns))
    if not sheets:
        raise StressboardError(
            f"{file} has no prices with dates among its arrays ({listed(arrays) or 'none'}). Save a vector of datenums "
            "and a matrix with a row for each; convert tables and datetimes first, with table2array and datenum."
        )
    return sheets


def _padded(column: np.ndarray, height: int) -> pa.Array:
    return pa.array(column.tolist() + [None] * (height - len(column)))


def _holds_dates(values: np.ndarray) -> bool:
    if len(values) < 2:
        return False
    if values.dtype.kind == "U":
        return all(date_parts(str(text)) for text in values[:20])
    inside = ((values > DATENUMS[0]) & (values < DATENUMS[1])) | ((values > 18000000) & (values < 22000000))
    return bool(inside.all() and np.median(np.abs(np.diff(values.astype(float)))) <= 101)


def _parent(name: str) -> str:
    return name.rpartition(".")[0]


def _series_name(name: str, arrays: Arrays) -> str:
    """Name a single series. In an array of structs, each has its name in a text field."""
    parent, _, field = name.rpartition(".")
    texts = [
        str(array)
        for other, array in arrays.items()
        if parent and _parent(other) == parent and array.ndim == 0 and array.dtype.kind == "U"
    ]
    siblings = {_parent(other) for other in arrays if other.rpartition(".")[2] == field}
    _, _, own_name = parent.rpartition(".")
    owner = texts[0] if texts and own_name.isdigit() else own_name
    return f"{owner} {field}" if len(siblings) > 1 else field


def _names(matrix: str, count: int, arrays: Arrays, account: Account) -> list[str]:
    """Find the assets' names: a row or column of text with a different entry for each. Otherwise number them."""
    texts = [name for name, array in arrays.items() if array.dtype.kind == "U"]
    for name in sorted(texts, key=lambda name: _parent(name) != _parent(matrix)):
        grid = np.atleast_2d(arrays[name])
        if grid.ndim != 2:
            continue
        for line in (*grid, *grid.T):
            entries = line[1:] if len(line) == count + 1 else line  # the first may head the dates
            labels = [str(text).strip() for text in entries]
            if len(set(labels)) == len(labels) == count:
                return labels
    account.notes.append(f"No names were found for the columns of {matrix}, so they are numbered.")
    return [f"{matrix} {number}" for number in range(1, count + 1)]
