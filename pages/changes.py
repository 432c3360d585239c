"""Changes: why a figure is different from before."""

from itertools import cycle

import streamlit as st

from engine.desk.questions import changes
from engine.desk.saved.shelves import Shelves
from engine.desk.values import Change, RunRow
from engine.report.figures.change import change_figure, runs_figure
from engine.report.topics import change as words
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from engine.report.topics.runs import run_title, runs_sentence, runs_table
from pages.parts.answers.refreshing import refresh_form
from pages.parts.running import progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, show_table, tabbed

A_DAY, TODAY = "day", "today"

state, shelves = session(), Shelves()


def chosen_change(rows: dict[str, RunRow]) -> tuple[Change, list[str]]:
    """Ask what to compare. The default is the last earlier run of this book and scenario, or else a month ago."""
    prices, titles = state.setup.prices, {item: run_title(row) for item, row in rows.items()}
    open_names = state.book.name, state.scenario.name or "Untitled"
    earlier = [
        item for item, row in rows.items() if (row.book, row.scenario) == open_names and row.as_of < prices.last_date
    ]
    starts = {A_DAY: "An earlier day, with today's positions"} | titles
    ends = {TODAY: "Today: the open book and scenario"} | titles
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = list(starts).index(earlier[0]) if earlier else 0
        start = st.selectbox(
            "From", starts, usual, starts.__getitem__, "change-from", "A day, or any saved run.", width=480
        )
        if start == A_DAY:
            usual_day = max(changes.month_before(state.book), prices.first_date)
            key, meaning = f"change-day-{prices.last_date}", "The model is fitted to the prices up to then."
            day = st.date_input(
                "Day", usual_day, prices.first_date, prices.last_date, key, meaning, format="YYYY-MM-DD", width=130
            )
            end = TODAY
        else:
            end = st.selectbox("To", ends, 0, ends.__getitem__, "change-to", "Today, or any saved run.", width=480)
    runs = {item: shelves.run(item) for item in (start, end) if item in rows}
    now = changes.side_of(runs[end]) if end in runs else changes.Side(state.setup, state.scenario)
    with progress_shown("Running each step of the change") as progress:
        if start in runs:
            change = changes.between(changes.side_of(runs[start]), now, progress)
        else:
            change = changes.since(now, day, progress)
    ended = zip((start, end), change.ends("es", state.level), strict=True)
    notes = [note for item, es in ended if item in runs for note in changes.differences(runs[item], es, state.level)]
    book = now.setup.book
    return change, [*notes, *filter(None, [coverage_text(book)]), *warnings_beside_coverage(book)]


def why(rows: list[RunRow]) -> None:
    answer, level = st.container(), state.level
    change, notes = chosen_change({row.saved.id: row for row in rows})
    answer.markdown(plain(words.change_paragraph(change, level)))
    for column, measure in zip(st.columns(2, gap="medium"), ("es", "var"), strict=True):
        with column:
            chart(change_figure(change, measure, level), f"change-{measure}", "From then to now, by cause")
    st.caption(words.CAPTION)
    show_warnings(notes)
    tables = [words.parts_table(change, level), *words.detail_tables(change)]
    for column, table in zip(cycle(st.columns(2, gap="medium")), tables):
        with column:
            show_table(table, most_rows=8)


def through_time(rows: list[RunRow]) -> None:
    if not rows:
        st.markdown("No run is saved yet. **New prices and positions** records one for each scenario.")
        return
    answer, books = st.container(), list(dict.fromkeys(row.book for row in rows))
    usual = books.index(state.book.name) if state.book.name in books else 0
    book = st.selectbox("Book", books, usual, key="runs-book", help="Whose saved runs to draw.", width=400)
    book_rows = [row for row in rows if row.book == book]
    answer.markdown(plain(runs_sentence(book_rows, state.level)))
    measures = ["var", "es", *(["use"] if any(row.limits for row in book_rows) else [])]
    for column, measure in zip(st.columns(len(measures), gap="medium"), measures, strict=True):
        with column:
            chart(runs_figure(book_rows, measure, state.level, 380), f"runs-{measure}", "Through the saved runs")
    show_table(runs_table(book_rows, state.level))


toolbar("Changes", reset=False)
tabbed(
    "changes",
    {
        "Why it changed": lambda: why(shelves.runs()),
        "Through time": lambda: through_time(shelves.runs()),
        "New prices and positions": refresh_form,
    },
)
