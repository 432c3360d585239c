"""Where the loss lies: the choice of grouping, the drill into a group, the bars and the table."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from engine.desk.books.typed import matching
from engine.desk.questions import groups
from engine.desk.values import Assessment, Breakdown, Floats
from engine.report.figures.parts import at_once_figure, shortfall_figure
from engine.report.long_tables import excerpt
from engine.report.topics import breakdown as words
from pages.parts.long_tables import MOST_ROWS
from pages.parts.running import progress_shown
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, remember, select, show_table

_LONG = 20


def heading_choice() -> str:
    """Ask for the grouping, which all pages share. Return its heading, or "" for positions."""
    book = session().book
    options = ["", *groups.groupings(book)]
    if len(options) == 1:
        return ""
    meaning, usual = "Any column of text in the positions file is a grouping.", groups.usual_heading(book)
    shown = {"format_func": lambda option: option or "Position", "help": meaning, "width": 170}
    return select("Split by", options, "split-by", "heading", usual, **shown)


def chosen_parts(result: Assessment) -> Breakdown:
    """Ask how to split the result: by group, or by position within one. Call it in a horizontal container."""
    state, heading = session(), heading_choice()
    parts = groups.split(state.book, result, state.level, heading)
    if not heading:
        return parts
    meaning = "Look inside one group. A click on its bar does the same."
    shown = {"format_func": lambda option: option or "(show the groups)", "help": meaning, "width": 210}
    within = select("Positions in", ["", *parts.names], "split-within", "within", "", **shown)
    return groups.split(state.book, result, state.level, among=set(parts.members[within])) if within else parts


def _bars(figure: go.Figure, key: str, alt: str, parts: Breakdown, figures: Floats) -> None:
    def drill(place: int) -> None:
        remember("within", parts.names[words.largest(figures)[place]])

    chart(figure, f"{key}-groups" if parts.heading else key, alt, drill if parts.heading else None)
    if rest := words.rest_caption(figures):
        st.caption(rest)


def shortfall_bars(result: Assessment, parts: Breakdown, height: int) -> None:
    figure = shortfall_figure(parts, result.rebalanced, height)
    _bars(figure, "contributions", "Each part of expected shortfall", parts, parts.stress)


def at_once_bars(parts: Breakdown, pnl: Floats) -> None:
    _bars(at_once_figure(parts.names, -pnl), "at-once", "Each part of the loss at once", parts, -pnl)


def parts_table(result: Assessment, parts: Breakdown) -> Callable[[], None]:
    """Leave a place for the table, and return a function that fills it. Its margins take as long as another run."""
    state, place = session(), st.container()
    if not parts.heading and len(parts.members) > _LONG:
        meaning = "Keeps the positions that have every word in their name, type, currency or groups."
        if query := place.text_input("Search the positions", key="parts-search", help=meaning, width=235):
            among = set(matching(state.book, query)) & set(parts.members)
            parts = groups.split(state.book, result, state.level, among=among)

    def fill() -> None:
        with place:
            with progress_shown("Working out marginal and incremental ES") as progress:
                margins = groups.margins_of(result, parts, progress, quick=True)
            rows, left_out = excerpt(words.breakdown_table(result, parts, margins), margins.incremental, MOST_ROWS)
            show_table(rows, most_rows=10, helps=words.HELPS)
            st.caption(plain(f"{left_out} {words.margins_caption(result, parts, margins)}".strip()))

    return fill
