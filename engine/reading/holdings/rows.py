"""What each row of a positions file is. A column that changes a row's meaning is never ignored."""

import re
from functools import lru_cache

import numpy as np

from engine.reading.cells import words
from engine.reading.cells.numbers import Cells
from engine.reading.cells.tickers import ISO_CURRENCIES
from engine.reading.cells.words import folded
from engine.reading.holdings.columns import names_a_currency
from engine.reading.holdings.statement import Meaning, Row
from engine.reading.holdings.symbols import option_terms
from engine.reading.holdings.table import HoldingsTable
from engine.runtime.arrays import Flags, Floats

_GROUPS = "sector group class category industry region country desk branche sektor secteur"
_TYPE_HEADINGS = r"^(?!.*account).*(type|typ\b|tipo|gattung|soort|^art$|instrument|^product$|^kind$|^security$)"
_CLASS_HEADINGS = r"^(?!.*(account|share)).*(class|klasse|clase|cat[eé]gor|kategorie)"
RIGHT_HEADINGS = r"put.?call|call.?put|^(c/?p|p/?c|right|type|option.*)$"
_NAME_HEADINGS = (
    r"^(?!.*(account|fund|portfolio|currency)).*(name|naam|^nom$|company|issuer|description|bezeichnung|produ[ck]t|"
    r"produit|prodotto|produto|^nom(e|bre)$|^security$)"
)
_IDENTITY_HEADINGS = (
    r"^exch(?!ange ?rate)|exchange$|börse|bourse|beurs|^market$|^mic$|isin|cusip|sedol|location|country"
)
_OPTION = (
    r"\b(puts?|calls?|options?|opt|fop|war|opties?|optionen|opci[oó]n(es)?|opzion[ei]|warrants?|optionsschein\w*)\b"
)
_OPTION_SYMBOL = r"[A-Z.]{1,6}\s*\d{6}[CP][\d.]+$|\d\S*\s+\$?[\d.]+\s?[CP]$"
_OPTION_NAME = r"\b(put|call)s?\s+(\w+\s+)?\(?[$€@]?\d|\d\s+(put|call)s?\b|^(put|call) \(?\w{1,5}\b.*\d"
_DERIVATIVE = r"\b(futures?|fut|forwards?|fwd|swaps?|cfds?|termin\w*|derivatives?|derivate?)\b"
_A_FUND_OR_FIRM = r"\b(etf|fund|covered|managed|income|strategy|inc|corp|plc|ltd|ag|sa|health)\b"
_BOND = r"^(\w+ )?(bonds?|notes?|anleihen?|obligations?|obligaties?|convertibles?)$"
_CASH = (
    r"\b(cash|money (market|mkt|fund)|mmf|sweep|pending activity|liquidit\w*|liquidez|liquide middelen|bargeld|"
    r"barmittel|kasse|geldmarkt\w*|guthaben|espèces|trésorerie|efectivo|contanti|kontanter|margin|collateral|"
    r"(bank |time )?deposits?|overdraft|(trsy|treasury) oblig\w*|us dollar|(net )?other assets|receivables?|"
    r"payables?|govt? instl?|barsicherheit\w*|marché monétaire|mercado monetario|liquidità)\b|現金|现金"
)
_SURELY_CASH = r"money (market|mkt)|^(u\.?s\.? dollars?|([a-z]{3} )?cash( [a-z]{3})?)$|^cash & cash"
_OWED = r"\b(loan|overdraft|payables?|debit)\b"
_MONEY = r"\b(dollar|euro|yen|pound|sterling|franc|kron[ae]|won|yuan|renminbi|peso|rupee|real|rand)s?\b"
_TOTAL = r"(sub-?)?(totals?|totaal|totale)|sum|summe|gesamt\w*"
_PLAIN_TOTAL = rf"((account|grand|net|portfolio|positions?) )?({_TOTAL})( (value|portfolio|assets|positions))?:?"


def is_blank(name: str) -> bool:
    return folded(name) in ("", "na", "null", "none")


def names_a_total(text: str) -> bool:
    return bool(re.fullmatch(_PLAIN_TOTAL, text.lower()))


