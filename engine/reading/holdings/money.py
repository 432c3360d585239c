"""Each row's size, with all money in one currency. Only the file's own rates convert it."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.market.factors import major
from engine.reading.cells.due_dates import due_dates
from engine.reading.cells.multiples import without_multiple
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.tickers import currency_at
from engine.reading.holdings.amounts import LOCAL, Amounts, columns_of, figures_of, settle_scale, unit_factor
from engine.reading.holdings.columns import FACE, amount_kind, spaced
from engine.reading.holdings.currencies import (
    currencies_by_use,
    currencies_in,
    currency_in,
    several_currencies,
    unread_currencies,
)
from engine.reading.holdings.margins import named_base
from engine.reading.holdings.statement import Row
from engine.reading.holdings.table import HoldingsTable
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError, listed

_US_FUND = r"[A-Z]{3}XX\**"
"""The ticker of a money-market fund in the United States, which shows that an account is in dollars."""


@dataclass(frozen=True, eq=False)
class Money:
    """By row, NaN where the file does not say. `values` are in the `base`, and `weights` are fractions.

    `quoted` is each row's currency of exposure as written, and `rates` its whole units for one of the base. `to_base`
    is what converted the row's own figures, 1 where they came converted. The file gave its values in multiples of
    `factor`. `currencies` are those that the rows name, and `is_mixed` says that its values needed converting.
    """

    sized_by: str
    base: str
    quoted: list[str]
    values: Floats
    weights: Floats
    quantities: Floats
    rates: Floats
    to_base: Floats
    factor: float
    currencies: frozenset[str]
    is_mixed: bool


class Figures:
    """A table's columns as numbers, with NaN where a cell or the whole column is missing.

    A column that cannot be read counts as missing, and is among the `faults`.
    """

    def __init__(self, table: HoldingsTable, options: ReadOptions, account: Account) -> None:
        self._table, self._options, self._account = table, options, account
        self.faults: list[StressboardError] = []

    def of(self, cells: Cells | None, kind: str = "") -> Floats:
        """Read a column, in whole units if it holds amounts of some `kind`."""
        if cells is not None and cells is not self._table.names:
            try:
                factor = unit_factor(self._table, cells, kind, self._options, self._account) if kind else 1
                return factor * figures_of(self._table, cells, self._options, Account())
            except StressboardError as fault:
                self.faults.append(fault)
        return np.full(len(self._table.rows), np.nan)

    def due(self) -> list[list[date | None]]:
        """Read the expiries and the maturities."""
        table = self._table
        columns = [table.cells("expiry"), table.cells("maturity")]
        firsts = {text: at for texts in columns for at, text in reversed(list(enumerate(texts))) if text}
        try:
            days = due_dates({text: table.place(at) for text, at in firsts.items()}, self._options.dates)
        except StressboardError as fault:
            days = {}
            self.faults.append(fault)
        return [[days.get(text) for text in texts] for texts in columns]

    def under(self, role: str) -> Floats:
        """Read the column that has this `role`. A workbook's percentages are read as it shows them."""
        cells = self._table.column(role)
        is_stored_as_fraction = cells is not None and cells.holds_fractions and not cells.in_percent
        kind = role if role in ("notional", "price", "strike") else ""
        return self.of(cells, kind) * (100 if is_stored_as_fraction else 1)


