"""Editing a book of plain holdings, typed as weights, values or quantities."""

import pandas as pd
import streamlit as st

from engine.report.notices import base_changed
from pages.parts.grids import Edits, Typed, grid
from pages.parts.portfolio.book_settings import currency_control, rebalancing_control, value_control
from pages.parts.state import session
from pages.parts.widgets import bound

KINDS = {"weight": "Weights", "value": "Values", "quantity": "Quantities"}


def _enter(kind: str) -> None:
    """Switch the kind of amounts. A book starts as held when it is first given in values or quantities."""
    state = session()
    old, book = state.book, state.book.entering(kind)
    rebalance = old.policy.rebalance and (kind == "weight" or old.entered in ("value", "quantity"))
    if rebalance != book.policy.rebalance:
        state.notices.append("The positions are now held over the horizon. Rebalance daily, below, changes that.")
    state.change(book=book.with_policy(rebalance=rebalance))


def positions_editor() -> None:
    state = session()
    book, held = state.book, state.book.holdings
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = {kind: title for kind, title in KINDS.items() if kind != "quantity" or not book.indexed}
        kind = book.entered or "weight"
        st.segmented_control(
            "Enter",
            kinds,
            format_func=kinds.__getitem__,
            required=True,
            help="Negative is short. Quantities are valued at the last prices.",
            **bound("amounts", kind, _enter, "default"),
        )
        value_control()
        currency_control()
    names = [name for name, factor in book.series.items() if not factor.in_basis_points]
    if len(names) > 12:
        query = st.text_input("Search", placeholder="An asset or a group", help="Narrows the table.").casefold()
        names = [name for name in names if query in f"{name} {held.groups.get(name, '')}".casefold()]
    amounts, scale = book.amounts(kind), 100 if kind == "weight" else 1

    def edit(edits: Edits) -> None:
        changed, groups = dict(amounts), dict(held.groups)
        for (row, column), value in edits.items():
            if column == "Group":
                groups[names[row]] = (value or "").strip()
            elif column == "amount":
                changed[names[row]] = (value or 0) / scale
            elif value:
                changed.setdefault(names[row], 0.0)
            else:
                changed.pop(names[row], None)
        edited = book if changed == amounts else book.edited(changed)
        if edited.holdings.value != held.value:
            state.notices.append("Net asset value rose with the positions' gross sum. Type your own to hold it still.")
        state.open_book(edited.with_holdings(groups={asset: group for asset, group in groups.items() if group}))
        if notice := base_changed(book, edited):
            state.notices.append(notice)

    frame = pd.DataFrame({"In book": [name in held.weights for name in names], "Asset": pd.Series(names, dtype=str)})
    frame["amount"] = pd.Series([scale * amounts[name] if name in amounts else None for name in names], dtype=float)
    frame["Group"] = pd.Series([held.groups.get(name, "") for name in names], dtype=str)
    title = {"weight": "Weight, %", "value": "Value", "quantity": "Quantity"}[kind]
    columns = {
        "In book": st.column_config.CheckboxColumn(
            help="An asset left out costs no history; one at zero can still be shocked."
        ),
        "Asset": st.column_config.TextColumn(disabled=True),
        "amount": Typed(title, {"weight": ".2f", "value": ",.0f"}.get(kind, ",.2f"), "%" if kind == "weight" else ""),
        "Group": st.column_config.TextColumn(help="Such as a sector. The editors can shock a whole group."),
    }
    grid(
        "weights",
        frame[["Asset", "amount", "Group", "In book"]],
        edit,
        most_rows=9,
        column_config=columns,
        alt="Positions",
    )
    rebalancing_control()
