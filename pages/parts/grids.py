"""Editable tables that mirror the session."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.desk.books.files import typed_number
from pages.parts.widgets import guarded, show_refusal

Edits = dict[tuple[int, str], Any]
"""New values by (row, column)."""


@dataclass(frozen=True)
class Typed:
    """A column of numbers to edit. Its cells hold text, since the grid's own drop "-10%" and "7,5" without a word."""

    label: str
    format: str
    unit: str = ""
    help: str | None = None
    width: int | None = None

    def shown(self, value: float) -> str:
        return "" if pd.isna(value) else f"{value:{self.format}}{self.unit}"


def grid(
    name: str,
    frame: pd.DataFrame,
    apply: Callable[[Edits], object],
    column_config: Mapping[str, Any],
    most_rows: int = 10,
    **options: Any,
) -> None:
    """Draw an editable table that shows `frame` and passes edited cells to `apply`.

    The browser lays its own edits over the data for as long as the key stays. So the key changes when they
    disagree with the data (after Undo, a preset or a refusal), and only then, since that also drops the focus.
    """
    typed = {column: kind for column, kind in column_config.items() if isinstance(kind, Typed) and column in frame}

    def pending(key: str) -> Edits:
        edits = {}
        for row, cells in st.session_state.get(key, {}).get("edited_rows", {}).items():
            for column, cell in cells.items():
                value = typed_number(cell, typed[column].unit) if column in typed else cell
                if not _shows(frame, (int(row), column), value):
                    edits[int(row), column] = value
        return edits

    version = st.session_state.setdefault(f"{name}-version", 0)
    try:
        stale = bool(pending(f"{name}-{version}"))
    except StressboardError:
        stale = True
    if stale:
        version = st.session_state[f"{name}-version"] = version + 1
    key = f"{name}-{version}"
    columns = {column: kind for column, kind in column_config.items() if not isinstance(kind, Typed)}
    for column, kind in typed.items():
        columns[column] = st.column_config.TextColumn(kind.label, help=kind.help, width=kind.width, alignment="right")
    with st.container():  # always there, so that a message does not redraw the table
        show_refusal(name)
    st.data_editor(
        frame.assign(**{column: frame[column].map(kind.shown).astype(str) for column, kind in typed.items()}),
        key=key,
        on_change=guarded(lambda: (edits := pending(key)) and apply(edits), beside=name),
        column_config=columns,
        hide_index=True,
        row_height=30,
        height=30 * min(len(frame), most_rows) + 35,
        placeholder="",
        **options,
    )


def _shows(frame: pd.DataFrame, cell: tuple[int, str], value: Any) -> bool:
    row, column = cell
    if row >= len(frame) or column not in frame:
        return False
    shown = frame[column].iloc[row]
    if pd.isna(shown) or value is None:
        return bool(pd.isna(shown) or shown == "") and value is None
    return bool(abs(shown - value) <= 1e-9 * max(1, abs(value)) if isinstance(shown, float) else shown == value)
