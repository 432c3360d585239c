"""The review of another system's P&L and VaR."""

from functools import partial

import streamlit as st

from engine.desk.books.files import own_series, review_own
from engine.desk.questions import backtests
from engine.report.formats import short_percent
from engine.report.topics.backtest import verdict
from pages.parts.answers.reviews import show_league, show_through_time
from pages.parts.questions import answered
from pages.parts.text import plain
from pages.parts.widgets import remember, take_file


def own_figures() -> None:
    meaning = "A row a day, with columns headed Date, P&L and VaR, and ES if you have it."
    take_file("Daily P&L and VaR from another system", "own-series", partial(remember, "own_file"), meaning)
    file = st.session_state.get("own_file")
    if not file:
        st.caption(f"{meaning} They may be in money or in percent, and get the same tests as the models.")
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    next_day = controls.toggle(
        "A row's VaR is for the next day", help="Off, it is the forecast for that row's own P&L."
    )
    series = answered(file, lambda given: own_series(given, next_day))
    if not series:
        return
    levels = sorted({0.9, *backtests.CONFIDENCES, series.level or 0.99})
    index = levels.index(series.level) if series.level else None
    level = controls.selectbox(
        "Its VaR's confidence", levels, index, short_percent, help="As your system computes it.", width=200
    )
    st.caption(plain(" ".join(series.notes)))
    if level is None:
        st.info(
            "The headings do not say which confidence level the VaR is at. Choose it above.", icon=":material/help:"
        )
        return
    review = review_own(file.name, series, level)
    st.markdown(plain(verdict([review])))
    show_league([review], series.fractions)
    show_through_time([review], series.fractions)
