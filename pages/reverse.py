"""Reverse stress: what would lose this much?"""

import streamlit as st

from engine.desk.questions import design
from engine.report.figures.design import moves_figure
from engine.report.figures.parts import parts_figure
from engine.report.moves import AT_ONCE, options_cautions
from engine.report.topics.breakdown import rest_caption
from engine.report.topics.reverse import factor_moves_table, reverse_sentence, reverse_table, similar_sentence
from pages.parts.answers.designing import adopt_button
from pages.parts.running import progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, choice, show_table

QUESTIONS = {"loss": "What most plausibly loses this much?", "years": "What is the worst at this plausibility?"}

state = session()
setup, portfolio = state.setup, state.book.portfolio
toolbar("Reverse stress", reset=False, warnings=True)
loss = years = None
with st.container(horizontal=True, vertical_alignment="bottom"):
    if choice("Question", QUESTIONS, "reverse-way", "Start from a loss, or from how rare the day is.") == "loss":
        loss = st.number_input("Loss in a day, %", 0.1, 100.0, 15.0, 1.0, "%.1f", help="Of net asset value.", width=180)
    else:
        years = st.number_input(
            "Once in this many years", 0.1, 1e5, 10.0, 5.0, "%g", help="The day's return period.", width=200
        )
with progress_shown("Looking for the most plausible day"):
    day = design.reverse(setup, loss=loss and loss / 100, years=years)

st.markdown(plain(reverse_sentence(day, portfolio)))
show_warnings(design.peg_cautions(setup))
adopt_button(lambda: design.reverse_scenario(day))
left, right = st.columns(2, gap="medium")
with left:
    st.subheader("How the market moves", anchor=False)
    shown = day.largest(10, hedges=not portfolio.linear)
    figure = moves_figure(day.factors, day.deviations, shown, {"Move": day.moves})
    chart(figure, "moves", "Each factor's move")
    st.caption(
        f"The move lies {day.plausibility.distance:.1f} standard deviations out, by the whole history's covariances. "
        "How often it comes is from a tail fitted to the book's own daily losses, whatever today's volatility."
    )
with right:
    st.subheader("Who causes the loss", anchor=False)
    horizon = setup.settings.horizon
    with progress_shown("Looking for paths that lose as much") as progress:
        paths = design.paths_like(setup.quick(), day, progress)
    series = {"In one day": day.parts}
    if paths:
        series[f"On similar {horizon}-day paths"] = paths.parts
    figure = parts_figure(day.positions, series, "Part of the loss, % of net asset value", 340)
    chart(figure, "parts", "Each position's part")
    st.caption(plain(f"{rest_caption(day.parts)} {similar_sentence(day, paths, horizon, portfolio)}"))
if not portfolio.linear:
    st.caption(" ".join([AT_ONCE, *options_cautions("reverse", portfolio)]))
    show_table(factor_moves_table(day))
show_table(reverse_table(day, portfolio, paths))
