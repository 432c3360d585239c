"""The Backtest page's evidence on the scenarios' own model."""

import streamlit as st

from engine.desk.questions import trials
from engine.desk.values import CrashReplays, Estimation, ScenarioReview
from engine.report.captions import CRASHES_CAPTION, RIVALS_CAPTION
from engine.report.figures.evidence import crashes_figure, stretches_figure, tenths_figure
from engine.report.formats import method_name
from engine.report.topics import evidence as words
from pages.parts.running import background
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, guarded, show_table, tabbed


def scenario_evidence() -> None:
    state, answer = session(), st.container()
    evidence = trials.evidence_so_far(background("evidence", trials.evidence_work(state.setup, state.level)))
    review, replays = evidence.review, evidence.replays
    with answer:
        if review:
            st.markdown(f"**{plain(words.scenario_verdict(review))}** {plain(words.scenario_findings(review))}")
        if replays:
            st.markdown(plain(words.crashes_sentence(replays)))
        show_warnings(evidence.failures)
    tabbed(
        "evidence",
        {
            "Calibration": lambda: _calibration(review) if review else None,
            "Crash replays": lambda: _crashes(replays) if replays else None,
            "Methods and windows": _rivals,
        },
    )


def _calibration(review: ScenarioReview) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader("Each stretch against its forecast", anchor=False)
        chart(stretches_figure(review), "stretches", "Real P&L against the forecast VaR")
    with right:
        st.subheader("The whole distribution", anchor=False)
        chart(tenths_figure(review.scores), "tenths", "Where the outcomes fell in their forecasts")
    st.caption(f"{words.SCORES_CAPTION} It is refitted every {review.refit} days.")
    show_table(words.levels_table(review))


def _crashes(replays: CrashReplays) -> None:
    if replays.dates:
        chart(crashes_figure(replays), "crashes", "What followed each fall, against the forecast")
        show_table(words.crashes_table(replays))
    st.caption(CRASHES_CAPTION)


def _adopt(estimation: Estimation) -> None:
    state = session()
    if state.draft.matlab and estimation.robust:
        state.switch_matlab(False)
    state.estimate(method=estimation.method, window=estimation.window)
    state.notices.append(f"Every figure now uses the {method_name(estimation)}. Save the book to keep that.")


def _rivals() -> None:
    state, answer = session(), st.container()
    job = background("rivals", trials.rivals_work(state.setup, state.level))
    show_warnings(f"{words.estimation_title(estimation)}: {why}" for estimation, why in job.errors.items())
    reviews = list(job.answers.values())
    if not reviews:
        return
    if job.finished == job.total:
        answer.markdown(plain(words.estimations_sentence(reviews, state.estimation)))
    show_table(words.estimations_table(reviews))
    st.markdown("Use for this book:")
    with st.container(horizontal=True):
        for review in words.ranked_estimations(reviews):
            in_use = review.estimation == state.estimation
            st.button(
                words.estimation_title(review.estimation),
                on_click=guarded(_adopt, review.estimation),
                disabled=in_use,
                icon=":material/check:" if in_use else None,
                help="In use." if in_use else "Every scenario then uses it. Undo takes it back.",
            )
    st.caption(plain(f"{RIVALS_CAPTION} {words.rivals_scope(reviews)}".rstrip()))
