"""Saying which column of a positions file is which."""

import pandas as pd
import streamlit as st

from engine.desk.books.statements import COLUMN_ROLES, Layout, columns_in_use, layout_in, tell_columns
from engine.desk.books.upload import SideFile
from pages.parts.shell.uploads import take_columns
from pages.parts.text import plain
from pages.parts.widgets import folded, guarded

_USUAL = {
    "ticker": "The code that its prices go by.",
    "name": "The position's name in words.",
    "isin": "Its twelve-character code.",
    "type": "Such as equity, bond, future or cash.",
    "value": "What it is worth, all in one currency.",
    "weight": "Its part of net asset value.",
    "quantity": "Shares, contracts or a bond's face.",
    "currency": "The currency that it is exposed to.",
}
_IN_A_ROW = 4


def columns_picker(file: SideFile) -> None:
    """Show the file's first rows, and a choice of column for each role."""
    layout = layout_in(file)
    if layout is None:
        st.caption("This file is in Stressboard's own format, whose headings are fixed.")
        return
    now = columns_in_use(file, layout)
    frame = pd.DataFrame(layout.rows, columns=layout.headings)
    st.dataframe(frame, hide_index=True, row_height=30, alt=plain(f"The first rows of {file.name}"))
    key = f"columns-{abs(hash((*layout.headings, file.options.columns)))}"

    def use() -> None:
        tell_columns(file, layout, {role: st.session_state[f"{key}-{role}"] or "" for role in COLUMN_ROLES})
        take_columns(file)

    def forget() -> None:
        file.say("columns", None)
        take_columns(file)

    with st.form(key, border=False):
        st.markdown("Choose a ticker, name or ISIN, and a value, weight or quantity. The others may stay empty.")
        _choices(list(_USUAL), layout, now, key)
        with st.expander("Prices, groups, and the terms of bonds and derivatives"):
            _choices([role for role in COLUMN_ROLES if role not in _USUAL], layout, now, key)
        st.form_submit_button(
            "Use these columns",
            on_click=guarded(use),
            type="primary",
            help="The workspace remembers them for every file with these headings.",
        )
    if file.options.columns:
        st.button(
            "Forget what I said",
            on_click=guarded(forget),
            type="tertiary",
            help="Read this file, and later ones like it, by their headings alone.",
        )


def folded_picker(file: SideFile) -> None:
    folded(plain(f"Correct the columns of {file.name}"), "correct-columns", lambda: columns_picker(file))


def _choices(roles: list[str], layout: Layout, now: dict[str, str], key: str) -> None:
    for first in range(0, len(roles), _IN_A_ROW):
        for role, place in zip(roles[first:], st.columns(_IN_A_ROW), strict=False):
            place.selectbox(
                COLUMN_ROLES[role],
                layout.headings,
                None,
                key=_started(f"{key}-{role}", now.get(role) or None),
                placeholder="No column",
                help=_USUAL.get(role, "Only if the file has such a column."),
            )


def _started(key: str, heading: str | None) -> str:
    """Start a selectbox from the session, since it cannot be emptied otherwise. Return its key."""
    st.session_state.setdefault(key, heading)
    return key
