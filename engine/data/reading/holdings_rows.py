"""What each row of a positions file is. A column that changes a row's meaning is never ignored."""

import re
from dataclasses import dataclass
from typing import Literal

from engine.data.reading import words
from engine.data.reading.holdings_table import HoldingsTable
from engine.data.reading.words import folded

Meaning = Literal["asset", "cash", "total", "option", "derivative", "bond"]

_TYPE_HEADINGS = (
    r"type|typ\b|tipo|class|klasse|categor|kategorie|gattung|soort|^art$|instrument|^product$|^kind$|put.?call|"
    r"call.?put|^[cp]/[cp]$|^right$"
)
_NAME_HEADINGS = r"^(?!.*(account|fund|portfolio)).*(name|naam|^nom|company|description|bezeichnung|produ[ck]t|produit)"
_IDENTITY_HEADINGS = r"exchange(?! ?rate)|börse|bourse|beurs|^market$|^mic$|isin|cusip|sedol|location|country"
_OPTION = r"\b(puts?|calls?|options?|opt|optie[s]?|optionen|opci[oó]n(es)?|opzion[ei]|warrants?|optionsschein\w*)\b"
_OPTION_SYMBOL = r"[A-Z.]{1,6}\s*\d{6}[CP][\d.]+$|\s\d{1,2}[A-Z]{3}\d\d\s[\d.]+\s[CP]$"
_OPTION_NAME = r"\b(put|call)s?\b.*\d|\d.*\b(put|call)s?\b"
_DERIVATIVE = r"\b(futures?|fut|forwards?|fwd|swaps?|cfds?|fx|termin\w*|derivatives?|derivate?)\b"
_BOND = r"^(\w+ )?(bonds?|notes?|anleihen?|obligations?|obligaties?|convertibles?)$"
_CASH = (
    r"\b(cash|money (market|mkt|fund)|mmf|sweep|pending activity|liquidit\w*|liquidez|liquide middelen|bargeld|"
    r"barmittel|"
    r"kasse|geldmarkt\w*|guthaben|espèces|trésorerie|efectivo|contanti|kontanter|margin|collateral|"
    r"us dollar|(net )?other assets|receivables?|payables?)\b|現金|现金"
)
_TOTAL = r"^((account|grand|sub|net|portfolio)[ -]?)?(totals?|sum|summe|gesamt\w*|totaal|totale)\b(?!.*\b(se|sa|inc)\b)"


@dataclass(frozen=True)
class Row:
    """`title` names it in messages. `identity` is what tells two firms with one ticker apart."""

    place: str
    name: str
    title: str
    meaning: Meaning
    identity: tuple[str, ...]
    currencies: tuple[str, ...]
    multiplied: bool


def is_blank(name: str) -> bool:
    return folded(name) in ("", "na", "null", "none")


def _filled(text: str) -> bool:
    return bool(re.search(r"[1-9]", text))


def _currency_columns(table: HoldingsTable) -> list[list[str]]:
    """Found by their cells, since some brokers leave them unheaded."""
    columns = ([text.upper() if text.islower() else text for text in cells.text.to_pylist()] for cells in table.labels)
    return [
        column
        for column in columns
        if (filled := [text for text in column if not is_blank(text)])
        and all(re.fullmatch(rf"{words.CURRENCIES}|[$€£¥]", text) for text in filled)
    ] or [cells.text.to_pylist() for cells in table.headed(r"^(currency|ccy|währung|devise|valuta|moneda)$")]


def describe_rows(table: HoldingsTable, known: set[str]) -> list[Row]:
    """`known` are the folded names of the assets that have prices."""
    kinds, titles = table.texts(rf"^(?!.*account).*({_TYPE_HEADINGS})"), table.texts(_NAME_HEADINGS)
    strikes, expiries = table.texts(r"strike|basispreis|ausübung|uitoefen"), table.texts(r"expir|verfall|vervaldatum")
    terms, markets = table.texts(r"coupon|kupon|maturity|fällig|échéance"), table.texts(_IDENTITY_HEADINGS)
    multipliers, currencies = table.texts(r"^mult|contract size|kontraktgr"), _currency_columns(table)
    rows = []
    for at, name in enumerate(table.names.text.to_pylist()):
        priced, kind, title = folded(name) in known, kinds[at].lower(), titles[at]
        first = next(text for text in table.sheet.row(table.rows[at]) if text)
        meaning: Meaning = "asset"
        if _is_option(name, title, kind, priced) or _filled(strikes[at]):
            meaning = "option"
        elif not priced and re.search(_TOTAL, (first if is_blank(name) else name).lower()):
            meaning = "total"
        elif re.search(_DERIVATIVE, kind.replace("cash and/or derivatives", "")) or _filled(expiries[at]):
            meaning = "derivative"
        elif not priced and _is_cash(name, title or first, kind):
            meaning = "cash"
        elif _filled(terms[at]) or any(re.search(_BOND, part) for part in kind.split(" / ")):
            meaning = "bond"
        own = tuple(column[at] for column in currencies)
        multiplied = _filled(multipliers[at]) and not re.fullmatch(r"1([.,]0*)?", multipliers[at])
        shown = title or first if is_blank(name) else name
        rows.append(Row(table.place(at), name, shown, meaning, (title, markets[at], *own), own, multiplied))
    return rows


def _is_option(name: str, title: str, kind: str, priced: bool) -> bool:
    """A fund may be called Covered Call, so those words in a name count only beside a figure."""
    if any(part in ("c", "p") for part in kind.split(" / ")) or re.search(_OPTION, kind):
        return not (priced and re.search(r"\b(etf|fund)\b", kind))
    described = re.search(_OPTION_NAME, title.lower()) and not re.search(r"\b(etf|fund|covered)\b", title.lower())
    return bool(described or (not priced and re.search(_OPTION_SYMBOL, name)))


def _is_cash(name: str, title: str, kind: str) -> bool:
    """A firm may have Cash in its name, so that counts only if its ticker is none, a currency or a sweep fund's."""
    if re.search(r"equit|stock|share|aktie", kind):
        return False
    unlisted = is_blank(name) or re.fullmatch(rf"(?:CASH_?)?(?:{words.CURRENCIES})|\w+\*\*|[A-Z]{{3}}XX", name)
    if unlisted and (name.endswith("**") or re.search(_CASH, title.lower()) or re.search(words.CURRENCIES, name)):
        return True
    # Brokers call a cash account's positions "Cash" too, so alone that word does not make a listed ticker cash.
    typed = re.search(_CASH, kind) and (unlisted or kind not in ("cash", "margin") or re.search(_CASH, title.lower()))
    return bool(typed or re.match(rf"({words.CURRENCIES.lower()})?\W*({_CASH})", name.lower()))
