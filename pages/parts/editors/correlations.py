"""The correlations: one control for a whole block, and the matrix by asset or by group."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from engine.desk.books import kinds
from engine.desk.editors import blocks, dependence, targets
from engine.desk.editors.targets import Target
from engine.desk.values import Assessment
from engine.report.figures.dependence import blocks_figure
from engine.report.selectors import block_title
from pages.parts.grids import Edits, Typed, grid
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, chart, choice, choose_target, guarded, has_chosen, remember, select

_EACH_OTHER, _ASSETS = "Each other", "Assets"


def move_together(copula: dependence.Pairwise) -> Sequence[str]:
    """Draw the controls that move a block of correlations, and return the assets that are chosen."""
    state = session()
    usual, everyone = state.assets, "All assets"
    if kinds.is_mixed(state.book):
        usual, everyone = (copula.priced, "All prices") if len(copula.priced) > 1 else (usual, "All series")
    left, right = st.columns([3, 2])
    with left:
        chosen = choose_target("dependence-assets", "Move the correlations of", usual=usual, placeholder=everyone)
    is_chosen, others = has_chosen("dependence-assets"), targets.on_offer(state.book, state.assets)
    sides = {_EACH_OTHER: chosen, blocks.EVERYTHING_ELSE.name: blocks.EVERYTHING_ELSE, **others}
    meaning = "The other side of the block. Everything else is every other price."
    side = right.selectbox("with", sides, key="dependence-with", help=meaning, disabled=not is_chosen)

    def move() -> None:
        value, share = st.session_state.towards, st.session_state.share / 100
        if not is_chosen:
            state.edit(copula.moved(state.scenario, chosen.members, value, share))
        elif share == 1:
            state.edit(blocks.set_block(state.book, state.scenario, chosen, sides[side], value))
        else:
            state.edit(blocks.moved(copula, state.scenario, chosen, sides[side], value, share))

    def clear() -> None:
        state.edit(state.scenario.replace(dependence=state.scenario.dependence.replace(correlations=())))

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.number_input("towards", -1.0, 1.0, 0.9, 0.05, key="towards", help="The correlation to move towards.")
        meaning = "100 sets them to that correlation, and keeps a group as a group."
        st.number_input("% of the way", 1, 100, 100, 10, key="share", help=meaning)
        alone = len(chosen.members) < 2 and (side == _EACH_OTHER or not is_chosen)
        st.button("Move", on_click=guarded(move), disabled=alone, help="Needs two assets or more.")
        edited = bool(state.scenario.dependence.correlations)
        st.button("As fitted", on_click=guarded(clear), disabled=not edited, help="Remove every correlation edit.")
    _selector_buttons()
    return chosen.members if is_chosen else state.assets


def _selector_buttons() -> None:
    state = session()

    def remove(first: str, second: str) -> None:
        state.edit(dependence.correlate(state.scenario, {(first, second): None}))

    with st.container(horizontal=True, gap="xsmall"):
        for place, (first, second, value) in enumerate(blocks.selector_edits(state.scenario)[:12]):
            label, meaning = plain(block_title(first, second, value)), "Remove this edit."
            st.button(label, f"block-{place}", meaning, guarded(remove, first, second), icon=":material/close:")


def matrix(copula: dependence.Pairwise, result: Assessment | None, chosen: Sequence[str]) -> None:
    state = session()
    groupings = blocks.groupings(state.book)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        views = {"colours": "Colours", "cells": "Type in the cells"}
        view = choice("Matrix", views, "matrix-view", "A click on a coloured cell lets you set it.")
        heading = _ASSETS
        if groupings:
            usual = next(iter(groupings)) if len(state.assets) > blocks.MOST_SHOWN else _ASSETS
            meaning = "A group's cell is the mean of its block."
            heading = select("By", [_ASSETS, *groupings], "matrix-by", "matrix-heading", usual, help=meaning, width=170)
    rows, columns, caption = _sides(groupings.get(heading), chosen)
    means = blocks.matrix(copula, result.stressed.correlations.used if result else None, rows, columns)
    if view == "colours":
        _coloured(means)
    else:
        _cells(means)
    if result and result.stressed.correlations.repaired:
        caption += (
            " Boxed cells were moved by the repair, from the figure in brackets."
            if view == "colours"
            else " The cells are as entered, before the repair."
        )
        if result.stressed.correlations.could_keep_edits:
            caption += " Keep my edits, below, would hold what you entered."
    st.caption(plain(caption))


def _sides(groups: list[Target] | None, chosen: Sequence[str]) -> tuple[list[Target], list[Target], str]:
    state = session()
    if groups is None:
        among = chosen if len(state.assets) > blocks.MOST_SHOWN and len(chosen) > 1 else state.assets
        shown = blocks.largest(state.book, among, blocks.MOST_SHOWN)
        caption = (
            f"The matrix shows the {len(shown)} of {len(state.assets)} that move the book most, of any chosen above."
        )
        return shown, shown, caption if len(shown) < len(state.assets) else ""
    opened = st.session_state.get("block")
    if not opened or not all(side in groups for side in opened):
        return groups, groups, "Each cell is the mean of a block."
    st.button(
        "Back to the groups", on_click=remember, args=("block", None), icon=":material/arrow_back:", type="tertiary"
    )
    rows = blocks.largest(state.book, opened[0].members, blocks.MOST_IN_A_BLOCK)
    columns = blocks.largest(state.book, opened[1].members, blocks.MOST_SHOWN)
    is_whole = (len(rows), len(columns)) == tuple(len(side.members) for side in opened)
    return rows, columns, f"{opened[0].name} with {opened[1].name}{'.' if is_whole else ': their largest.'}"


def _set(side: Target, other: Target, value: float | None) -> None:
    session().edit(blocks.set_block(session().book, session().scenario, side, other, value))


def _coloured(means: blocks.Matrix) -> None:
    def pick(place: int) -> None:
        row, column = divmod(place, len(means.columns))
        remember("cell", (means.rows[row], means.columns[column]))

    rows, columns = [target.name for target in means.rows], [target.name for target in means.columns]
    figure = blocks_figure(rows, columns, means.entered, means.used)
    chart(figure, "correlations", "Correlation matrix", pick)
    side, other = st.session_state.get("cell", (None, None))
    if side not in means.rows or other not in means.columns:
        st.caption("Click a cell to set it.")
        return
    entered = float(means.entered[means.rows.index(side), means.columns.index(other)])
    if pd.isna(entered):
        st.caption("An asset's correlation with itself is always 1.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        binding = bound("cell-value", round(entered, 2), partial(_set, side, other))
        st.number_input(
            plain(f"{side.name} with {other.name}"), -1.0, 1.0, step=0.05, help="Sets the whole cell.", **binding
        )
        if len(side.members) * len(other.members) > 1:
            st.button("Open this block", on_click=remember, args=("block", (side, other)), help="Show its assets.")


def _cells(means: blocks.Matrix) -> None:
    frame = pd.DataFrame(means.entered.round(6) + 0.0, columns=[str(place) for place in range(len(means.columns))])
    frame.insert(0, "Asset", [row.name for row in means.rows])

    def edit(edits: Edits) -> None:
        for (row, column), value in edits.items():
            _set(means.rows[row], means.columns[int(column)], value)

    columns: dict[str, object] = {
        str(place): Typed(
            target.name, "z.2f", help=plain(target.name), width=min(max(57, 34 + 7 * len(target.name)), 150)
        )
        for place, target in enumerate(means.columns)
    }
    columns["Asset"] = st.column_config.TextColumn("", disabled=True, pinned=True, width=130)
    grid("matrix", frame, edit, most_rows=blocks.MOST_SHOWN, column_config=columns, alt="Correlation matrix")
