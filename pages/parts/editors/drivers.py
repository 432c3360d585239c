"""Series that the book does not hold, added so that they can be shocked."""

import streamlit as st

from engine.desk.books import drivers
from engine.desk.books.files import GivenFile, with_series_in
from engine.report.notices import drivers_changed
from pages.parts.state import session
from pages.parts.widgets import bound, take_file

_MOST_TAKEN_AT_ONCE = 12


def _choose(titles: list[str]) -> None:
    state = session()
    before, book = state.book, drivers.with_chosen(state.book, titles)
    state.change(book=book, scenario=drivers.without_dropped(state.scenario, before, book))
    state.notices.append(drivers_changed(before, book))


def _take(file: GivenFile) -> None:
    state = session()
    before, (book, new) = state.book, with_series_in(state.book, file)
    state.change(book=drivers.watching(book, new) if len(new) <= _MOST_TAKEN_AT_ONCE else book)
    state.notices.append(drivers_changed(before, state.book))


def drivers_control() -> None:
    """Draw the popover for drivers, which does no work while it is closed."""
    box = st.popover(
        "Shock what you do not hold",
        icon=":material/add:",
        type="tertiary",
        key="drivers-box",
        on_change="rerun",
        help="Add an index, oil or a curve as a driver: the book follows a shock to it by its correlations.",
    )
    if not box.open:
        return
    book = session().book
    with box:
        st.multiselect(
            "Drivers",
            drivers.on_offer(book),
            placeholder="Choose a series",
            help="Series that no position needs. Each is modelled with the book, and appears in the editors.",
            **bound("drivers", drivers.chosen(book), _choose, "default"),
        )
        take_file("Or add one from a file", "driver-file", _take, "A file of prices or rates, as it is.")