def read_money(
    table: HoldingsTable, rows: list[Row], amounts: Amounts, figures: Figures, options: ReadOptions, account: Account
) -> Money:
    """Read the rows' values, weights and quantities, and find the currency that the values are in."""
    base, counted = named_base(table), np.array([row.meaning != "total" for row in rows])
    value_cells, quantity_cells = _value_and_quantity(table, amounts)
    values = _signed(value_cells, "value", amounts, figures)
    quantities = _signed(quantity_cells, "quantity", amounts, figures)
    values = np.where([row.owed for row in rows], -np.abs(values), values)
    weights = _weights(table, amounts, counted, bool(value_cells), options, account)
    quoted, of_values = _exposures(table, rows, value_cells, figures)
    if unread := unread_currencies(table):
        account.notes.append(
            f"Rows in {listed(unread)} count as in the base currency, since that is no known currency."
        )
    named = currency_in(without_multiple(table.labels[value_cells])) if value_cells else ""
    signs = currencies_in(value_cells) if value_cells else []
    distinct = set(signs) - {""}
    if len(distinct) > 1:
        of_values = signs
    elif named or (distinct and not of_values and not any(quoted)):
        of_values = [named or distinct.pop()] * len(rows)
    elif base and not table.column("rate to base") and not of_values:
        of_values = [base] * len(rows) if _follow(values, weights, counted) or not any(quoted) else None
    valued_in = of_values or quoted
    used = counted & (np.nan_to_num(values if value_cells else quantities) != 0)
    present = {valued_in[at] for at in np.flatnonzero(used) if valued_in[at] or rows[at].meaning == "asset"}
    only_cash_says = not any(code for code, row in zip(valued_in, rows, strict=True) if row.meaning != "cash")
    if only_cash_says and len(present - {""}) < 2:
        present = set()  # one balance's currency does not show that of the other values
    to_base: Floats = np.ones(len(rows))
    stated = figures.under("rate to base")
    is_headed_base = value_cells is not None and "base" in table.labels[value_cells].lower()
    if not of_values and not np.isnan(stated[used]).any() and used.any() and (base or len(present) > 1):
        to_base, base = stated, base or next((valued_in[at] for at in np.flatnonzero(stated == 1)), "")
    elif len(present) <= 1:
        base, unit = major(next(iter(present), "") or base)
        to_base *= unit
    elif options.currencies or is_headed_base or _follow(values, weights, counted):
        base = base or _of_the_cash(rows, quoted, values, quantities)
    elif (rates := _rates_that_fit(values, weights, counted, figures.under("exchange rate"))) is not None:
        to_base, base = rates, next((valued_in[at] for at in np.flatnonzero(rates == 1)), "")
    elif amounts.kind == "value":
        raise several_currencies(table.sheet.file, present, "values")
    else:
        to_base, base = to_base * np.nan, ""
    if not (base or any(quoted)) and any(row.meaning == "cash" and re.fullmatch(_US_FUND, row.name) for row in rows):
        base = "USD"
    values = values * to_base
    sized_by = "quantity" if np.isnan(weights).all() else "weight"
    sized_by = sized_by if np.isnan(values).all() else "value"
    rates = _rates(table, quoted, base, values, to_base, figures)
    factor = unit_factor(table, value_cells, "value", options, account) if value_cells and not figures.faults else 1.0
    currencies = _currencies(rows, quoted, counted & (np.nan_to_num(amounts.figures) != 0)) | (present - {""})
    is_mixed = len(present) > 1 and amounts.kind in ("value", "quantity")
    is_mixed = is_mixed and not options.currencies and bool(table.column("rate to base"))
    return Money(sized_by, base, quoted, values, weights, quantities, rates, to_base, factor, currencies, is_mixed)


def _currencies(rows: list[Row], quoted: list[str], held: Flags) -> frozenset[str]:
    """Collect the rows' currencies. An asset without one counts as "" if other assets name theirs."""
    of_assets = {quoted[at] for at in np.flatnonzero(held) if rows[at].meaning == "asset"}
    named = {quoted[at] for at in np.flatnonzero(held)} - {""}
    return frozenset(named | of_assets if len(of_assets) > 1 else named)


def _value_and_quantity(table: HoldingsTable, amounts: Amounts) -> tuple[Cells | None, Cells | None]:
    """Find the columns of values and of quantities.

    No value overrules a weight that the user chose. Beside a value and a price, an "amount" counts units.
    """
    labels = {cells: spaced(label) for cells, label in table.numeric.items()}
    values = [cells for cells in columns_of(table, "value") if not re.search(f"notional|{FACE}", labels[cells])]
    value = values[0] if len(values) == 1 and not (amounts.chosen and amounts.kind != "quantity") else None
    value = amounts.column if amounts.kind == "value" else value
    if amounts.kind == "quantity":
        return None if value is amounts.column else value, amounts.column
    vague = f"{FACE}|^position$" + ("|^amount$" if table.column("price") else "")
    counts = columns_of(table, "quantity") or [cells for cells, label in labels.items() if re.search(vague, label)]
    return value, next((cells for cells in counts if cells is not value and cells is not amounts.column), None)


def _signed(cells: Cells | None, kind: str, amounts: Amounts, figures: Figures) -> Floats:
    """Read a column with its signs. One without any minus takes the sign of each short from the `amounts`."""
    if cells is amounts.column:
        return amounts.figures
    numbers = figures.of(cells, kind)
    return numbers if (numbers < 0).any() else np.where(amounts.figures < 0, -numbers, numbers)


