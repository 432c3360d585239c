"""The one reader of custodians' and brokers' files. It needs no prices, and leaves no position out."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.market.factors import major
from engine.reading.cells.due_dates import due_dates
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.amounts import Amounts, read_amounts, require_one_fund, unknown_columns
from engine.reading.holdings.columns import names_positions, spaced
from engine.reading.holdings.groups import groups_of
from engine.reading.holdings.ids import with_ids
from engine.reading.holdings.margins import file_day, named_base, printed_total
from engine.reading.holdings.money import Figures, Money, read_money
from engine.reading.holdings.rows import RIGHT_HEADINGS, Row, describe_rows, is_blank
from engine.reading.holdings.statement import Holding, Statement
from engine.reading.holdings.strays import with_stray_cash_moved
from engine.reading.holdings.symbols import is_damaged, is_isin
from engine.reading.holdings.table import HoldingsTable, filled, find_table
from engine.reading.holdings.terms import Stated, described
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed


@dataclass(frozen=True, eq=False)
class Listed:
    """A `table` of holdings with its column of `amounts`, and what each of its `rows` is."""

    table: HoldingsTable
    amounts: Amounts
    rows: list[Row]


def find_holdings(sheet: Sheet, known: set[str], options: ReadOptions, account: Account) -> Listed:
    """`known` are the folded names of the assets that have prices, if any do."""
    table = find_table(sheet, known, options, account)
    if (mended := with_stray_cash_moved(table, account)) is not table.sheet:
        table = find_table(mended, known, options, Account())
    amounts = read_amounts(table, options, account)
    is_named = names_positions(table.columns[table.names]) or table.names is table.column("code")
    if not is_named and not known & set(map(folded, filled(table.names))):
        texts = [cells for cells, label in table.columns.items() if label and not cells.is_numeric]
        if len(texts) > 1 or (table.names.is_numeric and table.heading is not None):
            raise unknown_columns(table, "names the positions")
    return Listed(table, amounts, describe_rows(table, known, amounts.figures))


def statement_of(found: Listed, options: ReadOptions, account: Account) -> Statement:
    """Its bonds have no yields yet."""
    table, rows, file = found.table, found.rows, found.table.sheet.file
    money = read_money(table, rows, found.amounts, named_base(table), options, account)
    kept = _positions(found, money, account)
    if money.sized_by == "weight":
        require_one_fund(table, kept, found.amounts)
    figures = Figures(table, options, account)
    plain, stated = list(_as_shares(found, money, figures)), list(_stated(found, figures, options))
    groups = groups_of(table, kept)
    holdings = [
        described(plain[at]._replace(groups=own), stated[at], money.base) for at, own in zip(kept, groups, strict=True)
    ]
    holdings = with_ids([_valued(_priced(one), money) for one in _with_notionals(holdings, money.base)])
    day, total = file_day(table, money.base, options, account), printed_total(table, rows, money.values, money.factor)
    statement = _weighed(Statement(file, tuple(holdings), money.sized_by, day, money.base, total), account)
    return replace(statement, notes=tuple(f"{file}: {note}" for note in dict.fromkeys(account.notes)))


def _known(figures: Floats) -> list[float | None]:
    return [figure if math.isfinite(figure) else None for figure in figures.tolist()]


def _positions(found: Listed, money: Money, account: Account) -> list[int]:
    """The rows that are neither totals nor titles. A position without any size is refused."""
    table, kept, titles = found.table, [], []
    sizeless = np.isnan(money.values) & np.isnan(money.weights) & np.isnan(money.quantities)
    for at, row in enumerate(found.rows):
        if row.meaning == "total":
            continue
        if not sizeless[at]:
            kept.append(at)
        elif table.sheet.width > 3 and _is_a_title(table.sheet.row(table.rows[at])):
            titles.append(f'"{row.title:.30}"')
        else:
            what = "amount" if row.meaning == "cash" else found.amounts.kind
            raise StressboardError(f"{row.place}: {row.title} has no {what}. Give it one; 0 will do.")
    if not kept:
        raise StressboardError(f"{table.sheet.file} has no row with an asset and its weight, value or quantity.")
    if titles:
        account.notes.append(f"Rows with a title and no amount were skipped: {listed(titles)}.")
    return kept


def _is_a_title(cells: list[str]) -> bool:
    texts = [text for text in cells if not is_blank(text)]
    return len(texts) < 2 and not any(re.fullmatch(r"[A-Z][A-Z\d.]{0,5}", text) for text in texts)


def _as_shares(found: Listed, money: Money, figures: Figures) -> Iterator[Holding]:
    """Each row with its names and size. Its `id` is any code that it has besides a ticker and an ISIN."""
    table = found.table
    tickers, names, isins, codes = map(table.cells, ("ticker", "name", "isin", "code"))
    if table.names not in map(table.column, ("ticker", "name", "isin", "code")):
        tickers = tickers if any(tickers) else filled(table.names)
    exchanges, countries, sectors = map(table.cells, ("exchange", "country", "sector"))
    values, weights, quantities, rates = map(_known, (money.values, money.weights, money.quantities, money.rates))
    prices, notionals = _known(figures.under("price")), _known(figures.under("notional") * money.to_base)
    for at, row in enumerate(found.rows):
        isin = next((text for text in (isins[at], tickers[at], codes[at]) if is_isin(text)), "")
        ticker = tickers[at] or ("" if isin else isins[at])
        ticker = "" if ticker == isin or is_damaged(ticker) else ticker.removesuffix("**")
        currency, unit = major(money.quoted[at])
        price = prices[at]
        yield Holding(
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
        )


def _stated(found: Listed, figures: Figures, options: ReadOptions) -> Iterator[Stated]:
    table = found.table
    texts = map(table.cells, ("underlying", "style", "frequency", "day count"))
    roles = "strike", "multiplier", "coupon", "yield", "duration", "effective duration"
    duration = table.column("duration")
    is_modified = duration is not None and "mod" in spaced(table.columns[duration])
    for row, *cells in zip(
        found.rows,
        table.texts(RIGHT_HEADINGS.replace("|type|", "|")),
        *texts,
        *_due(table, options),
        *(_known(figures.under(role)) for role in roles),
        strict=True,
    ):
        yield Stated._make((row.meaning, row.kind, *cells, is_modified))


def _due(table: HoldingsTable, options: ReadOptions) -> list[list[date | None]]:
    """The expiries and the maturities."""
    columns = [table.cells("expiry"), table.cells("maturity")]
    firsts = {text: at for texts in columns for at, text in reversed(list(enumerate(texts))) if text}
    days = due_dates({text: table.place(at) for text, at in firsts.items()}, options.dates)
    return [[days.get(text) for text in texts] for texts in columns]


def _with_notionals(holdings: list[Holding], base: str) -> list[Holding]:
    """A forward's quantity is in its pair's first currency, whose rate another row may have."""
    rates = {one.currency: one.rate for one in holdings if one.rate and one.type != "forward"} | {base: 1.0}
    return [
        one._replace(notional=one.quantity / rate)
        if one.type == "forward" and one.quantity and not one.notional and (rate := rates.get(one.terms.underlying[:3]))
        else one
        for one in holdings
    ]


def _priced(one: Holding) -> Holding:
    """With a share's or an option's price in its own currency. Some funds convert prices, like values."""
    units = (one.quantity or 0) * (one.terms.multiplier or 1)
    if one.type not in ("share", "call", "put") or not (one.value and units):
        return one
    each = abs(one.value / units)
    is_converted = (
        one.price is not None and one.rate != 1 and math.isclose(one.price, each, rel_tol=1e-3, abs_tol=0.006)
    )
    if one.price is None or is_converted:
        return one._replace(price=each * one.rate if one.rate else None)
    return one


def _valued(one: Holding, money: Money) -> Holding:
    """Where the file gives no value, a quantity and a price may."""
    if one.value is not None or money.sized_by == "weight" or one.quantity is None or not one.rate:
        return one
    if one.type == "future":
        return one._replace(value=0.0)
    if one.type == "cash":
        return one._replace(value=one.quantity / one.rate)
    if one.price is None or one.type not in ("share", "call", "put", "bond"):
        return one
    units = one.quantity * (0.01 if one.type == "bond" else one.terms.multiplier or 1)
    return one._replace(value=units * one.price / one.rate)


def _weighed(statement: Statement, account: Account) -> Statement:
    """With weights from the values, since a file rounds its own, or gives them by account."""
    total, holdings = statement.total, statement.holdings
    if unvalued := [one.id for one in holdings if one.value is None and statement.sized_by == "value"]:
        account.notes.append(f"The total lacks {listed(unvalued)}, for which the file gives no value.")
    if not (total and total > 0):
        return statement
    stated = math.fsum(one.weight or 0 for one in holdings)
    if 0.02 < stated < 0.9 - 5e-5 * len(holdings):
        account.notes.append(
            f"Its own weights add up to {stated:.0%}, so it may list only part of the fund. Ours are of what it lists."
        )
    weighed = tuple(one._replace(weight=None if one.value is None else one.value / total) for one in holdings)
    return replace(statement, holdings=weighed)
