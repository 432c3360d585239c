"""Where a file of positions gives the unit of its amounts: in a heading, in a row below it, or in a title."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.reading.cells.dates import WRITTEN_DATE
from engine.reading.cells.multiples import Multiple, factor_of, is_only_a_multiple, multiple_in
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import is_unit

_MOST_LINES = 40
_ALL_AMOUNTS = (
    r"amounts|values?\b|figures|dollars|except|holdings|positions|portfolio|beträge|werte|angaben|zahlen|best[aä]nd|"
    r"depot|montants|valeurs|chiffres|importes|cifras|valores|importi|valori|bedragen|belopp"
)
_UNIT_LABEL = r"(units?|einheit|unité|单位|單位|単位)\W*"


def margin_lines(sheet: Sheet, heading: int | None, last: int) -> list[str]:
    """List the short lines above a table's `heading` and below its `last` row."""
    rows = [*range(min(heading or 0, _MOST_LINES)), *range(last + 1, min(last + _MOST_LINES, sheet.height))]
    cells = ([text for text in sheet.row(row) if text] for row in rows)
    return [line for row in cells if len(row) < 5 and 0 < len(line := " ".join(row)) < 150]


def with_units_in_headings(sheet: Sheet, heading: int | None) -> Sheet:
    """Move a row of units that names thousands or millions into the headings above it."""
    if heading is None or heading + 2 >= sheet.height:
        return sheet
    units = {column: text for column, text in enumerate(sheet.row(heading + 1)) if text}
    others = [text for text in units.values() if not is_only_a_multiple(text)]
    are_units = all(is_unit(text) or re.fullmatch(_UNIT_LABEL, text.lower()) for text in others)
    if len(others) == len(units) or not are_units:
        return sheet
    labels = sheet.row(heading)
    joined = {
        (heading, column): f"{labels[column]} ({text.strip('()[]')})"
        for column, text in units.items()
        if not re.fullmatch(_UNIT_LABEL, text.lower())
    }
    return sheet.with_texts(joined | {(heading + 1, column): "" for column in units})


def multiple_around(lines: Sequence[str]) -> Multiple | None:
    """Find the multiple that titles or footnotes give for all money. One that may mean something else is in doubt."""
    multiples = []
    for line in lines:
        multiple = multiple_in(re.sub(rf"{WRITTEN_DATE}|\b(19|20)\d\d\b|^(?i:{_UNIT_LABEL})", "", line))
        if multiple is None or _belongs_to_a_figure(multiple):
            continue
        is_of_all = multiple.stands_alone or (multiple.is_introduced and re.search(_ALL_AMOUNTS, line.lower()))
        factor = multiple.factor if is_of_all and not multiple.may_be_a_figure else None
        multiples.append(multiple._replace(text=line, factor=factor))
    if len({multiple.factor for multiple in multiples}) > 1:
        return multiples[0]._replace(factor=None)
    return next(iter(multiples), None)


def _belongs_to_a_figure(multiple: Multiple) -> bool:
    """Tell a line such as "Fund size: 250 million" or "Minimum: $1,000" from one that gives a unit."""
    if multiple.may_be_a_figure and not multiple.is_introduced:
        return True
    return bool(re.search(r"\d[^\w(\[]*$", multiple.before) or re.match(r"\W*([A-Za-z]{3}\W+)?\d", multiple.after))


@dataclass(frozen=True)
class StatedUnits:
    """A `file`'s `headings`, and the multiple that is given `around` its table."""

    file: str
    headings: Sequence[str]
    around: Multiple | None

    def of_money(self, column: int, options: ReadOptions, account: Account) -> float:
        """Return the factor for values, notionals or face amounts. Their heading overrules a title."""
        label = self.headings[column] or f"column {column + 1}"
        return factor_of(multiple_in(label) or self.around, options.scale, label, self.file, account)

    def of_others(self, column: int, options: ReadOptions, account: Account) -> float:
        """Return the factor for quantities or prices, which only their own heading changes."""
        multiple = multiple_in(self.headings[column])
        said = options.scale if multiple and multiple.factor is None else None
        return factor_of(multiple, said, self.headings[column], self.file, account)
