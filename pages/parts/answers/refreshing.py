"""One action for a new period: new prices and positions, the scenarios again, the runs and the report."""

import streamlit as st

from engine import StressboardError
from engine.desk.books.files import GivenFile
from engine.desk.books.updates import Differences, UpdateInDoubt, differences
from engine.desk.questions import refreshing, reports
from engine.desk.questions.refreshing import Refreshed
from engine.desk.saved.saving import SaveInDoubt
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Setup
from engine.desk.values import Question
from engine.report.notices import refreshed
from engine.report.topics.comparison import ranking_table
from engine.report.topics.coverage import warnings_beside_coverage
from engine.report.topics.updates import restated_table, update_sentence
from pages.parts.answers.downloads import report_downloads
from pages.parts.running import progress_shown
from pages.parts.shell.sign_in import author, require_admitted
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import show_table


def refresh_form() -> None:
    state, shelves = session(), Shelves()
    done, changes = st.session_state.get("refreshed", (None, None))
    if done and done.setup.book.table is state.book.table:
        _outcome(done, changes)
    scenarios = refreshing.scenarios_of(shelves, state.book)
    st.markdown(
        plain(f'"{state.book.name}" has the prices of {state.book.prices.last_date}. Add what is new, if anything.')
    )
    turn = st.session_state.setdefault("refresh-turn", 0)
    left, right = st.columns(2, gap="medium")
    meaning = "The whole history, or only the latest days."
    prices = left.file_uploader("Newer prices", accept_multiple_files=True, key=f"refresh-prices-{turn}", help=meaning)
    held = right.file_uploader("New positions", key=f"refresh-positions-{turn}", help="Without a file, they stay.")
    names = st.multiselect(
        "Scenarios to rerun",
        range(len(scenarios)),
        list(range(len(scenarios))),
        lambda place: scenarios[place].name or "Untitled",
        help="Those of the book's last runs and the saved ones that fit it, or else the ready ones.",
    )
    meaning = "Saves the book and a run of each scenario and the baseline. The report has no backtest."
    if not st.button("Update, rerun and write the report", type="primary", disabled=not names, help=meaning):
        return
    require_admitted()
    files = [GivenFile(file.name, file.getvalue()) for file in prices]
    try:
        book = refreshing.updated(shelves, state.book, files, GivenFile(held.name, held.getvalue()) if held else None)
    except (Question, UpdateInDoubt) as doubt:
        question = doubt.question if isinstance(doubt, Question) else doubt
        raise StressboardError(f"{question} To answer that, upload it on the Portfolio page.") from None
    before, base = state.book, state.draft.bases.book
    setup, chosen = Setup(book, state.estimation, state.settings), [scenarios[place] for place in names]
    request = reports.Request(chosen, state.level, backtest=False, author=author())
    try:
        with progress_shown("Rerunning the scenarios") as progress:
            done = refreshing.refreshed(shelves, setup, base, before, request, progress)
    except SaveInDoubt as doubt:
        raise StressboardError(f"{doubt} Save the book on the Portfolio page first, to settle that.") from None
    book = done.setup.book
    state.saved_as("book", book, refreshing.record(shelves, done, author()), is_changed=True)
    state.notices.append(refreshed(before, book, len(done.runs)))
    changes = differences(before, book)
    if files:
        state.notices.append(update_sentence(changes, before, book))
    st.session_state["refreshed"], st.session_state["refresh-turn"] = (done, changes), turn + 1
    st.rerun()


def _outcome(done: Refreshed, changes: Differences) -> None:
    report = done.report
    changed = [
        paragraph for chapter in report.chapters if chapter.sheet == "Changes" for paragraph in chapter.paragraphs
    ]
    st.markdown("\n\n".join(map(plain, [*report.conclusion, *changed])))
    show_warnings(warnings_beside_coverage(done.setup.book))
    with st.container(horizontal=True):
        report_downloads(report)
    show_table(ranking_table(report.comparison))
    if changes.restated:
        show_table(restated_table(changes), most_rows=6)
    st.divider()
