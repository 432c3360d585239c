"""A broker's statement in sections, such as positions, cash and exchange rates, made into one table of holdings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import numpy as np

from engine.reading.cells.sheet import Sheet, sheet_of_text
from engine.reading.cells.tickers import ISO_CURRENCIES
from engine.reading.cells.words import folded
from engine.reading.holdings.columns import has_role, spaced
from engine.runtime.errors import StressboardError

_RATE = "FX rate to base"
_HEADINGS = {
    "Account": r"^(client )?account( id)?$",
    "Symbol": r"^s[yií]mbol[eo]?$",
    "Description": r"^(description|beschreibung|descripción)$",
    "ISIN": r"^(isin|security id|wertpapier-id)$",
    "Asset class": r"^asset (category|class)$|vermögenswertkategorie|catégorie d|categoría de",
    "Currency": r"^(currency( primary)?|währung|devise|divisa)$",
    "Exchange": r"^listing exch|^börse$",
    "Quantity": r"^(quantity|position|menge|quantité|cantidad)$",
    "Multiplier": r"^mult",
    "Price": r"^((close|mark) price|schlusskurs|(cours|prix) de clôture|precio de cierre)$",
    "Value": r"^((position |market )?value|wert|valeur|valor)$",
    _RATE: r"rate to base",
    "Underlying": r"^underlying( symbol)?$",
    "Strike": r"^strike$",
    "Expiry": r"^expiry$",
    "Put/Call": r"^put/call$",
    "Maturity": r"^maturity$",
    "Date": r"^report date$",
}
"""The one table's headings, and those of the sections that they stand for."""
_POSITIONS = r"^(long |short )?open positions$|^post$|offene positionen|positions ouvertes|posiciones abiertas"
_QUERY_STARTS = ("clientaccountid", "currencyprimary")
_ENDING_CASH = r"ending cash$|endbarsaldo$|trésorerie de clôture|efectivo final$"


@lru_cache(maxsize=10_000)
def _is_like(pattern: str, label: str) -> bool:
    """Tell whether a label matches, with or without the spaces between its words."""
    return bool(re.search(pattern.replace(" ", " ?"), label))


@dataclass(frozen=True)
class _Line:
    """A row's `kind`, such as data or total, and its `cells` by spaced heading."""

    number: int
    kind: str
    cells: dict[str, str]

    def under(self, pattern: str) -> str:
        return next((text for label, text in self.cells.items() if text and _is_like(pattern, label)), "")

    def says(self, pattern: str) -> bool:
        return any(re.match(pattern, text.lower()) for text in self.cells.values())

    @property
    def currency(self) -> str:
        return self.under(_HEADINGS["Currency"])


@dataclass
class _Section:
    name: str
    labels: list[str]
    lines: list[_Line] = field(default_factory=list)

    @property
    def lists_positions(self) -> bool:
        return bool(re.search(_POSITIONS, self.name)) or (not self.name and "positionvalue" in map(folded, self.labels))

    def records(self) -> Iterator[tuple[_Line, dict[str, str]]]:
        """Yield each row of data, with its filled cells under the one table's headings."""
        labels = [(ours, label) for ours, like in _HEADINGS.items() for label in self.labels if _is_like(like, label)]
        for line in self.lines:
            if line.kind == "data":
                yield line, {ours: line.cells[label] for ours, label in labels if line.cells.get(label)}


def is_in_sections(sheet: Sheet) -> bool:
    """Tell whether a sheet is in sections.

    A single one is a table like any other, unless rows that mark its start and end surround it.
    """
    return len(_sections(sheet)) > (0 if folded(sheet.row(0)[0]) == "bof" else 1)


