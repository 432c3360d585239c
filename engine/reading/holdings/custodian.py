"""The one reader of custodians' and brokers' files. It needs no prices, and leaves no position out."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from engine.market.factors import major
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.amounts import Amounts, read_amounts, several_funds, unknown_columns
from engine.reading.holdings.bonds import with_yields
from engine.reading.holdings.columns import amount_kind, names_positions, spaced
from engine.reading.holdings.groups import groups_of
from engine.reading.holdings.ids import with_ids
from engine.reading.holdings.margins import file_day, printed_total
from engine.reading.holdings.money import Figures, Money, read_money
from engine.reading.holdings.rows import RIGHT_HEADINGS, describe_rows, is_blank
from engine.reading.holdings.statement import Row, StatedHolding, Statement
from engine.reading.holdings.strays import with_stray_cash_moved
from engine.reading.holdings.symbols import is_damaged, is_isin
from engine.reading.holdings.table import HoldingsTable, filled, find_table
from engine.reading.holdings.terms import Stated, described
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed

_NAMING = ("ticker", "name", "isin", "code")


def statement_of(sheet: Sheet, known: set[str], options: ReadOptions, account: Account) -> Statement:
    """Read a statement, for `completed` to finish. `known` are the folded names of the assets that have prices."""
    table, amounts = _table_and_amounts(sheet, known, options, account)
    rows, figures = describe_rows(table, known, amounts.figures), Figures(table, options, account)
    money = read_money(table, rows, amounts, figures, options, account)
    kept, titles = _kept_rows(table, rows, amounts, money, figures)
    if titles:
        account.notes.append(f"Rows with a title and no amount were skipped: {listed(titles)}.")
    funds = several_funds(table, kept, amounts)
    if funds and money.sized_by == "weight":
        raise StressboardError(
            f"{sheet.file} has the weights of {listed(funds)}, which cannot be added up. Keep one fund's rows, or give "
            "values."
        )
    shares = list(_as_shares(table, rows, _plain_amounts(table, rows, amounts, figures), money, figures))
    stated = list(_stated(table, rows, figures))
    holdings = [
        described(shares[at]._replace(groups=groups), stated[at], money.base)
        for at, groups in zip(kept, groups_of(table, kept), strict=True)
    ]
    holdings = with_ids([_valued(_priced(holding), money) for holding in _with_notionals(holdings, money.base)])
    day, total = file_day(table, money.base, options, account), printed_total(table, rows, money.values, money.factor)
    return Statement(
        sheet.file,
        tuple(holdings),
        money.sized_by,
        day,
        money.base,
        total,
        notes=tuple(f"{sheet.file}: {note}" for note in dict.fromkeys(account.notes)),
        currencies=money.currencies,
        is_bare=table.sheet.width <= 4 and set(map(table.column, _NAMING)) <= {table.names, None},
        amounts_in="" if funds or titles or money.is_mixed else amounts.kind,
        stores_fractions=amounts.column.holds_fractions,
        faults=tuple(figures.faults),
    )


def completed(statement: Statement, day: date | None) -> Statement:
    """Add the weights, and the bonds' yields on that `day`. This needs every column, so it raises the first fault."""
    if statement.faults:
        raise statement.faults[0]
    return with_yields(_weighed(statement), day)


def _table_and_amounts(
    sheet: Sheet, known: set[str], options: ReadOptions, account: Account
) -> tuple[HoldingsTable, Amounts]:
    table = find_table(sheet, known, options, account)
    if (mended := with_stray_cash_moved(table, account)) is not table.sheet:
        table = find_table(mended, known, options, Account())
    amounts = read_amounts(table, options, account)
    is_named = names_positions(table.columns[table.names]) or table.names is table.column("code")
    if not is_named and not known & set(map(folded, filled(table.names))):
        texts = [cells for cells, label in table.columns.items() if label and not cells.is_numeric]
        if len(texts) > 1 or (table.names.is_numeric and table.heading is not None):
            raise unknown_columns(table, "names the positions")
    return table, amounts


