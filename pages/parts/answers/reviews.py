"""Showing backtests, of a book's models or of another system's figures."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from engine.desk.questions import backtests
from engine.desk.values import Review
from engine.report.figures.backtest import capital_figure, exceptions_figure, light_figure
from engine.report.topics.backtest import CAPITAL_CAPTION, TESTS_CAPTION, exceptions_table, league_table
from pages.parts.widgets import chart, folded, show_table

_HELPS = {
    "Exceptions": "Days that lost more than VaR.",
    "Traffic light": "Basel's. It asks only whether the last 250 days had too many exceptions.",
    "Count p": "Kupiec's test of the number of exceptions.",
    "Cluster p": "Christoffersen's test of their independence.",
    "Both p": "Christoffersen's test of conditional coverage.",
    "Waits p": "Haas's test of the time between exceptions.",
    "ES p": "McNeil and Frey's test of the losses beyond VaR.",
    "ES Z₂ p": "Acerbi and Székely's test of expected shortfall.",
    "Failed fits": "Windows that did not converge, and kept the last good parameters.",
}


def show_league(reviews: Sequence[Review], fractions: bool = True) -> None:
    show_table(league_table(reviews, fractions, full=False), helps=_HELPS)
    st.caption(TESTS_CAPTION)
    tests = replace(league_table(reviews, fractions), title="Every test").without("Traffic light", "Verdict")
    folded("The tests' p-values", "p-values", lambda: show_table(tests, helps=_HELPS))


def show_through_time(reviews: Sequence[Review], fractions: bool = True) -> None:
    """Show the first review in full, with the others laid over it."""
    chart(exceptions_figure(reviews, fractions), "exceptions", "Daily P&L against VaR and ES")
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Traffic light", anchor=False)
        if long_enough := [review for review in reviews if review.days > backtests.LIGHT_DAYS]:
            chart(light_figure(long_enough), "light", "Exceptions in the last 250 days")
        else:
            st.caption(f"The rolling traffic light needs more than {backtests.LIGHT_DAYS} days.")
    with right:
        st.subheader("Capital", anchor=False)
        if reviews[0].mean_capital is not None:
            chart(capital_figure(reviews, fractions), "capital", "Capital over time")
        st.caption(CAPITAL_CAPTION)
    show_table(exceptions_table(reviews[0], fractions), most_rows=10)
