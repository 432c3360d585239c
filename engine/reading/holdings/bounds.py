"""Where the table is in a file of holdings: its heading, and the rows that are positions."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow.compute as pc

from engine.reading.cells import words
from engine.reading.cells.dates import date_parts, settle_dates
from engine.reading.cells.multiples import is_only_a_multiple
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.sheet import FIRST_ROWS, Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.columns import amount_kind, names_positions
from engine.runtime.errors import listed

_TRADES = r"trade ?date|settle|transa[ck]t|buchung|valuta ?datum"
_AS_OF = {"positiondate", "reportdate", "valuationdate", "businessdate", "holdingsdate", "stichtag"}
DATE_HEADINGS = (words.DATE | _AS_OF) - {"tradedate"}
_NUMBER = re.compile(r"\W*([A-Z]{3} )?\d[\d\W]*([eE][-+]?\d+| ?[A-Z]{3})?")


def _has_numbers(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(text) and not is_only_a_multiple(text) for text in cells)


def heading_row(sheet: Sheet) -> int | None:
    """Find the first row of several words, without numbers, that names an amount or stands right above numbers."""
    for row in range(min(sheet.height - 1, FIRST_ROWS)):
        cells = [text for text in sheet.row(row) if text]
        if len(cells) < 2 or _has_numbers(cells):
            continue
        names_assets = any(map(names_positions, cells))
        names_amount = any(map(amount_kind, cells))
        if names_assets and names_amount:
            return row
        if (_has_numbers(sheet.row(row + 1)) or folded(cells[0]) in words.CODE) and (not row or names_amount):
            return row
    return None


def likely_heading(sheet: Sheet, said: Iterable[str] = ()) -> int | None:
    """Find the row with the headings that the user `said`, or known ones, or else the widest of words above numbers."""
    rows, wanted = range(min(sheet.height - 1, FIRST_ROWS)), set(map(folded, said)) - {""}
    told = (row for row in rows if wanted and wanted <= set(map(folded, sheet.row(row))))
    if (heading := next(told, None)) is not None:
        return heading
    heading = heading_row(sheet)
    if heading is not None and any(map(amount_kind, sheet.row(heading))):
        return heading
    widths = {row: sum(map(bool, sheet.row(row))) for row in rows}
    above = (row for row in rows if not _has_numbers(sheet.row(row)) and _has_numbers(sheet.row(row + 1)))
    return next((row for row in above if widths[row] >= max(*widths.values(), 2)), heading)


def is_remark(sheet: Sheet, row: int) -> bool:
    """Tell whether a row is a legal notice or the like.

    Short cells right below the table are a position, though its amount is no number.
    """
    cells = [text for text in sheet.row(row) if text]
    joined = row > 0 and any(sheet.row(row - 1)) and sheet.lines[row] == sheet.lines[row - 1] + 1
    if len(cells) == 1:
        return not (joined and sheet.lengths[row] > 1 and re.fullmatch(r"[A-Z][A-Z\d.]{0,7}", cells[0]))
    is_prose = max(map(len, cells)) >= 20 or re.search(r"( [a-z]+){3}\.$", " ".join(cells))
    return not _has_numbers(cells) and bool(is_prose or not joined)


def _heads_a_table(cells: list[str]) -> bool:
    return any(folded(text) in words.CODE | words.NAME | words.DATE for text in cells) and any(map(amount_kind, cells))


def one_table(
    sheet: Sheet,
    heading: int,
    rows: list[int],
    matches: Callable[[list[str]], int],
    options: ReadOptions,
    account: Account,
) -> tuple[int, list[int]]:
    """Return the positions' heading and rows. Leave out a table of trades below them, and ask about other tables."""
    tables: dict[int, list[int]] = {heading: []}
    for previous, row in zip([heading, *rows], rows, strict=False):
        cells = sheet.row(row)
        if _has_numbers(cells) or not _heads_a_table(cells) or matches(cells):
            tables[max(tables)].append(row)
        elif (
            cells != sheet.row(max(tables))
            or sheet.lines[row] > sheet.lines[previous] + 1
            or not matches(sheet.row(previous))
        ):
            tables[row] = []
    for row in [row for row in tables if row != heading]:
        if re.search(_TRADES, " ".join(sheet.row(row)).lower()) or not tables[row]:
            account.notes.append(f"The table from line {sheet.lines[row]} lists no positions, and was left out.")
            del tables[row]
    if len(tables) == 1:
        return heading, tables[heading]
    choices = {
        str(number): f"Line {sheet.lines[row]}: {', '.join(filter(None, sheet.row(row))):.60}"
        for number, row in enumerate(tables, 1)
    }
    if all(sheet.row(row) == sheet.row(heading) for row in tables):
        choices["all"] = "All of them, added up"
    if options.table not in choices:
        raise Question(
            f"{sheet.place(list(tables)[1])}: a second table starts here. Which holds the book?", "table", choices
        )
    if options.table == "all":
        return heading, [row for part in tables.values() for row in part if sum(map(bool, sheet.row(row))) > 1]
    account.notes.append(f"Only table {options.table} of {len(tables)} was used.")
    return list(tables.items())[int(options.table) - 1]


def without_lots(sheet: Sheet, rows: np.ndarray) -> np.ndarray:
    """Leave out the lots where each position has a summary row too, since they would count it twice."""
    for column in range(sheet.width):
        levels = pc.utf8_lower(sheet.column(column, rows))
        if pc.any(pc.equal(levels, "summary")).as_py():
            rows = rows[pc.not_equal(levels, "lot").to_numpy(zero_copy_only=False)]
    return rows


def latest(
    sheet: Sheet, labels: list[str], rows: np.ndarray, matches: Callable[[list[str]], int], account: Account
) -> np.ndarray:
    """Keep the rows of the last date, if there are several. Where no asset has two, they are dates of purchase."""
    for column, label in enumerate(labels):
        if folded(label) not in DATE_HEADINGS:
            continue
        parts = [date_parts(text) for text in sheet.column(column, rows).to_pylist()]
        if all(parts) and len({part.numbers for part in parts if part}) > 1:
            days = settle_dates([part for part in parts if part], sheet, column, rows, None, account)
            naming = [at for at, heading in enumerate(labels) if names_positions(heading)]
            assets, last = [_asset(sheet.row(row), naming, matches) or str(row) for row in rows], days.max()
            if len(set(assets)) == len(set(zip(assets, days, strict=True))):
                return rows
            gone = set(assets) - {asset for asset, day in zip(assets, days, strict=True) if day == last}
            named = sorted(asset for asset in gone if not asset.isdigit() or matches([asset]))
            without = f", which leaves out {listed(named)}" if named else ""
            account.notes.append(f"It has positions on several dates; those of {last} were used{without}.")
            return rows[days == last]
    return rows


def _asset(cells: list[str], naming: list[int], matches: Callable[[list[str]], int]) -> str:
    return next((text for text in cells if matches([text])), " ".join(cells[at] for at in naming).strip())
