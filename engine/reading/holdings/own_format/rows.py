"""From the rows of a table of instruments to positions. No row is left out unless a note says so."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from engine.market.factors import major, pair_of
from engine.positions.instruments import INSTRUMENTS
from engine.positions.listing import CLASSES, Listing
from engine.positions.position import SIZES, Position, about
from engine.reading.cells.faults import Faults
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.tickers import currency_pair
from engine.reading.cells.words import folded, is_empty
from engine.reading.holdings.columns import has_role
from engine.reading.holdings.currencies import currency_in
from engine.reading.holdings.own_format.cells import DATES, NUMBERS, PERCENTAGES, Cell, read_cells, weights_in_percent
from engine.reading.holdings.own_format.table import InstrumentTable
from engine.reading.holdings.own_format.words import (
    FLOATING_BOND,
    RIGHTS,
    SIDES,
    TERMS,
    TYPES,
    WORDED_TERMS,
    bare_heading,
)
from engine.runtime.errors import StressboardError, listed, suggest
from engine.runtime.limits import require_positions

_SIZED_BY_NOTIONAL = ("bond", "swap", "forward", "cash")
_ONLY_DESCRIBE = ("currency", "price", "duration", "reason")
"""Files give these on every row. Where the type has no such term, they come from the market."""


@dataclass(frozen=True)
class _Series:
    """The series that positions can name. Without any, names are taken as they are written."""

    assets: Sequence[str]
    aliases: Mapping[str, str]
    names: Names
    codes: Names

    def find(self, name: str) -> str | None:
        if own := self.names.find(name):
            return own
        code = self.codes.find(name)
        return self.names.find(self.aliases[code]) if code else None

    def matched(self, term: str, name: str) -> str:
        """A pair of currencies, and a credit, need no series of their own."""
        if own := self.find(name):
            return own
        pair = currency_pair(name) if term == "underlying" else None
        if pair and not pair_of(name):  # a vendor's spelling, such as JPY=X
            return self.find(pair) or pair
        if pair or term == "credit" or not self.assets:
            return name
        lacking = "there are no prices for" if term == "underlying" else "there is no series of implied volatility"
        raise StressboardError(f'{lacking} "{name}". {suggest(name, self.assets)}')


def read_instruments(
    table: InstrumentTable, assets: Sequence[str], aliases: Mapping[str, str], options: ReadOptions, account: Account
) -> tuple[Position, ...]:
    """In the file's order."""
    sheet = table.sheet
    require_positions(sheet.file, len(table.rows))
    _require_clear_headings(table)
    rows, groups = read_cells(table, options, account), _groups(table, account)
    percent = weights_in_percent(rows, sheet.file, options, account)
    series = _Series(assets, aliases, Names(assets), Names(aliases))
    ids = table.cells(table.columns[table.id_role]).text.to_pylist()
    faults, positions = Faults(sheet), []
    first_rows: dict[str, int] = {}
    for row, name, cells, own_groups in zip(table.rows.tolist(), ids, rows, groups, strict=True):
        with faults.on(row):
            if not name:
                raise StressboardError(
                    f'the position has no "{table.labels[table.columns[table.id_role]]}". Give it one.'
                )
            with about(name):
                sheet.require_within(row, table.heading)
                if first_rows.setdefault(name, row) != row:
                    first = sheet.place(first_rows[name]).rsplit(", ", 1)[1]
                    raise StressboardError(f"{first} has the same id. Give each position its own.")
            positions.append(_position(name, cells, own_groups, percent, series))
    faults.refuse()
    if table.remarks:
        lines = listed(str(sheet.lines[row]) for row in table.remarks)
        account.notes.append(f"Rows with only a remark were skipped: {lines}.")
    return tuple(positions)


def _require_clear_headings(table: InstrumentTable) -> None:
    """A misspelt or repeated heading would otherwise leave a term at its default."""
    place = table.sheet.place(table.heading)
    if not table.id_role:
        raise StressboardError(f"{place}: the positions need a column headed id, with a name for each.")
    absent = [role for role in (*TERMS, *SIZES) if role not in table.columns]
    used = {folded(table.labels[column]) for column in table.columns.values()}
    for column, label in enumerate(table.labels):
        if column in table.columns.values():
            continue
        if folded(label) in used or any(bare_heading(label) == folded(role) for role in (*TERMS, *SIZES)):
            raise StressboardError(f'{place}: more than one column is headed like "{label}". Keep or rename one.')
        if near := get_close_matches(bare_heading(label), absent, n=1, cutoff=0.82):
            raise StressboardError(f'{place}: is the column "{label}" meant to be "{near[0]}"? Correct or rename it.')
    if not {*SIZES, "notional"} & set(table.columns):
        raise StressboardError(f"{place}: the positions need a column headed quantity, value or weight.")


def _groups(table: InstrumentTable, account: Account) -> list[dict[str, str]]:
    """Each row's cells in the other columns of text, by heading."""
    describing = {"name", "ticker"} - {table.id_role}
    used = {column for role, column in table.columns.items() if role not in describing}
    groups: list[dict[str, str]] = [{} for _ in table.rows]
    unused = []
    for column, label in enumerate(table.labels):
        cells = table.cells(column)
        texts = ["" if is_empty(text) else text for text in cells.text.to_pylist()]
        if column in used or not any(texts):
            continue
        if not label or 2 * cells.numbers.sum() > sum(map(bool, texts)):
            unused.append(label or f"column {column + 1}")
            continue
        for own, text in zip(groups, texts, strict=True):
            if text:
                own[label] = text
    if unused:
        account.notes.append(f"These columns were not used: {listed(unused, most=10)}.")
    return groups


