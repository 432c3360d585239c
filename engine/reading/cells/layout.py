"""Where the table is in a sheet: its columns of dates, its rows of data and its headings."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.reading.cells import words
from engine.reading.cells.dates import date_parts, local_days, settle_dates
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.runtime import limits
from engine.runtime.arrays import Dates
from engine.runtime.errors import StressboardError, listed

_HEAD = 60


@dataclass(frozen=True, eq=False)
class Block:
    """A column of dates and the columns that go with it. Each of `headings` is a row above the data, from the top:
    the cell over the dates, then one for each of `columns`.
    """

    dates: Dates
    columns: list[Cells]
    headings: list[list[str]]


def date_columns(sheet: Sheet) -> dict[int, float]:
    """Find the columns of dates that lead a block, each with the `counted` that `date_parts` needs for it."""
    head, tail = np.arange(min(_HEAD, sheet.height)), np.arange(max(sheet.height - 12, 0), sheet.height)
    candidates: dict[int, float] = {}
    headed = []
    for column in range(sheet.width):
        top = [text for text in sheet.column(column, head).to_pylist() if text]
        sample = [text for text in (*top[-12:], *sheet.column(column, tail).to_pylist()) if re.search(r"\d", text)]
        named = any(words.folded(text) in words.DATE for text in top if not text[0].isdigit())
        step = _daily_step(top) if named or column == 0 else 0
        for counted in _counts_to_try(step, named):
            if sum(bool(date_parts(text, counted)) for text in sample) > len(sample) * 0.5:
                candidates[column] = counted
                if named:
                    headed.append(column)
                break
    if len(candidates) < 2:
        return candidates
    shapes = {column: _shape(sheet, column) for column in candidates}
    main = next((column for column in headed if shapes[column].gapless), min(candidates))
    if not shapes[main].distinct:  # a row for each asset and day, beside dates of dividends and the like
        return {main: candidates[main]}
    leading: dict[int, float] = {}
    for column in candidates:
        beside = column - 1 in leading  # such as a date of settlement
        if column == main or (shapes[column].gapless and shapes[column].distinct and not beside):
            leading[column] = candidates[column]
    return {column: counted for column, counted in leading.items() if column - 1 not in leading}


def _counts_to_try(step: float, named: bool) -> tuple[float, ...]:
    if step > 1:
        return (step,)
    return (0, 1) if named or step else (0,)


class _Shape(NamedTuple):
    """Whether most of a column's dates stand without gaps between them, and whether most stand only once."""

    gapless: bool
    distinct: bool


def _shape(sheet: Sheet, column: int) -> _Shape:
    cells = sheet.column(column)
    dated = pc.match_substring_regex(cells, r"\d").to_numpy(zero_copy_only=False)
    rows = np.flatnonzero(dated)
    return _Shape(len(rows) > max(np.ptp(rows) / 2, 1), len(cells.filter(dated).unique()) > 0.6 * len(rows))


def _daily_step(texts: list[str]) -> float:
    """Return what a column of plain numbers rises by each day, if it counts days or Unix time; else 0."""
    steps = np.abs(np.diff([float(text) for text in texts if re.fullmatch(r"-?\d{1,19}(\.0*)?", text, re.ASCII)]))
    step = float(np.median(steps)) if len(steps) >= 2 and steps.min() > 0 else 0
    return step if step in (1, 86_400, 86_400e3, 86_400e6, 86_400e9) else 0


def find_blocks(sheet: Sheet, options: ReadOptions, account: Account) -> list[Block]:
    """Find the sheet's blocks. There are several where each asset has its own dates, as in Bloomberg's sheets."""
    sheet = _with_joined_dates(sheet)
    columns = date_columns(sheet)
    if len(columns) != 1 and sheet.height <= limits.ASSETS + _HEAD:
        across = date_columns(turned := sheet.transposed())
        if across and (not columns or sheet.width > 2 * sheet.height):
            sheet, columns = turned, across
            account.facts["Layout"] = "dates across the top"
    if not columns:
        raise StressboardError(
            f'{sheet.file} has no column of dates. It starts "{", ".join(sheet.row(0)):.80}". '
            "Give each row a date, such as 2008-03-28."
        )
    if len(columns) == 1:
        ((column, counted),) = columns.items()
        sheet = _one_table(sheet, column, counted, options, account)
    starts = list(columns)
    spans = zip([0, *starts[1:]], [*starts[1:], sheet.width], strict=True)
    return [
        _block(sheet, column, columns[column], range(*span), options, account)
        for column, span in zip(starts, spans, strict=True)
    ]


