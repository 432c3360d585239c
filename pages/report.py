"""Report: the document to leave behind."""

from dataclasses import replace
from functools import partial
from operator import setitem
from typing import Any

import streamlit as st

from engine import StressboardError
from engine.desk.questions import answers, reports
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Work
from engine.desk.values import Job
from engine.report.documents.document import Report
from engine.report.topics.comparison import ranking_table
from pages.parts.answers.choosing import choose_scenarios, draft_caution
from pages.parts.answers.downloads import report_downloads
from pages.parts.running import background, progress_shown
from pages.parts.shell.sign_in import signed_in
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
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
cautions, writing, working = st.container(), st.container(), st.container()
with cautions:
    draft_caution(scenarios)
if not scenarios:
    raise StressboardError("Choose at least one scenario that fits this book.")


def in_background(name: str, work: Work[str, Any]) -> Job[str, Any]:
    with working:
        return background(name, work)


asked = answers.Asked(wanted, state.draft.trades, shelves=Shelves(), window=state.replayed)
request = reports.Request(scenarios, state.level, answers=asked, backtest=tested, author=signed_in())
with writing, progress_shown("Writing the report") as progress:
    report = reports.write_up(state.setup, request, progress, in_background)
with cautions:
    show_warnings([*report.comparison.left_out, *report.book.warnings])


def with_own_words(report: Report) -> Report:
    title = state.titles.get(book_key, "").strip() or Report.title
    return replace(report, title=title, comment=state.comments.get(book_key, ""))


with st.container(horizontal=True, vertical_alignment="center"):
    report_downloads(report, with_own_words)
    st.caption("Waiting for the backtest. Switch it off to download now." if report.waiting else "")

st.subheader("What page one says", anchor=False)
st.markdown("\n\n".join(map(plain, report.conclusion)))
show_table(ranking_table(report.comparison))
holdings = "the positions' values and sensitivities, " if report.holdings else ""
st.caption(
    f"Then come each scenario's assumptions, contributions and plausibility, the further answers, {holdings}"
    "the backtest's verdict, the data warnings, and what is needed to repeat the run."
)
