"""Switching books, in the sidebar."""

from contextlib import suppress

import streamlit as st

from engine import StressboardError
from engine.desk.saved.shelves import Shelves, demo_openers
from engine.report.formats import money
from pages.parts.shell.saving import open_book, open_version
from pages.parts.shell.unsaved import has_changes, marked, save
from pages.parts.shell.uploads import upload
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, guarded

_MOST_LISTED = 4


def book_switch() -> None:
    """Offer the open book and the latest saved ones. The demo books make way for a user's own."""
    book, demos, saved = session().book, demo_openers(), {}
    with suppress(StressboardError):  # the Workspace page says what is wrong
        saved = {version.name: version for version in Shelves().saved("book")}
    names = [*demos, *(name for name in saved if name not in demos)]
    near = [name for name in saved if name not in demos][:_MOST_LISTED] or names
    listed = near if book.name in near else [book.name, *near[: _MOST_LISTED - 1]]

    def switch(name: str) -> None:
        if name in saved:
            open_version(Shelves().versions(saved[name].id)[0])
        else:
            open_book(demos[name]())

    st.radio(
        "Book", listed, format_func=plain, label_visibility="collapsed", **bound("book", book.name, switch, listed)
    )
    if others := [name for name in names if name not in listed]:
        chosen = guarded(lambda: switch(st.session_state.books))
        st.menu_button("Other books", others, format_func=plain, key="books", on_click=chosen, type="tertiary")
    value = money(book.portfolio.value, book.portfolio.currency)
    st.caption(plain(f"{value}, as of {book.prices.last_date}{marked(book).removeprefix(book.name)}"))
    with st.container():
        if upload().is_waiting or upload().unused:
            st.caption(":orange[:material/warning: An upload is not in the figures yet. See the Portfolio page.]")
        if has_changes(book):
            st.button(
                "Keep the book",
                on_click=guarded(save, "book"),
                icon=":material/save:",
                type="tertiary",
                help="Save its prices, positions, limits and method in the workspace.",
            )
