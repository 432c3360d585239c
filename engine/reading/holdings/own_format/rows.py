"""From the rows of a table of instruments to positions. No row is left out unless a note says so."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from engine.market.factors import major, pair_of
from engine.positions.instruments import INSTRUMENTS
from engine.positions.instruments.terms import Term, terms_of
from engine.positions.listing import CLASSES, Listing
from engine.positions.position import SIZES, Position, about, unknown_type
from engine.reading.cells.faults import Faults
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.tickers import currency_pair
from engine.reading.cells.words import folded, is_empty
from engine.reading.holdings.columns import has_role
from engine.reading.holdings.currencies import currency_in
from engine.reading.holdings.own_format.cells import Cell, read_cells, weights_in_percent
from engine.reading.holdings.own_format.table import InstrumentTable
from engine.reading.holdings.own_format.words import (
    FLOATING_BOND,
    RIGHTS,
    SIDES,
    WORDED_TERMS,
    bare_heading,
    term_names,
    type_named,
)
from engine.runtime.errors import StressboardError, listed, suggest
from engine.runtime.limits import require_positions


@dataclass(frozen=True)
class _Series:
    """The series that positions can name. Without any, names are taken as they are written."""

    assets: Sequence[str]
    aliases: Mapping[str, str]
    names: Names
    codes: Names

    def find(self, name: str) -> str | None:
        if spelling := self.names.find(name):
            return spelling
        code = self.codes.find(name)
        return self.names.find(self.aliases[code]) if code else None

    def matched(self, name: str, kinds: Sequence[str]) -> str:
        """Return the series for a term that names one of these `kinds`. A pair of currencies and a credit need none."""
        if spelling := self.find(name):
            return spelling
        pair = currency_pair(name) if "fx" in kinds else None
        if pair and not pair_of(name):  # a vendor's spelling, such as JPY=X
            return self.find(pair) or pair
        if pair or "spread" in kinds or not self.assets:
            return name
        lacking = "there is no series of implied volatility" if "volatility" in kinds else "there are no prices for"
        raise StressboardError(f'{lacking} "{name}". {suggest(name, self.assets)}')


def read_instruments(
    table: InstrumentTable, assets: Sequence[str], aliases: Mapping[str, str], options: ReadOptions, account: Account
) -> tuple[Position, ...]:
    """Read the positions, in the file's order."""
    sheet = table.sheet
    require_positions(sheet.file, len(table.rows))
    _require_clear_headings(table)
    rows, groups = read_cells(table, options, account), _groups(table, account)
    percent = weights_in_percent(rows, sheet.file, options, account)
    series = _Series(assets, aliases, Names(assets), Names(aliases))
    id_column = table.columns[table.id_role]
    ids = table.cells(id_column).text.to_pylist()
    strict = set(term_names()) - set(term_names(lambda term: term.on_any_row))
    faults, positions = Faults(sheet), []
    first_rows: dict[str, int] = {}
    for row, name, cells, row_groups in zip(table.rows.tolist(), ids, rows, groups, strict=True):
        with faults.on(row):
            if not name:
                raise StressboardError(f'the position has no "{table.labels[id_column]}". Give it one.')
            with about(name):
                sheet.require_within(row, table.heading)
                if first_rows.setdefault(name, row) != row:
                    first = sheet.place(first_rows[name]).rsplit(", ", 1)[1]
                    raise StressboardError(f"{first} has the same id. Give each position its own.")
            positions.append(_position(name, cells, row_groups, percent, series, strict))
    faults.refuse()
    if table.remarks:
        lines = listed(str(sheet.lines[row]) for row in table.remarks)
        account.notes.append(f"Rows with only a remark were skipped: {lines}.")
    return tuple(positions)


def _require_clear_headings(table: InstrumentTable) -> None:
    """Refuse a misspelt or repeated heading, which would leave a term at its default."""
    place = table.sheet.place(table.heading)
    if not table.id_role:
        raise StressboardError(f"{place}: the positions need a column headed id, with a name for each.")
    roles = (*term_names(), *SIZES)
    absent = [role for role in roles if role not in table.columns]
    used = {folded(table.labels[column]) for column in table.columns.values()}
    for column, label in enumerate(table.labels):
        if column in table.columns.values():
            continue
        if folded(label) in used or any(bare_heading(label) == folded(role) for role in roles):
            raise StressboardError(f'{place}: more than one column is headed like "{label}". Keep or rename one.')
        if near := get_close_matches(bare_heading(label), absent, n=1, cutoff=0.82):
            raise StressboardError(f'{place}: is the column "{label}" meant to be "{near[0]}"? Correct or rename it.')
    if not {*SIZES, "notional"} & set(table.columns):
        raise StressboardError(f"{place}: the positions need a column headed quantity, value or weight.")


