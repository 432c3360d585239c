"""Switching books, in the sidebar."""

from contextlib import suppress

import streamlit as st

from engine import StressboardError
from engine.desk.saved import Shelves, demo_openers, is_unsaved
from engine.report.formats import money
from pages.parts.saving import open_book
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.unsaved import marked, save
from pages.parts.uploads import upload
from pages.parts.widgets import bound, guarded

_MOST_LISTED = 4


def book_switch() -> None:
    """The open book and the latest saved ones are a click away. The demo books make way for a user's own."""
    book, openers = session().book, demo_openers()
    with suppress(StressboardError):  # the Workspace page says what is wrong
        openers = Shelves().books()
    saved = [name for name in openers if name not in demo_openers()]
    near = saved[:_MOST_LISTED] or list(openers)
    listed = near if book.name in near else [book.name, *near[: _MOST_LISTED - 1]]

    def switch(name: str) -> None:
        open_book(openers[name]())

    st.radio(
        "Book", listed, format_func=plain, label_visibility="collapsed", **bound("book", book.name, switch, listed)
    )
    if others := [name for name in openers if name not in listed]:
        chosen = guarded(lambda: switch(st.session_state.books))
        st.menu_button("Other books", others, format_func=plain, key="books", on_click=chosen, type="tertiary")
    value = money(book.portfolio.value, book.portfolio.currency)
    st.caption(plain(f"{value}, as of {book.prices.last_date}{marked(book).removeprefix(book.name)}"))
    with st.container():
        if upload().is_waiting or upload().unused:
            st.caption(":orange[:material/warning: An upload is not in the figures yet. See the Portfolio page.]")
        if is_unsaved(book):
            st.button(
                "Keep the book",
                on_click=guarded(lambda: save(session().book)),
                icon=":material/save:",
                type="tertiary",
                help="Save its prices, positions, limits and method in the workspace.",
            )