def _filled(text: str) -> bool:
    return bool(re.search(r"[1-9]", text))


def _other_than_one(text: str) -> bool:
    return _filled(text) and not re.fullmatch(r"-?(1([.,]0*)?|100 ?%)", text)


def currency_columns(table: HoldingsTable) -> list[Cells]:
    """Find the columns of currencies by their heading or their cells, since some brokers leave them unheaded."""

    def all_codes(cells: Cells) -> bool:
        distinct = cells.text.unique()[:500].to_pylist()
        texts = [text.upper() if text.islower() else text for text in distinct if not is_blank(text)]
        spelled = all(len(text) < 20 and re.search(f"{_MONEY}$", text.lower()) for text in texts)
        return bool(texts) and (spelled or all(re.fullmatch(words.CURRENCIES, text) for text in texts))

    worded = [cells for cells in table.labels if not cells.is_numeric]
    return [cells for cells in worded if names_a_currency(table.labels[cells]) or all_codes(cells)]


def describe_rows(table: HoldingsTable, known: set[str], figures: Floats) -> list[Row]:
    """Decide what each row is. `known` are the priced assets' folded names, and `figures` the rows' amounts."""
    types, classes, titles = map(table.texts, (_TYPE_HEADINGS, _CLASS_HEADINGS, _NAME_HEADINGS))
    rights, strikes = table.texts(RIGHT_HEADINGS), table.texts(r"strike|basispreis|ausübung|uitoefen")
    deltas, expiries = table.texts("^delta$"), table.texts(r"expir|verfall|vervaldatum")
    terms, markets = table.texts(r"coupon|kupon|maturity|fällig|échéance"), table.texts(_IDENTITY_HEADINGS)
    multipliers = table.texts(r"^mult|contract size|point value|kontraktgr")
    currencies = [cells.text.to_pylist() for cells in currency_columns(table)]
    named_options, summed = _rows_naming_options(table), np.nan_to_num(figures)
    maturities, prices = table.cells("maturity"), table.cells("price")
    grouping = (cells for word in _GROUPS.split() for cells in table.headed(word) if not cells.is_numeric)
    groups = next((cells.text.to_pylist() for cells in grouping), [""] * len(table.rows))
    rows: list[Row] = []
    for at, name in enumerate(table.names.text.to_pylist()):
        title = titles[at]
        priced = folded(name) in known and not _is_a_balance(name, title)
        cells = [text for text in table.sheet.row(table.rows[at]) if text] if is_blank(name) else [name]
        shown = (title or cells[0]) if is_blank(name) else name
        kind = _kind(types[at], classes[at], priced)
        wording = shown if is_blank(name) or (not title and maturities[at] and prices[at]) else title
        meaning: Meaning = "asset"
        is_security = bool(maturities[at]) or (_filled(prices[at]) and not any(map(names_a_total, cells)))
        if not (priced or is_security) and _is_total(name, title, cells, figures[at], summed[:at], rows):
            meaning, summed[at] = "total", 0
        elif (
            _marks_an_option(kind, rights[at])
            or _filled(strikes[at])
            or _other_than_one(deltas[at])
            or named_options[at]
        ):
            meaning = "option"
        elif _is_derivative(title if priced else title or name, kind, priced) or _filled(expiries[at]):
            meaning = "derivative"
        elif not priced and _is_cash(name, wording, kind, classes[at], bool(maturities[at])):
            meaning = "cash"
        elif _filled(terms[at]) or any(re.search(_BOND, part) for part in types[at].lower().split(" / ")):
            meaning = "bond"
        row_currencies = tuple(column[at] for column in currencies)
        owed = meaning == "cash" and bool(re.search(_OWED, f"{name} {title}".lower()))
        identity, multiplied = (title, markets[at], *row_currencies), _other_than_one(multipliers[at])
        rows.append(Row(table.place(at), name, shown, meaning, identity, multiplied, owed, kind, groups[at]))
    return rows


@lru_cache(maxsize=1000)
def _kind(types: str, classes: str, priced: bool) -> str:
    kinds = [part for part in f"{types} / {classes}".lower().split(" / ") if part]
    kind = " / ".join(part for part in kinds if not (priced and re.search(_A_FUND_OR_FIRM, part)))
    return kind.replace("cash and/or derivatives", "")