def _known(figures: Floats) -> list[float | None]:
    return [figure if math.isfinite(figure) else None for figure in figures.tolist()]


def _kept_rows(
    table: HoldingsTable, rows: list[Row], amounts: Amounts, money: Money, figures: Figures
) -> tuple[list[int], list[str]]:
    """Return the rows that are positions, and the titles that stand between them. Refuse a position without a size."""
    kept, titles = [], []
    sizeless = np.isnan(money.values) & np.isnan(money.weights) & np.isnan(money.quantities)
    for at, row in enumerate(rows):
        if row.meaning == "total":
            continue
        if not sizeless[at]:
            kept.append(at)
        elif table.sheet.width > 3 and _is_a_title(table.sheet.row(table.rows[at])):
            titles.append(f'"{row.title:.30}"')
        else:
            what = "amount" if row.meaning == "cash" else amounts.kind
            figures.faults.append(StressboardError(f"{row.place}: {row.title} has no {what}. Give it one; 0 will do."))
            if row.meaning != "cash" or amounts.kind not in ("weight", "percent"):  # among weights, cash is the rest
                raise figures.faults[0]
    if not kept:
        raise StressboardError(f"{table.sheet.file} has no row with an asset and its weight, value or quantity.")
    return kept, titles


def _is_a_title(cells: list[str]) -> bool:
    texts = [text for text in cells if not is_blank(text)]
    return len(texts) < 2 and not any(re.fullmatch(r"[A-Z][A-Z\d.]{0,5}", text) for text in texts)


def _plain_amounts(table: HoldingsTable, rows: list[Row], amounts: Amounts, figures: Figures) -> list[float | None]:
    """Return each row's `StatedHolding.amount`. Beside quantities, that of cash is money."""
    sizes, is_cash = amounts.figures, np.array([row.meaning == "cash" for row in rows])
    values = [cells for cells, label in table.numeric.items() if amount_kind(label) == "value"]
    if amounts.kind == "quantity" and values and is_cash.any():
        worth = figures.of(values[-1], "value")
        sizes = np.where(is_cash & ~np.isnan(worth), worth, sizes)
    weighs_derivatives = amounts.kind in ("weight", "percent") and not table.headed("notional|nominalwert")

    def amount(row: Row, size: float) -> float | None:
        if row.meaning == "cash":
            return -abs(size) if row.owed else size
        if row.meaning == "derivative":
            return size if size and weighs_derivatives else None
        is_not_in_units = amounts.kind == "quantity" and (row.meaning == "bond" or row.multiplied)
        return None if row.meaning == "option" or is_not_in_units else size

    return [None if size is None else amount(row, size) for row, size in zip(rows, _known(sizes), strict=True)]


def _as_shares(
    table: HoldingsTable, rows: list[Row], amounts: list[float | None], money: Money, figures: Figures
) -> Iterator[StatedHolding]:
    """Yield each row with its names and size. Its `id` is any code that it has besides a ticker and an ISIN."""
    tickers, names, isins, codes = map(table.cells, _NAMING)
    if table.names not in map(table.column, _NAMING):
        tickers = tickers if any(tickers) else filled(table.names)
    exchanges, countries, sectors = map(table.cells, ("exchange", "country", "sector"))
    values, weights, quantities, rates = map(_known, (money.values, money.weights, money.quantities, money.rates))
    prices, notionals = _known(figures.under("price")), _known(figures.under("notional") * money.to_base)
    for at, row in enumerate(rows):
        isin = next((text for text in (isins[at], tickers[at], codes[at]) if is_isin(text)), "")
        ticker = tickers[at] or ("" if isin else isins[at])
        ticker = "" if ticker == isin or is_damaged(ticker) else ticker.removesuffix("**")
        currency, unit = major(money.quoted[at])
        price = prices[at]
        yield StatedHolding(
            id="" if is_damaged(codes[at]) else codes[at],
            name=names[at] or ticker or row.title,
            type="share",
            ticker=ticker,
            isin=isin,
            currency=currency,
            value=values[at],
            weight=weights[at],
            quantity=quantities[at],
            price=price and price * unit,
            notional=notionals[at] if row.meaning in ("derivative", "option") else None,
            rate=rates[at],
            exchange=exchanges[at],
            country=countries[at],
            sector=sectors[at],
            row=row,
            amount=amounts[at],
        )


