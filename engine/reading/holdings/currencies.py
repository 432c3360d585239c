"""The currencies that a file of holdings names: each row's own, and that of its values."""

import re
import unicodedata
from collections.abc import Iterable

from engine.market.factors import major
from engine.reading.cells.numbers import Cells
from engine.reading.cells.options import Question
from engine.reading.cells.tickers import ISO_CURRENCIES
from engine.reading.cells.words import CURRENCIES
from engine.reading.holdings.columns import amount_kind, spaced
from engine.reading.holdings.rows import currency_columns, is_blank
from engine.reading.holdings.table import HoldingsTable
from engine.runtime.errors import listed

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
    """Return the first currency that a text names by code, sign or name, or nothing. Pence stay pence."""
    text = unicodedata.normalize("NFKC", text)
    if text in _SIGNS or text.upper() in ISO_CURRENCIES:
        return _SIGNS.get(text) or (text if major(text)[1] < 1 else text.upper())
    if sign := re.search(_SIGN, text.replace("_", " ")):
        return _SIGNS.get(sign[0], "" if "$" in sign[0] else sign[0])
    return next((code for name, code in _NAMES.items() if re.search(name, text.lower())), "")


def currencies_in(cells: Cells) -> list[str]:
    """List each cell's currency, from its text or its format."""
    shown = [cells.sheet.signs.get((row, cells.column), "") for row in cells.rows.tolist()]
    if not any(shown) and not cells.matching(r"[^\d\s.,'()+-]").any():
        return shown
    bare = [sign or text.strip("0123456789.,'()+- ") for sign, text in zip(shown, cells.text.to_pylist(), strict=True)]
    codes = {text: currency_in(text) for text in set(bare)}
    return [codes[text] for text in bare]


def _columns_by_use(table: HoldingsTable) -> tuple[Cells | None, Cells | None]:
    worded = [cells for cells, label in table.labels.items() if amount_kind(label) == "value" and not cells.is_numeric]
    candidates = (*currency_columns(table), *worded)
    named = {cells: set(codes) for cells in candidates if any(codes := currencies_in(cells))}
    of_values = [cells for cells in named if re.search(_OF_THE_VALUES, spaced(table.labels[cells]))]
    others = [cells for cells in named if cells not in of_values]
    others.sort(key=lambda cells: (not re.search(_OF_THE_EXPOSURE, spaced(table.labels[cells])), -len(named[cells])))
    of_values += [cells for cells in others[1:] if spaced(table.labels[cells]) in ("currency", "währung", "devise")]
    return next(iter(others), None), next(iter(of_values), None)


def exposure_column(table: HoldingsTable) -> Cells | None:
    return _columns_by_use(table)[0]


def currencies_by_use(table: HoldingsTable) -> tuple[list[str] | None, list[str] | None]:
    """List each row's currency of exposure, and that of its value if a second column, or a fund's own, gives it."""
    exposures, of_values = _columns_by_use(table)
    return currencies_in(exposures) if exposures else None, currencies_in(of_values) if of_values else None


def unread_currencies(table: HoldingsTable) -> list[str]:
    """List the cells in the column of currencies of exposure that name no known currency."""
    cells = exposure_column(table)
    texts = cells.text.unique().to_pylist() if cells else []
    return [text for text in texts if not is_blank(text) and not currency_in(text)]


def currencies_named(currencies: Iterable[str]) -> str:
    return listed(sorted(code or "an unnamed currency" for code in currencies))


def several_currencies(file: str, currencies: Iterable[str], amounts: str) -> Question:
    return Question(
        f"{file} has positions in {currencies_named(currencies)}, which cannot be added up, "
        f"and no rates to convert them. Give the {amounts} in one currency. Or are they converted already?",
        "currencies",
        ["converted"],
    )