def _groups(table: InstrumentTable, account: Account) -> list[dict[str, str]]:
    """Return each row's cells in the other columns of text, by heading."""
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
        for row_groups, text in zip(groups, texts, strict=True):
            if text:
                row_groups[label] = text
    if unused:
        account.notes.append(f"These columns were not used: {listed(unused, most=10)}.")
    return groups


def _position(
    name: str, cells: dict[str, Cell], groups: dict[str, str], percent: bool, series: _Series, strict: set[str]
) -> Position:
    """Build a row's position. The `strict` terms are refused on a type that has no use for them."""
    with about(name):
        kind = _type(cells)
        floating = kind == FLOATING_BOND
        if floating:
            kind = "bond"
        if kind not in INSTRUMENTS:
            raise unknown_type(kind)
        listing = _listing(name, cells, groups, series) if kind == "share" else None
        refused = set(term_names()) if kind == "swap" else strict  # a swap's "price" may be meant as its fixed rate
        terms = _terms(name, kind, cells, replace(series, assets=()) if listing else series, refused)
        if floating:
            terms["frequency"] = 0
        sized_by, amount = _size(kind, cells, percent)
        stated = cells["value"].as_number() if sized_by == "quantity" and "value" in cells else None
        if listing and not listing.spot and sized_by == "quantity":  # without a price, a quantity tells nothing
            sized_by, amount = _size(kind, {role: cell for role, cell in cells.items() if role != "quantity"}, percent)
        if _is_short(cells, amount):
            amount = -abs(amount)
            stated = -abs(stated) if stated and not INSTRUMENTS[kind].unfunded else stated
    return Position.of(
        name, kind, amount, terms, sized_by=sized_by, groups=groups, stated_value=stated, listing=listing
    )


def _listing(name: str, cells: dict[str, Cell], groups: dict[str, str], series: _Series) -> Listing | None:
    """Describe a share that has no series, if the row tells what it is worth."""
    named = [name, cells["ticker"].text] if "ticker" in cells else [name]
    if "underlying" in cells:
        named = [cells["underlying"].text]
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
    kind = type_named(cells["type"].text) or cells["type"].text
    right = RIGHTS.get(folded(cells["right"].text)) if "right" in cells else None
    if kind == "option" and not right:
        raise StressboardError('give its type as "call" or "put".')
    if right and kind not in ("option", right):
        raise cells["right"].refusal(f'does not agree with its type, "{cells["type"].text}".')
    return right or kind


def _size(kind: str, cells: dict[str, Cell], percent: bool) -> tuple[str, float]:
    if "quantity" in cells:
        return "quantity", cells["quantity"].as_number()
    if "notional" in cells and INSTRUMENTS[kind].quantity_is_notional:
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


def _terms(name: str, kind: str, cells: dict[str, Cell], series: _Series, refused: set[str]) -> dict[str, Any]:
    known = terms_of(INSTRUMENTS[kind])
    terms: dict[str, Any] = {}
    for role, cell in cells.items():
        if role in known:
            terms[role] = _term(role, known[role], cell, series)
        elif role in refused:
            raise cell.refusal(f"has no meaning for a {kind} position. Empty that cell, or correct the type.")
    if "underlying" in known and "underlying" not in terms:
        if ticker := "ticker" in cells and series.find(cells["ticker"].text):
            terms["underlying"] = ticker
        elif kind == "share":
            terms["underlying"] = series.matched(name, known["underlying"].series)
    return terms


def _term(role: str, term: Term, cell: Cell, series: _Series) -> Any:
    if term.kind == "number":
        return cell.as_number(may_be_percent=term.unit.startswith("%"))
    if term.kind == "date":
        return cell.as_date()
    if term.kind == "choice":
        return _choice(cell.text, term.choices, WORDED_TERMS.get(role, {}))
    return series.matched(cell.text, term.series) if term.series else cell.text


def _choice(text: str, choices: Sequence[Any], spellings: Mapping[str, str]) -> Any:
    """Return the choice that the text spells, or else the text for the instrument to refuse."""
    if isinstance(choices[0], str):
        return ({folded(choice): choice for choice in choices} | dict(spellings)).get(folded(text), text)
    if re.search("[A-Za-z]", text):
        text = spellings.get(folded(text), text)
    whole = re.fullmatch(r"(\d{1,3})([.,]0*)?", text)
    return int(whole[1]) if whole else text
