"""Correlations that are set by selector, as blocks of rows and columns."""

from typing import NamedTuple

import numpy as np

from engine.market.prices import EVERY_OTHER, Prices
from engine.market.selectors import LAST, NAME, Selection, is_selector
from engine.runtime.errors import StressboardError
from engine.scenarios.matching import Matcher
from engine.scenarios.schema import Dependence

PLACE = "dependence.correlations"


class _Block(NamedTuple):
    """Its `rank` is that of its stronger side, and then of its weaker."""

    rank: tuple[int, int]
    title: str
    rows: list[str]
    columns: list[str]
    value: float


def in_blocks(section: Dependence, prices: Prices, matcher: Matcher) -> Dependence:
    """Turn selectors into blocks. Beside a selector, "*" means every price that the selector does not reach."""
    if not any(is_selector(key) and key not in prices.assets for edit in section.correlations for key in edit[:2]):
        return section
    blocks = []
    for first, second, value in section.correlations:
        row_rank, rows = _side(first, second, prices, matcher)
        column_rank, columns = _side(second, first, prices, matcher)
        if rows and columns:
            rank = max(row_rank, column_rank), min(row_rank, column_rank)
            blocks.append(_Block(rank, f'"{first}" with "{second}"', rows, columns, value))
    blocks.sort(key=lambda block: block.rank)
    if matcher.strict and all(name in prices.assets for block in blocks for name in (*block.rows, *block.columns)):
        _require_agreement(blocks, prices.assets)
    written = ((tuple(block.rows), tuple(block.columns), block.value) for block in blocks)
    return section.replace(correlations=(), blocks=(*section.blocks, *written))


def side_of(key: str, other: str, prices: Prices, selection: Selection) -> tuple[int, list[str]]:
    """Return the rank of a `key` that is paired with an `other`, and its factors."""
    if key != EVERY_OTHER:
        return selection.reach(key, prices.assets) if is_selector(key) else (NAME, [key])
    taken = set() if other == EVERY_OTHER else set(selection.reach(other, prices.assets)[1])
    return LAST, [name for name in prices.priced if name not in taken]


def _side(key: str, other: str, prices: Prices, matcher: Matcher) -> tuple[int, list[str]]:
    rank, names = side_of(key, other, prices, matcher.selection)
    if not names and key != EVERY_OTHER:
        matcher.miss(key, PLACE)
    matcher.note_class(key, names)
    return rank, names


def _require_agreement(blocks: list[_Block], assets: tuple[str, ...]) -> None:
    """Refuse equal `blocks` that disagree, unless a stronger one sets the cell. They come in rising rank."""
    row_of, owner = {name: row for row, name in enumerate(assets)}, np.full((len(assets), len(assets)), -1)
    for place, block in reversed(list(enumerate(blocks))):
        cells = np.zeros(owner.shape, bool)
        cells[np.ix_([row_of[name] for name in block.rows], [row_of[name] for name in block.columns])] = True
        cells = np.triu(cells | cells.T, 1)
        for rival in np.unique(owner[cells & (owner >= 0)]).tolist():
            if blocks[rival].rank == block.rank and blocks[rival].value != block.value:
                row, column = np.argwhere(cells & (owner == rival))[0]
                raise StressboardError(
                    f"Under {PLACE}, {block.title} and {blocks[rival].title} both reach {assets[row]} with "
                    f"{assets[column]}, with different values. Remove one, or give that block its own."
                )
        owner[cells & (owner < 0)] = place
