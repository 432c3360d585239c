"""Correlations by block: the matrix among groups, and setting a block with one edit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.desk.editors import targets
from engine.desk.editors.dependence import Pairwise
from engine.desk.editors.targets import Target
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.positions.book.book import Book
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios.blocks import side_of
from engine.scenarios.edits import set_correlations, set_dependence
from engine.scenarios.schema import Scenario

MOST_SHOWN = 12
MOST_IN_A_BLOCK = 24
_MOST_PAIRS = 20_000
EVERYTHING_ELSE = Target("Everything else", (EVERY_OTHER,), ())


def groupings(book: Book) -> dict[str, list[Target]]:
    """Return by heading the ways to sort the factors of a `book` into two blocks or more."""
    by_heading = {
        heading[:1].upper() + heading[1:]: targets.groups(book, book.assets, heading)
        for heading in book.holdings.groupings
    }
    by_heading["Kind"] = targets.families(book, book.assets)
    for heading, blocks in by_heading.items():
        blocks = sorted(blocks, key=lambda target: -len(target.members))[: MOST_SHOWN - 1]
        taken = {name for target in blocks for name in target.members}
        rest = tuple(name for name in book.assets if name not in taken)
        fits = len(blocks) + len(rest) <= MOST_SHOWN
        singles = list(map(Target.of, rest)) if fits else [Target("The rest", rest, rest)]
        by_heading[heading] = [*sorted(blocks), *singles] if blocks else []
    return {heading: blocks for heading, blocks in by_heading.items() if 1 < len(blocks) < len(book.assets)}


@dataclass(frozen=True, eq=False)
class Matrix:
    """The mean correlation of each block of `rows` and `columns`, as `entered` and as `used` after any repair.

    An asset with itself is left out, so a block of only that is NaN.
    """

    rows: Sequence[Target]
    columns: Sequence[Target]
    entered: Floats
    used: Floats


def matrix(copula: Pairwise, used: Floats | None, rows: Sequence[Target], columns: Sequence[Target]) -> Matrix:
    """Average the correlations of a `copula` over these `rows` and `columns`. `used` is its repaired matrix."""
    place = {name: row for row, name in enumerate(copula.assets)}

    def indicator(sides: Sequence[Target]) -> Floats:
        membership = np.zeros((len(sides), len(place)))
        for row, side in enumerate(sides):
            membership[row, [place[name] for name in side.members]] = 1
        return membership

    down, across, apart = indicator(rows), indicator(columns), 1 - np.eye(len(place))
    counts = down @ apart @ across.T

    def means(cells: Floats) -> Floats:
        return np.where(counts > 0, down @ (cells * apart) @ across.T / np.maximum(counts, 1), np.nan)

    return Matrix(rows, columns, means(copula.entered), means(copula.entered if used is None else used))


def largest(book: Book, names: Sequence[str], most: int) -> list[Target]:
    """Pick at `most` so many of these `names`: those that matter most to the `book`."""
    return list(map(Target.of, book.portfolio.largest(most, names)))


def set_block(book: Book, scenario: Scenario, side: Target, other: Target, value: float | None) -> Scenario:
    """Set every correlation of one `side` with the `other` in a `book` to `value`. `None` removes that edit.

    Edits that lie within the block go, since they would overrule it.
    """
    if len(side.keys) * len(other.keys) > _MOST_PAIRS:
        raise StressboardError("That block has no group to go by, and too many pairs to name. Give its assets groups.")
    pairs = [(a, b) for a, b in product(side.keys, other.keys) if a != b or is_selector(a)]
    if not pairs:
        raise StressboardError("An asset's correlation with itself is always 1.")
    block, edits = _cells(book, pairs), scenario.dependence.correlations
    kept = tuple(edit for edit in edits if not (cells := _cells(book, [edit[:2]])) or not cells <= block)
    return set_correlations(set_dependence(scenario, correlations=kept), dict.fromkeys(pairs, value))


def _cells(book: Book, pairs: Sequence[tuple[str, str]]) -> set[frozenset[str]]:
    selection, cells = book.portfolio.selection(book.assets), set()
    for first, second in pairs:
        rows, columns = (
            side_of(key, other, book.prices, selection)[1] for key, other in ((first, second), (second, first))
        )
        cells |= {frozenset((a, b)) for a, b in product(rows, columns) if a != b}
    return cells


def moved(copula: Pairwise, scenario: Scenario, side: Target, other: Target, value: float, share: float) -> Scenario:
    """Move each correlation of one `side` with the `other` in the `copula` this `share` of the way to `value`."""
    columns = other.members or tuple(name for name in copula.priced if name not in side.members)
    if len(side.members) * len(columns) > _MOST_PAIRS:
        raise StressboardError("Part of the way takes a figure for each pair, and those are too many. Go all the way.")
    place = {name: row for row, name in enumerate(copula.assets)}
    now = {(a, b): float(copula.entered[place[a], place[b]]) for a, b in product(side.members, columns) if a != b}
    return set_correlations(scenario, {pair: round(old + share * (value - old), 6) for pair, old in now.items()})


def selector_edits(scenario: Scenario) -> list[tuple[str, str, float]]:
    """Return the correlations that a `scenario` sets by a selector."""
    edits = scenario.dependence.correlations
    return [edit for edit in edits if any(key == EVERY_OTHER or is_selector(key) for key in edit[:2])]
