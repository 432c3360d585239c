"""The series' kinds and units, to confirm or correct. A row is kept aside until it is complete."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.desk.books.series import KindRow, with_kinds
from engine.desk.choices import KINDS
from engine.desk.values import Book
from engine.report.notices import kinds_changed
from pages.parts.grids import Edits, grid
from pages.parts.shell.uploads import try_again
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import contained


@dataclass
class _Pending:
    """The `rows` that are typed but not in use, for a book with these `series`, and the `faults` that say why."""

    series: tuple[str, ...]
    rows: dict[str, KindRow] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def take_kinds(book: Book) -> None:
    """Open the `book` with its corrected kinds, and try any upload that waited for them."""
    state, before = session(), session().book
    state.open_book(book)
    state.notices += kinds_changed(before, book)
    try_again()


def kinds_section() -> None:
    book = session().book
    unusual = any(factor.currency or not factor.is_price for factor in book.market.factors.values())
    box = st.expander(
        f"Kinds and units of {len(book.series):,} series", unusual, key=f"kinds-{unusual}", on_change="rerun"
    )
    with box:
        if box.open:
            contained(lambda: kinds_editor(book, take_kinds, "series"))
            for note in book.history.quotes.notes:
                st.caption(plain(note))


def kinds_editor(book: Book, take: Callable[[Book], object], name: str) -> None:
    names, key = tuple(book.series), f"pending-{name}"
    if key not in st.session_state or st.session_state[key].series != names:
        st.session_state[key] = _Pending(names)
    pending = st.session_state[key]
    rows = {series: pending.rows.get(series) or KindRow.of(factor) for series, factor in book.series.items()}
    by_title = {title: kind for kind, title in KINDS.items()}

    def edit(edits: Edits) -> None:
        for (number, column), cell in edits.items():
            row, text = rows[names[number]], (cell or "").strip()
            if column == "Kind":
                row = row.as_kind(by_title.get(text, "price"))
            else:
                row = replace(row, **{"asset_class" if column == "Class" else column.lower(): text})
            rows[names[number]] = pending.rows[names[number]] = row
        _use_complete(pending, book, take)

    frame = pd.DataFrame(
        [(series, KINDS[row.kind], row.currency, row.tenor, row.asset_class) for series, row in rows.items()],
        columns=["Series", "Kind", "Currency", "Tenor", "Class"],
    )
    frame["Unit"] = ["Not in use yet" if series in pending.rows else book.series[series].unit for series in rows]
    text = st.column_config.TextColumn
    columns = {
        "Series": text(disabled=True),
        "Kind": st.column_config.SelectboxColumn(options=list(by_title), required=True, help="What the series is."),
        "Currency": text(help="Such as USD, GBp for pence, or the pair of an exchange rate: EURUSD."),
        "Tenor": text(help="Of a rate, such as 3M or 10Y."),
        "Class": text(help="For scenarios: equity, commodity, property, bond or currency. An empty price is equity."),
        "Unit": text(disabled=True, help="What the figures in your file are taken to be."),
    }
    grid(name, frame, edit, column_config=columns, most_rows=8, alt="The series' kinds and units")
    if pending.rows:
        show_warnings(pending.faults)
        st.button(
            "Drop these changes",
            key=f"drop-{name}",
            on_click=st.session_state.pop,
            args=(key,),
            type="tertiary",
            help="Show the kinds that are in use again.",
        )


def _use_complete(pending: _Pending, book: Book, take: Callable[[Book], object]) -> None:
    """Use the complete rows together, since one may make sense only with another."""
    complete, pending.faults = {}, []
    for series, row in pending.rows.items():
        try:
            complete[series] = row.factor(book.series[series])
        except StressboardError as error:
            pending.faults.append(str(error))
    try:
        if complete:
            take(with_kinds(book, complete))
    except StressboardError as error:
        pending.faults.append(f"The change is not in use. {error}")
        return
    pending.rows = {series: row for series, row in pending.rows.items() if series not in complete}