@lru_cache(maxsize=1000)
def _marks_an_option(kind: str, right: str) -> bool:
    return bool({"c", "p"} & set(right.lower().split(" / ")) or re.search(_OPTION, f"{kind} {right.lower()}"))


def _rows_naming_options(table: HoldingsTable) -> Flags:
    is_option = np.zeros(len(table.rows), bool)
    for cells in table.columns:
        hinted = np.flatnonzero(cells.matching(r"(?i)put|call|\d ?[CP]( ?[\d.]+)?$| [CP] ?\d"))
        is_option[hinted] |= np.array(list(map(_names_an_option, cells.text.take(hinted).to_pylist())), bool)
    return is_option


def _is_a_balance(name: str, title: str) -> bool:
    """Tell whether a currency's code stands for a balance. NOK is a ticker too, but "NOK CASH" is no firm."""
    return name in ISO_CURRENCIES and bool(re.fullmatch(rf"{name}( CASH|/[A-Z]{{3}})", title.upper()))


def _names_an_option(text: str) -> bool:
    """Tell whether a text names an option.

    A fund may be called Covered Call, so those words count only beside a figure that is no coupon.
    """
    if len(text) > 80 or "%" in text or re.search(r"\b(etf|fund|covered|inc|corp|plc|ltd)$", text.lower().rstrip(".")):
        return False
    return bool(re.search(_OPTION_SYMBOL, text) or re.search(_OPTION_NAME, text.lower()) or option_terms(text))


def _is_derivative(title: str, kind: str, priced: bool) -> bool:
    named = re.search(r"\b(fut|futures?|e-?mini)\b.*\b[a-z]{3} ?\d\d", title.lower())
    return bool(named or re.search(_DERIVATIVE, kind) or (not priced and re.search(r"\bfx\b", kind)))


def _is_total(name: str, title: str, cells: list[str], figure: float, parts: Floats, above: list[Row]) -> bool:
    """Tell whether a row is a total.

    A firm may be called Total too, so an unusual wording must have the sum of the rows right above it.
    """
    texts = [text.lower() for text in cells if re.search(_TOTAL, text.lower())]
    if any(map(names_a_total, texts)) and (is_blank(name) or is_blank(title)):
        return True
    text = next((text for text in texts if re.search(rf"\b({_TOTAL})\b", text)), "")
    if not text:
        return False
    if re.search(_CASH, text) and not (above and above[-1].meaning == "cash"):
        return False
    return bool(np.isnan(figure) or np.isclose(np.cumsum(parts[::-1]), figure, rtol=2e-3).any())


def _is_cash(name: str, title: str, kind: str, asset_class: str, matures: bool) -> bool:
    """Tell whether a row is cash.

    Firms have Cash in their names and currencies for tickers, and brokers call a cash account's shares "Cash".
    """
    if re.search(r"equit|stock|share|aktie", kind):
        return False
    is_called_cash = bool(re.match(rf"({words.CURRENCIES.lower()}|{_TOTAL})?\W*({_CASH})", name.lower()))
    if is_called_cash and name != "CASH" and not (matures and title):
        return True
    if re.search(_SURELY_CASH, (title or name).lower()) and not re.search(r"\betf\b", (title or name).lower()):
        return True
    if matures and not re.search("money|geldmarkt|collateral|deposit", f"{kind} {title.lower()}"):
        return False
    if asset_class.lower() == "cash":
        return True
    described = re.search(f"{_CASH}|{_MONEY}", title.lower()) and not re.search(r"\betf\b", title.lower())
    untitled = is_blank(title) or folded(title) == folded(name)
    if name.endswith("**") or (re.search(_CASH, kind) and (is_blank(name) or kind not in ("cash", "margin"))):
        return True
    if is_blank(name) or re.fullmatch(r"[A-Z]{3}XX", name):
        return bool(described)
    if re.fullmatch(rf"(?:CASH_?)?(?:{words.CURRENCIES})|CASH", name):
        return bool(described or untitled or kind == "cash")
    return is_called_cash
