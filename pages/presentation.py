"""Presentation: one scenario a screen, in large type, with one dial."""

import streamlit as st

from engine import StressboardError
from engine.report.comparison import Comparison, limit_name
from engine.report.figures.pnl import contributions_figure, curves_of, distribution_figure
from engine.report.figures.style import enlarged
from engine.report.formats import money
from engine.report.sentences import headline, plausibility_sentence
from engine.scenarios.severity import at_severity
from pages.parts.choosing import choose_scenarios
from pages.parts.results import cautions, in_logs, measure_cards
from pages.parts.running import current_model, current_result
from pages.parts.state import session
from pages.parts.text import plain, show_error
from pages.parts.toolbar import show_messages
from pages.parts.widgets import chart

# The theme has one type size for all pages.
LARGE_TYPE = """<style>
[data-testid=stMain] h1 { font-size: 2.3rem }
.st-key-sentence p { font-size: 1.35rem; line-height: 1.35 }
.st-key-cards p { font-size: 1.1rem }
.st-key-cards [data-testid=stMetricValue] p { font-size: 2.8rem }
</style>"""

state = session()


def step(by: int) -> None:
    st.session_state.slide += by
    st.session_state.severity = 100


st.html(LARGE_TYPE)
top = st.container(horizontal=True, vertical_alignment="center")
title, before, count, after = (
    top.container(),
    top.container(width="content"),
    top.container(width="content"),
    top.container(width="content"),
)
with top.popover("List", icon=":material/list:"), st.container(width=420):
    scenarios = choose_scenarios()
at = st.session_state.slide = max(min(st.session_state.get("slide", 0), len(scenarios) - 1), 0)
title.title(plain((scenarios[at].name if scenarios else "") or "Presentation"), anchor=False)
show_messages()
if not scenarios:
    raise StressboardError("Choose at least one scenario in the list.")
before.button("Back", on_click=step, args=(-1,), disabled=at == 0, shortcut="PageUp")
count.markdown(f"{at + 1} of {len(scenarios)}")
after.button("Next", on_click=step, args=(1,), disabled=at == len(scenarios) - 1, shortcut="PageDown", type="primary")

body = st.container()
st.session_state.setdefault("severity", 100)
severity = st.slider(
    "Severity: 0% is the baseline and 100% the full scenario",
    0,
    200,
    step=10,
    format="%d%%",
    key="severity",
    help="Scales every shock. The saved scenario does not change.",
)
with body:
    scenarios[at].require_assets(state.assets)
    result = current_result(at_severity(current_model(), scenarios[at], severity / 100))
    st.container(key="sentence").markdown(plain(headline(result, state.level)))
    with st.container(key="cards"):
        measure_cards(result, wide=True)
    alone = Comparison([result], state.level, state.book.limits)
    with st.container():
        if broken := alone.breaches(alone.entries[0]):
            show_error(f"Limit breached: {'; '.join(limit_name(limit, result.portfolio) for limit in broken)}.")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        log = in_logs(result)
        figure = distribution_figure(curves_of(result, log), result.settings.horizon, state.level, log=log, height=350)
        chart(enlarged(figure), "distribution", "P&L distribution under stress, at baseline and in history")
    with right:
        chart(enlarged(contributions_figure(result, state.level, height=350)), "contributions", "Who causes the loss")
book = state.book
value = money(book.portfolio.value, book.portfolio.currency)
st.caption(plain(f"{book.name}, {value}, as of {book.prices.last_date}. {plausibility_sentence(result)}"))
cautions(result)
