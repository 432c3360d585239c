"""Whether a sheet is in our own format. Brokers' files have a column of types too, so that alone does not tell."""

from collections.abc import Set

from engine.positions.instruments import INSTRUMENTS
from engine.positions.position import SIZES
from engine.reading.cells.options import ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.tickers import currency_pair
from engine.reading.cells.words import folded
from engine.reading.holdings.own_format.table import InstrumentTable, find_instruments
from engine.reading.holdings.own_format.words import FLOATING_BOND, RIGHTS, type_named

_CONTRACT_TERMS = {"strike", "expiry", "coupon", "maturity", "multiplier"}
_NEED_NO_TERMS = {"quantity": (), "value": ("bond",), "weight": ("bond", "future")}
"""By the column that sizes them, the types that move with their price as a share does."""

_Row = dict[str, str]
"""A row's filled cells by role."""


def own_table(sheet: Sheet, options: ReadOptions, priced: Set[str] = frozenset()) -> InstrumentTable | None:
    """Return the table of instruments, or None for a file of holdings. `priced` are the series' folded names."""
    table = None if options.columns else find_instruments(sheet)
    if table is None or table.is_unmistakable:
        return table
    columns = [table.texts(role) for role in table.columns]
    rows = [
        {role: text for role, text in zip(table.columns, cells, strict=True) if text}
        for cells in zip(*columns, strict=True)
    ]
    if priced and _is_a_list_of_assets(rows, priced, table.is_ours):
        return None
    has_ids = len(set(table.texts(table.id_role)) - {""}) == len(rows)
    is_complete = bool(priced) and has_ids and all(_states_an_instrument(row, priced) for row in rows)
    return table if table.is_ours or is_complete else None


def _type(row: _Row) -> str:
    kind = type_named(row.get("type", ""))
    if kind == "option":
        return RIGHTS.get(folded(row.get("right", "")), "")
    return "bond" if kind == FLOATING_BOND else kind


def _is_a_list_of_assets(rows: list[_Row], priced: Set[str], is_ours: bool) -> bool:
    """Tell whether every row is cash or names a series, and one column sizes them all."""
    assets = [row for row in rows if _type(row) != "cash"]
    size = next((size for size in ("weight", "value", "quantity") if all(size in row for row in assets)), None)
    if not (assets and size):
        return False
    if is_ours and size != "weight" and len({row.get("currency") for row in rows}) > 1:
        return False  # only our format can hold money in several currencies without exchange rates
    return all(
        _type(row) in ("share", "", *_NEED_NO_TERMS[size])
        and any(folded(row.get(role, "")) in priced for role in ("id", "name", "ticker", "underlying"))
        for row in assets
    )


def _states_an_instrument(row: _Row, priced: Set[str]) -> bool:
    """Tell whether the row has a size, the terms that its type needs and no others, and an underlying with prices."""
    kind = _type(row)
    if kind not in INSTRUMENTS or not row.keys() & {*SIZES, "notional"}:
        return False
    fields = INSTRUMENTS[kind].model_fields
    needed = {name for name, field in fields.items() if field.is_required()} - {"underlying"}
    if type_named(row["type"]) == FLOATING_BOND:
        needed.discard("frequency")
    underlying = next((row[role] for role in ("underlying", "ticker", "id", "name") if role in row), "")
    has_prices = "underlying" not in fields or folded(underlying) in priced or bool(currency_pair(underlying))
    return has_prices and needed <= row.keys() and row.keys() & _CONTRACT_TERMS <= fields.keys()
