"""A file of stand-ins: by, name, series, and perhaps beta, specific and converted."""

from engine.positions.stand_ins.rules import USUAL_SPECIFIC, StandIn
from engine.reading.cells.faults import Faults
from engine.reading.cells.files import open_sheet
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import FIRST_ROWS, Sheet
from engine.reading.cells.typed import typed_number
from engine.reading.cells.words import REMARKS, folded, meanings
from engine.runtime.errors import StressboardError, listed, suggest

COLUMNS = ("by", "name", "series", "beta", "specific", "converted")
_HEADINGS = meanings({"series": "follows", "specific": "specific volatility", "converted": "series has the currency"})
"""The dashboard's own headings serve too."""
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}


def read_stand_ins(content: bytes, file: str, options: ReadOptions | None = None) -> list[StandIn]:
    options = ReadOptions(encoding=options.encoding) if options else ReadOptions()
    sheet = open_sheet(content, file, options, Account(), lambda sheet: _heading(sheet) is not None)
    heading = _heading(sheet)
    if heading is None:
        raise StressboardError(
            f'{file}: stand-ins need columns headed {listed(COLUMNS[:3])}. It starts "{", ".join(sheet.row(0)):.80}".'
        )
    labels = _labels(sheet, heading)
    below = (row for row in range(heading + 1, sheet.height) if any(sheet.row(row)) and not sheet.is_remark(row))
    rows = [row for row in below if _labels(sheet, row) != labels]
    used = ["" if label in REMARKS else label for label in labels]
    for label in filter(None, used):
        if label not in COLUMNS or labels.count(label) > 1:
            raise StressboardError(
                f'{sheet.place(heading)}: the column "{label}" is unknown or repeated. {suggest(label, COLUMNS)}'
            )
    faults, rules = Faults(sheet), []
    for row in rows:
        with faults.on(row):
            sheet.require_within(row, heading)
            cells = {label: cell for label, cell in zip(used, sheet.row(row), strict=True) if label}
            rules.append(typed_stand_in(**cells))
    faults.refuse()
    return rules


def _labels(sheet: Sheet, row: int) -> list[str]:
    return [_HEADINGS.get(folded(label), folded(label)) for label in sheet.row(row)]


def _heading(sheet: Sheet) -> int | None:
    rows = range(min(sheet.height, FIRST_ROWS))
    return next((row for row in rows if set(COLUMNS[:3]) <= set(_labels(sheet, row))), None)


def typed_stand_in(by: str, name: str, series: str, beta: str = "", specific: str = "", converted: str = "") -> StandIn:
    """Build a stand-in from cells as they are typed. An empty beta is 1."""
    times, volatility = typed_number(beta), typed_number(specific, "%")
    if folded(converted) not in _YES_OR_NO:
        raise StressboardError(f'converted is yes or no, not "{converted}".')
    return StandIn(
        by.strip().lower().removeprefix("asset "),
        name.strip(),
        series.strip(),
        1.0 if times is None else times,
        USUAL_SPECIFIC if volatility is None else volatility,
        _YES_OR_NO[folded(converted)],
    )
