"""Presentation: one scenario a screen, in large type, with one dial."""

import streamlit as st

from engine import Scenario, StressboardError
from engine.desk.questions import results
from engine.report.captions import method_caption
from engine.report.figures.pnl import curves_of, distribution_figure
from engine.report.figures.style import enlarged
from engine.report.formats import money
from engine.report.sentences import headline, plausibility_sentence
from engine.report.topics.limits import limit_name
from pages.parts.answers.choosing import choose_scenarios, draft_caution
from pages.parts.answers.results import cautions, in_logs, lever_list, measure_cards, show_range
from pages.parts.answers.stage import set_stage
from pages.parts.running import current_result, progress_shown
from pages.parts.shell.toolbar import show_messages
from pages.parts.shell.unsaved import marked
from pages.parts.state import session
from pages.parts.text import plain, show_error
from pages.parts.widgets import chart, kept

state = session()


def step(by: int) -> None:
    st.session_state.slide += by


def chosen() -> Scenario:
    top = st.container(horizontal=True, vertical_alignment="center")
    title, steps = top.container(), top.container(horizontal=True, vertical_alignment="center", width="content")
    with top.popover("List", icon=":material/list:"), st.container(width=420):
        scenarios = choose_scenarios()
    if st.session_state.get("presented") != state.draft.book_key:
        st.session_state.presented, st.session_state.slide = state.draft.book_key, 0
    at = st.session_state.slide = max(min(st.session_state.slide, len(scenarios) - 1), 0)
    title.title(plain((scenarios[at].name if scenarios else "") or "Presentation"), anchor=False)
    show_messages()
    if not scenarios:
        raise StressboardError("Choose at least one scenario in the list.")
    with steps:
        st.button("Back", "back", on_click=step, args=(-1,), disabled=at == 0)
        st.markdown(f"{at + 1} of {len(scenarios)}")
        st.button("Next", "next", on_click=step, args=(1,), disabled=at == len(scenarios) - 1, type="primary")
    with st.container():
        if scenarios[at].name == state.scenario.name:
            draft_caution(scenarios)
    return scenarios[at]


def slide(scenario: Scenario) -> None:
    book, sentence = state.book, st.container(key="sentence")
    body = st.container(horizontal=True, height="stretch", gap="medium", wrap=False)
    left, right = body.container(key="side"), body.container(height="stretch", key="curves")
    cards, listed = left.container(key="cards"), left.container(key="levers")
    meaning = (
        "0% is the baseline and 100% the scenario. It scales every lever; the saved scenario does not change. The "
        "arrow keys step through the list, and with Shift they move this."
    )
    severity = 100  # history cannot be scaled
    if not scenario.only_replays:
        with left:
            binding = kept("severity", 100, option=state.of_book(f"severity of {scenario.name}"))
            severity = st.slider("Severity", 0, 200, step=10, format="%d%%", help=meaning, **binding)
    with left, progress_shown("Fitting the model") as progress:
        result = current_result(results.scale(state.setup, scenario, severity / 100, progress))
    if scenario.only_replays:
        result = result.as_named()
    sentence.markdown(plain(headline(result, state.level)))
    listed.markdown(lever_list(result))
    with cards:
        measure_cards(result, at_once=True)
    with right:
        log = in_logs(result)
        with st.container():
            uses = [limit.use(result.stress.measures, result.portfolio.value) for limit in book.limits]
            if broken := [limit_name(use.limit, result.portfolio) for use in uses if use.breached]:
                show_error(f"Limit breached: {'; '.join(broken)}.")
        figure = enlarged(distribution_figure(curves_of(result, log), result.settings.horizon, state.level, log=log))
        chart(figure, "distribution", "P&L distribution under stress, at baseline and in history", height="stretch")
    cautions(result)
    value = money(book.portfolio.value, book.portfolio.currency)
    how = f"{method_caption(result)} {plausibility_sentence(result)}"
    show_range(result, f"{marked(book)}, {value}, as of {book.prices.last_date}. {how}")


set_stage()
with st.container(key="stage"):
    slide(chosen())
