"""A table of scenarios by factors, as cells with their units. What the factors mean is not known here."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from engine.reading.cells.files import open_sheet
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.summary_rows import is_named_total, sums_up
from engine.reading.cells.typed import typed_number
from engine.reading.cells.words import REMARKS, folded
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed

_UNITS = {
    "percent": r"%|pct|per ?cent",
    "bp": r"bps?|basis points?",
    "points": r"(?:vol(?:atility)? )?(?:points?|pts?)",
    "times": r"×|x|times|multiplier",
    "fraction": r"fractions?",
}
_ANY_UNIT = "|".join(f"(?P<{unit}>{pattern})" for unit, pattern in _UNITS.items())
_HEADING = re.compile(rf"(?P<subject>.+?)(?:\s*[(\[]|,\s*|\s+|(?=%))(?:in )?(?:{_ANY_UNIT})[)\]]?", re.IGNORECASE)
_CELL = re.compile(rf"(?P<subject>.*?[\d.)])\s*(?:{_ANY_UNIT})", re.IGNORECASE)
_UNIT = re.compile(rf"[(\[]?(?:{_ANY_UNIT})[)\]]?", re.IGNORECASE)
_FACTOR_CORNERS = ("factor", "factors", "riskfactor", "riskfactors", "series", "asset", "ticker", "variable")
_NAME_HEADINGS = ("scenario", "scenarios", "scenarioname", "name")
_THOUSANDS = re.compile(r"[-+−(]?[1-9]\d{0,2}[.,]\d{3}\D{0,14}")
_DECIMALS = re.compile(r"[-+−(]?\d+([.,])\d+\D{0,14}")
_EMPTY = ("", "-", "–", "—", "n/a")
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff05", "()%")
MOST_SCENARIOS = 500


class Cell(NamedTuple):
    """The `text` for one `subject`, in the `unit` that its heading or its own sign gives, if any."""

    subject: str
    text: str
    unit: str
    place: str
    scale: float = 1.0

    @property
    def number(self) -> float:
        with_unit = _CELL.fullmatch(self.text)
        try:
            return self.scale * (typed_number(with_unit["subject"] if with_unit else self.text, "-") or 0.0)
        except StressboardError:
            advice = "" if re.search(r"\d|#", self.text) else " Only a column headed Description may hold words."
            message = f'{self.place}: "{self.text:.40}" under {self.subject} is not a number.{advice}'
            raise StressboardError(message) from None


class ScenarioRow(NamedTuple):
    name: str
    place: str
    cells: list[Cell]


def read_scenario_table(
    content: bytes, file: str, options: ReadOptions, is_factor: Callable[[str], bool], account: Account
) -> list[ScenarioRow]:
    """Read scenarios from rows or from columns, which `is_factor` helps to tell. `account` notes what is left out."""
    sheet = open_sheet(content, file, options, account, lambda sheet: sheet.width > 1)
    left = next(column for column in range(sheet.width) if any(sheet.column(column).to_pylist()))
    rows = [row for row in range(sheet.height) if any(sheet.row(row))]
    top = next((row for row in rows if any(sheet.row(row)[left + 1 :])), None)
    if top is None or top == rows[-1]:
        raise StressboardError(f"{file} needs a row of headings, and under it a row for each scenario.")
    rows = [row for row in rows if row == top or (row > top and not _is_remark(sheet, row, left))]
    for row in rows[1:]:
        try:
            sheet.require_within(row, top)
        except StressboardError as error:
            raise StressboardError(f"{sheet.place(row)}: {error}") from None
    grid = [[_cell(sheet, row, column) for column in range(left, sheet.width)] for row in rows]
    if _has_factors_as_rows(grid, is_factor):
        grid = [list(column) for column in zip(*grid, strict=True) if any(cell.text for cell in column)]
    grid = _without_thousands(_without_remarks(_names_first(grid), account))
    is_too_long = len(grid) > 2 * MOST_SCENARIOS
    return _scenarios(grid if is_too_long else _without_summaries(grid, is_factor, account), file)


def _without_remarks(grid: list[list[Cell]], account: Account) -> list[list[Cell]]:
    """Leave out columns of remarks beside a description. Without one, they serve as that."""
    headings = [folded(cell.text) for cell in grid[0]]
    remarks = [column for column, heading in enumerate(headings) if column and heading in REMARKS]
    if not remarks or "description" not in headings:
        return grid
    account.notes.append(f"Left out, since there is a description: {listed(grid[0][at].text for at in remarks)}.")
    return [[cell for column, cell in enumerate(row) if column not in remarks] for row in grid]


def _figures(cells: Iterable[Cell]) -> Floats:
    """Read cells as numbers, with NaN for words and empty cells."""
    figures = []
    for cell in cells:
        try:
            figures.append(np.nan if cell.text.casefold() in _EMPTY else cell.number)
        except StressboardError:
            figures.append(np.nan)
    return np.array(figures)


def _without_summaries(grid: list[list[Cell]], is_factor: Callable[[str], bool], account: Account) -> list[list[Cell]]:
    """Leave out totals and averages. A scenario or a firm may be called Total too, so a name is not enough.

    A row needs two of three signs: a bare "Total", figures that bear its name out, and no description or other words.
    """
    headings, *body = grid
    kept: list[list[Cell]] = []
    figures: list[Floats] = []
    section, left_out = 0, []
    for row in body:
        name, row_figures = row[0].text, _figures(row[1:])
        has_words = any(re.match(r"[^\W\d]{2}", cell.text) for cell in row[1:])
        adds_up = any(sums_up(name, row_figures, figures[first:]) for first in {0, section})
        signs = (is_named_total(name) and len(body) > 1, adds_up, not has_words)
        if sum(signs) >= 2:
            left_out.append(f'"{name:.40}"' if name else f"the figures without a name ({row[0].place})")
            section = len(figures)
            continue
        kept.append(row)
        if not np.isnan(row_figures).all():
            figures.append(row_figures)
    subject, columns = _split(headings[-1].text)[0], list(np.array(figures).T)
    if subject and columns and not is_factor(subject) and sums_up(subject, columns[-1], columns[:-1]):
        left_out.append(f'"{headings[-1].text:.40}"')
        headings, kept = headings[:-1], [row[:-1] for row in kept]
    if left_out:
        account.notes.append(f"Left out, as only a summary of the other figures: {listed(left_out)}.")
    return [headings, *kept]


def _names_first(grid: list[list[Cell]]) -> list[list[Cell]]:
    place = next((place for place, cell in enumerate(grid[0]) if folded(cell.text) in _NAME_HEADINGS), 0)
    return [[row[place], *row[:place], *row[place + 1 :]] for row in grid]


def _without_thousands(grid: list[list[Cell]]) -> list[list[Cell]]:
    """Remove thousands marks: 1.200 is twelve hundred where all other figures have a decimal comma, and vice versa."""
    figures = [cell.text for row in grid[1:] for cell in row[1:] if not _THOUSANDS.fullmatch(cell.text)]
    marks = {decimal[1] for text in figures if (decimal := _DECIMALS.fullmatch(text))}
    if len(marks) != 1:
        return grid
    other = "." if marks == {","} else ","

    def mended(cell: Cell) -> Cell:
        return cell._replace(text=cell.text.replace(other, "")) if _THOUSANDS.fullmatch(cell.text) else cell

    return [grid[0], *([name, *map(mended, cells)] for name, *cells in grid[1:])]


def _is_remark(sheet: Sheet, row: int, left: int) -> bool:
    return sheet.is_remark(row) or sheet.row(row)[left].startswith("```")


def _cell(sheet: Sheet, row: int, column: int) -> Cell:
    """Read one cell. A workbook stores one that shows -20% as -0.2, so it gets a scale of 100."""
    text = re.sub(r"^'(?=\s*[=+\-@])", "", sheet.row(row)[column])
    is_percentage = sheet.signs.get((row, column)) == "%"
    return Cell("", text, "percent" if is_percentage else "", sheet.place(row), 100.0 if is_percentage else 1.0)


def _split(heading: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(heading.translate(_FULL_WIDTH))
    return (match["subject"].strip(), _unit(match)) if match else (heading, "")


def _unit(match: re.Match[str] | None) -> str:
    return next((unit for unit in _UNITS if match and match[unit]), "")


def _has_factors_as_rows(grid: list[list[Cell]], is_factor: Callable[[str], bool]) -> bool:
    def share(cells: list[Cell]) -> float:
        headings = [_split(cell.text) for cell in cells if cell.text]
        return sum(is_factor(subject) for subject, _ in headings) / max(len(headings), 1)

    corner = folded(grid[0][0].text)
    if any(folded(cell.text) in _NAME_HEADINGS for cell in grid[0]) and corner not in _FACTOR_CORNERS:
        return False
    if corner in _FACTOR_CORNERS or corner.startswith("scenario") or corner == "name":
        return corner in _FACTOR_CORNERS
    return share([row[0] for row in grid[1:]]) > share(grid[0][1:])


def _scenarios(grid: list[list[Cell]], file: str) -> list[ScenarioRow]:
    (_, *headings), *body = grid
    columns = [_split(cell.text) for cell in headings]
    if body and folded(body[0][0].text) in ("unit", "units", "") and all(_is_unit(cell.text) for cell in body[0][1:]):
        told = (_unit(_UNIT.fullmatch(cell.text)) for cell in body.pop(0)[1:])
        columns = [(subject, unit or below) for (subject, unit), below in zip(columns, told, strict=True)]
    if len(body) > MOST_SCENARIOS:
        raise StressboardError(
            f"{file} has {len(body):,} scenarios, and the limit is {MOST_SCENARIOS}. Is it the right file?"
        )
    scenarios = []
    for name, *cells in body:
        filled = []
        for (subject, unit), cell in zip(columns, cells, strict=True):
            if cell.text.casefold() not in _EMPTY:
                if not subject:
                    raise StressboardError(f'{cell.place}: "{cell.text:.40}" has no heading. Say what it shocks.')
                unit = cell.unit or _unit(_CELL.fullmatch(cell.text)) or unit
                filled.append(cell._replace(subject=subject, unit=unit))
        if not name.text:
            raise StressboardError(f"{name.place}: a scenario needs a name.")
        scenarios.append(ScenarioRow(name.text, name.place, filled))
    for text, count in Counter(row.name.casefold() for row in scenarios).items():
        if count > 1:
            raise StressboardError(f'{file} has {count} scenarios called "{text}". Give each its own name.')
    return scenarios


def _is_unit(text: str) -> bool:
    return text in _EMPTY or bool(_UNIT.fullmatch(text))
