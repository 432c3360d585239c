"""What the headings of a file of holdings mean, in the usual languages or as the user says."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.reading.cells import words
from engine.reading.cells.multiples import without_multiple
from engine.reading.cells.words import folded
from engine.runtime.errors import StressboardError, listed, suggest


class Role(NamedTuple):
    """`title` is a heading that has this role. Earlier `patterns` beat later ones; amounts have rules of their own."""

    title: str
    patterns: tuple[str, ...] = ()
    numeric: bool = False


_NOT_OF_THE_ROW = r"^(?!.*(account|portfolio|basket|currency|underlying|konto))"
_NOT_TODAYS = r"^(?!.*(cost|change|chg|purchase|open|prior|average|avg|strike|exercise|einstand|kauf|wechsel|devisen))"
ROLES = {
    "ticker": Role(
        "Ticker",
        (rf"{_NOT_OF_THE_ROW}.*(ticker|s[yií]mb[oó]o?l|kürzel)", r"^(ric|code|codice|código|tic|asset|stock)$"),
    ),
    "name": Role(
        "Name",
        (
            rf"{_NOT_OF_THE_ROW}(?!.*(fund|type|class|country|sector)).*(name|naam|nazwa|navn|namn|^nom(e|bre)?$|"
            r"company|descri|bezeichnung|beschreibung|libellé|^produ[ck]t[oy]?$|^produit$|^prodotto$)",
            r"^(security|holdings?|instrument|issuer|emittent|titel|titre|wertpapier|investment|fund( name)?)$",
        ),
    ),
    "isin": Role("ISIN", (r"\bisin\b",)),
    "value": Role("Market value", numeric=True),
    "weight": Role("Weight", numeric=True),
    "quantity": Role("Quantity", numeric=True),
    "type": Role(
        "Asset class", (r"^(asset|security|instrument) (class|type|categ)|anlageklasse", r"^(type?|art|gattung)$")
    ),
    "currency": Role("Market currency"),
    "price": Role(
        "Price",
        (
            rf"{_NOT_TODAYS}.*(price|kurs|koers|cours|precio|prezzo|preço|^clos(e|ing)$|^last$|^ultimo$|clôture|chiusura)",
        ),
        True,
    ),
    "notional": Role("Notional", (r"^(?!.*(weight|%)).*(notional|nominalwert|notionnel|nocional|nozionale)",), True),
    "sector": Role("Sector", (r"se[ck]t[eo]u?r|settore", r"industr|branche")),
    "country": Role("Country", (r"country|location|standort|^land$|^pays$|^pa[ií]s$|paese|locatie|localisa|^lieu",)),
    "exchange": Role("Exchange", (r"^exch(?!ange ?rate)|exch(ange)?$|börse|bourse|beurs|bolsa|^mercato$|^mic$",)),
    "coupon": Role("Coupon", (r"^(?!.*(freq|type|date)).*(coupon|kupon|cup[oó]n|cedola|zinssatz|^cpn)",), True),
    "maturity": Role(
        "Maturity", (r"^(?!.*(yield|year|rendite)).*(maturity|fällig|échéance|vencimiento|scadenza|einddatum)",)
    ),
    "duration": Role("Modified duration", (r"\bmod\w*\.? ?dur|dur\w* mod", r"^(?!.*(real|spread)).*dura[tcz]"), True),
    "yield": Role(
        "Yield to maturity",
        (r"^(?!.*real).*(ytm|yield to maturity|rückzahlungsrendite|effektivverzinsung)", r"^(yield|rendite)\W*$"),
        True,
    ),
    "underlying": Role("Underlying", (r"^underlying ?(symbol|ticker)?$|^basiswert$|^(currency )?pair$",)),
    "strike": Role("Strike", (r"strike|basispreis|ausübung|uitoefen|(forward|contract) rate",), True),
    "expiry": Role("Expiry", (r"expir|verfall|vervaldatum",)),
    "multiplier": Role("Multiplier", (r"^mult|contract size|point value|kontraktgr",), True),
}
"""What a user can say that a column is."""
_INNER_ROLES = {
    "code": Role("Identifier", (r"^cusip", r"^identifier$|^(security )?id$|^sedol|^wkn$|^valor(en\w*)?$")),
    "effective duration": Role("Duration", (r"^(eff\w*\.? )?duration$",), True),
    "frequency": Role("Frequency", (r"frequen",)),
    "day count": Role("Day count", (r"day count",)),
    "style": Role("Style", (r"^(exercise|option) (style|type)$|^style$",)),
    "rate to base": Role("FX rate to base", (r"rate ?to ?base",), True),
    "exchange rate": Role("FX rate", (r"^(fx|exchange) ?rate$|wechselkurs|devisenkurs|taux de change",), True),
}
ALL_ROLES = ROLES | _INNER_ROLES
_AMOUNTS = {
    "percent": r"%|percent|pct|prozent|pourcent|porcent|procent",
    "weight": r"weight|gewicht|anteil(?!e)|poids|peso|allocation|fraction|weging|pond[eé]ra|vikt|比率|权重",
    "value": r"value|^mv\b|amount|exposure|notional|wert|betrag|valeur|valorisation|montant|waarde|valore|"
    r"valor (de|en|em|total|local)|importe|värde|værdi|verdi|warto[sś]|hodnota|評価額|市值",
    "quantity": r"quantit|quant\.|qty|shares|units|anzahl|anteile|stück|menge|"
    r"cantidad|quantidade|aantal|antal|ilo[sś][cć]|množství|数量",
}
_NOT_AMOUNTS = (
    r"return|perf|change|chg|yield|ytm|gain|p&l|p/l|price|kurs|koers|cours|precio|prezzo|preço|date|cost|einstand|"
    r"coupon|kupon|rendite|gewinn|strike|verzinsung"
)
FACE = r"\bpar\b|\bface\b|^nominale?$|nennwert"
_CURRENCY_HEADINGS = r"^(?!.*(rate|hedg|value|amount)).*(currency|ccy|währung|devise|divisa|mo[en]+da|valuta$)"


def names_no_amount(label: str) -> bool:
    return bool(re.search(_NOT_AMOUNTS, label.lower()))


def amount_kind(label: str) -> str | None:
    """Return which of "percent", "weight", "value" and "quantity" a heading names, if any."""
    if names_no_amount(label):
        return None
    return next((kind for kind, pattern in _AMOUNTS.items() if re.search(pattern, label.lower())), None)


def names_a_currency(label: str) -> bool:
    return bool(re.search(_CURRENCY_HEADINGS, label.lower()))


@lru_cache(maxsize=2000)
def spaced(label: str) -> str:
    """Put a label in small letters, with the words of FXRateToBase or market_value apart, and without a "(000)"."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", without_multiple(label)[:200])
    return " ".join(apart.lower().split())