def flattened(sheet: Sheet) -> Sheet:
    """Put the positions and the cash under one heading, below the date, the base currency and the printed total.

    Any sheet that is not in sections is returned as it is.
    """
    if not is_in_sections(sheet):
        return sheet
    sections = _sections(sheet)
    if not any(section.lists_positions for section in sections):
        raise StressboardError(
            f"{sheet.file} is a statement in sections, and none lists open positions. Export it with that section."
        )
    lines = [(section.name, line) for section in sections for line in section.lines]
    facts = {line.under("name$").lower(): line.under("value$|wert$") for _, line in lines if len(line.cells) < 5}
    base = facts.get("base currency") or facts.get("basiswährung") or ""
    rows, rates = _positions(sections), _rates(sections, base)
    base = base or next((currency for currency, rate in rates.items() if rate == 1), "")
    rows = sorted(rows + _cash(lines, base, rates), key=lambda row: row[0])
    for _, row in rows:
        if rate := rates.get(row.get("Currency", "")):
            row.setdefault(_RATE, f"{rate:.12f}")
    headings = [heading for heading in _HEADINGS if any(heading in row for _, row in rows)]
    total = next((line.under("^current total$") for line in _net_assets(lines) if line.says("total$")), "")
    above = {"As of": facts.get("period") or facts.get("zeitraum"), "Base currency": base, "Net asset value": total}
    cells = [(1, [f"{label}: {text}"]) for label, text in above.items() if text]
    cells += [(1, headings), *((number, [row.get(heading, "") for heading in headings]) for number, row in rows)]
    return sheet_of_text(sheet.file, cells, sheet.name, plain=True, is_text=sheet.is_text)


def _sections(sheet: Sheet) -> list[_Section]:
    """Split a sheet into sections.

    Each row starts with its section and its kind, in either order. Or only rows of headings mark the sections.
    """
    if sheet.width < 4:
        return []
    starts = {text.lower() for row in range(min(sheet.height, 10)) for text in sheet.row(row)[:2]}
    if not starts & {"header", "bof", *_QUERY_STARTS}:
        return []
    marks = [[folded(text) for text in sheet.column(column).to_pylist()] for column in (0, 1)]
    marked = next((column for column in (1, 0) if {"header", "data"} <= set(marks[column])), None)
    if marked is not None:
        kinds, names, first = marks[marked], [text.lower() for text in sheet.column(1 - marked).to_pylist()], 2
    else:
        kinds = [
            "header" if mark in _QUERY_STARTS or last == "bos" else "data" for last, mark in pairwise(["", *marks[0]])
        ]
        names, first = [""] * sheet.height, 0
    sections: list[_Section] = []
    latest: dict[str, _Section] = {}
    for row, (kind, name) in enumerate(zip(kinds, names, strict=True)):
        cells = sheet.row(row)[first:]
        if kind == "header":
            latest[name] = _Section(name, list(map(spaced, cells)))
            sections.append(latest[name])
        elif name in latest and not re.fullmatch("[be]o[fas]", marks[0][row]):  # a file's, account's or section's end
            labelled = {label: text for label, text in zip(latest[name].labels, cells, strict=True) if label}
            if latest[name].lists_positions and kind not in ("data", "total", "subtotal", "notes"):
                raise StressboardError(f"{sheet.place(row)} is among the positions, but is neither data nor a total.")
            latest[name].lines.append(_Line(int(sheet.lines[row]), kind, labelled))
    return sections


def _positions(sections: list[_Section]) -> list[tuple[int, dict[str, str]]]:
    """List the positions, with what the section on instruments adds. Lots count only where no row sums them up."""
    about: dict[tuple[str, str], dict[str, str]] = {}
    for section in sections:
        if "conid" in section.labels and not any(has_role(label, "quantity") for label in section.labels):
            for _, record in section.records():
                for name in (*record.get("Symbol", "").split(", "), record.get("Description", "")):
                    about.setdefault((record.get("Asset class", ""), name), record)
    records = [pair for section in sections if section.lists_positions for pair in section.records()]
    levels = [folded(line.under("^data discriminator$|^level")) for line, _ in records]
    repeats = ("total", "subtotal", "lot") if "summary" in levels else ("total", "subtotal")
    return [
        (line.number, about.get((record.get("Asset class", ""), record["Symbol"]), {}) | record)
        for (line, record), level in zip(records, levels, strict=True)
        if "Symbol" in record and level not in repeats
    ]


