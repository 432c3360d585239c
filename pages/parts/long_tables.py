"""Searching a table of many positions, and summing it by group."""

from typing import NamedTuple

import streamlit as st

from engine.desk.books.typed import matching
from engine.desk.questions.groups import groupings
from engine.report.long_tables import excerpt, summed
from engine.report.tables import Table
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import show_table

MOST_ROWS = 100
_LONG = 20


class Narrowed(NamedTuple):
    """The `positions` that were searched for, and the `heading` to sum them by."""

    positions: list[str]
    heading: str | None

    def show(self, table: Table | None, caption: str = "", sums: bool = True) -> None:
        if table is None:
            return
        if self.heading and sums:
            table = summed(table, self.positions, self.heading, groupings(session().book)[self.heading])
            rows, left_out = excerpt(table, set(table.frame.iloc[:, 0]), 10 * MOST_ROWS)
        else:
            rows, left_out = excerpt(table, set(self.positions), MOST_ROWS)
        show_table(rows, most_rows=16)
        if text := f"{left_out} {caption}".strip():
            st.caption(plain(text))


def narrowed() -> Narrowed:
    """Draw the controls to search and sum, unless the book is short. Call it in a horizontal container."""
    book, query, heading = session().book, "", None
    if len(book.portfolio.weights) > _LONG:
        query = st.text_input(
            "Search the positions",
            key="position-search",
            placeholder="A name, type, currency or group",
            help="Keeps the positions that have every word.",
            width=235,
        )
        if headings := groupings(book):
            meaning = "One row for each group, of the positions that the search keeps."
            heading = st.selectbox(
                "Sum by", headings, None, key="position-sum", placeholder="No sums", help=meaning, width=150
            )
    return Narrowed(matching(book, query), heading)