def _stated(table: HoldingsTable, rows: list[Row], figures: Figures) -> Iterator[Stated]:
    texts = map(table.cells, ("underlying", "style", "frequency", "day count"))
    roles = "strike", "multiplier", "coupon", "yield", "duration", "effective duration"
    duration = table.column("duration")
    is_modified = duration is not None and "mod" in spaced(table.columns[duration])
    for row, *cells in zip(
        rows,
        table.texts(RIGHT_HEADINGS.replace("|type|", "|")),
        *texts,
        *figures.due(),
        *(_known(figures.under(role)) for role in roles),
        strict=True,
    ):
        yield Stated._make((row.meaning, row.kind, *cells, is_modified))


def _with_notionals(holdings: list[StatedHolding], base: str) -> Iterator[StatedHolding]:
    """Add the forwards' notionals. A quantity is in its pair's first currency, whose rate another row may have."""
    rates = {holding.currency: holding.rate for holding in holdings if holding.rate and holding.type != "forward"}
    rates[base] = 1.0
    for holding in holdings:
        rate = rates.get(holding.terms.underlying[:3])
        if holding.type == "forward" and holding.quantity and rate and not holding.notional:
            holding = holding._replace(notional=holding.quantity / rate)
        yield holding


def _priced(holding: StatedHolding) -> StatedHolding:
    """Give a share or an option its price in its own currency. Some funds convert prices, like values."""
    units = (holding.quantity or 0) * (holding.terms.multiplier or 1)
    if holding.type not in ("share", "call", "put") or not (holding.value and units):
        return holding
    unit_value = abs(holding.value / units)
    is_converted = (
        holding.price is not None
        and holding.rate != 1
        and math.isclose(holding.price, unit_value, rel_tol=1e-3, abs_tol=0.006)
    )
    if holding.price is None or is_converted:
        return holding._replace(price=unit_value * holding.rate if holding.rate else None)
    return holding


def _valued(holding: StatedHolding, money: Money) -> StatedHolding:
    """Work out the value from the quantity and the price, where the file gives none."""
    if holding.value is not None or money.sized_by == "weight" or holding.quantity is None or not holding.rate:
        return holding
    if holding.type == "future":
        return holding._replace(value=0.0)
    if holding.type == "cash":
        return holding._replace(value=holding.quantity / holding.rate)
    if holding.price is None or holding.type not in ("share", "call", "put", "bond"):
        return holding
    units = holding.quantity * (0.01 if holding.type == "bond" else holding.terms.multiplier or 1)
    return holding._replace(value=units * holding.price / holding.rate)


def _weighed(statement: Statement) -> Statement:
    """Work out the weights from the values, since a file rounds its own, or gives them by account."""
    total, holdings, notes = statement.total, statement.holdings, []
    if unvalued := [holding.id for holding in holdings if holding.value is None and statement.sized_by == "value"]:
        notes.append(f"The total lacks {listed(unvalued)}, for which the file gives no value.")
    if total and total > 0:
        stated = math.fsum(holding.weight or 0 for holding in holdings)
        if 0.02 < stated < 0.9 - 5e-5 * len(holdings):
            notes.append(
                f"Its own weights add up to {stated:.0%}, so it may list only part of the fund. Ours are of what it "
                "lists."
            )
        holdings = tuple(
            holding._replace(weight=None if holding.value is None else holding.value / total) for holding in holdings
        )
    notes = [f"{statement.file}: {note}" for note in notes]
    return replace(statement, holdings=holdings, notes=(*statement.notes, *notes))
