"""The table in a file of holdings, and what each of its columns holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.positions.position import SIZES
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded, is_empty
from engine.reading.holdings.bounds import is_remark, latest, likely_heading, one_table, without_lots
from engine.reading.holdings.columns import ALL_ROLES, amount_kind, names_positions, relabelled, said_columns, spaced
from engine.reading.holdings.stated_units import StatedUnits, margin_lines, multiple_around
from engine.runtime.errors import StressboardError
from engine.runtime.limits import require_positions


@dataclass(frozen=True, eq=False)
class HoldingsTable:
    """The `rows` of `sheet` that hold positions, below its `heading`. `names` are their assets.

    `columns` have their headings, or the titles of the roles that the user has `said`.
    """

    sheet: Sheet
    heading: int | None
    rows: np.ndarray
    names: Cells
    columns: dict[Cells, str]
    said: frozenset[str]

    @cached_property
    def labels(self) -> dict[Cells, str]:
        """The headings of all columns but that of the names."""
        return {cells: label for cells, label in self.columns.items() if cells is not self.names}

    @cached_property
    def numeric(self) -> dict[Cells, str]:
        """The `labels` of the columns that hold numbers."""
        return {cells: label for cells, label in self.labels.items() if cells.is_numeric}

    @property
    def headings(self) -> list[str]:
        """The headings as the file has them."""
        return [""] * self.sheet.width if self.heading is None else self.sheet.row(self.heading)

    @cached_property
    def margins(self) -> list[str]:
        """The short lines above and below the table."""
        return margin_lines(self.sheet, self.heading, int(self.rows.max()))

    @cached_property
    def units(self) -> StatedUnits:
        return StatedUnits(self.sheet.file, self.headings, multiple_around(self.margins))

    def place(self, at: int) -> str:
        return self.sheet.place(self.rows[at])

    def headed(self, pattern: str) -> list[Cells]:
        return [cells for cells, label in self.labels.items() if re.search(pattern, label.lower())]

    def texts(self, pattern: str) -> list[str]:
        """Join each row's cells under the headings that match."""
        columns = [cells.text.to_pylist() for cells in self.headed(pattern)]
        if not columns:
            return [""] * len(self.rows)
        return [" / ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]

    def column(self, role: str) -> Cells | None:
        """Find the column that suits a role of `ALL_ROLES` best."""
        known = ALL_ROLES[role]
        for pattern in known.patterns:
            for cells, label in self.columns.items():
                if re.search(pattern, spaced(label)) and (cells.is_numeric or not known.numeric):
                    return cells
        return None

    def cells(self, role: str) -> list[str]:
        """List the texts under a `role`. They are empty for a sign for nothing, or if there is no such column."""
        column = self.column(role)
        return filled(column) if column else [""] * len(self.rows)


def filled(cells: Cells) -> list[str]:
    signs = [text for text in cells.text.filter(cells.matching(r"^\D{1,4}$")).unique().to_pylist() if is_empty(text)]
    return pc.if_else(pc.is_in(cells.text, pa.array(signs, cells.text.type)), "", cells.text).to_pylist()


def find_table(sheet: Sheet, known: set[str], options: ReadOptions, account: Account) -> HoldingsTable:
    """Find the positions. The `known` folded names of assets with prices, if any, settle what headings leave open."""

    def matches(texts: list[str]) -> int:
        return sum(folded(text) in known for text in texts) if known else 0

    if matches(sheet.row(0)) > 1 and matches(sheet.row(0)) > matches(sheet.column(0).to_pylist()):
        sheet = sheet.transposed()  # the assets run across
    said = said_columns(options.columns)
    heading = likely_heading(sheet, said.values())
    if heading is not None and matches(sheet.row(heading)) and not any(map(amount_kind, sheet.row(heading))):
        heading = None  # a first position whose amount is missing
    first = 0 if heading is None else heading + 1
    is_filled = pc.not_equal(sheet.cells, "").to_numpy(zero_copy_only=False).reshape(sheet.typed.shape)
    body = (first + np.flatnonzero(is_filled[first:].any(axis=1))).tolist()
    if heading is not None:
        heading, body = one_table(sheet, heading, body, matches, options, account)
    while body and not matches(sheet.row(body[-1])) and is_remark(sheet, body[-1]):
        body.pop()
    if not body:
        raise StressboardError(f"{sheet.file} has no row with an asset and its weight, value or quantity.")
    if heading is not None and (overlong := is_filled[body, sheet.lengths[heading] :].any(axis=1)).any():
        place = sheet.place(body[overlong.argmax()])
        raise StressboardError(f"{place} has more cells than there are headings. Quote numbers with commas.")
    labels = relabelled([""] * sheet.width if heading is None else sheet.row(heading), said, sheet.file)
    rows = latest(sheet, labels, without_lots(sheet, np.array(body)), matches, account)
    require_positions(sheet.file, len(rows))
    columns = {Cells(sheet, column, rows): label for column, label in enumerate(labels)}
    for role, said_heading in said.items():
        titled = (cells for cells, label in columns.items() if label.startswith(ALL_ROLES[role].title))
        if said_heading and role in SIZES and not any(cells.is_numeric for cells in titled):
            raise StressboardError(f'In {sheet.file}, "{said_heading}" holds no numbers, so it cannot be the {role}.')
    table = HoldingsTable(sheet, heading, rows, next(iter(columns)), columns, frozenset(said))
    return replace(table, names=_names(table, matches))


def _names(table: HoldingsTable, matches: Callable[[list[str]], int]) -> Cells:
    """Pick the column of names: the user's choice, else the one with most priced assets, else the most telling."""
    roles = ("ticker", "isin", "code", "name")
    by_role = [column for role in roles if (column := table.column(role)) and column.matching(r"\pL|\d").any()]
    told = [column for role in roles if role in table.said and (column := table.column(role))]

    def merit(cells: Cells) -> tuple[int, bool, bool, bool]:
        is_named = names_positions(table.columns[cells])
        priced = matches(cells.text.unique().to_pylist()) if is_named or not cells.is_numeric or not by_role else 0
        return priced, cells in by_role[:1], is_named, not cells.is_numeric and bool(cells.matching(r"\pL").any())

    return max(told or table.columns, key=merit)
