"""Report: the document to leave behind."""

import streamlit as st

from engine import StressboardError
from engine.backtest.run import backtest_task, review_model
from engine.report.comparison import conclusion, ranking_table
from engine.report.document import Report
from engine.report.html import report_html
from engine.report.workbook import report_workbook
from pages.parts.choosing import choose_scenarios, compared
from pages.parts.reviews import failures, models_job
from pages.parts.sign_in import signed_in
from pages.parts.state import session
from pages.parts.text import file_name, plain
from pages.parts.toolbar import toolbar
from pages.parts.widgets import show_table

state = session()
book = state.book
toolbar("Report", reset=False)
scenarios = choose_scenarios()
with st.container(horizontal=True, vertical_alignment="bottom"):
    title = st.text_input(
        "Title", Report.title, key="report-title", help="The report's heading.", persist_state="session"
    )
    tested = st.toggle(
        "Include the backtest",
        True,
        key="report-backtest",
        help="The verdict on all fourteen models.",
        persist_state="session",
    )
comparison = compared(scenarios)

reviews, untested, waiting = [], [], False
try:
    if tested:
        task = backtest_task(book.prices, book.portfolio, tail=state.estimation.tail)
        job = models_job(task)
        reviews, untested = [review_model(model, task) for model in job.answers], failures(job)
        waiting = len(reviews) + len(untested) < job.total
except StressboardError as error:
    untested = [str(error)]
report = Report(book, comparison, reviews, untested, title.strip() or Report.title, signed_in())

with st.container(horizontal=True, vertical_alignment="center"):
    st.download_button(
        "Download the report",
        lambda: report_html(report),
        file_name(report.title, "html"),
        "text/html",
        on_click="ignore",
        disabled=waiting,
        type="primary",
        icon=":material/download:",
        help="One HTML file that opens offline and prints to A4.",
    )
    st.download_button(
        "Download the workbook",
        lambda: report_workbook(report),
        file_name(report.title, "xlsx"),
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        on_click="ignore",
        disabled=waiting,
        icon=":material/table:",
        help="The same figures in Excel.",
    )
    st.caption("Waiting for the backtest. Switch it off to download now." * waiting)

st.subheader("What page one says", anchor=False)
st.markdown("\n\n".join(map(plain, conclusion(comparison))))
show_table(ranking_table(comparison))
st.caption(
    "Then come each scenario's assumptions, contributions and plausibility, the backtest's verdict, the data "
    "warnings, and what is needed to repeat the run. Limits are set on the Compare page."
)
