"""Setting the book's loss limits, and showing how much of each is used."""

from itertools import product

import streamlit as st

from engine.desk import choices
from engine.desk.values import Assessment, LossLimit
from engine.report.formats import measure_name
from engine.report.topics.limits import limit_name, use_sentence
from pages.parts.shell.unsaved import has_changes
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import guarded


def _set_limits(limits: list[LossLimit]) -> None:
    session().change(book=session().book.with_limits(limits))


def _add_limit() -> None:
    (measure, level), in_money = st.session_state.limit_on, st.session_state.limit_unit
    new = LossLimit(measure, level, (st.session_state.limit_amount or 0) / (1 if in_money else 100), in_money)
    _set_limits([*(old for old in session().book.limits if (old.measure, old.level) != (measure, level)), new])


def limits_editor() -> None:
    state = session()
    portfolio = state.book.portfolio
    with st.container(horizontal=True, vertical_alignment="bottom"):
        measures = list(product(("es", "var"), choices.LEVELS[::-1]))
        st.selectbox(
            "On", measures, format_func=lambda pair: measure_name(*pair), key="limit_on", help="The measure to limit."
        )
        st.number_input("At most", 0.0, value=None, format="%g", key="limit_amount", help="The largest loss allowed.")
        units = {False: "% of value", True: portfolio.currency or "Money"}
        st.selectbox("In", units, format_func=units.__getitem__, key="limit_unit", help="The limit's unit.")
        st.button("Set limit", on_click=guarded(_add_limit))
    if state.book.limits and has_changes(state.book):
        st.caption("The book has unsaved changes. Keep the book, in the sidebar, saves its limits too.")
    with st.container(horizontal=True):
        for limit in state.book.limits:
            rest = [other for other in state.book.limits if other != limit]
            st.button(
                plain(limit_name(limit, portfolio)),
                on_click=_set_limits,
                args=(rest,),
                icon=":material/close:",
                help="Remove this limit.",
            )


def limits_popover() -> None:
    label = "Change the limits" if session().book.limits else "Set a loss limit"
    meaning = "Limits belong to the book, and are saved with it."
    box = st.popover(label, icon=":material/speed:", type="tertiary", key="limits-box", on_change="rerun", help=meaning)
    if box.open:
        with box, st.container(width=560):
            limits_editor()


def limit_use(result: Assessment) -> None:
    """Draw a badge for each limit. Call it in a horizontal container."""
    for limit in session().book.limits:
        use = limit.use(result.as_named().stress.measures, result.portfolio.value)
        text = plain(use_sentence(use, result.portfolio))
        if use.breached:
            st.badge(text, icon=":material/error:", color="red")
        else:
            st.badge(text, icon=":material/check:", color="orange" if use.share > 0.9 else "green")