def _weights(
    table: HoldingsTable, amounts: Amounts, counted: Flags, has_values: bool, options: ReadOptions, account: Account
) -> Floats:
    """Return the weights as fractions. Beside values they only serve as a check, so their scale is not asked about."""
    if amounts.kind not in ("weight", "percent"):
        return np.full(len(counted), np.nan)
    gross = float(np.nansum(np.abs(amounts.figures[counted])))
    if has_values:
        is_percent = amounts.kind == "percent" or (gross > 5 and not amounts.column.holds_fractions)
    else:
        kind = settle_scale(amounts.kind, gross, table.sheet.file, options, account, amounts.column.holds_fractions)
        is_percent = kind == "percent"
    return amounts.figures / (100 if is_percent else 1)


def _exposures(
    table: HoldingsTable, rows: list[Row], value_cells: Cells | None, figures: Figures
) -> tuple[list[str], list[str] | None]:
    """List each row's currency of exposure, and that of its value where that is known to be another."""
    quoted, of_values = currencies_by_use(table)
    local = _local_values(table)
    quoted = quoted or (currencies_in(local) if local else [""] * len(rows))
    foreign = np.abs(np.nan_to_num(figures.under("exchange rate"), nan=1) - 1) > 1e-9
    if not of_values and len(set(quoted) - {""}) == 1 and 0 < foreign.sum() < len(rows):
        of_values = quoted  # all converted, so only the exchange tells what a row is exposed to
        places = zip(quoted, foreign, table.cells("exchange"), strict=True)
        quoted = [currency_at(exchange) if is_foreign else code for code, is_foreign, exchange in places]
    for at, row in enumerate(rows):
        if row.meaning == "cash" and not quoted[at]:
            quoted[at] = currency_in(row.name) or currency_in(row.identity[0] or row.title)
    named = (code for code, row in zip(quoted, rows, strict=True) if row.meaning != "cash")
    if value_cells and not of_values and not any(named) and len(signs := set(currencies_in(value_cells)) - {""}) == 1:
        of_values = [signs.pop()] * len(rows)
    return quoted, of_values


def _local_values(table: HoldingsTable) -> Cells | None:
    """Find the column of values in each row's own currency.

    Some brokers head the currency, and leave the figures beside it without a heading.
    """
    for cells, label in table.labels.items():
        if amount_kind(label) != "value":
            continue
        if not cells.is_numeric:
            beside = list(table.columns)[cells.column + 1 : cells.column + 3]
            return next((other for other in beside if other.is_numeric and not table.columns[other]), None)
        if any(currencies_in(cells)):
            values = columns_of(table, "value")
            return cells if len(values) == 1 and cells not in values else None
        if re.search(LOCAL, label.lower()):
            return cells
    return None


def _follow(values: Floats, weights: Floats, counted: Flags) -> bool:
    """Tell whether the values are in proportion to the weights, which shows that they are in one currency."""
    known = counted & ~np.isnan(values) & ~np.isnan(weights)
    sizes, shares = np.abs(values[known]), np.abs(weights[known])
    if not (sizes.sum() and shares.sum()):
        return False
    largest = shares >= np.median(shares)  # the others are mostly rounding
    expected = sizes * shares[largest].sum() / max(sizes[largest].sum(), 1e-300)
    return bool(np.allclose(expected, shares, rtol=0.02, atol=1e-4))


def _rates_that_fit(values: Floats, weights: Floats, counted: Flags, rates: Floats) -> Floats | None:
    """Return the `rates` or their inverses, whichever fit the weights. A file does not say which way round they are."""
    if not (rates[counted] > 0).all():
        return None
    rates = np.where(rates > 0, rates, np.nan)
    return next((way for way in (rates, 1 / rates) if _follow(values * way, weights, counted)), None)


def _of_the_cash(rows: list[Row], quoted: list[str], values: Floats, quantities: Floats) -> str:
    """Find the currency in which a balance is worth just its amount."""
    same = np.flatnonzero((np.abs(values - quantities) <= 1) & (np.abs(values) > 500))
    currencies = {quoted[at] for at in same if rows[at].meaning == "cash"}
    return currencies.pop() if len(currencies) == 1 else ""


def _rates(
    table: HoldingsTable, quoted: list[str], base: str, values: Floats, to_base: Floats, figures: Figures
) -> Floats:
    units = np.array([major(code)[1] for code in quoted])
    rates: Floats
    with np.errstate(divide="ignore", invalid="ignore"):
        if table.column("rate to base"):
            rates = 1 / figures.under("rate to base")
        elif (to_base != 1).any():
            rates = 1 / to_base
        elif (local := _local_values(table)) and local not in columns_of(table, "value"):
            rates = np.abs(figures.of(local, "value") * units / values)
        else:
            rates = figures.under("exchange rate")
    is_base = np.array([major(code)[0] in ("", base) for code in quoted])
    return np.where(is_base, 1.0, np.where(np.isfinite(rates) & (rates > 0), rates, np.nan))
