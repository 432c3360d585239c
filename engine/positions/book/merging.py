"""Two edited versions of one book as one."""

import math
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

from engine.market.estimation import Estimation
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
    prices = _prices(merge, *sides)
    book = _holdings(merge, *(side.on_prices(prices) for side in sides))
    by_measure = ({(x.measure, x.level, x.in_money): x for x in side.limits} for side in sides)
    limits = merge.mapping(
        lambda key: f"the limit on {'VaR' if key[0] == 'var' else 'ES'} {100 * key[1]:g}%", by_measure
    )
    rules = merge.mapping(lambda key: f"the stand-in for {key[1]}", ({x.key: x for x in s.stand_ins} for s in sides))
    kinds = merge.mapping("the kind of {}".format, (side.factors for side in sides))
    method = merge.mapping(lambda _: "how the model is fitted", (asdict(side.estimation) for side in sides))
    watched = merge.mapping(str, (dict.fromkeys(side.watched) for side in sides))
    rebalance = merge.value("rebalancing", (side.held.rebalance for side in sides))
    return replace(
        book,
        name=mine.name,
        held=replace(book.held, rebalance=rebalance),
        assumed=mine.assumed and theirs.assumed,
        limits=tuple(limits.values()),
        stand_ins=tuple(rules.values()),
        factors={name: factor for name, factor in kinds.items() if name in book.table},
        estimation=Estimation(**method),
        watched=tuple(name for name in watched if name in book.table),
    )


def _prices(merge: Merge, original: Book, mine: Book, theirs: Book) -> Book:
    """Return the book whose table to use. New and restated prices from both sides are joined, if they agree."""
    if len({side.table_digest for side in (original, mine, theirs)}) < 3:
        return theirs if mine.table_digest == original.table_digest else mine
    for adding, other in ((mine, theirs), (theirs, mine)):
        if differences(original, adding).drops or any(_is_rescaled(original, side) for side in (adding, other)):
            continue
        edits, other_edits = (_edited_cells(original.table, side.table) for side in (adding, other))
        if ((edits - other_edits).abs() > 1e-9).any(axis=None):
            break
        table = edits.dropna(how="all").combine_first(other.table)[list(dict.fromkeys((*other.table, *adding.table)))]
        newer = [
            name for name in adding.table if adding.table[name].last_valid_index() == table[name].last_valid_index()
        ]
        return replace(
            other,
            table=table,
            factors={**adding.factors, **other.factors},
            remarks=tuple(dict.fromkeys((*other.remarks, *adding.remarks))),
            indexed=tuple(dict.fromkeys((*other.indexed, *adding.indexed))),
            traded={name: steps for name, steps in other.traded.items() if name not in newer}
            | {name: steps for name, steps in adding.traded.items() if name in newer},
        )
    return merge.conflict("the prices", mine, theirs)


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
    forms = {(bool(side.positions), side.base, side.held.currency) for side in sides}
    if len(forms) > 1 or mine.entered != theirs.entered or not original.origin == mine.origin == theirs.origin:
        return merge.conflict(_POSITIONS, mine, theirs)
    what = "the position in {}".format
    if mine.positions:
        positions = merge.mapping(what, ({each.id: each for each in side.positions} for side in sides))
        book = mine.with_typed(tuple(positions.values()))
    else:
        kind = mine.entered or "weight"
        amounts = merge.mapping(what, (side.amounts(kind) for side in sides), _close)
        groups = merge.mapping("the group of {}".format, (side.held.groups for side in sides))
        if _close(mine.held.value, theirs.held.value) or all(_close(side.held.gross_exposure, 1) for side in sides):
            book = mine.edited(amounts)
        else:  # each side's trades have gained or lost since they were made
            book = mine.with_amounts(kind, amounts, mine.held.value + theirs.held.value - original.held.value)
        book = replace(book, held=replace(book.held, groups=groups))
    typed = merge.value("net asset value", (side.held.value if side.value_typed else None for side in sides))
    return book.with_value(typed)


def _same_holdings(first: Book, second: Book) -> bool:
    def stated(book: Book) -> object:
        held = book.held
        return book.positions, book.base, book.value_typed, book.origin, book.headings, held.currency, held.groups

    weights, others = first.held.weights, second.held.weights
    return (
        stated(first) == stated(second)
        and _close(first.held.value, second.held.value)
        and weights.keys() == others.keys()
        and all(_close(weights[name], others[name]) for name in weights)
    )
