"""Accepting, writing and changing a book's stand-ins."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.desk.books import stand_ins
from engine.desk.books.files import GivenFile, with_series_in
from engine.desk.values import Book, BookState, StandIn
from engine.report.notices import series_added
from engine.report.topics import coverage as words
from pages.parts.grids import Edits, Typed, grid
from pages.parts.shell.uploads import try_again, upload
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import download, guarded, show_table, take_file

_NOTHING, _REMOVE = "Nothing: leave it out", "Remove this rule"


def _open(book: Book) -> None:
    """Open the changed `book`, and try again any positions that waited for a stand-in."""
    session().open_book(upload().following(session().book, book))
    try_again()


def _add(rules: Iterable[StandIn]) -> None:
    _open(stand_ins.with_rules(session().book, rules))


def proposals(book: BookState) -> None:
    proposed = stand_ins.proposed(book)
    if not proposed:
        return
    show_table(words.proposals_table(proposed), most_rows=8)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Accept these stand-ins",
            on_click=guarded(_add, [proposal.rule for proposal in proposed]),
            type="primary",
            help="They are saved with the book, and can be changed under Stand-ins. Undo takes them back.",
        )
        st.caption(plain(f"{words.proposals_sentence(proposed)} Check the figures that are only assumed."))


def rules_editor(book: BookState) -> None:
    st.caption(words.RULES_CAPTION)
    if book.policy.stand_ins:
        _rules(book)
    _new_rule(book)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "Columns headed by, name and series, and perhaps beta, specific and converted."
        take_file("Rules from a file", "rules-file", lambda file: _add(stand_ins.rules_in(file)), meaning)
        rules, title = book.policy.stand_ins, f"{book.name} stand-ins"
        meaning = "Download the rules, to edit or for another book."
        download("Rules file", partial(words.rules_csv, rules), title, "csv", meaning, disabled=not rules)


def _rules(book: BookState) -> None:
    rules, counts = book.policy.stand_ins, stand_ins.followers(book)

    def edit(edits: Edits) -> None:
        changed = session().book
        for (row, column), cell in edits.items():
            if cell is None:
                raise StressboardError(f"That cell of the rule for {rules[row].name} cannot be empty.")
            change: dict[str, Any] = {column: "" if cell == _NOTHING else cell}
            new = [] if cell == _REMOVE else [replace(rules[row], **change)]
            changed = stand_ins.with_rules(changed, new, instead_of=rules[row])
        _open(changed)

    frame = pd.DataFrame(
        {
            "By": [stand_ins.BY[rule.by] for rule in rules],
            "Name": [rule.name for rule in rules],
            "series": [rule.series or _NOTHING for rule in rules],
            "beta": [float(rule.beta) for rule in rules],
            "specific": [float(rule.specific) for rule in rules],
            "converted": [rule.converted for rule in rules],
            "Positions": [counts[rule] for rule in rules],
        }
    )
    config = st.column_config
    columns = {
        "series": config.SelectboxColumn("Follows", options=[*stand_ins.series_on_offer(book), _NOTHING, _REMOVE]),
        "beta": Typed("Beta", ".2f", help="How many times the series' move."),
        "specific": Typed("Specific volatility", "g", "%", "A year, apart from the series and from each other."),
        "converted": config.CheckboxColumn(
            "Series has the currency", help="Tick it for a foreign market's fund that is priced in your own currency."
        ),
    }
    grid("rules", frame, edit, column_config=columns, disabled=["By", "Name", "Positions"], alt="Stand-ins")


def _new_rule(book: BookState) -> None:
    def add() -> None:
        by, name, series, beta, specific = (
            st.session_state[f"rule-{part}"] for part in ("by", "name", "series", "beta", "specific")
        )
        _add([stand_ins.typed_stand_in(by, name, "" if series == _NOTHING else series, beta, specific)])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        by = st.selectbox(
            "A new rule, by",
            stand_ins.BY,
            format_func=stand_ins.BY.__getitem__,
            key="rule-by",
            width=140,
            help="What it goes by.",
        )
        names, series = stand_ins.names_on_offer(book, by), [*stand_ins.series_on_offer(book), _NOTHING]
        name = st.selectbox("For", names, None, key="rule-name", width=220, help="Of the positions without a history.")
        follows = st.selectbox("Follows", series, None, key="rule-series", width=200, help="A series of the book.")
        st.text_input("Beta", "1", key="rule-beta", width=80, help="How many times the series' move.")
        st.text_input("Specific, %", "25", key="rule-specific", width=110, help="Its own volatility, a year.")
        st.button("Add the rule", on_click=guarded(add), disabled=not (name and follows), help="Undo takes it back.")


def more_series() -> None:
    def take(file: GivenFile) -> None:
        book, new = with_series_in(session().book, file)
        _open(book)
        session().notices.append(series_added(new))

    meaning = "Indices to stand in, a curve, or more positions' own prices. The book keeps all that it has."
    take_file("More series from a file", "series-file", take, meaning)
