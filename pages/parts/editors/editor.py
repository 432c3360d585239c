"""The frame of every editor: its controls beside the live results."""

import time
from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine import StressboardError
from engine.desk.values import Assessment
from engine.report.sentences import headline, plausibility_sentence
from pages.parts.answers.limits import limit_use
from pages.parts.answers.results import cautions, distribution_chart, lever_list, measure_cards, why_it_moved
from pages.parts.running import current_result
from pages.parts.shell.drafts import keep_draft
from pages.parts.shell.sign_in import require_sign_in
from pages.parts.shell.toolbar import toolbar
from pages.parts.shell.unsaved import marked
from pages.parts.state import session
from pages.parts.text import plain, show_error
from pages.parts.widgets import all_sent, contained, folded

Editor = Callable[[Assessment | None], None]

_DRAWING = 0.08
"""Seconds that a browser needs for the chart."""


def editor_page(title: str, editor: Editor, below: Callable[[Assessment], None] | None = None) -> None:
    def draw() -> None:
        toolbar(title)
        beside_results(editor, below)

    live(draw)


def live(draw: Callable[[], None]) -> None:
    """Draw the page in a fragment, so that an edit runs only that again unless it changes the sidebar.

    A slow book gets no fragment, since an edit inside one would wait for the run before it instead of cancelling it.
    """
    state = session()
    if state.setup.is_slow:
        draw()
        return

    def around() -> object:
        return state.book, marked(state.scenario), state.draft.matlab, state.log

    drawn_around = around()

    @st.fragment
    def page() -> None:
        require_sign_in()
        if around() != drawn_around:
            st.rerun()
        try:
            contained(draw)
        finally:
            keep_draft()
        all_sent()

    page()


def beside_results(editor: Editor, below: Callable[[Assessment], None] | None = None) -> None:
    """Draw the editor beside the results. If the scenario cannot run, the editor stays so that it can be mended."""
    left, right = st.container(key="editor").columns([11, 12], gap="medium")
    result = None
    with right:
        try:
            result = current_result()
        except StressboardError as error:
            show_error(error)
        else:
            cards = st.container()
            distribution_chart(result, height=370)  # first, since it takes the browser longest
            _let_it_draw()
            with cards:
                measure_cards(result)
                if session().book.limits:
                    with st.container(horizontal=True, gap="xsmall"):
                        limit_use(result)
            with st.container():
                cautions(result)
            st.markdown(f"**{plain(headline(result, session().level))}**\n\n{lever_list(result)}")
            st.caption(plain(plausibility_sentence(result)))
    with left:
        contained(lambda: editor(result))
    if result:
        if below:
            contained(lambda: below(result))
        folded("Why did the risk move?", "why", lambda: why_it_moved(result))


def _let_it_draw() -> None:
    """Pause after an edit, or the browser would lay out the rest of the page before it painted the chart."""
    context = get_script_run_ctx()
    if context and context.fragment_ids_this_run:
        time.sleep(_DRAWING)
