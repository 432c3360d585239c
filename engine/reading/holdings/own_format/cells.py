"""The cells of a table of instruments, as numbers and dates. Spellings are settled from the whole table."""

import math
from dataclasses import dataclass
from datetime import date

from engine.positions.instruments import INSTRUMENTS
from engine.positions.position import SIZES
from engine.reading.cells.due_dates import due_dates
from engine.reading.cells.multiples import multiple_in
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.holdings.amounts import settle_scale
from engine.reading.holdings.own_format.table import InstrumentTable
from engine.reading.holdings.own_format.words import FLOATING_BOND, MONEY, per_unit_roles, term_names, type_named
from engine.reading.holdings.stated_units import StatedUnits, margin_lines, multiple_around
from engine.runtime.errors import StressboardError


@dataclass(frozen=True)
class Cell:
    """A filled cell under its `label`. With `percent`, the file shows a % sign after its `figure`."""

    label: str
    text: str
    figure: float = math.nan
    percent: bool = False
    day: date | None = None

    def as_number(self, may_be_percent: bool = False) -> float:
        if not math.isfinite(self.figure):
            raise self.refusal("is not a number, or not written as the others are. Correct it.")
        if self.percent and not may_be_percent:
            raise self.refusal("is a percentage, which this cannot be. Give the figure itself.")
        return self.figure

    def as_date(self) -> date:
        if self.day is None:
            raise self.refusal("is not a date, or not written as the others are. Write it as in 2033-05-15.")
        return self.day

    def refusal(self, cause: str) -> StressboardError:
        return StressboardError(f'under "{self.label}", "{self.text:.40}" {cause}')


def read_cells(table: InstrumentTable, options: ReadOptions, account: Account) -> list[dict[str, Cell]]:
    """Read each row's filled cells, by role."""
    sheet, numeric = table.sheet, (*SIZES, "notional", *term_names(lambda term: term.kind == "number"))
    numbers = {role: table.cells(column) for role, column in table.columns.items() if role in numeric}
    marks = {cells.proven_mark for cells in numbers.values()} - {None}
    usual_mark = marks.pop() if len(marks) == 1 else None
    places: dict[str, str] = {}
    for role in term_names(lambda term: term.kind == "date"):
        for row, text in zip(table.rows, table.texts(role), strict=True):
            places.setdefault(text, sheet.place(row))
    days = due_dates(places, options.dates)
    around = multiple_around(margin_lines(sheet, table.heading, int(table.rows.max())))
    units = StatedUnits(sheet.file, table.labels, around)
    rows: list[dict[str, Cell]] = [{} for _ in table.rows]
    for role, column in table.columns.items():
        label, figures = table.labels[column], [math.nan] * len(rows)
        if role in numbers:
            mark = options.decimal or numbers[role].proven_mark or usual_mark or ("point" if sheet.plain else None)
            figures = (numbers[role].figures(label, mark) * _factor(table, role, units, options, account)).tolist()
        for cells, row, text, figure in zip(rows, table.rows.tolist(), table.texts(role), figures, strict=True):
            if not text:
                continue
            stored_as_fraction = sheet.signs.get((row, column)) == "%" and bool(sheet.typed[row, column])
            shown = round(100 * figure, 10) if stored_as_fraction else figure
            cells[role] = Cell(label, text, shown, stored_as_fraction or "%" in text, days.get(text))
    return rows


def _factor(table: InstrumentTable, role: str, units: StatedUnits, options: ReadOptions, account: Account) -> float:
    """Return what a column is multiplied by. A title does not tell whether it means the quantities of cash or bonds."""
    column = table.columns[role]
    if role == "quantity" and units.around and options.scale != "units" and not multiple_in(table.labels[column]):
        kinds = {type_named(kind) for kind, text in zip(*map(table.texts, ("type", role)), strict=True) if text}
        in_money = {name for name, instrument in INSTRUMENTS.items() if instrument.quantity_is_notional}
        if kinds & {*in_money, FLOATING_BOND}:
            raise StressboardError(
                f'{units.file} says "{units.around.text:.80}", and "{table.labels[column]}" holds amounts of money. '
                'Remove that line, and give the unit in each heading that it applies to, as in "quantity (000)".'
            )
    if role in MONEY:
        return units.of_money(column, options, account)
    return units.of_others(column, options, account) if role in per_unit_roles() else 1.0


def weights_in_percent(rows: list[dict[str, Cell]], file: str, options: ReadOptions, account: Account) -> bool:
    """Tell whether the weights that have no % sign are percentages all the same."""
    sizing = [row["weight"] for row in rows if "weight" in row and not {"quantity", "value"} & set(row)]
    bare = [cell for cell in sizing if not cell.percent and math.isfinite(cell.figure)]
    if not bare:
        return False
    is_headed_percent = "%" in bare[0].label or "percent" in bare[0].label.lower()
    is_percent = options.amounts == "percent" or (is_headed_percent and options.amounts != "weight")
    gross = sum(abs(cell.figure) for cell in bare)
    if len(bare) < len(rows) and (is_percent or gross <= 5):  # small weights beside positions sized otherwise
        return is_percent
    return settle_scale("percent" if is_percent else "weight", gross, file, options, account) == "percent"
