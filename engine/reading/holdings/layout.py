"""A file's headings and first rows, for a user to say which column is which."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.amounts import columns_of
from engine.reading.holdings.bounds import likely_heading
from engine.reading.holdings.columns import ROLES, shown_headings
from engine.reading.holdings.currencies import exposure_column
from engine.reading.holdings.table import find_table
from engine.runtime.errors import StressboardError

_ROWS_SHOWN = 5
_MOST_COLUMNS = 200


@dataclass(frozen=True)
class Layout:
    """`found` are the `headings` by the role that the reader gives them unasked."""

    headings: list[str]
    rows: list[list[str]]
    found: dict[str, str]


def layout_key(sheet: Sheet) -> str | None:
    """Return a key that all files with these headings in this order share, or None for a file without headings."""
    heading = likely_heading(sheet)
    if heading is None:
        return None
    labels = [folded(label) for label in sheet.row(heading)]
    while labels and not labels[-1]:
        labels.pop()
    return json.dumps(labels)


def layout_of(sheet: Sheet, options: ReadOptions) -> Layout:
    heading, by_role = likely_heading(sheet), {}
    with suppress(StressboardError):
        table = find_table(sheet, set(), replace(options, columns=None), Account())
        heading, columns = table.heading, {role: table.column(role) for role in ROLES}
        for role, *others in (("value",), ("weight", "percent"), ("quantity",)):
            candidates = columns_of(table, role, *others)
            columns[role] = candidates[0] if len(candidates) == 1 else None
        columns["currency"] = exposure_column(table)
        by_role = {role: cells.column for role, cells in columns.items() if cells and cells.column < _MOST_COLUMNS}
    headings = shown_headings([""] * sheet.width if heading is None else sheet.row(heading))[:_MOST_COLUMNS]
    first = 0 if heading is None else heading + 1
    rows = [sheet.row(row)[:_MOST_COLUMNS] for row in range(first, min(first + _ROWS_SHOWN, sheet.height))]
    return Layout(headings, rows, {role: headings[column] for role, column in by_role.items()})
