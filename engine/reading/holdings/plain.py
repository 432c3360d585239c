"""Holdings that are only assets with prices, and cash. They stay plain amounts, which can be rebalanced."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from engine.positions.book.holdings import Positions
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.words import folded
from engine.reading.holdings.amounts import Amounts, amounts_of, require_one_fund, settle_scale
from engine.reading.holdings.columns import amount_kind
from engine.reading.holdings.currencies import require_one_currency
from engine.reading.holdings.custodian import Listed
from engine.reading.holdings.groups import groups_of
from engine.reading.holdings.rows import Row, is_blank
from engine.reading.holdings.table import HoldingsTable
from engine.runtime.errors import StressboardError, listed

_GROUPS = "sector group class category industry region country desk branche sektor secteur"
_MOST_TYPOS = 50
"""A list with more unknown names than this has few prices, and its near misses are chance."""


def plain_positions(
    found: Listed, assets: Sequence[str], aliases: Mapping[str, str], options: ReadOptions, account: Account
) -> Positions | None:
    """An asset on several rows gets their sum. Nothing if any row is more than an asset with prices, or cash."""
    table, rows, amounts, file = found.table, found.rows, found.amounts, found.table.sheet.file
    names = Names(assets)
    cash = [at for at, row in enumerate(rows) if row.meaning == "cash"]
    held = [at for at, row in enumerate(rows) if row.meaning not in ("cash", "total")]
    if not held:
        raise StressboardError(f"{file} holds nothing but cash. Add a row for each asset.")
    places: dict[str, list[int]] = defaultdict(list)
    for at in held:
        row = rows[at]
        matches = names.like(aliases.get(row.name, row.name))
        if len(matches) > 1:
            raise StressboardError(f'{row.place}: "{row.name}" could be {" or ".join(matches)}. Spell it exactly.')
        if not matches or not _moves_with_its_price(found, at):
            return None
        places[matches[0]].append(at)
    repeated = {asset: [rows[at] for at in own] for asset, own in places.items() if len(own) > 1}
    if not options.repeats and any(map(_are_different_firms, repeated.values())):
        return None
    try:
        require_one_currency(table, rows, [*held, *cash], amounts, options, account)
    except Question:
        if table.column("rate to base"):
            return None
        raise
    if missing := [rows[at] for at in held if np.isnan(amounts.figures[at])]:
        raise StressboardError(f"{missing[0].place}: {missing[0].name} has no {amounts.kind}. Give it one; 0 will do.")
    require_one_fund(table, held, amounts)
    if repeated:
        account.notes.append(f"The rows for {listed(repeated)} were added up.")

    sums = {asset: float(amounts.figures[own].sum()) for asset, own in places.items()}
    in_cash = _cash(table, rows, cash, amounts, options, account)
    kind = settle_scale(amounts, sum(map(abs, sums.values())) + abs(in_cash or 0), file, account)
    columns = (cells for word in _GROUPS.split() for cells in table.headed(word) if not cells.is_numeric)
    sectors = next((cells.text.to_pylist() for cells in columns), None)
    groups = {asset: sectors[at] for asset, own in places.items() for at in own if sectors and sectors[at]}
    headings: dict[str, dict[str, str]] = {}
    for asset, own_groups in zip(places, groups_of(table, [own[0] for own in places.values()]), strict=True):
        for heading, group in own_groups.items():
            headings.setdefault(heading, {})[asset] = group
    notes = tuple(f"{file}: {note}" for note in account.notes)
    if kind == "percent":
        sums = {asset: amount / 100 for asset, amount in sums.items()}
    if kind in ("weight", "percent"):
        return Positions("weight", sums, groups, notes, headings=headings)
    return Positions(kind, sums, groups, notes, in_cash, headings=headings)


def _moves_with_its_price(found: Listed, at: int) -> bool:
    """A weight in a future does, but not a number of contracts, nor a bond's face."""
    row, amounts = found.rows[at], found.amounts
    if row.meaning == "derivative":
        is_weighed = amounts.kind in ("weight", "percent") and bool(amounts.figures[at])
        return is_weighed and not found.table.headed("notional|nominalwert")
    if amounts.kind == "quantity" and (row.meaning == "bond" or row.multiplied):
        return False
    return row.meaning != "option"


def _are_different_firms(rows: list[Row]) -> bool:
    first, *others = rows
    pairs = (pair for other in others for pair in zip(first.identity, other.identity, strict=True))
    return any(one and two and folded(one) != folded(two) for one, two in pairs)


def refuse_typos(found: Listed, assets: Sequence[str], held: set[str], unknown: set[str]) -> None:
    """In a bare list, an `unknown` name that is nearly that of a series which no row has `held` is likely a slip."""
    table = found.table
    naming = [cells for role in ("ticker", "name", "isin", "code") if (cells := table.column(role))]
    is_bare = table.sheet.width <= 4 and not set(naming) - {table.names}
    rows = [row for row in found.rows if row.meaning == "asset" and not is_blank(row.name) and row.name in unknown]
    if not is_bare or len(rows) > _MOST_TYPOS:
        return
    free = {folded(asset): asset for asset in assets if asset not in held}
    for row in rows:
        near = get_close_matches(folded(row.name), free, n=1, cutoff=0.75)
        near = near or [name for name in free if sorted(name) == sorted(folded(row.name))]
        if near and near[0] != folded(row.name):
            raise StressboardError(
                f'{row.place}: there are no prices for "{row.name}". Did you mean "{free[near[0]]}"? If it is another '
                "asset, add its prices, or a column with each position's name."
            )


def _cash(
    table: HoldingsTable, rows: list[Row], cash: list[int], amounts: Amounts, options: ReadOptions, account: Account
) -> float | None:
    """In the amounts' own unit, or beside quantities in money."""
    if not cash:
        return None
    figures = amounts.figures
    values = [cells for cells, label in table.labels.items() if amount_kind(label) == "value" and cells.is_numeric]
    if amounts.kind == "quantity" and values:
        worth = amounts_of(table, values[-1], "value", options, account)
        figures = np.where(np.isnan(worth), figures, worth)
    missing = [rows[at] for at in cash if np.isnan(figures[at]) and rows[at].meaning == "cash"]
    if missing and amounts.kind in ("value", "quantity"):
        raise StressboardError(f"{missing[0].place}: {missing[0].title} has no amount. Give it one; 0 will do.")
    total = float(np.nansum([-abs(figures[at]) if rows[at].owed else figures[at] for at in cash]))
    named = [rows[at].title for at in cash if rows[at].meaning == "cash" and folded(rows[at].title) != "cash"]
    if named:
        verb = "counts" if len(named) == 1 else "count"
        sizes = {"percent": f"{total:.3g}%", "weight": f"{total:.3g} in the file's weights"}
        size = sizes.get(amounts.kind, f"{total:,.0f}")
        account.notes.append(f"{listed(named)} {verb} as cash, which has no risk. All cash comes to {size}.")
    return total
