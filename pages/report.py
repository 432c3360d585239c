"""Report: the document to leave behind."""

from dataclasses import replace
from functools import partial
from operator import setitem

import streamlit as st

from engine import StressboardError
from engine.desk.questions import answers, backtests, reports
from engine.desk.saved.shelves import Shelves
from engine.report.documents.document import Report
from engine.report.topics.comparison import ranking_table
from pages.parts.answers.choosing import choose_scenarios, compared
from pages.parts.answers.downloads import report_downloads
from pages.parts.answers.evidence import current_evidence
from pages.parts.running import background, progress_shown
from pages.parts.shell.sign_in import signed_in
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, kept, show_table

state = session()
toolbar("Report", reset=False)
scenarios = choose_scenarios()
book_key = state.draft.book_key
with st.container(horizontal=True, vertical_alignment="bottom"):
    binding = bound("report-title", state.titles.get(book_key, Report.title), partial(setitem, state.titles, book_key))
    st.text_input("Title", help="The report's heading.", **binding)
    meaning = "The verdict on the scenarios' model and on fourteen one-day models."
    tested = st.toggle("Include the backtest", help=meaning, **kept("report-backtest", True))
    usual = list(answers.usual_answers(state.setup))
    wanted = st.pills(
        "Also answer",
        answers.ANSWERS,
        selection_mode="multi",
        help="The trial trades, or else the least trading that meets the limits; the change since the last saved run, "
        "or else over a month; the window last replayed on the History page; and a path near ES.",
        **kept("report-answers", usual, "default", state.of_book("answers")),
    )
st.text_area(
    "Your comment",
    height=80,
    help="It stands on the first page, and is kept with your draft for this book.",
    **bound("report-comment", state.comments.get(book_key, ""), partial(setitem, state.comments, book_key)),
)
comparison = compared(scenarios)

with progress_shown("Refitting the model") as progress:
    report = reports.write_up(state.setup, comparison, Report.title, progress, signed_in())
with progress_shown("Answering the further questions") as progress:
    asked = answers.Asked(wanted, state.draft.trades, shelves=Shelves(), window=state.replayed)
    report = answers.answered(state.setup, report, asked, progress)
waiting, working = False, st.container()
try:
    if tested:
        with working:
            evidence = current_evidence()
        report, waiting = reports.with_evidence(report, evidence), evidence.waiting
    if tested and not waiting:
        test = backtests.Backtest(state.setup)
        with working:
            league = backtests.league_so_far(test, background("backtest", backtests.league_work(test)))
        report, waiting = reports.with_league(report, league), league.waiting > 0
except StressboardError as error:
    report = replace(report, untested=[*report.untested, str(error)])


def with_own_words(report: Report) -> Report:
    title = state.titles.get(book_key, "").strip() or Report.title
    return replace(report, title=title, comment=state.comments.get(book_key, ""))


with st.container(horizontal=True, vertical_alignment="center"):
    report_downloads(report, waiting, with_own_words)
    st.caption("Waiting for the backtest. Switch it off to download now." if waiting else "")

st.subheader("What page one says", anchor=False)
st.markdown("\n\n".join(map(plain, report.conclusion)))
show_table(ranking_table(comparison))
holdings = "the positions' values and sensitivities, " if report.holdings else ""
st.caption(
    f"Then come each scenario's assumptions, contributions and plausibility, the further answers, {holdings}"
    "the backtest's verdict, the data warnings, and what is needed to repeat the run."
)