def _position(name: str, cells: dict[str, Cell], groups: dict[str, str], percent: bool, series: _Series) -> Position:
    with about(name):
        kind = _type(cells)
    floating = kind == FLOATING_BOND
    if floating:
        kind = "bond"
    if kind not in INSTRUMENTS:
        return Position.of(name, kind, 0, {})  # which refuses it, and lists the types
    with about(name):
        listing = _listing(name, cells, groups, series) if kind == "share" else None
        terms = _terms(name, kind, cells, replace(series, assets=()) if listing else series)
        if floating:
            terms["frequency"] = 0
        sized_by, amount = _size(kind, cells, percent)
        stated = cells["value"].as_number() if sized_by == "quantity" and "value" in cells else None
        if listing and not listing.spot and sized_by == "quantity":  # without a price, a quantity tells nothing
            sized_by, amount = _size(kind, {role: cell for role, cell in cells.items() if role != "quantity"}, percent)
        if _is_short(cells, amount):
            amount = -abs(amount)
            stated = -abs(stated) if stated and kind in ("cash", "share", "bond", "call", "put") else stated
    return Position.of(
        name, kind, amount, terms, sized_by=sized_by, groups=groups, stated_value=stated, listing=listing
    )


def _listing(name: str, cells: dict[str, Cell], groups: dict[str, str], series: _Series) -> Listing | None:
    """Of a share that has no series, if the row tells what it is worth."""
    named = (
        [cells["underlying"].text] if "underlying" in cells else [name, *(c.text for c in [cells.get("ticker")] if c)]
    )
    is_sized = {"quantity", "price"} <= set(cells) or bool({"value", "weight"} & set(cells))
    if not is_sized or any(series.find(text) or currency_pair(text) for text in named):
        return None
    currency, unit = major(currency_in(cells["currency"].text) if "currency" in cells else "")
    price = unit * cells["price"].as_number() if "price" in cells else 0
    classes = (text.lower() for label, text in groups.items() if "class" in label.lower())
    return Listing(
        name=cells["name"].text if "name" in cells else name,
        currency=currency,
        sector=next((text for label, text in groups.items() if has_role(label, "sector")), ""),
        country=next((text for label, text in groups.items() if has_role(label, "country")), ""),
        asset_class=next((text for text in classes if text in CLASSES), ""),
        spot=price if price > 0 else None,
    )


def _type(cells: dict[str, Cell]) -> str:
    if "type" not in cells:
        raise StressboardError(f"it has no type. The types are {listed(INSTRUMENTS, most=20)}.")
    kind = TYPES.get(folded(cells["type"].text), cells["type"].text)
    right = RIGHTS.get(folded(cells["right"].text)) if "right" in cells else None
    if kind == "option" and not right:
        raise StressboardError('give its type as "call" or "put".')
    if right and kind not in ("option", right):
        raise cells["right"].refusal(f'does not agree with its type, "{cells["type"].text}".')
    return right or kind


def _size(kind: str, cells: dict[str, Cell], percent: bool) -> tuple[str, float]:
    if "quantity" in cells:
        return "quantity", cells["quantity"].as_number()
    if "notional" in cells and kind in _SIZED_BY_NOTIONAL:
        return "quantity", cells["notional"].as_number()
    if "value" in cells:
        return "value", cells["value"].as_number()
    if "weight" not in cells:
        raise StressboardError("it needs a quantity, a value or a weight; 0 will do.")
    weight = cells["weight"].as_number(may_be_percent=True)
    return "weight", weight / 100 if cells["weight"].percent or percent else weight


def _is_short(cells: dict[str, Cell], amount: float) -> bool:
    if "side" not in cells:
        return False
    side = SIDES.get(folded(cells["side"].text))
    if side is None:
        raise cells["side"].refusal("is neither long nor short.")
    if side == "long" and amount < 0:
        raise cells["side"].refusal("does not agree with its negative size.")
    return side == "short"


def _terms(name: str, kind: str, cells: dict[str, Cell], series: _Series) -> dict[str, Any]:
    fields = INSTRUMENTS[kind].model_fields
    terms: dict[str, Any] = {}
    for term, cell in cells.items():
        if term in fields:
            terms[term] = _term(term, kind, cell, series)
        elif term in TERMS and (term not in _ONLY_DESCRIBE or kind == "swap"):
            raise cell.refusal(f"has no meaning for a {kind} position. Empty that cell, or correct the type.")
    if "underlying" in fields and "underlying" not in terms:
        if ticker := "ticker" in cells and series.find(cells["ticker"].text):
            terms["underlying"] = ticker
        elif kind == "share":
            terms["underlying"] = series.matched("underlying", name)
    return terms


def _term(term: str, kind: str, cell: Cell, series: _Series) -> Any:
    if term in NUMBERS:
        return cell.as_number(may_be_percent=term in PERCENTAGES or (term, kind) == ("price", "bond"))
    if term in DATES:
        return cell.as_date()
    if term in ("underlying", "implied", "credit"):
        return series.matched(term, cell.text)
    if term == "frequency":
        return _frequency(cell.text)
    return WORDED_TERMS.get(term, {}).get(folded(cell.text), cell.text)


def _frequency(text: str) -> int | str:
    """Payments a year, or the text as it is for the instrument to refuse."""
    if re.search("[A-Za-z]", text):
        text = WORDED_TERMS["frequency"].get(folded(text), text)
    whole = re.fullmatch(r"(\d{1,3})([.,]0*)?", text)
    return int(whole[1]) if whole else text
