"""A window of history day by day, and the book's own worst stretches."""

from datetime import date
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.desk.questions import replays
from engine.report.figures.replay import losers_figure, replay_figure
from engine.report.topics import replay as words
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from pages.parts.answers.breakdown import heading_choice
from pages.parts.answers.designing import adopt_button
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import bound, chart, choice, contained, folded, show_table

_OWN_DATES = "Dates of my own"


def _keep(window: tuple[date, date]) -> None:
    session().options["replayed"] = [day.isoformat() for day in window]


def _window() -> tuple[date, date]:
    """Ask for the window to replay. Call it in a horizontal container."""
    setup = session().setup
    prices, named = setup.prices, replays.windows(setup)
    first, last = replays.usual_window(setup, session().replayed)
    title = next((title for title, window in named.items() if window == (first, last)), _OWN_DATES)
    titles = [*named, _OWN_DATES]
    binding = bound(
        "replay-window", title, lambda new: _keep(named.get(new, (prices.first_date, prices.last_date))), titles
    )
    st.selectbox("Replay", titles, help="Today's positions are held through it.", width=380, **binding)
    earliest, latest = min(first, last, prices.first_date), max(first, last, prices.last_date)
    for label, day, apply in (
        ("From", first, lambda day: _keep((day, last))),
        ("To", last, lambda day: _keep((first, day))),
    ):
        binding = bound(f"replay-{label.lower()}", day, apply)
        st.date_input(
            label,
            min_value=earliest,
            max_value=latest,
            format="YYYY-MM-DD",
            help="At that day's close.",
            width=130,
            **binding,
        )
    return first, last


def day_by_day() -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        (first, last), heading = _window(), heading_choice()
    contained(partial(_replay, answer, first, last, heading))
    _stretches()


def _replay(answer: DeltaGenerator, first: date, last: date, heading: str) -> None:
    state = session()
    setup, limits = state.setup, state.book.limits
    with st.spinner("Replaying"):
        replay, book = replays.replay(setup, first, last), setup.portfolio
    answer.markdown(plain(f"{words.replay_sentence(replay, book)} {coverage_text(state.book)}"))
    losers = replays.losers(state.book, replay, heading)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        chart(replay_figure(replay, limits, book.value), "replay", "Cumulative P&L and drawdown, day by day")
    with right:
        chart(losers_figure(losers, replay), "losers", "Who lost it")
        st.caption(words.losers_caption(losers))
    notes = [*replays.cautions(setup, first, last), *words.replay_cautions(replay, book)]
    show_warnings([*notes, *warnings_beside_coverage(setup.book)])
    if limits:
        show_table(words.breaks_table(replay, limits, book, state.settings.horizon))

    def tables() -> None:
        days_column, losers_column = st.columns(2, gap="medium")
        with days_column:
            show_table(words.days_table(replay), most_rows=8)
        with losers_column:
            show_table(words.losers_table(losers, replay, book, heading or "Position"), most_rows=8)

    folded("The figures", "replay-tables", tables)


def _stretches() -> None:
    setup = session().setup
    lengths = {days: words.length_title(days) for days in replays.lengths(setup)}
    usual = setup.settings.horizon if setup.settings.horizon in lengths else None
    days = choice("Find the worst stretches of", lengths, f"stretch-days-{len(lengths)}", "In trading days.", usual)
    stretches = {words.stretch_title(stretch): stretch for stretch in replays.worst_stretches(setup, days)}
    if not stretches:
        st.caption("Today's positions would have lost in no such stretch.")
        return
    show_table(words.stretches_table(list(stretches.values()), days, setup.portfolio))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = stretches[st.selectbox("Stretch", stretches, key="stretch", help="One of the table's.", width=300)]
        st.button("Replay it", on_click=_keep, args=((chosen.first, chosen.last),), help="Show it day by day, above.")
        adopt_button(lambda: replays.as_scenario(setup, chosen.first, chosen.last), "Make it the scenario")
    st.caption(words.as_scenario_caption(chosen, replays.loss_at_once(setup, chosen)))
