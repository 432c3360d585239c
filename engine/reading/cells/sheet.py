"""A grid of cells: what every kind of file is turned into first."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.runtime import limits
from engine.runtime.arrays import Flags
from engine.runtime.errors import StressboardError

Signs = dict[tuple[int, int], str]

FIRST_ROWS = 40
"""A table's headings are looked for in so many rows."""
_BLANKS = " \t\r\n\u00a0\u202f\u2009\u200b\ufeff\u3000"


@dataclass(frozen=True, eq=False)
class Sheet:
    """Trimmed text, row after row. `typed` cells were stored as numbers or dates, so their spelling is not in doubt.

    `lines` and `lengths` are each row's place and number of cells in the file. In a `plain` file commas separate
    the cells and none is quoted, so no number can have a decimal comma. `signs` are those that a workbook's formats
    show, by (row, column): a currency's, or % on a cell that stores a fraction.
    """

    file: str
    name: str
    cells: pa.Array
    typed: Flags
    lines: np.ndarray
    lengths: np.ndarray
    plain: bool = False
    is_text: bool = False
    signs: Signs = field(default_factory=dict)

    @property
    def height(self) -> int:
        return self.typed.shape[0]

    @property
    def width(self) -> int:
        return self.typed.shape[1]

    @property
    def is_empty(self) -> bool:
        return not pc.any(pc.not_equal(self.cells, "")).as_py()

    def column(self, column: int, rows: np.ndarray | None = None) -> pa.Array:
        return self.cells.take((np.arange(self.height) if rows is None else rows) * self.width + column)

    def row(self, row: int) -> list[str]:
        return self.cells.slice(int(row) * self.width, self.width).to_pylist()

    def place(self, row: int) -> str:
        sheet = f', sheet "{self.name}"' if self.name else ""
        return f"{self.file}{sheet}, {'line' if self.is_text else 'row'} {self.lines[row]}"

    def is_remark(self, row: int) -> bool:
        """Tell whether the row is a comment, or a sentence in a cell of its own."""
        first, *others = [text for text in self.row(row) if text] or [""]
        return not others and (first.startswith(("# ", "Source:", "Note:")) or len(first.split()) > 5)

    def require_within(self, row: int, heading: int) -> None:
        """Refuse a row with cells beyond the headings, which show that its other cells have slipped too."""
        if self.lengths[row] > self.lengths[heading] and any(self.row(row)[self.lengths[heading] :]):
            raise StressboardError("the row has more cells than there are headings. Quote cells that hold commas.")

    def with_texts(self, texts: Mapping[tuple[int, int], str]) -> "Sheet":
        """Return a copy with these `texts` in the cells at (row, column)."""
        places, changed = sorted(texts), np.zeros(self.typed.shape, bool)
        changed[tuple(zip(*places, strict=True))] = True
        new = pa.array([texts[place] for place in places], self.cells.type)
        return replace(self, cells=pc.replace_with_mask(self.cells, pa.array(changed.ravel()), new))

    def with_cell_moved(self, row: int, source: int, target: int) -> "Sheet":
        """Return a copy in which one cell of a `row` has gone to another column."""
        moved, typed = self.with_texts({(row, source): "", (row, target): self.row(row)[source]}), self.typed.copy()
        typed[row, target] = typed[row, source]
        return replace(moved, typed=typed)

    def transposed(self) -> "Sheet":
        order = np.arange(self.typed.size).reshape(self.typed.shape).T.ravel()
        lines, lengths = np.arange(1, self.width + 1), np.full(self.width, self.height)
        shown = {(column, row): sign for (row, column), sign in self.signs.items()}
        cells = self.cells.take(order)
        return replace(self, cells=cells, typed=self.typed.T, lines=lines, lengths=lengths, signs=shown)

    def part(self, first: int, stop: int) -> "Sheet":
        """Return the rows from `first` up to, but without, `stop`."""
        rows, cells = slice(first, stop), self.cells.slice(first * self.width, (stop - first) * self.width)
        shown = {(row - first, column): sign for (row, column), sign in self.signs.items() if first <= row < stop}
        lines, lengths = self.lines[rows], self.lengths[rows]
        return replace(self, cells=cells, typed=self.typed[rows], signs=shown, lines=lines, lengths=lengths)


def sheet_of_text(file: str, rows: Iterable[tuple[int, Sequence[str]]], name: str = "", **more: Any) -> Sheet:
    """Build a sheet from (line, cells) pairs. Cells go into Arrow in batches, to keep a large file's memory small."""
    batches, batch, lines, lengths, width = [], [], [], [], 0  # type: ignore[var-annotated]
    for line, cells in rows:
        batch.extend(cells)
        lines.append(line)
        lengths.append(len(cells))
        if len(cells) > width or len(batch) > 500_000:
            width = max(width, len(cells))
            limits.require_cells(file, len(lines), width)
            batches.append(pa.array(batch, pa.large_string()))
            batch = []
    limits.require_cells(file, len(lines), width)
    flat = pa.concat_arrays([*batches, pa.array([*batch, ""], pa.large_string())])
    counts = np.array(lengths, int)
    filled = np.arange(width) < counts[:, None]
    if not filled.all():
        flat = flat.take(np.where(filled.ravel(), filled.cumsum() - 1, len(flat) - 1))
    cells = pc.utf8_trim(flat.slice(0, filled.size), _BLANKS)
    return Sheet(file, name, cells, np.zeros(filled.shape, bool), np.array(lines, int), counts, **more)


def sheet_of_values(file: str, name: str, rows: Sequence[Sequence[Any]], signs: Signs | None = None) -> Sheet:
    """Build a sheet from a workbook's rows, which are all of one length."""
    sheet = sheet_of_text(file, ((line, [_as_text(cell) for cell in row]) for line, row in enumerate(rows, 1)), name)
    typed = np.array([[not isinstance(cell, str) for cell in row] for row in rows], bool)
    return replace(sheet, typed=typed.reshape(sheet.typed.shape), signs=signs or {})


def sheet_of_columns(file: str, name: str, labels: Sequence[str], columns: Sequence[pa.Array]) -> Sheet:
    """Build a sheet from typed columns of one length."""
    height, text = len(columns[0]) + 1, pa.large_string()
    limits.require_cells(file, height, len(columns))
    pieces = []
    for label, column in zip(labels, columns, strict=True):
        pieces += [pa.array([label], text), column.cast(text).fill_null("")]
    cells = pa.concat_arrays(pieces)
    is_typed = np.array([column.type not in (pa.string(), text) for column in columns])
    typed = is_typed[:, None] & (np.arange(height) > 0)
    return Sheet(file, name, pc.utf8_trim(cells, _BLANKS), typed, np.empty(0), np.empty(0)).transposed()


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell.isoformat() if isinstance(cell, date | datetime) else str(cell)
