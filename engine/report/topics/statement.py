"""What a file of positions holds, before any prices are known."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from engine.reading.holdings.statement import StatedHolding, Statement
from engine.report.tables import Kinds, Table
from engine.runtime.errors import counted

_MOST_ROWS = 15


def statement_sentence(statement: Statement) -> str:
    held = f"{statement.file} lists {counted(len(statement.holdings), 'position')}"
    if statement.day:
        held += f" as of {statement.day}"
    if statement.total is None:
        return f"{held}, and does not tell what they are worth in all."
    worth = f"{held}, worth {statement.total:,.0f} {statement.currency}".rstrip()
    if statement.stated_total is None:
        return f"{worth}."
    return f"{worth}; its own total is {statement.stated_total:,.0f}."


def statement_tables(statement: Statement) -> list[Table]:
    """Tabulate the largest positions, and sums by type and by currency where there are several."""
    rows = statement.holdings
    tables = [_largest(statement)]
    for heading, key in (("Type", lambda row: row.type), ("Currency", lambda row: _currency(row, statement) or "")):
        if len(set(map(key, rows))) > 1:
            tables.append(_sums(rows, heading, key))
    return [table.without(*(name for name in table.frame if table.frame[name].isna().all())) for table in tables]


def _largest(statement: Statement) -> Table:
    def size(row: StatedHolding) -> float:
        return abs(row.notional or row.value or row.weight or 0)

    rows, title = statement.holdings, "Positions"
    if len(rows) > _MOST_ROWS:
        rows, title = tuple(sorted(rows, key=size, reverse=True)[:_MOST_ROWS]), f"The {_MOST_ROWS} largest positions"
    kinds: Kinds = {"Id": None, "Name": None, "Type": None, "Currency": None, "Quantity": "amount"}
    kinds |= {"Value": "count", "Weight": "fine percent", "Notional": "count", "Yield, %": "number"}
    cells = []
    for row in rows:
        sizes = row.quantity, row.value, row.weight, row.notional
        cells.append((row.id, row.name[:40], row.type, _currency(row, statement), *sizes, *_in_use(row)))
    return Table.from_rows(title, kinds | {"Duration": "number"}, cells)


def _in_use(row: StatedHolding) -> tuple[float | None, float | None]:
    """Return a bond's yield and duration: the file's, if its terms do not explain those."""
    terms = row.terms
    return (terms.stated_yield, terms.stated_duration) if terms.by_duration else (terms.yield_, terms.duration)


def _sums(rows: Sequence[StatedHolding], heading: str, key: Callable[[StatedHolding], str]) -> Table:
    def total(figures: list[float | None]) -> float | None:
        return None if None in figures else math.fsum(figure or 0 for figure in figures)

    groups: dict[str, list[StatedHolding]] = defaultdict(list)
    for row in rows:
        groups[key(row) or "Not stated"].append(row)
    sums = [
        (name, len(members), total([row.value for row in members]), total([row.weight for row in members]))
        for name, members in groups.items()
    ]
    kinds: Kinds = {heading: None, "Positions": "count", "Value": "count", "Weight": "fine percent"}
    table = Table.from_rows(f"By {heading.lower()}", kinds, sorted(sums, key=lambda row: -abs(row[3] or row[2] or 0)))
    return table.largest(_MOST_ROWS, "Weight") if table.frame[["Value", "Weight"]].notna().all(axis=None) else table


def statement_record(statement: Statement) -> dict[str, Any]:
    return {
        "nav": statement.total,
        "date": _day(statement.day),
        "currency": statement.currency or None,
        "stated_total": statement.stated_total,
        "positions": [_record(row, statement) for row in statement.holdings],
    }


def _currency(row: StatedHolding, statement: Statement) -> str | None:
    return row.currency or statement.currency or None


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _record(row: StatedHolding, statement: Statement) -> dict[str, Any]:
    """Record a position. All have the first six keys, bonds their yield and duration, and other keys if known."""
    terms = row.terms
    record: dict[str, Any] = {"id": row.id, "name": row.name, "type": row.type, "value": row.value}
    record |= {"weight": row.weight, "currency": _currency(row, statement)}
    if row.type == "bond":
        record |= {"yield": terms.yield_, "duration": terms.duration, "by_duration": terms.by_duration}
    known = {
        "ticker": row.ticker,
        "isin": row.isin,
        "quantity": row.quantity,
        "price": row.price,
        "notional": row.notional,
        "underlying": terms.underlying,
        "strike": terms.strike,
        "expiry": _day(terms.expiry),
        "multiplier": terms.multiplier,
        "style": terms.style,
        "coupon": terms.coupon,
        "maturity": _day(terms.maturity),
        "frequency": terms.frequency,
        "day_count": terms.day_count,
        "credit": terms.credit,
        "stated_yield": terms.stated_yield,
        "stated_duration": terms.stated_duration,
        "not_modelled": row.lacks,
        "groups": dict(row.groups),
    }
    return record | {key: value for key, value in known.items() if value not in (None, "", {})}
