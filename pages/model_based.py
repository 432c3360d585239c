"""Model-based stress: a rare first day, and the days that follow it."""

from dataclasses import replace

import streamlit as st

from engine.desk.questions import backtests, design
from engine.report.figures.design import model_stress_figure
from engine.report.formats import short_percent
from engine.report.moves import options_cautions
from engine.report.topics.model_based import capital_table, days_table, model_stress_sentence
from pages.parts.answers.designing import SIDES, adopt_button, side_caution
from pages.parts.running import background, progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, choice, folded, show_table

ALPHAS = (0.01, 0.002, 0.001, 0.0005, 0.0002, 0.0001)

state = session()
portfolio, usual = state.book.portfolio, design.MODEL_STRESS_SETTINGS
toolbar("Model-based stress", reset=False, warnings=True)
controls = st.container(horizontal=True, vertical_alignment="bottom")
with controls:
    alpha = st.selectbox(
        "Probability of the first day",
        ALPHAS,
        ALPHAS.index(design.MODEL_STRESS_ALPHA),
        short_percent,
        help="The chance of the initial shock under each model.",
    )
    days = st.number_input("Days", 2, 60, usual.horizon, help="How long the positions cannot be changed.", width=130)
    side = choice("Book", SIDES, "model-side", "Short reverses every position.")
setup = replace(state.setup, settings=replace(usual, horizon=days, seed=state.settings.seed))
with progress_shown("Fitting six models"):
    stress = design.model_stress(setup, alpha, side)
models = list(stress.losses)
model = controls.selectbox(
    "Model for the scenario",
    models[::-1],
    format_func=backtests.MODELS.__getitem__,
    help="Whose first day the scenario takes.",
)

st.markdown(plain(model_stress_sentence(stress, portfolio)))
show_warnings(options_cautions("model", portfolio))
if model:
    adopt_button(lambda: design.model_scenario(setup, stress, model))
side_caution(side)
chart(model_stress_figure(stress, height=330), "losses", "The cumulative loss on each day under each model")
job = background("verdicts", design.verdicts_work(setup, stress))
show_table(capital_table(stress, portfolio, next(iter(job.answers.values()), dict.fromkeys(models, "Not yet tested"))))
st.caption(
    "The scenario makes the first day in its most plausible way, from long-run volatility. Its later days come from "
    "the scenarios' own model, so its VaR differs from the figures here."
)
folded("Day by day", "model-days", lambda: show_table(days_table(stress)))
