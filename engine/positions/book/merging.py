"""Two edited versions of one book as one."""

import math
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

from engine.market.estimation import Estimation
from engine.market.market import Market
from engine.positions.book.book import Book
from engine.positions.book.differences import differences
from engine.runtime.three_way import Merge

_POSITIONS = "the positions"
_close = partial(math.isclose, rel_tol=1e-9, abs_tol=1e-12)


def merged_book(original: Book, mine: Book, theirs: Book, merge: Merge) -> Book:
    """Make both sides' changes to the `original`, under my name. `merge` collects the conflicts."""
    sides = original, mine, theirs
    if mine.base != theirs.base and any(limit.in_money for side in sides for limit in side.limits):
        return merge.conflict("the base currency", mine, theirs).named(mine.name)
    market = _market(merge, *sides)
    book = _holdings(merge, *(side.on_market(market) for side in sides))
    by_measure = ({(limit.measure, limit.level, limit.in_money): limit for limit in side.limits} for side in sides)
    limits = merge.mapping(_limit_name, by_measure)
    by_key = ({rule.key: rule for rule in side.policy.stand_ins} for side in sides)
    rules = merge.mapping(lambda key: f"the stand-in for {key[1]}", by_key)
    kinds = merge.mapping("the kind of {}".format, (side.market.factors for side in sides))
    method = merge.mapping(lambda _: "how the model is fitted", (asdict(side.estimation) for side in sides))
    watched = merge.mapping(str, (dict.fromkeys(side.policy.watched) for side in sides))
    return (
        book.named(mine.name)
        .with_market(factors={name: factor for name, factor in kinds.items() if name in book.table})
        .with_policy(
            rebalance=merge.value("rebalancing", (side.policy.rebalance for side in sides)),
            assumed=mine.policy.assumed and theirs.policy.assumed,
            limits=tuple(limits.values()),
            stand_ins=tuple(rules.values()),
            estimation=Estimation(**method),
            watched=tuple(name for name in watched if name in book.table),
        )
    )


def _limit_name(key: tuple[str, float, bool]) -> str:
    measure, level, _ = key
    return f"the limit on {'VaR' if measure == 'var' else 'ES'} {100 * level:g}%"


def _market(merge: Merge, original: Book, mine: Book, theirs: Book) -> Market:
    """Join the new and restated prices of both sides, if they agree."""
    if len({side.table_digest for side in (original, mine, theirs)}) < 3:
        return theirs.market if mine.table_digest == original.table_digest else mine.market
    if not any(_is_rescaled(original, side) for side in (mine, theirs)):
        my_edits, their_edits = (_edited_cells(original.table, side.table) for side in (mine, theirs))
        agree = not ((my_edits - their_edits).abs() > 1e-9).any(axis=None)
        for adding, edits, other in ((mine, my_edits, theirs), (theirs, their_edits, mine)):
            if agree and not differences(original, adding).drops:
                return _overlaid(other.market, adding.market, edits)
    return merge.conflict("the prices", mine, theirs).market


def _overlaid(market: Market, other: Market, edits: pd.DataFrame) -> Market:
    """Write these `edits` of the `other` market over this one."""
    table = edits.dropna(how="all").combine_first(market.table)[list(market.series | other.series)]
    return replace(
        market,
        table=table,
        factors={**other.factors, **market.factors},
        remarks=tuple(dict.fromkeys((*market.remarks, *other.remarks))),
        indexed=tuple(dict.fromkeys((*market.indexed, *other.indexed))),
        traded=market.traded_after(other, table),
    )


def _edited_cells(original: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Keep only the prices of a `table` that are new or restated."""
    return table.mask(table == original.reindex_like(table))


def _is_rescaled(original: Book, book: Book) -> bool:
    """Tell whether the other side's new days may be on another scale than this `book` now is."""
    duplicates = original.table.index.has_duplicates
    return duplicates or any(series.rescaling or series.indexed for series in differences(original, book).restated)


def _holdings(merge: Merge, original: Book, mine: Book, theirs: Book) -> Book:
    """Return a book with both sides' positions. All three are on the same prices."""
    sides = original, mine, theirs
    if _same_holdings(mine, original):
        return theirs
    if _same_holdings(theirs, original) or _same_holdings(theirs, mine):
        return mine
    held = [side.holdings for side in sides]
    forms = {(side.holdings.is_list, side.base, side.policy.label) for side in sides}
    if len(forms) > 1 or mine.entered != theirs.entered or not held[0].origin == held[1].origin == held[2].origin:
        return merge.conflict(_POSITIONS, mine, theirs)
    what = "the position in {}".format
    if mine.holdings.is_list:
        kind = mine.entered or "weight"
        amounts = merge.mapping(what, (side.amounts(kind) for side in sides), _close)
        before, my_value, their_value = (side.nominal_value for side in held)
        if _close(my_value, their_value) or all(side.value_is_gross for side in held):
            book = mine.edited(amounts)
        else:  # each side's trades have gained or lost since they were made
            book = mine.with_amounts(kind, amounts, my_value + their_value - before)
        book = book.with_holdings(groups=merge.mapping("the group of {}".format, (side.groups for side in held)))
    else:
        positions = merge.mapping(what, ({position.id: position for position in side.positions} for side in sides))
        book = mine.with_typed(tuple(positions.values()))
    return book.with_value(merge.value("net asset value", (side.value if side.value_typed else None for side in held)))


def _same_holdings(first: Book, second: Book) -> bool:
    """Compare what two books hold. Weights that were worked out from quantities may differ by rounding."""

    def stated(book: Book) -> object:
        held = book.holdings
        positions = set(held.weights) if held.is_list else held.positions
        return positions, book.base, book.policy.label, held.value_typed, held.origin, held.headings, held.groups

    return (
        stated(first) == stated(second)
        and _close(first.holdings.nominal_value, second.holdings.nominal_value)
        and all(_close(weight, second.holdings.weights[name]) for name, weight in first.holdings.weights.items())
    )
