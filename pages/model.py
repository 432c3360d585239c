"""Model: what was fitted, and how well."""

import streamlit as st

from engine.desk import choices
from engine.desk.books import kinds
from engine.desk.questions import fitting
from engine.report.captions import NO_SECOND_OPINION, RATES_FILTERS_CAPTION, filters_caption
from engine.report.figures import diagnostics
from engine.report.figures.dependence import matrix_figure
from engine.report.formats import window_title
from engine.report.sentences import ljung_box_sentence, model_sentence
from engine.report.tables import tails_table
from engine.report.topics.factors import filters_in_units
from engine.report.topics.second_opinion import opinion_sentence, opinion_table
from pages.parts.running import background, current_model
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import bound, chart, show_table

state = session()
toolbar("Model", reset=False)
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    asset = st.selectbox("Asset", state.assets, help="The asset whose diagnostics are shown.", width=260)
    st.slider(
        "Share of days in each tail",
        *(round(100 * share) for share in choices.TAIL_RANGE),
        format="%d%%",
        width=260,
        help="Beyond this quantile a Pareto tail takes over from the kernel, here and in every scenario.",
        **bound("tail", round(100 * state.estimation.tail), lambda share: state.estimate(tail=share / 100)),
    )
    windows = [window or 0 for window in dict.fromkeys([*choices.FIT_WINDOWS, state.estimation.window])]
    st.selectbox(
        "Fitted to the",
        windows,
        format_func=lambda days: window_title(days or None).capitalize(),
        width=180,
        help="The estimation window of every scenario. The Backtest page compares them.",
        **bound("fit-window", state.estimation.window or 0, lambda days: state.estimate(window=days or None), windows),
    )
    st.toggle(
        "Synchronise closing hours",
        disabled=not state.estimation.robust,
        help="Markets that close earlier take in news a day late. On, the robust method finds them and allows for it.",
        **bound(
            "synchronise",
            state.estimation.robust and state.estimation.synchronise,
            lambda on: state.estimate(synchronise=on),
        ),
    )
    calibration = state.scenario.calibration
    hybrid = calibration and st.toggle("Show the hybrid scenario's fit", help="The fit on the scenario's own window.")
model = current_model(calibration if hybrid else None)
fit = fitting.diagnose(model, asset)
garch, margin = fit.garch, fit.margin

st.markdown(plain(f"{model_sentence(model)} For {asset}, {ljung_box_sentence(fit.levels, fit.squares)}"))
show_warnings(model.notes)
figures = {
    "Conditional volatility": diagnostics.volatility_figure(garch, model.sample, asset),
    "Autocorrelation of residuals": diagnostics.autocorrelation_figure(fit.levels),
    "Autocorrelation of their squares": diagnostics.autocorrelation_figure(fit.squares),
    "QQ plot": diagnostics.qq_figure(garch, margin),
    "Tail fit": diagnostics.tail_figure(garch, margin),
    "Composite CDF": diagnostics.margin_figure(garch, margin),
}
for cell, (title, figure) in zip(st.columns(3) + st.columns(3), figures.items(), strict=True):
    with cell:
        st.subheader(title, anchor=False)
        chart(figure, title, title)

for table in (filters_in_units(model), tails_table(model)):
    show_table(table)
st.caption(filters_caption(state.estimation))
if model.prices.has_rates:
    st.caption(RATES_FILTERS_CAPTION)

if len(model.assets) > 1:
    names = state.book.portfolio.largest(12)
    pairs = fitting.pairs(model, names)
    matrices = {"Copula correlations": pairs.correlation, "Tail dependence": pairs.tail_dependence}
    for cell, (title, matrix) in zip(st.columns(2, gap="medium"), matrices.items(), strict=True):
        with cell:
            st.subheader(title, anchor=False)
            chart(matrix_figure(matrix, names, height=380), title, title)
    caption = "Tail dependence is the chance that one asset crashes given that the other does, for ever rarer crashes."
    if kinds.is_mixed(state.book):
        caption += " A crash here is a fall in the series itself, which for a rate is a gain for bonds."
    if len(names) < len(model.assets):
        caption += f" The {len(names)} series that matter most to the book are shown."
    st.caption(caption)

    st.subheader("A second opinion", anchor=False)
    refit = fitting.second_opinion(model)
    if refit is None:
        st.caption(NO_SECOND_OPINION)
    elif st.toggle(
        "Refit the t copula with copulae", key="copulae", help="An independent library. It can take minutes."
    ):
        job = background("copulae", refit)
        show_warnings(job.errors.values())
        for theirs in job.answers.values():
            st.markdown(plain(opinion_sentence(model, theirs)))
            show_table(opinion_table(model, theirs))