def _figure(text: str) -> float:
    """Read a number, or zero if the text is none."""
    return float(text.replace(",", "")) if re.fullmatch(r"-?\d[\d,]{0,20}\.?\d*([eE]-\d+)?", text) else 0.0


def _rates(sections: list[_Section], base: str) -> dict[str, float]:
    """Return each currency's worth in the base. Stated rates beat those that two totals of the same rows imply."""
    rates: dict[str, float] = {}
    for section in sections:
        if section.lists_positions:
            for local, converted in pairwise(section.lines):
                worth = [_figure(line.under(_HEADINGS["Value"])) for line in (local, converted)]
                if local.kind == converted.kind == "total" and all(worth) and local.currency != converted.currency:
                    rates |= {local.currency: worth[1] / worth[0], converted.currency: 1.0}
    for section in sections:
        for line in section.lines:
            currency, rate = line.currency, ""
            if section.lists_positions:
                rate = line.under(_HEADINGS[_RATE])
            elif "exchange rate" in section.name or "from currency" in section.labels:
                currency, rate = line.under("^(from )?currency$"), line.under("^rate$")
            elif line.says("(forex|devisen)$"):
                currency = line.under(f"{_HEADINGS['Description']}|^symbol$")
                rate = line.under(f"{_HEADINGS['Price']}|^current price$")
            if currency in ISO_CURRENCIES and _figure(rate) > 0:
                rates[currency] = _figure(rate)
    return (rates | {base: 1.0}) if base else rates


def _net_assets(lines: list[tuple[str, _Line]]) -> list[_Line]:
    return [line for name, line in lines if name == "net asset value"]


def _cash(lines: list[tuple[str, _Line]], base: str, rates: dict[str, float]) -> list[tuple[int, dict[str, str]]]:
    """List each currency's balance, and accruals. The summary in the base currency adds a rate that `rates` lacks."""
    balances: list[tuple[int, str, float]] = []
    summary: tuple[int, float] | None = None
    for _, line in lines:
        amount = line.under("^(total|gesamt)$") if line.says(_ENDING_CASH) else line.under("^ending cash$")
        if amount and line.currency in ISO_CURRENCIES and not line.says("base ?currency$"):
            balances.append((line.number, line.currency, _figure(amount)))
        elif amount:
            summary = line.number, _figure(amount) + (summary[1] if summary else 0)
    if not balances:
        held = (line for name, line in lines if name == "forex balances" and line.says("forex$"))
        balances = [(line.number, line.under("^description$"), _figure(line.under("^quantity$"))) for line in held]
    net_assets = [(line, _figure(line.under("^current total$"))) for line in _net_assets(lines)]
    summary = summary or next(((line.number, amount) for line, amount in net_assets if line.says("cash$")), None)
    unknown = [(currency, amount) for _, currency, amount in balances if amount and currency not in rates]
    if summary and not balances:
        balances = [(summary[0], base, summary[1])]
    elif summary and base and len(unknown) == 1:
        rest = summary[1] - sum(amount * rates.get(currency, 0) for _, currency, amount in balances)
        if rest / unknown[0][1] > 0:
            rates[unknown[0][0]] = rest / unknown[0][1]
    rows = [(number, f"{currency} cash".strip(), currency, amount) for number, currency, amount in balances]
    accruals = ((line, amount) for line, amount in net_assets if line.says(r"\w+ accruals$"))
    rows += [(line.number, line.under("^asset class$"), base, amount) for line, amount in accruals]
    return [
        (number, {"Description": name, "Asset class": "Cash", "Currency": currency, "Value": _written(amount)})
        for number, name, currency, amount in rows
        if abs(amount) >= 0.005
    ]


def _written(amount: float) -> str:
    return np.format_float_positional(amount, trim="-")
