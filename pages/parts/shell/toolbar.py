"""The top of a page: its title, Undo and Reset, and what the last action has to say."""

from typing import Literal

import streamlit as st

from engine import Scenario, StressboardError
from pages.parts.shell.saving import open_scenario
from pages.parts.state import Answer, session
from pages.parts.text import plain, show_error, show_warnings
from pages.parts.widgets import guarded

_IN_SIGHT = """<style>
:has(> .st-key-messages) { position: sticky; top: 4rem; z-index: 99; background: Canvas; padding-block: 0.25rem }
</style>"""
"""A button far down the page can cause an error or a question, which must then not scroll out of sight."""


def toolbar(title: str, reset: bool = True, warnings: bool = False) -> None:
    """Draw the top of a page. With `warnings`, add the book's, for a page that shows them nowhere else."""
    state = session()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(plain(title), anchor=False)
        # Their help would open over the menu.
        st.button("Undo", icon=":material/undo:", on_click=state.undo, disabled=not state.past)
        st.button("Redo", icon=":material/redo:", on_click=state.redo, disabled=not state.undone)
        if reset:
            st.button(
                "Reset",
                icon=":material/restart_alt:",
                on_click=guarded(open_scenario, Scenario()),
                disabled=state.scenario == Scenario(),
            )
    show_messages()
    if warnings:
        with st.container():
            show_warnings(state.setup.book.warnings)


def show_messages() -> None:
    state = session()
    # It is always there, so that a message does not move, and so redraw, everything below it.
    with st.container(key="messages"):
        if state.errors or state.asking:
            st.html(_IN_SIGHT)
        for message in state.errors:
            show_error(message)
        for message in state.notices:
            st.info(plain(message), icon=":material/info:")
        if unfit := st.session_state.pop("unfit", None):
            st.button(
                "Open it without those assets",
                on_click=guarded(open_scenario, state.draft.trimmed(unfit)),
                help="Its other levers stay as they are.",
            )
        _ask()
    state.errors.clear()
    state.notices.clear()


def _ask() -> None:
    state = session()
    if not state.asking:
        return

    def take(answer: Answer) -> None:
        asking, state.asking = state.asking, None
        try:
            if answer.action:
                answer.action()
        except StressboardError:
            state.asking = asking  # such as for a scenario that needs a name before it can be saved
            raise

    st.warning(plain(state.asking.question), icon=":material/help:")
    with st.container(horizontal=True):
        for at, answer in enumerate(state.asking.answers):
            kind: Literal["primary", "secondary"] = "secondary" if at else "primary"
            st.button(answer.label, f"asked-{answer.label}", answer.meaning, guarded(take, answer), type=kind)
