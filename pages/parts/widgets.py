"""Widgets that mirror the session: they show a value from it, and report edits to a function."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine import StressboardError
from engine.report.tables import Table
from pages.parts.state import session

Edits = dict[tuple[int, str], Any]
"""New values by (row, column)."""


def guarded(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A callback whose refusal is shown on the page, with the session left as it was."""

    def callback() -> None:
        try:
            action(*arguments)
        except StressboardError as error:
            session().errors.append(str(error))

    return callback


def bound(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows `value` and passes a new one to `apply`."""
    # Writing an unchanged value would overwrite what the user is typing at this moment.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": guarded(lambda: apply(st.session_state[key]))}


def grid(name: str, frame: pd.DataFrame, apply: Callable[[Edits], object], most_rows: int = 10, **options: Any) -> None:
    """An editable table that shows `frame` and passes edited cells to `apply`.

    The browser lays its own edits over the data for as long as the key stays. So the key changes when they
    disagree with the data (after Undo, a preset or a refusal), and only then, since that also drops the focus.
    """

    def pending(key: str) -> Edits:
        rows = st.session_state.get(key, {}).get("edited_rows", {})
        cells = {(int(row), column): value for row, edits in rows.items() for column, value in edits.items()}
        return {cell: value for cell, value in cells.items() if not _shows(frame, cell, value)}

    version = st.session_state.setdefault(f"{name}-version", 0)
    if pending(f"{name}-{version}"):
        version = st.session_state[f"{name}-version"] = version + 1
    key = f"{name}-{version}"
    on_change = guarded(lambda: (edits := pending(key)) and apply(edits))
    height = 30 * min(len(frame), most_rows) + 35
    st.data_editor(
        frame, key=key, on_change=on_change, hide_index=True, row_height=30, height=height, placeholder="", **options
    )


def _shows(frame: pd.DataFrame, cell: tuple[int, str], value: Any) -> bool:
    row, column = cell
    if row >= len(frame) or column not in frame:
        return False
    shown = frame[column].iloc[row]
    if pd.isna(shown) or value is None:
        return bool(pd.isna(shown) or shown == "") and value is None
    return bool(abs(shown - value) <= 1e-9 * max(1, abs(value)) if isinstance(shown, float) else shown == value)


def choose_assets(key: str, label: str = "Apply to") -> Sequence[str]:
    """One asset, a selection, or with nothing chosen, all."""
    assets = session().assets
    chosen = st.multiselect(
        label,
        assets,
        key=key,
        placeholder="All assets",
        persist_state="session",
        help="Choose one asset or several, or leave this empty for all.",
    )
    return [asset for asset in assets if asset in chosen] or assets


def chart(figure: go.Figure, key: str, alt: str) -> None:
    st.plotly_chart(figure, key=key, alt=alt, config={"displayModeBar": False})


def show_table(table: Table, most_rows: int = 14) -> None:
    """Sorting uses the numbers; the cells show them formatted."""
    styled = table.frame.style.format(
        {column: lambda value, column=column: table.shown(column, value) for column in table.frame.columns}
    )
    height = 30 * min(len(table.frame), most_rows) + 35
    st.dataframe(
        styled,
        hide_index=True,
        row_height=30,
        height=height,
        placeholder="–",
        alt=table.title,
        column_config={c: st.column_config.Column(alignment="right") for c in table.kinds},
    )
