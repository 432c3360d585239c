"""Sensitivity: what the scenario's risk depends on."""

import streamlit as st

from engine.desk.questions import sensitivity
from engine.desk.setup import Setup
from engine.report.figures.sensitivity import ladder_figure, levers_figure, tornado_figure
from engine.report.formats import measure_name, percent
from engine.report.tables import grid_table
from engine.report.topics.sensitivity import ladder_table, lever_value, points, tornado_table
from pages.parts.answers.designing import adopt_button
from pages.parts.answers.results import why_it_moved
from pages.parts.editors.shocks import query_percent
from pages.parts.running import current_result, progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.shell.unsaved import marked
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, folded, show_table, tabbed

ENDS = {"volatility": (0.1, 20.0, 3.5), "dof": (1.0, 40.0, 2.0), "correlation": (-1.0, 1.0, 0.9)}
"""The lowest, the highest and the usual end of a lever's steps."""
SHOCK_ENDS = {
    "price": ("%", -99.0, 500.0, -30.0, 5.0),
    "fx": ("%", -99.0, 500.0, -15.0, 5.0),
    "rate": ("bp", -5000.0, 5000.0, 300.0, 25.0),
    "spread": ("bp", -5000.0, 5000.0, 300.0, 25.0),
    "implied": ("points", -300.0, 300.0, 30.0, 5.0),
}
"""The same for shocks, between their unit and the size of a click."""

state = session()
level, es = state.level, measure_name("es", state.level)
levers = sensitivity.levers(state.setup, state.scenario)


def choose_paths() -> Setup:
    """Return the setup with fewer paths, unless the user asks for all."""
    fewer = sensitivity.on_fewer_paths(state.setup)
    if fewer.settings == state.settings:
        return fewer
    label = f"Use all {state.settings.paths:,} paths instead of {fewer.settings.paths:,}"
    every = st.toggle(label, key="all-paths", help="Slower, and matches the Overview exactly.")
    return state.setup if every else fewer


def pick(label: str, index: int, count: int) -> sensitivity.Axis:
    lever = st.selectbox(label, levers, index, lambda lever: lever.title, help="It replaces the scenario's own value.")
    key, meaning = f"{label}-{lever.kind}", "The most severe value."
    if lever.kind == "rate":
        meaning = "The largest shift, the same at every tenor."
    if lever.kind in SHOCK_ENDS:
        unit, low, high, usual, click = SHOCK_ENDS[lever.kind]
        end = st.number_input(f"Up to, {unit}", low, high, usual, click, "%g", key=key, help=meaning, width=140)
        end = query_percent("the range", end) if unit == "%" else end
    else:
        end = st.number_input("Up to", *ENDS[lever.kind], 0.1, "%g", key=key, help=meaning, width=140)
    return sensitivity.Axis(lever, lever.steps(count, end))


def why() -> None:
    why_it_moved(current_result())


def tornado() -> None:
    answer, setup = st.container(), choose_paths()
    with progress_shown("Shocking each asset") as progress:
        swings = sensitivity.tornado(setup, state.scenario, level, progress)
    title, (down, up) = next(iter(swings.items()))
    answer.markdown(plain(f'{es} depends most on "{title}", which moves it by {points(down)} or {points(up)}.'))
    is_fund = not state.book.portfolio.linear
    chart(tornado_figure(swings, level, is_fund), "tornado", "The change in expected shortfall as each lever moves")
    chosen = "For the eight assets with the largest part of ES."
    if is_fund:
        chosen = (
            "For up to eight factors whose step alone moves the book most. Each step starts from the factor held at "
            "its move in the scenario, and a curve shifts in parallel. Unless the scenario keeps the other factors "
            "flat, a bar includes those that follow, as one curve follows another."
        )
    st.caption(f"{chosen} With the aftershock on, a jump either way raises later volatility.")
    folded("As a table", "tornado-table", lambda: show_table(tornado_table(swings)))


def ladder() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        axis = pick("Lever", 0, 7 if st.session_state.get("fine") else 4)
        st.toggle("Finer steps", key="fine", help="Seven steps instead of four.")
        setup = choose_paths()
    with progress_shown("Climbing the ladder") as progress:
        steps = sensitivity.ladder(setup, state.scenario, axis, progress)
    lever, values, runs = axis.lever, axis.values, steps.runs
    span = (f"{percent(runs[at].es[level])} at {lever_value(lever, values[at])}" for at in (0, -1))
    st.markdown(plain(f"{es} goes from {' to '.join(span)}."))
    left, right = st.columns(2, gap="medium")
    with left:
        chart(ladder_figure(lever, values, runs, level), "ladder", "VaR and ES at each step")
    with right:
        show_table(ladder_table(lever, values, runs, state.book.portfolio, level))
        adopt_button(lambda: steps.last, "Make the last step the scenario")


def heatmap() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        down, across = pick("Down", 0, 11), pick("Across", 1, 11)
    setup = choose_paths()
    with progress_shown("Filling the grid") as progress:
        shortfalls = sensitivity.heatmap(setup, state.scenario, down, across, level, progress)
    st.markdown(f"{es} runs from {percent(shortfalls.min())} to {percent(shortfalls.max())} of net asset value.")
    chart(levers_figure(shortfalls, *down, *across), "heatmap", "Expected shortfall over two levers")
    rows, columns = ([lever_value(lever, value) for value in values] for lever, values in (down, across))
    folded("As a table", "grid-table", lambda: show_table(grid_table(es, shortfalls, down.lever.title, rows, columns)))


toolbar(f"Sensitivity: {marked(state.scenario)}", reset=False, warnings=True)
if sensitivity.has_levers(state.setup, state.scenario):
    tabbed("sensitivity", {"Why it moved": why, "Tornado": tornado, "Ladder": ladder, "Heatmap": heatmap})
else:
    st.info(sensitivity.NO_LEVERS, icon=":material/info:")
    why()
