"""Compare: several scenarios against the baseline, history and the limits."""

import streamlit as st

from engine.desk.questions import groups
from engine.report.figures.pnl import comparison_figure
from engine.report.formats import method_name
from engine.report.long_tables import excerpt
from engine.report.topics.breakdown import at_once_table
from engine.report.topics.comparison import (
    Comparison,
    conclusion,
    differences_table,
    limits_table,
    ranking_table,
    scenario_cautions,
)
from pages.parts.answers.breakdown import heading_choice
from pages.parts.answers.choosing import choose_scenarios, compared
from pages.parts.answers.limits import limits_editor
from pages.parts.answers.results import view_switch
from pages.parts.long_tables import MOST_ROWS
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, show_table

state = session()
portfolio = state.book.portfolio


def at_once(comparison: Comparison) -> None:
    shocked = {name: result for name, result in comparison.scenarios.items() if result.scenario.has_shocks}
    if not shocked:
        return
    heading = heading_choice()
    splits = {name: groups.split(state.book, result, state.level, heading) for name, result in shocked.items()}
    if table := at_once_table(splits, heading or "Position"):
        rows, left_out = excerpt(table, set(table.frame.iloc[:, 0]), MOST_ROWS)
        show_table(rows, most_rows=10)
        if left_out:
            st.caption(f"The {MOST_ROWS} largest losses are shown. The CSV has them all.")


toolbar("Compare", reset=False)
comparison = compared(choose_scenarios())
st.markdown(plain(" ".join(conclusion(comparison))))
show_table(ranking_table(comparison))
st.caption(f"Simulated by the {method_name(state.estimation)}. History is replayed with positions held.")
chart(comparison_figure(comparison, view_switch()), "distribution", "P&L distributions of the scenarios")
show_warnings(scenario_cautions(comparison))

at_once(comparison)
st.subheader("Set a loss limit", anchor=False, help="Limits belong to the book, and are saved with it.")
limits_editor()
if comparison.limits:
    show_table(limits_table(comparison))
if len(names := list(comparison.scenarios)) > 1:
    st.subheader("Compare two", anchor=False)
    with st.container(horizontal=True):
        pair = [
            st.selectbox(title, names, at, help="A scenario to compare.")
            for at, title in enumerate(("First", "Second"))
        ]
    first, second = (comparison.scenarios[name].shown for name in pair)
    spelled_out = state.assets if portfolio.linear else ()  # in a fund, a price shock's "*" is not every factor
    show_table(differences_table(first, second, spelled_out), most_rows=10)
