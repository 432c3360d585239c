"""History: the windows that a scenario replays and refits its model on, and any window day by day."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from engine.desk import choices
from engine.desk.books import kinds
from engine.desk.editors import editing
from engine.desk.values import Assessment, Calibration, Window
from engine.report.assumptions import PART_NAMES, window_name
from engine.report.figures.prices import asset_colours, prices_figure, rates_figure
from engine.report.figures.style import AMBER, GREY, RED, Trace, shaded
from engine.report.sentences import history_caption
from pages.parts.answers.replay import day_by_day
from pages.parts.editors.editor import beside_results, live
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.widgets import bound, chart, choice, tabbed

OWN_DATES = "Dates of my own"
STARTS = {"typical": "Typical level", "peak": "Peak", "end": "Last day", "today": "Today's instead"}

state = session()
prices = state.setup.prices


def window_picker(
    label: str, key: str, window: Window | None, unset: str, apply: Callable[[Window | None], None], meaning: str
) -> None:
    """Offer a named crisis or any two dates, or the choice called `unset`."""
    whole = Window(first=prices.first_date, last=prices.last_date)
    options = {unset: None} | {window_name(crisis): crisis for crisis in editing.crisis_windows(state.setup)}
    current = next((name for name, option in options.items() if option == window), OWN_DATES)
    options[OWN_DATES] = whole
    st.selectbox(label, options, help=meaning, **bound(key, current, lambda name: apply(options[name]), list(options)))
    if window is None:
        return
    first, last = window.first or prices.first_date, window.last or prices.last_date
    limits: dict[str, Any] = {"min_value": min(first, prices.first_date), "max_value": max(last, prices.last_date)}
    with st.container(horizontal=True):
        for title, side, day in (("From", "first", first), ("To", "last", last)):
            binding = bound(f"{key}-{side}", day, lambda day, side=side: apply(window.replace(**{side: day})))  # type: ignore[misc]
            st.date_input(title, format="YYYY-MM-DD", label_visibility="collapsed", **limits, **binding)


def recalibrate(**changes: Any) -> None:
    state.edit(state.scenario.replace(calibration=(state.scenario.calibration or Calibration()).replace(**changes)))


def choose_calibration(window: Window | None) -> None:
    if window is None:
        state.edit(state.scenario.replace(calibration=None))
    else:
        recalibrate(first=window.first, last=window.last)


def hybrid_options(calibration: Calibration) -> None:
    st.segmented_control(
        "Volatility starts at the window's",
        STARTS,
        format_func=STARTS.__getitem__,
        required=True,
        disabled=state.draft.matlab,
        help="This matters: a crisis window that ends calmly shows no stress from its last day.",
        **bound("start", calibration.effective_start, lambda start: recalibrate(start=start), "default"),
    )
    with st.popover("Take only some parts from this window", type="tertiary"):
        st.pills(
            "Take from this window",
            choices.CALIBRATION_PARTS,
            selection_mode="multi",
            format_func=lambda part: PART_NAMES[part].capitalize(),
            help="The other parts stay as fitted on the whole history.",
            **bound("parts", list(calibration.parts), lambda parts: recalibrate(parts=tuple(parts)), "default"),
        )
        window_picker(
            "Take dependence from another window",
            "copula-window",
            calibration.copula_window,
            "No",
            lambda window: recalibrate(copula_window=window),
            "Combines one crisis's dependence with another's volatility and tails.",
        )


def history_chart(bands: list[Trace], height: int) -> None:
    """Draw either the prices or the rates, since they have no common unit."""
    book = state.book
    colours = asset_colours(book)
    traded, rates = kinds.traded(book), kinds.in_basis_points(book)
    view = "rates" if rates else "prices"
    if traded and rates:
        views = {"prices": "Prices", "rates": "Rates and spreads"}
        view = choice("Show", views, "history-view", "Which series are drawn.", label_visibility="collapsed")
    if view == "rates":
        figure = rates_figure(
            book.history.quotes.table[book.portfolio.largest(7, rates)], bands, height, prices, colours
        )
        chart(figure, "rates", "Rates and spreads, with the chosen windows shaded")
        return
    figure = prices_figure(book.history.quotes.table[book.portfolio.largest(7, traded)], bands, height, prices, colours)
    chart(figure, "prices", "Prices, with the chosen windows shaded")


def editor(result: Assessment | None) -> None:
    scenario, calibration = state.scenario, state.scenario.calibration
    window_picker(
        "Historical scenario (grey): replay",
        "historical",
        scenario.historical,
        "The hybrid scenario's window" if calibration else "The whole history",
        lambda window: state.edit(state.scenario.replace(historical=window)),
        "Today's positions are held through every stretch of this window. "
        "If nothing else is stressed, that replay is the scenario's result, and is drawn in red.",
    )
    window_picker(
        "Hybrid scenario (red): refit the model on",
        "calibration",
        calibration and calibration.window,
        "No window: use today's model",
        choose_calibration,
        "The stress is simulated from a model fitted to this window, with your other shocks on top.",
    )
    if calibration:
        hybrid_options(calibration)
    windows = (
        (scenario.historical, GREY, "Historical", "bottom center"),
        (calibration, RED, "Hybrid", "top center"),
        (calibration and calibration.copula_window, AMBER, "Dependence", "middle center"),
    )
    bands = [
        shaded(window.first or prices.first_date, window.last or prices.last_date, *style)
        for window, *style in windows
        if window
    ]
    history_chart(bands, height=270 if calibration else 380)
    if result:
        st.caption(history_caption(result))


def draw() -> None:
    toolbar("History")
    tabbed(
        "history",
        {"In the scenario": lambda: beside_results(editor), "Day by day, and the worst stretches": day_by_day},
    )


live(draw)