def has_role(label: str, role: str) -> bool:
    if role == "value" and re.search(rf"notional|nominal|{FACE}", spaced(label)):
        return False
    if role in ("value", "weight", "quantity"):
        return amount_kind(label) in (role, "percent" if role == "weight" else role)
    if role == "currency":
        return names_a_currency(label)
    return any(re.search(pattern, spaced(label)) for pattern in ALL_ROLES[role].patterns)


def names_positions(label: str) -> bool:
    """Tell whether a column under this heading tells the positions apart."""
    if folded(label) in words.CODE | words.NAME:
        return True
    return len(label) < 30 and any(has_role(label, role) for role in ("ticker", "name", "isin"))


def said_columns(text: str | None) -> dict[str, str]:
    """Read the headings by role from "value=Bestand;ticker=Kz". An empty one says that there is no such column."""
    said = {}
    for part in filter(str.strip, re.split(r";(?=\s*\w+\s*=|\s*$)", text or "")):
        role, sign, heading = (piece.strip() for piece in part.partition("="))
        if not sign:
            raise StressboardError(f'--columns cannot be "{text}". Write it as in "value=Bestand;ticker=Kz".')
        if role.lower() not in ROLES:
            raise StressboardError(f'--columns cannot say "{role}". {suggest(role, ROLES)}')
        said[role.lower()] = heading
    return said


def columns_text(said: Mapping[str, str]) -> str:
    return ";".join(f"{role}={heading}" for role, heading in said.items())


def shown_headings(labels: Sequence[str]) -> list[str]:
    """Name each column by its heading, or by its number where that is missing or repeated."""
    headings: dict[str, str] = {}
    for number, label in enumerate(labels, 1):
        is_free = label and (folded(label) or label) not in headings and not re.fullmatch(r"column\d+", folded(label))
        heading = label if is_free else f"column {number}"
        headings[folded(heading) or heading] = heading
    return list(headings.values())


def relabelled(labels: Sequence[str], said: Mapping[str, str], file: str) -> list[str]:
    """Give each column that the user named its role's title, and blank any other that could claim that role."""
    headings = shown_headings(labels)
    numbers = {folded(heading) or heading: column for column, heading in enumerate(headings)}
    new = ["" if any(has_role(label, role) for role in said) else label for label in labels]
    taken: dict[int, str] = {}
    for role, heading in said.items():
        if not heading:
            continue
        column = numbers.get(folded(heading) or heading)
        if column is None:
            raise StressboardError(f'{file} has no column "{heading}". {suggest(heading, headings)}')
        if taken.setdefault(column, role) != role:
            raise StressboardError(f'In {file}, "{heading}" cannot be both the {taken[column]} and the {role}.')
        unit = re.search(
            rf"\b({words.CURRENCIES})\b|[$€£¥]" if role == "value" else "%", without_multiple(labels[column])
        )
        new[column] = f"{ROLES[role].title} ({unit[0]})" if unit and role in ("value", "weight") else ROLES[role].title
    return new


class UnknownColumns(StressboardError):
    """The headings do not tell which columns name and size the positions."""

    def __init__(self, file: str, labels: Sequence[str], unknown: str, example: Mapping[str, str]) -> None:
        self.question = f"The headings of {file} do not tell which column {unknown}."
        headings = listed((f'"{heading:.40}"' for heading in shown_headings(labels)), most=30)
        super().__init__(
            f'{self.question} They are {headings}. Say which is which, as in --columns "{columns_text(example)}". '
            f"A column can be the {listed(ROLES, most=len(ROLES)).replace(' and ', ' or ')}."
        )
