"""What a file of holdings says around its table: the date, the base currency and the total."""

import re
from datetime import date

import numpy as np

from engine.reading.cells.dates import WRITTEN_DATE, date_parts
from engine.reading.cells.due_dates import date_in_order
from engine.reading.cells.multiples import Multiple, multiple_in
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.typed import typed_number
from engine.reading.cells.words import folded
from engine.reading.holdings.bounds import DATE_HEADINGS
from engine.reading.holdings.columns import spaced
from engine.reading.holdings.currencies import currency_in
from engine.reading.holdings.statement import Row
from engine.reading.holdings.table import HoldingsTable, filled
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError

_AS_OF = r"\b(as (of|at|on)|per|stand|stichtag|zum|au|al|a fecha|date|datum|holdings|positions?)\b"
_OTHER_DATES = r"inception|launch|auflage|auflegung|lancement|lancio|constitución|oprichting|matur|expir"
_BASE = r"(base|fund|reporting|reference|portfolio) currency|(basis|fonds|referenz)währung"
_TOTAL = r"(total )?net asset(s| value)|total (market )?value|nettovermögen|fondsvermögen"


def file_day(table: HoldingsTable, base: str, options: ReadOptions, account: Account) -> date | None:
    """Find the file's date.

    If the day or the month could be first, take it only where points or dollars settle that.
    """
    texts = _day_texts(table)
    if not texts:
        return None
    readings = {order: {date_in_order(date_parts(text, 1), order) for text in texts} for order in ("dmy", "mdy")}
    days = {order: max(filter(None, dates)) for order, dates in readings.items() if None not in dates}
    if len(set(days.values())) < 2:
        return next(iter(days.values()), None)
    if options.dates in days:
        return days[options.dates]
    if "." in texts[0]:
        return days["dmy"]
    if base == "USD":
        account.notes.append(f'Its date, "{texts[0]}", was read with the month first. If not, add --dates dmy.')
        return days["mdy"]
    account.notes.append(f'Its date, "{texts[0]}", could have the day or the month first. Say which with --dates.')
    return None


def _day_texts(table: HoldingsTable) -> list[str]:
    """Find the date as written: in a column where all rows agree, or last in a line that says what the date is."""
    for cells, label in table.labels.items():
        distinct = set(filled(cells)) - {""} if folded(label) in DATE_HEADINGS else set()
        if len(distinct) == 1 and date_parts(min(distinct), counted=1):
            return list(distinct)
    for line in table.margins:
        is_alone = re.fullmatch(WRITTEN_DATE, line)
        if (is_alone or re.search(_AS_OF, line.lower())) and not re.search(_OTHER_DATES, line.lower()):
            dates = [match[0] for match in re.finditer(WRITTEN_DATE, line) if date_parts(match[0])]
            if dates:
                return dates[-1:]
    return []


def named_base(table: HoldingsTable) -> str:
    return next((currency_in(line) for line in table.margins if re.match(_BASE, line.lower())), "")


def printed_total(table: HoldingsTable, rows: list[Row], values: Floats, factor: float) -> float | None:
    """Find a total above the table, or the last row's if that is of all the rows and not only of the last few.

    The `values` were multiplied by `factor`.
    """
    for line in table.margins:
        multiple = multiple_in(line) if re.match(_TOTAL, line.lower()) else None
        multiple = None if multiple and multiple.may_be_a_figure else multiple
        bare = f"{multiple.before} {multiple.after}".strip() if multiple else line
        if stated := re.fullmatch(rf"(?:{_TOTAL})(?: in)?\W*?(?:[a-z]{{3}}\W*?)?(-?\d[\d.,' ]*)", bare.lower()):
            return _in_units(stated[stated.re.groups], multiple, factor, float(np.nansum(values)))
    totals = [at for at, row in enumerate(rows) if row.meaning == "total" and not np.isnan(values[at])]
    if not totals or totals[-1] != len(rows) - 1:
        return None
    subtotals = [at for at in totals[:-1] if at != len(rows) - 2]
    last_part = np.nansum(values[subtotals[-1] + 1 : -1]) if subtotals and len(rows) - 2 not in totals else np.nan
    is_partial = np.isclose(last_part, values[-1], rtol=2e-3) or "sub" in spaced(rows[-1].title)
    return None if is_partial else float(values[-1])


def _in_units(text: str, multiple: Multiple | None, factor: float, summed: float) -> float | None:
    """Read a total. Without a `multiple` of its own it is in units or in the table's, whichever is nearer the sum."""
    try:
        total = typed_number(text) or 0.0
    except StressboardError:
        return None
    if multiple and multiple.factor:
        return total * multiple.factor
    return total * factor if abs(total) * factor**0.5 < abs(summed) else total
