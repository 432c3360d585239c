"""Shock sizes: how large a rare day is."""

import streamlit as st

from engine.desk.questions import design
from engine.report.figures.design import densities_figure, quantiles_figure
from engine.report.formats import percent, short_percent
from engine.report.moves import AT_ONCE, options_cautions
from engine.report.topics.shock_sizes import fits_table, shocks_table, sizes_sentence
from pages.parts.answers.designing import adopt_button
from pages.parts.running import progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, choice, show_table

state = session()
toolbar("Shock sizes", reset=False, warnings=True)
controls = st.container(horizontal=True, vertical_alignment="bottom")
subjects = design.sizable(state.setup)
subject = controls.selectbox(
    "Returns of", ["", *subjects], format_func=lambda name: name or "The whole book", help="What to fit."
)
asset = subject or None
with progress_shown("Fitting five distributions") as progress:
    sizes = design.sizes(state.setup, asset, progress)
with controls:
    level = st.selectbox(
        "Confidence",
        design.SIZE_LEVELS,
        2,
        short_percent,
        help="The distribution leaves the rest of its days beyond the shock.",
    )
    name = st.selectbox(
        "Distribution", sizes.fits, format_func=design.DISTRIBUTIONS.__getitem__, help="In order of fit, by AIC."
    )
    tail = choice("Direction", {"lower": "Fall", "upper": "Rise"}, "tail-side", "Which tail the scenario takes.")

st.markdown(plain(sizes_sentence(sizes, asset or "the book", level)))
shock = sizes.shock(name, tail, level)
adopt_button(
    lambda: design.size_scenario(state.setup, asset, tail, shock), f"Make {percent(shock, signed=True)} the scenario"
)
show_warnings(f"The {design.DISTRIBUTIONS[name]} fit failed: {reason}." for name, reason in sizes.failed.items())
if not state.book.portfolio.linear and not asset:
    show_warnings(options_cautions("sizes", state.book.portfolio))
    st.caption(f"The book's returns are those of today's positions on each past day. {AT_ONCE}")
if len(subjects) < len(state.assets):
    st.caption(
        "Rates, spreads and prices that can be negative have no returns, so they are not on the list. "
        "Conditional stress sizes their moves by probability."
    )

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("Densities", anchor=False)
    chart(densities_figure(sizes), "densities", "The fitted densities over the observed returns")
with right:
    st.subheader("QQ plot", anchor=False, help="A distribution fits where its points lie on the line.")
    chart(quantiles_figure(sizes), "quantiles", "Observed against fitted quantiles")
show_table(shocks_table(sizes))
show_table(fits_table(sizes))
st.caption("Lower is better for AIC and the three distances, and higher for the log-likelihood.")
