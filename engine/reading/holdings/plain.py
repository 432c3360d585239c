"""A statement of only assets with prices, and cash, gives plain amounts, which can be rebalanced."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from engine.positions.book.holdings import GivenPositions
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.words import folded
from engine.reading.holdings.amounts import settle_scale
from engine.reading.holdings.currencies import currencies_named, several_currencies
from engine.reading.holdings.statement import StatedHolding, Statement
from engine.runtime.errors import StressboardError, listed

Assets = Mapping[str, Sequence[StatedHolding]]
"""The holdings other than cash, by the series that has their prices."""


def plain_assets(
    statement: Statement, series: Sequence[str], aliases: Mapping[str, str], options: ReadOptions
) -> Assets | None:
    """Sort the holdings by series. Return None if any is more than cash, or than an asset that has prices."""
    names, assets = Names(series), defaultdict[str, list[StatedHolding]](list)
    for holding in statement.holdings:
        row = holding.row
        if holding.type == "cash":
            continue
        matches = names.like(aliases.get(row.name, row.name))
        if len(matches) > 1:
            raise StressboardError(f'{row.place}: "{row.name}" could be {" or ".join(matches)}. Spell it exactly.')
        if not matches or holding.amount is None:
            return None
        assets[matches[0]].append(holding)
    if not assets:
        raise StressboardError(f"{statement.file} holds nothing but cash. Add a row for each asset.")
    are_rivals = not options.repeats and any(map(_are_different_firms, assets.values()))
    return assets if statement.amounts_in and not are_rivals else None


def plain_positions(statement: Statement, assets: Assets, options: ReadOptions) -> GivenPositions:
    """Add up the amounts of each of these `assets`, and of the cash."""
    file, kind, account = statement.file, statement.amounts_in, Account()
    if len(statement.currencies) > 1:
        if kind == "quantity" and not options.currencies:
            raise several_currencies(file, statement.currencies, "prices")
        account.notes.append(
            f"It has positions in {currencies_named(statement.currencies)}. Unless the prices are all in "
            "the book's own currency, the figures leave out the exchange rates' risk."
        )
    if repeated := [asset for asset, holdings in assets.items() if len(holdings) > 1]:
        account.notes.append(f"The rows for {listed(repeated)} were added up.")
    sums = {asset: _sum(holdings) for asset, holdings in assets.items()}
    balances = [holding for holding in statement.holdings if holding.type == "cash"]
    cash = _sum(balances)
    if named := [holding.row.title for holding in balances if folded(holding.row.title) != "cash"]:
        sizes = {"percent": f"{cash:.3g}%", "weight": f"{cash:.3g} in the file's weights"}
        verb, size = "counts" if len(named) == 1 else "count", sizes.get(kind, f"{cash:,.0f}")
        account.notes.append(f"{listed(named)} {verb} as cash, which has no risk. All cash comes to {size}.")
    is_weighed = kind in ("weight", "percent")
    if is_weighed:
        gross = sum(abs(holding.amount or 0) for holding in statement.holdings)
        if settle_scale(kind, gross, file, options, account, statement.stores_fractions) == "percent":
            sums = {asset: amount / 100 for asset, amount in sums.items()}

    groups: dict[str, str] = {}
    headings: dict[str, dict[str, str]] = defaultdict(dict)
    for asset, holdings in assets.items():
        if grouped := [holding for holding in holdings if holding.row.group]:
            groups[asset] = grouped[-1].row.group
        for heading, group in holdings[0].groups.items():
            headings[heading][asset] = group
    origin = statement.origin
    return GivenPositions(
        "weight" if is_weighed else kind,
        sums,
        groups,
        tuple(dict.fromkeys((*statement.notes, *(f"{file}: {note}" for note in account.notes)))),
        cash if balances and not is_weighed else None,
        origin=origin if origin.day or origin.currency or origin.stated_total is not None else None,
        headings=dict(headings),
    )


def _sum(holdings: Sequence[StatedHolding]) -> float:
    return math.fsum(holding.amount or 0 for holding in holdings)


def _are_different_firms(holdings: Sequence[StatedHolding]) -> bool:
    first, *others = (holding.row.identity for holding in holdings)
    pairs = (pair for other in others for pair in zip(first, other, strict=True))
    return any(left and right and folded(left) != folded(right) for left, right in pairs)
