"""Overview: what the scenario costs, and who causes the loss."""

import streamlit as st

from engine.report.figures.pnl import fan_figure
from engine.report.sentences import cap_caption, headline, history_caption, plausibility_sentence
from engine.report.tables import measures_table
from engine.report.topics.breakdown import at_once_sentence
from engine.report.topics.library import story_in
from engine.report.topics.valuation import currency_sentence
from pages.parts.answers.bad_outcomes import bad_outcomes
from pages.parts.answers.breakdown import at_once_bars, chosen_parts, parts_table, shortfall_bars
from pages.parts.answers.limits import limit_use, limits_popover
from pages.parts.answers.results import (
    cautions,
    distribution_chart,
    in_logs,
    lever_list,
    measure_cards,
    show_range,
    why_it_moved,
)
from pages.parts.running import current_result
from pages.parts.shell.toolbar import toolbar
from pages.parts.shell.unsaved import marked
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, contained, folded, show_table

state = session()
toolbar(marked(state.scenario, "Overview"))
result = current_result().as_named()

st.markdown(f"**{plain(headline(result, state.level))}**\n\n{lever_list(result)}")
with st.container():
    if told := story_in(result):
        st.caption(plain(told))
measure_cards(result, wide=True)
model_error = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    limit_use(result)
    limits_popover()
with st.container():
    cautions(result)

left, right = st.columns([3, 2], gap="medium")
with left:
    distribution_chart(result, height=420)
    st.caption(history_caption(result))
with right:
    st.subheader("Who causes the loss", anchor=False)
    with st.container(horizontal=True):
        parts = chosen_parts(result)
    shortfall_bars(result, parts, height=370)
    if currency := currency_sentence(result, state.level):
        st.caption(plain(f"{currency} That is within these parts, not on top of them."))

left, right = st.columns([3, 2], gap="medium")
with left:
    st.subheader("Value over the horizon", anchor=False)
    chart(fan_figure(result), "fan", "The range of net asset value on each day")
if parts.at_once is not None:
    with right:
        st.subheader("Who loses at once", anchor=False)
        at_once_bars(parts, parts.at_once)
        st.caption(plain(at_once_sentence(result)))
fill_table = parts_table(result, parts)

if not result.replayed:
    folded("What does a bad outcome look like?", "bad", lambda: bad_outcomes(result))
    folded("Why did the risk move?", "why", lambda: why_it_moved(result))
show_table(measures_table(result, in_logs(result)))
st.caption(f"± is only the simulation's noise, as a standard error. {cap_caption(result)} {plain(state.book.source)}")
contained(fill_table)
with model_error:
    show_range(result, plausibility_sentence(result))
