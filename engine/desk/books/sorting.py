"""Telling prices, factors and positions apart, so that they can all be dropped in one place."""

import re
from contextlib import suppress
from typing import Literal

import numpy as np

from engine.desk.books.files import GivenFile, factors_in
from engine.positions.position import SIZES
from engine.reading.cells.dates import date_parts
from engine.reading.cells.files import open_sheet
from engine.reading.cells.layout import date_columns
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.text import read_text
from engine.reading.cells.words import DATE, field_of, folded
from engine.reading.holdings.bounds import heading_row, likely_heading
from engine.reading.holdings.columns import amount_kind, has_role, names_positions
from engine.reading.holdings.own_format.table import find_instruments
from engine.reading.holdings.sections import is_in_sections
from engine.runtime.errors import StressboardError

Role = Literal["prices", "factors", "positions"]

_LARGEST_LIST = 5_000_000
"""In bytes. Of anything larger only the start is looked at, so that a long history is not opened twice."""
_START = 300_000


def role_of(file: GivenFile) -> Role:
    """Decide what a `file` holds. In any doubt it is prices, whose reader then says what is wrong."""
    with suppress(StressboardError):
        if len(file.content) > _LARGEST_LIST:
            if file.content.startswith((b"PK", b"PAR1", b"MATLAB", b"\xd0\xcf")):
                return "prices"
            start = file.content[: file.content.rfind(b"\n", 0, _START) + 1]
            sheet = read_text(start, file.name, file.options.encoding, Account())
            return "positions" if _lists_holdings(sheet, dated=True) else "prices"
        sheet = open_sheet(file.content, file.name, file.options, Account(), lambda _: True)
        if is_in_sections(sheet) or _lists_instruments(sheet):
            return "positions"
        dated = bool(date_columns(sheet))
        if not dated and _lists_factors(sheet, file):
            return "factors"
        if _lists_holdings(sheet, dated) or _may_list_holdings(sheet, dated):
            return "positions"
    return "prices"


def _lists_instruments(sheet: Sheet) -> bool:
    """Detect our own format. A long table of prices may have types too, but it repeats its names day after day."""
    table = find_instruments(sheet)
    if table is None or not {*SIZES, "notional"} & set(table.columns):
        return False
    names = table.texts(table.id_role)
    return 2 * len(set(names)) >= len(names)


def _lists_holdings(sheet: Sheet, dated: bool = False) -> bool:
    """Detect holdings. A long table of prices has dates too, but repeats its names and has no weights or quantities."""
    heading = heading_row(sheet)
    labels = [] if heading is None else sheet.row(heading)
    naming = [column for column, label in enumerate(labels) if names_positions(label)]
    amounts = [label for label in labels if amount_kind(label)]
    if not (naming and amounts and dated):
        return bool(naming and amounts)
    held = r"weight|gewicht|pond[eé]ra|weging|quantit|qty|^shares( held)?$|anzahl|(market|current|position) ?value"
    different = max(len(sheet.column(column).unique()) for column in naming)
    is_long = 2 * different < sheet.height or any(field_of(label) in ("range", "volume") for label in labels)
    is_long = is_long and not any(has_role(label, "maturity") or "account" in label.lower() for label in labels)
    return not is_long and any(re.search(held, label.lower()) for label in amounts)


def _may_list_holdings(sheet: Sheet, dated: bool) -> bool:
    """Detect holdings under unknown headings: a column of different names and one of numbers, but no matrix."""
    heading = likely_heading(sheet)
    if heading is None or sheet.width > 60:
        return False
    labels, rows = set(sheet.row(heading)) - {""}, np.arange(heading + 1, sheet.height)
    if any(date_parts(label) or (dated and (field_of(label) or folded(label) in DATE)) for label in labels):
        return False
    columns = [Cells(sheet, column, rows) for column in range(sheet.width)]
    worded = (set(cells.text.to_pylist()) for cells in columns if cells.matching(r"^\pL\D*$").mean() > 0.5)
    has_names = any(2 * len(names) > len(rows) and not names & labels for names in worded)
    return has_names and any(cells.is_numeric for cells in columns)


def _lists_factors(sheet: Sheet, file: GivenFile) -> bool:
    """Detect a file of factors. One with the headings "series" and "kind" counts even if it has faults."""
    if {"series", "kind"} <= set(map(folded, sheet.row(0))):
        return True
    with suppress(StressboardError):
        return not _lists_holdings(sheet) and bool(factors_in(file))
    return False
