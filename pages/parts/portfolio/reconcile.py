"""After an upload: the file's total against ours, and how much of the book is modelled on what."""

import streamlit as st

from engine.desk.books.upload import SideFile
from engine.desk.values import Book, BookState, NothingModelled
from engine.report.long_tables import excerpt
from engine.report.topics import coverage as words
from pages.parts.long_tables import MOST_ROWS
from pages.parts.portfolio.stand_ins import more_series, proposals, rules_editor
from pages.parts.shell.uploads import upload
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import folded, show_table

_MEANINGS = (
    "Priced from series of its own.",
    "It follows another series, or enters by its duration, or lacks a series for its credit spread.",
    "Its value counts in net asset value, and its risk is missing from every figure.",
)


def wants_stand_ins(file: SideFile) -> BookState | None:
    """Return the book that these positions would make on the open prices, if it lacks only stand-ins."""
    fault = file.fault
    return fault.book if isinstance(fault, NothingModelled) and fault.book.table is session().book.table else None


def first_stand_ins(book: BookState) -> None:
    proposals(book)
    folded("Stand-ins by hand", "stand-ins", lambda: rules_editor(book))
    folded("Add series", "more-series", more_series)


def reconcile_panel() -> None:
    """Show how much is modelled. A book that is all modelled on its own history gets one sentence at most."""
    book = session().book
    waiting = upload().unused.get("positions")
    if waiting and wants_stand_ins(waiting):
        return
    totals = words.totals_sentence(book)
    if book.portfolio.coverage or book.policy.stand_ins:
        with st.container(border=True):
            _panel(book, totals)
    elif totals:
        st.markdown(plain(f"{totals} Every position is modelled on its own history."))


def _panel(book: Book, totals: str) -> None:
    st.subheader("How much is modelled", anchor=False)
    if totals:
        st.markdown(plain(totals))
    for column, (title, share), meaning in zip(st.columns(3), words.shares_of(book).items(), _MEANINGS, strict=True):
        column.metric(title, words.share_text(share), help=f"{meaning} {words.GROSS_CAPTION}")
    proposals(book)
    missing = words.missing_table(book.portfolio.coverage, book.portfolio.currency) if book.portfolio.coverage else None
    if missing:

        def largest() -> None:
            rows, left_out = excerpt(missing, set(missing.frame["Position"]), MOST_ROWS)
            show_table(rows, most_rows=10)
            if left_out:
                st.caption(f"The largest {MOST_ROWS} are shown. The CSV has them all.")

        folded(f"What is not modelled, and why ({len(missing.frame):,})", "not-modelled", largest)
    folded(f"Stand-ins ({len(book.policy.stand_ins):,})", "stand-ins", lambda: rules_editor(book))
    folded("Add series", "more-series", more_series)
