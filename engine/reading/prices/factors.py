"""Reading a factors file, which gives each series' kind, currency and tenor."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from engine.market.factors import KINDS, Factor
from engine.reading.cells.faults import Faults
from engine.reading.cells.files import open_sheet
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import FIRST_ROWS, Sheet
from engine.reading.cells.tickers import currency_pair
from engine.reading.cells.words import columns_by_role, folded, is_empty, meanings
from engine.reading.prices.headings import curve_point, recognised
from engine.runtime.errors import StressboardError, listed

_COLUMNS = meanings(
    {
        "series": "series name, factor, risk factor, name, ticker, symbol, id, asset",
        "kind": "type, factor type",
        "currency": "ccy, cur, pair, currency pair",
        "tenor": "term, maturity",
        "class": "asset class",
    }
)
_KINDS = meanings(
    {
        "price": "prices, share, stock, equity, index, fund, etf, commodity",
        "fx": "exchange rate, fx rate, currency, currency pair, forex",
        "zero-rate": "zero, zero rates, zero yield, zero coupon, zero coupon rate, spot rate",
        "par-rate": "par, par rates, par yield, swap rate",
        "spread": "spreads, credit spread, credit, oas",
        "volatility": "vol, implied, implied vol, implied volatility, iv",
        "signed-price": "signed, price that can be negative",
    }
)
_EITHER_RATE = ("rate", "rates", "yield", "interestrate", "curve")


def read_factors(
    content: bytes, file: str, options: ReadOptions | None = None, account: Account | None = None
) -> dict[str, Factor]:
    """Read the factors, by name as the file spells it. `account` gets the notes, such as on a guessed encoding."""
    options, account = options or ReadOptions(), account or Account()
    sheet = open_sheet(content, file, options, account, lambda sheet: _heading(sheet) is not None)
    heading = _heading(sheet)
    if heading is None:
        raise StressboardError(
            f"{file} needs columns headed series and kind, and may have currency, tenor and class. "
            f'It starts "{", ".join(sheet.row(0)):.80}".'
        )
    labels = sheet.row(heading)
    columns, faults = _columns(labels), Faults(sheet)
    factors: dict[str, Factor] = {}
    for row in range(heading + 1, sheet.height):
        cells = sheet.row(row)
        if cells == labels or not any(cells) or sheet.is_remark(row):
            continue
        with faults.on(row):
            sheet.require_within(row, heading)
            factor = _factor({role: " ".join(cells[column].split()) for role, column in columns.items()})
            if factors.setdefault(factor.name, factor) != factor:
                raise StressboardError(f"{factor.name} is listed twice, and differently. Keep one row.")
    faults.refuse()
    if not factors:
        raise StressboardError(f"{file} lists no series. Add a row for each, with its kind.")
    return factors


def _columns(labels: list[str]) -> dict[str, int]:
    return columns_by_role(map(folded, labels), _COLUMNS)


def _heading(sheet: Sheet) -> int | None:
    rows = range(min(sheet.height, FIRST_ROWS))
    return next((row for row in rows if {"series", "kind"} <= set(_columns(sheet.row(row)))), None)


def _factor(cells: dict[str, str]) -> Factor:
    name = cells["series"]
    if not name:
        raise StressboardError("the series has no name. Fill it in.")
    given = {role: text for role, text in cells.items() if not is_empty(text)}
    kind = _kind(name, given.get("kind", ""))
    currency, tenor = given.get("currency", ""), given.get("tenor", "").replace(",", ".")
    known = recognised(name)
    if kind == "fx":
        currency = currency_pair(currency) or currency or (known.currency if known else "")
    elif kind in ("zero-rate", "par-rate") and (point := known if known and known.is_rate else curve_point(name)):
        currency, tenor = currency or point.currency, tenor or point.tenor
    elif tenor and kind in ("price", "signed-price") and curve_point(name):
        raise StressboardError(f"{name} has a tenor, which a price has not. Call it a par-rate or a zero-rate.")
    commodity = "commodity" if folded(cells["kind"]) == "commodity" else ""
    return Factor(name, kind, currency, tenor, given.get("class", commodity).lower())


def _kind(name: str, text: str) -> str:
    if folded(text) in _KINDS:
        return _KINDS[folded(text)]
    if folded(text) in _EITHER_RATE:
        raise StressboardError(f'for {name}, "{text}" does not say which rate. Write par-rate or zero-rate.')
    cause = f'the kind "{text}", which is unknown' if text else "no kind"
    raise StressboardError(f"{name} has {cause}. The kinds are {listed(KINDS, most=10)}.")


def match_factors(factors: Mapping[str, Factor], series: Sequence[str], file: str) -> dict[str, Factor]:
    """Return the `factors` that name one of `series`, under that series' spelling. Refuse a likely misspelling."""
    names, strays = Names(series), []
    matched: dict[str, Factor] = {}
    for name, factor in factors.items():
        spelling = names.find(name, file)
        if spelling is None:
            strays.append(name)
        elif spelling == name or spelling not in factors:
            renamed = replace(factor, name=spelling)
            if matched.setdefault(spelling, renamed) != renamed:
                raise StressboardError(f"{file} lists {spelling} twice, and differently. Keep one row.")
    unlisted = {folded(name): name for name in series if name not in matched}
    for name in strays:
        for near in get_close_matches(folded(name), unlisted, cutoff=0.75):
            if not _are_siblings(name, unlisted[near]):
                raise StressboardError(
                    f'{file} lists "{name}", which is not among the series. Did you mean "{unlisted[near]}"? '
                    "Correct it, or give that series a row of its own."
                )
    return matched


def _are_siblings(first: str, second: str) -> bool:
    """Tell whether these are two tenors, pairs or numbered series, which are spelt alike without being a slip."""
    if re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return True
    meant = [curve_point(name) or currency_pair(name) for name in (first, second)]
    return all(meant) and meant[0] != meant[1]
