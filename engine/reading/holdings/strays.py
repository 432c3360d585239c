"""An amount of cash that a broker writes one column short of the values."""

import re

import numpy as np

from engine.reading.cells.options import Account
from engine.reading.cells.sheet import Sheet
from engine.reading.holdings.amounts import columns_of
from engine.reading.holdings.columns import names_no_amount, spaced
from engine.reading.holdings.table import HoldingsTable

_PENDING = r"^pending activity$"
_CASH = r"^cash( (&|and) cash \w+| balance)?$"


def with_stray_cash_moved(table: HoldingsTable, account: Account) -> Sheet:
    """Return the table's sheet with such amounts under the values, as in Fidelity's row "Pending Activity".

    The row must have no other size, and the figure must stand where it has no meaning: a balance may have a price of 1,
    but no change in price, and what is pending has neither.
    """
    sheet, values = table.sheet, columns_of(table, "value")
    if len(values) != 1 or not values[0].column:
        return sheet
    value, left = values[0], list(table.columns)[values[0].column - 1]
    heading = table.columns[left]
    sizes = columns_of(table, "quantity") + columns_of(table, "weight", "percent")
    stray = left.numbers & ~np.any([cells.present for cells in (value, *sizes)], axis=0)
    if not (stray.any() and names_no_amount(heading)):
        return sheet
    wording = f"{_PENDING}|{_CASH}" if re.search("change|chg", spaced(heading)) else _PENDING
    for row in table.rows[stray].tolist():
        cells = sheet.row(row)
        if name := next((text for text in cells if re.search(wording, text.lower())), None):
            sheet = sheet.with_cell_moved(row, left.column, value.column)
            account.notes.append(
                f'{name} has {cells[left.column]} under "{heading}" and nothing under "{table.columns[value]}", so '
                "that was taken as its amount."
            )
    return sheet
