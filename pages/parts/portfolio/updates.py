"""What uploaded prices did to the open book, and the question of what they are for."""

import streamlit as st

from engine.desk.books.updates import UpdateInDoubt, Way
from engine.report.topics.updates import restated_table
from pages.parts.shell.uploads import can_be_used_otherwise, say_way, try_again, upload, use_otherwise
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import guarded, show_table

_WAYS: dict[Way, tuple[str, str]] = {
    "add": ("Add them to the book", "The book keeps all that it has."),
    "overwrite": ("Take them for their days", "The book keeps all its other days."),
    "replace": ("Replace the history", "Those series keep only the days in these files."),
    "new": ("Start a new book", "It starts with equal weights, and without limits or stand-ins."),
    "drop": ("Drop that", "Undo brings it back."),
}


def ask_about_update() -> None:
    """Offer the ways on for prices that wait only for the user's choice."""
    held = upload()
    if isinstance(held.obstacle, UpdateInDoubt):
        st.warning(plain(str(held.obstacle)), icon=":material/help:")
        with st.container(horizontal=True):
            for way in held.obstacle.ways:
                label, meaning = _WAYS[way]
                st.button(label, f"way-{way}", meaning, guarded(say_way, way))
    elif held.offer and not session().asking:
        st.markdown(plain(f'They make a new book, and "{session().book.name}" is still open.'))
        st.button("Open the new book", on_click=guarded(try_again), help="You are asked about unsaved changes.")


def show_update() -> None:
    """List every restated price, and offer the other use of the files."""
    held, book = upload(), session().book
    if held.is_waiting or not held.files or book.table is not held.opened:
        return
    if held.accepted and (changes := held.accepted.changes) and changes.restated:
        show_table(restated_table(changes), most_rows=6)
    if held.base and can_be_used_otherwise():
        way: Way = "new" if held.continues else "add"
        label = (
            "Use these prices as a new book instead" if held.continues else f'Add them to "{held.base.name}" instead'
        )
        st.button(plain(label), "other-way", _WAYS[way][1], guarded(use_otherwise, way), type="tertiary")
