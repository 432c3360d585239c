"""A book's typed positions: finding and changing them, and what each is worth."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.desk.books import holdings
from engine.desk.books.typed import as_weights, beyond_weights
from engine.report.notices import weights_would_drop
from engine.report.tables import Table
from engine.report.topics.valuation import (
    SENSITIVITIES_CAPTION,
    currencies_table,
    dv01_table,
    positions_csv,
    sensitivities_table,
    terms_table,
    values_table,
)
from pages.parts.long_tables import MOST_ROWS, Narrowed, narrowed
from pages.parts.portfolio.position_form import open_form, position_form
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, download, guarded, show_table, tabbed


def typed_positions() -> None:
    book = session().book
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = narrowed()
        names = wanted.positions
        st.selectbox(
            "Change or remove",
            names[:MOST_ROWS],
            None,
            placeholder="Choose a position" if len(names) <= MOST_ROWS else f"The first {MOST_ROWS}; search for more",
            help="Opens its terms in a form.",
            width=260,
            **bound("changed-position", None, open_form, None),
        )
        st.button("Add a position", on_click=open_form, icon=":material/add:", help="Of any type, in a form.")
        meaning = "Download every position as a CSV file that can be edited and uploaded again."
        download("Positions file", partial(positions_csv, book), f"{book.name} positions", "csv", meaning)
        with st.popover("Plain weights", type="tertiary", help="Go back to a table of weights."):
            st.markdown(plain(weights_would_drop(beyond_weights(book))))
            st.button(
                "Go back to weights",
                on_click=guarded(lambda: session().open_book(as_weights(session().book))),
                help="Undo brings the positions back.",
            )
    with st.container():
        position_form()
    _tables(wanted)


def converted_values() -> None:
    """Show the values of a book that is entered as plain holdings, but priced through exchange rates."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = narrowed()
    _tables(wanted)


def _tables(wanted: Narrowed) -> None:
    """Show the tables that the book has figures for."""
    book = session().book
    valuation = holdings.value(session().setup)
    caption = f"At the prices of {valuation.as_of}, with any accrued interest."
    tabs: dict[str, Callable[[], object]] = {"Values": lambda: wanted.show(values_table(valuation), caption)}
    if any(position.type not in ("cash", "share") for position in valuation.positions):
        tabs["Sensitivities"] = lambda: wanted.show(sensitivities_table(valuation), SENSITIVITIES_CAPTION)
    if any(position.dv01_by_tenor for position in valuation.positions):
        gain = "The gain if that tenor's zero rate alone falls by a basis point."
        tabs["DV01 by tenor"] = lambda: wanted.show(dv01_table(valuation, book.prices.factors), gain)
    if currencies := currencies_table(valuation):
        tabs["Currencies"] = partial(_currencies, currencies)
    if not book.holdings.is_list:
        tabs["Terms"] = lambda: wanted.show(terms_table(book), sums=False)
    tabbed("valuation", tabs)


def _currencies(table: Table) -> None:
    show_table(table)
    st.caption("Of the whole book, net of hedges, with options counted by their delta.")