def _one_table(sheet: Sheet, column: int, counted: float, options: ReadOptions, account: Account) -> Sheet:
    """Cut out the table asked for, of several below one another. A heading repeated over new rows starts no table."""
    encoded = sheet.column(column).dictionary_encode()
    if len(encoded.dictionary) > 366 * limits.YEARS:
        return sheet
    codes = encoded.indices.to_numpy()
    dated = np.array([bool(date_parts(text, counted)) for text in encoded.dictionary.to_pylist()])[codes]
    edges = np.flatnonzero(np.diff(dated, prepend=False, append=False)).reshape(-1, 2)
    runs = [(int(first), int(stop)) for first, stop in edges[:1000] if first and stop - first > 1]

    def others(row: int) -> list[str]:
        return [text for at, text in enumerate(sheet.row(row)) if at != column and text]

    starts, titles = [0], []
    for number, (first, stop) in enumerate(runs):
        heading = others(first - 1)
        if number:
            previous_first, previous_stop = runs[number - 1]
            again = np.isin(codes[first:stop], codes[starts[-1] : first]).mean() > 0.5
            repeats = again and not any(map(_is_word, others(first)))
            headed = heading and all(re.search(r"[^\W\d_]", text) and not date_parts(text) for text in heading)
            if not (headed and (repeats or heading != others(previous_first - 1))):
                continue
            starts.append(previous_stop)
        above = " ".join(filter(None, sheet.row(first - 2))) if first - 2 >= starts[-1] else ""
        titles.append(f"Line {sheet.lines[first - 1]}: {above or ', '.join(heading):.60}")
    if len(starts) == 1 or options.table == "all":
        return sheet
    choices = {str(number): title for number, title in enumerate(titles, 1)}
    if options.table not in choices:
        raise Question(f"{sheet.place(starts[1])}: a second table starts here. Which one is meant?", "table", choices)
    account.facts["Table"] = choices[options.table]
    at = int(options.table)
    return sheet.part(starts[at - 1], [*starts, sheet.height][at])


def _with_joined_dates(sheet: Sheet) -> Sheet:
    """Join the columns headed Year, Month and Day into one of dates, unless there is one already."""
    for row in range(min(sheet.height, 10)):
        labels = [words.folded(label) for label in sheet.row(row)]
        if {"year", "month", "day"} <= set(labels) and "date" not in labels:
            places = [labels.index(part) for part in ("year", "month", "day")]
            dashes = pa.scalar("-", pa.large_string())
            joined = pc.binary_join_element_wise(*(sheet.column(place) for place in places), dashes)
            order = np.arange(sheet.typed.size).reshape(sheet.typed.shape)
            order[:, places] = order.size + sheet.height
            order[:, min(places)] = order.size + np.arange(sheet.height)
            cells = pa.concat_arrays([sheet.cells, joined, pa.array([""], pa.large_string())]).take(order.ravel())
            return replace(sheet, cells=cells, typed=sheet.typed & (order < order.size))
    return sheet


