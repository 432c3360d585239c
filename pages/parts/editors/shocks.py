"""What the editors of prices, rates and implied volatility share."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from engine.desk.books import kinds
from engine.desk.editors import editing
from engine.desk.editors.small_shocks import Percents, small_shocks
from engine.desk.values import Assessment, PriceShocks
from engine.report.topics.similar_days import similar_days_sentence, similar_days_table
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, folded, guarded, show_table

OTHERS = {"conditional": "Follow the shock", "flat": "Stay flat", "last": "Repeat last move"}


def shock_slider(
    label: str, key: str, size: float, apply: Callable[[float], object], reach: float, step: float, **more: Any
) -> None:
    """Draw a slider from −`reach` to `reach`, and further if a scenario's `size` needs it."""
    shown = round(size, 1) + 0.0
    reach = max(reach, math.ceil(abs(shown) / step) * step)
    st.slider(label, -reach, reach, step=step, **more, **bound(key, shown, apply))


def take_typed(percents: Percents, apply: Callable[[Percents], object]) -> None:
    """Apply typed price shocks, or hold them for `ask_about_typed` if one looks like a fraction."""
    st.session_state.pop("small-shocks", None)
    if doubt := small_shocks(percents):
        st.session_state["small-shocks"] = session().draft, doubt
    else:
        apply(percents)


def ask_about_typed(apply: Callable[[Percents], object]) -> None:
    """Ask about the shocks that are held, unless the scenario or the book has changed since."""
    draft, doubt = st.session_state.get("small-shocks", (None, None))
    if draft is not session().draft:
        st.session_state.pop("small-shocks", None)
        return

    def answer(percents: Percents) -> None:
        st.session_state.pop("small-shocks", None)
        apply(percents)

    st.warning(plain(f"{doubt.question} Nothing has changed yet."), icon=":material/help:")
    with st.container(horizontal=True):
        for label, percents in doubt.answers.items():
            st.button(plain(label), on_click=guarded(answer, percents), help="Undo takes it back.")


def query_percent(name: str, percent: float) -> float:
    """Warn beside a field that keeps its figure, if that looks like a fraction. Return the move as a fraction."""
    if doubt := small_shocks({name: percent}):
        st.warning(plain(f"{doubt.question} If so, type that."), icon=":material/help:")
    return percent / 100


def response() -> None:
    """Ask what the rest does as the shocks land. The scenario has one such setting, for shocks of every kind."""
    state = session()

    def option(name: str, start: str = "value") -> dict[str, Any]:
        def change(value: object) -> None:
            state.edit(editing.set_response(state.scenario, **{name: value}))

        locked = not state.scenario.has_shocks or state.draft.matlab
        is_idle = not (state.scenario.has_shocks or state.draft.matlab)
        shown = state.draft.response if is_idle else state.scenario.prices or PriceShocks()
        return bound(name, getattr(shown, name), change, start) | {"disabled": locked}

    st.segmented_control(
        "Everything without a shock, on any page" if kinds.is_mixed(state.book) else "The assets without a shock",
        OTHERS,
        format_func=OTHERS.__getitem__,
        required=True,
        help="Following moves them as their correlations with the shocked assets imply, with some scatter.",
        **option("others", "default"),
    )
    st.toggle(
        "Aftershock: it raises later volatility",
        help="Off, the later days are simulated as though the shock had not happened.",
        **option("aftershock"),
    )


def outcome_caption(result: Assessment, opening: str) -> None:
    """Show the `opening` on what the shocks cost, and what the most similar days did."""
    days = st.session_state.precedents = editing.similar_days(result)
    st.caption(plain(f"{opening} {similar_days_sentence(days, result) if days else ''}"))


def precedents(result: Assessment) -> None:
    """Show the similar days that the editor has just found. They are folded, since a table would slow each edit."""
    if result.scenario.has_shocks and (days := st.session_state.pop("precedents", None)):
        folded(
            "What happened on the most similar days?", "similar", lambda: show_table(similar_days_table(days, result))
        )
