"""Conditional stress: shock the core assets, and see what the others do."""

from functools import partial

import streamlit as st

from engine import StressboardError
from engine.desk.questions import design
from engine.report.figures.dependence import matrix_figure
from engine.report.figures.design import moves_figure
from engine.report.formats import percent, short_percent
from engine.report.moves import move_unit
from engine.report.topics.conditional import (
    MODEL_TITLES,
    conditional_caption,
    conditional_sentence,
    losses_table,
    moves_table,
)
from pages.parts.answers.designing import SIDES, adopt_button, side_caution
from pages.parts.editors.shocks import query_percent
from pages.parts.running import progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, choice, folded, show_table

ALPHAS = (0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001)

state = session()
portfolio = state.book.portfolio


def ask_shock(name: str) -> float:
    """Ask for an asset's shock. Return basis points for a rate or a spread, and otherwise a fraction."""
    factor = state.setup.prices.factor(name)
    title, meaning = plain(f"{name}, {move_unit(factor)}"), "Its move in a day."
    if factor.in_basis_points:
        return st.number_input(title, -5000.0, 5000.0, 25.0, 5.0, "%g", help=meaning, width=150)
    usual = {"volatility": 50.0, "fx": -3.0}.get(factor.kind, -10.0)
    return query_percent(name, st.number_input(title, -99.0, 1000.0, usual, 1.0, "%g", help=meaning, width=150))


toolbar("Conditional stress", reset=False, warnings=True)
with st.container(horizontal=True, vertical_alignment="bottom"):
    core = st.multiselect(
        "Core assets", state.assets, portfolio.largest(1), help="The assets to shock; the others follow."
    )
    way = choice("Shock by", {"alpha": "Probability", "size": "Size"}, "core-way", "A rarity, or a move that you set.")
    alpha, shocks = design.CONDITIONAL_ALPHA, None
    if way == "alpha":
        alpha = st.selectbox(
            "Probability a day",
            ALPHAS,
            ALPHAS.index(alpha),
            short_percent,
            help="Under each model; the core assets move in the direction that hurts most.",
            width=240,
        )
    else:
        shocks = {asset: ask_shock(asset) for asset in core}
    side = choice("Book", SIDES, "core-side", "Short reverses every position.")
if not core:
    raise StressboardError("Choose at least one core asset.")
with progress_shown("Fitting quiet and hectic times"):
    stress = design.conditional(state.setup, core, alpha, shocks)

st.markdown(plain(conditional_sentence(stress, portfolio, side)))
with st.container(horizontal=True):
    for model in reversed(stress.answers[side]):
        label = f"Make the {'hectic' if model == 'mixture' else 'normal'} answer the scenario"
        adopt_button(partial(stress.scenario, model, side), label, primary=model == "mixture" or bool(stress.failed))
    side_caution(side)

shown = list(dict.fromkeys([*core, *portfolio.largest(8)]))[:8]
answers = {MODEL_TITLES[model]: moves for model, moves in design.conditional_moves(stress, side).items()}
height = 110 + 34 * max(len(shown), 3)
figure = moves_figure(stress.factors, stress.regimes["all"].deviations, shown, answers, height)
chart(figure, "moves", "Each asset's move under each model")
show_table(losses_table(stress, portfolio))
st.caption(conditional_caption(portfolio))
for column, name in zip(st.columns(2), ("quiet", "hectic"), strict=True):
    if name in stress.regimes and len(shown) > 1:
        title = f"Correlations on the {percent(stress.regimes[name].share, 0)} of days that are {name}"
        with column:
            st.subheader(title, anchor=False)
            chart(matrix_figure(design.regime_correlations(stress, name, shown), shown), name, title)
folded("Every asset's move", "all-moves", lambda: show_table(moves_table(stress, side)))