def _block(sheet: Sheet, column: int, counted: float, span: range, options: ReadOptions, account: Account) -> Block:
    encoded = sheet.column(column).dictionary_encode()
    if len(encoded.dictionary) > 20 * 366 * limits.YEARS:
        raise StressboardError(f"{sheet.file} has too many different times to be daily data. Give one price a day.")
    codes, parts = encoded.indices.to_numpy(), [date_parts(text, counted) for text in encoded.dictionary.to_pylist()]
    dated = np.array([part is not None for part in parts])[codes]
    others = [other for other in span if other != column]

    def cells(row: int) -> list[str]:
        texts = sheet.row(row)
        return [texts[other] for other in (column, *others)]

    rows = np.flatnonzero(dated)
    for row in np.flatnonzero(~dated[:_HEAD]).tolist():  # a date in a title is no data
        titles = [text for above in rows[rows < row].tolist()[:3] for text in cells(above)[1:]]
        if (
            np.sum(rows < row) <= 2 < len(rows)
            and any(map(_is_word, cells(row)[1:]))
            and not any(map(_is_number, titles))
        ):
            rows = rows[rows > row]
    headings = [row for row in range(max(rows[0] - 15, 0), rows[0]) if any(cells(row))]
    above = [cells(row) for row in headings]
    strays = [row for row in np.flatnonzero(~dated).tolist() if row >= rows[0] - 1]
    _require_only_remarks(sheet, {row: cells(row) for row in strays[:10_000]}, rows, above, account)
    if sheet.is_text and headings and len(span) == sheet.width:
        above[-1] = _aligned_heading(sheet, max(sheet.lengths[headings]), rows, above[-1], account)
    used, firsts, places = np.unique(codes[rows], return_index=True, return_inverse=True)
    stamps = [part for code in used if (part := parts[code])]
    days = settle_dates(stamps, sheet, column, rows[firsts], options.dates, account)
    days = local_days(days, stamps, sheet.file, options.stamps, account)
    if np.ptp(days).astype(int) > 366 * limits.YEARS:
        raise StressboardError(
            f"{sheet.file} runs from {days.min()} to {days.max()}; the limit is {limits.YEARS} years."
        )
    return Block(days[places], [Cells(sheet, other, rows) for other in others], above)


def _is_word(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2}", text)) and not date_parts(text)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\W{0,3}\d[\d.,' ]*\W{0,3}", text))


def _require_only_remarks(
    sheet: Sheet, strays: dict[int, list[str]], rows: np.ndarray, headings: list[list[str]], account: Account
) -> None:
    """Refuse a row without a date that hides data. It may be a remark, a repeated heading or a final total."""
    skipped = []
    for row, (first, *rest) in strays.items():
        inside, numbers = rows[0] < row < rows[-1], any(map(_is_number, rest))
        worded = rest and all(map(_is_word, rest))
        if numbers and (inside or (re.search(r"\d", first) and len(first) < 25)):
            if row < rows[0] or [first, *rest] not in headings:
                what = f'"{first:.40}" is not a date' if first else "the date is missing"
                raise StressboardError(f"{sheet.place(row)}: {what}. Correct or remove that row.")
        elif inside and worded and [first, *rest] not in headings and not first.startswith("#"):
            raise StressboardError(f"{sheet.place(row)}: a second table starts here. Give each table its own file.")
        if row > rows[0] and (first or any(rest)):
            skipped.append(str(sheet.lines[row]))
    if skipped:
        account.notes.append(f"Rows without a date were skipped: {listed(skipped)}.")


def _aligned_heading(sheet: Sheet, length: int, rows: np.ndarray, heading: list[str], account: Account) -> list[str]:
    """Line the headings up with the data. Refuse more cells than headings, which would get the wrong names."""
    lengths = sheet.lengths[rows]
    if lengths[-1] < lengths[:-1].min(initial=sheet.width) and len(rows) > 1:
        account.doubt(f"Its last line ({sheet.lines[rows[-1]]}) is shorter than the others. Was it cut off?")
    if (lengths == length + 1).all() and words.folded(heading[0]) not in words.DATE and heading[0] and not heading[-1]:
        return ["", *heading[:-1]]  # R writes no heading over the dates
    if not any(heading[1:]):
        return heading
    for extra in range(length, sheet.width):
        present = Cells(sheet, extra, rows).present
        if present.any():
            at = present.argmax()
            raise StressboardError(
                f"{sheet.place(rows[at])} has {lengths[at]} cells under {length} headings. If numbers hold the "
                "separator, as in 1,234.5, they need quotation marks."
            )
    return heading
