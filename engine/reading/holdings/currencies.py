"""The currencies that a file of holdings names: each row's own, and that of its values."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from engine.market.factors import major
from engine.reading.cells.multiples import without_multiple
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.tickers import ISO_CURRENCIES
from engine.reading.cells.words import CURRENCIES
from engine.reading.holdings.amounts import Amounts
from engine.reading.holdings.columns import amount_kind, spaced
from engine.reading.holdings.rows import Row, currency_columns, is_blank
from engine.reading.holdings.table import HoldingsTable
from engine.runtime.errors import listed

_UNNAMED = "an unnamed currency"
_SIGNS = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW", "RMB": "CNY"}
_SIGNS |= {"C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "HK$": "HKD", "NZ$": "NZD", "S$": "SGD", "R$": "BRL"}
_SIGN = rf"\b(?:{CURRENCIES})(?![A-Za-z])|[A-Z]{{0,2}}\$|[€£¥₹₩]"
_NAMES = {
    r"canad\w+ dollar": "CAD",
    r"austral\w+ dollar": "AUD",
    r"hong kong dollar": "HKD",
    r"singapore dollar": "SGD",
    r"zealand dollar": "NZD",
    r"taiwan dollar": "TWD",
    r"\bu\.?s\.? dollar": "USD",
    r"\beuros?\b": "EUR",
    r"\byen\b": "JPY",
    r"sterling|british pound": "GBP",
    r"swiss franc": "CHF",
    r"swedish kron": "SEK",
    r"danish kron": "DKK",
    r"norwegian kron": "NOK",
}
_OF_THE_VALUES = r"base|fund|report|account|portfolio|basis|fonds|referen"
_OF_THE_EXPOSURE = r"mark|merc|marché|lo[ck]al|trad|quot|pric|exposure|risk|security|instrument"


def currency_in(text: str) -> str:
    """The first that a text names by code, sign or name, as it is quoted: pence stay pence. Empty if none."""
    text = unicodedata.normalize("NFKC", text)
    if text in _SIGNS or text.upper() in ISO_CURRENCIES:
        return _SIGNS.get(text) or (text if major(text)[1] < 1 else text.upper())
    if sign := re.search(_SIGN, text.replace("_", " ")):
        return _SIGNS.get(sign[0], "" if "$" in sign[0] else sign[0])
    return next((code for name, code in _NAMES.items() if re.search(name, text.lower())), "")


def currencies_in(cells: Cells) -> list[str]:
    """Each cell's, from its text or its format."""
    shown = [cells.sheet.signs.get((row, cells.column), "") for row in cells.rows.tolist()]
    if not any(shown) and not cells.matching(r"[^\d\s.,'()+-]").any():
        return shown
    bare = [sign or text.strip("0123456789.,'()+- ") for sign, text in zip(shown, cells.text.to_pylist(), strict=True)]
    codes = {text: currency_in(text) for text in set(bare)}
    return [codes[text] for text in bare]


def _columns_by_use(table: HoldingsTable) -> tuple[Cells | None, Cells | None]:
    worded = [cells for cells, label in table.labels.items() if amount_kind(label) == "value" and not cells.is_numeric]
    candidates = (*currency_columns(table), *worded)
    found = {cells: set(codes) for cells in candidates if any(codes := currencies_in(cells))}
    of_values = [cells for cells in found if re.search(_OF_THE_VALUES, spaced(table.labels[cells]))]
    others = [cells for cells in found if cells not in of_values]
    others.sort(key=lambda c: (not re.search(_OF_THE_EXPOSURE, spaced(table.labels[c])), -len(found[c])))
    of_values += [cells for cells in others[1:] if spaced(table.labels[cells]) in ("currency", "währung", "devise")]
    return next(iter(others), None), next(iter(of_values), None)


def exposure_column(table: HoldingsTable) -> Cells | None:
    return _columns_by_use(table)[0]


def currencies_by_use(table: HoldingsTable) -> tuple[list[str] | None, list[str] | None]:
    """Each row's currency of exposure, and that of its value where a second column, or a fund's own, gives it."""
    exposures, of_values = _columns_by_use(table)
    return currencies_in(exposures) if exposures else None, currencies_in(of_values) if of_values else None


def unread_currencies(table: HoldingsTable) -> list[str]:
    """The cells among the currencies of exposure that name none that is known."""
    cells = exposure_column(table)
    texts = cells.text.unique().to_pylist() if cells else []
    return [text for text in texts if not is_blank(text) and not currency_in(text)]


def several_currencies(file: str, currencies: Iterable[str], amounts: str) -> Question:
    return Question(
        f"{file} has positions in {listed(sorted(code or _UNNAMED for code in currencies))}, which cannot be added up, "
        f"and no rates to convert them. Give the {amounts} in one currency. Or are they converted already?",
        "currencies",
        ["converted"],
    )


def require_one_currency(
    table: HoldingsTable, rows: list[Row], used: list[int], amounts: Amounts, options: ReadOptions, account: Account
) -> None:
    """Money in several currencies cannot be added. Weights can, but their currency risk is in the prices or nowhere."""
    used = [at for at in used if np.nan_to_num(amounts.figures[at])]
    signs, columns = _signs(amounts, used), _by_column(table, rows, used)
    cash = " ".join(rows[at].name for at in used if rows[at].meaning == "cash")
    coded = set(re.findall(rf"\b(?:{CURRENCIES})\b", cash))
    several = max([signs, coded, *columns.values()], key=len)
    if len(several) < 2:
        return
    if amounts.kind in ("value", "quantity") and not options.currencies:
        label = without_multiple(table.labels[amounts.column])
        # A fund's file has the one Currency of its values, beside each position's Market Currency.
        stated = len(signs) == 1 or len(columns.get("currency", ())) == 1
        in_base = re.search(rf"\b({CURRENCIES})\b|[$€£¥]|(?i:base)", label) or stated
        if amounts.kind == "quantity" or len(signs) > 1 or not in_base or re.search("(?i)lo[ck]al", label):
            raise several_currencies(table.sheet.file, several, "values" if amounts.kind == "value" else "prices")
    account.notes.append(
        f"It has positions in {listed(sorted(several))}. Unless the prices are all in the book's own currency, the "
        "figures leave out the exchange rates' risk."
    )


def _signs(amounts: Amounts, used: list[int]) -> set[str]:
    """In the amounts' cells or formats. Accountants sign the first row alone, so only there is its lack telling."""
    column = amounts.column
    formats = (column.sheet.signs.get((row, column.column), "") for row in column.rows.tolist())
    cells = [sign + text for sign, text in zip(formats, column.text.to_pylist(), strict=True)]
    found = [re.search(rf"{CURRENCIES}|[A-Z]{{0,2}}\$|[€£¥₹₩]", cells[at]) for at in used]
    signs = {sign[0] for sign in found if sign}
    return signs | {_UNNAMED} if signs and not found[0] else signs


def _by_column(table: HoldingsTable, rows: list[Row], used: list[int]) -> dict[str, set[str]]:
    """By heading in small letters. An empty cell beside an asset is a currency too, where other assets name theirs."""
    columns = {}
    for number, cells in enumerate(currency_columns(table)):
        named = {rows[at].currencies[number] for at in used if not is_blank(rows[at].currencies[number])}
        blank = {is_blank(rows[at].currencies[number]) for at in used if rows[at].meaning == "asset"}
        columns[table.labels[cells].lower() or str(number)] = named | {_UNNAMED} if len(blank) > 1 else named
    return columns
