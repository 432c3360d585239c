"""The list of trial trades: editing, saving, exporting and applying it."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from engine.desk.questions import trades
from engine.desk.questions.trades import Bench
from engine.desk.saved.shelves import Shelves
from engine.desk.values import TradeList
from engine.report.formats import percent
from engine.report.tables import in_currency
from engine.report.topics.tickets import SIZES_CAPTION, cash_sentence, tickets_table
from pages.parts.answers.trade_form import trade_form
from pages.parts.grids import Edits, Typed, grid
from pages.parts.shell.saving import open_version
from pages.parts.shell.unsaved import save
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, download, guarded, shown_column


def trade_list(on: Bench) -> None:
    state = session()
    trade_form()
    listed = state.draft.trades
    if listed.trades:
        _grid(listed, on)
        st.caption(plain(f"{cash_sentence(on.tickets, on.setup.portfolio)} {SIZES_CAPTION} Empty a cell to remove it."))
    else:
        st.caption("Trial trades sit beside the book, and change nothing until you apply them.")
    _actions(listed, on)


def _grid(listed: TradeList, on: Bench) -> None:
    state, book = session(), on.setup.portfolio
    sizes, names = {ticket.trade.name: ticket.size for ticket in on.tickets}, [trade.name for trade in listed.trades]
    frame = pd.DataFrame(
        {
            "Position": names,
            "Trade": [100.0 * trade.change for trade in listed.trades],
            "Amount": [trade.change * book.value for trade in listed.trades],
            "Before": [percent(sizes[name]) if name in sizes else "–" for name in names],
            "After": [
                percent(sizes[trade.name] + trade.change) if trade.name in sizes else "–" for trade in listed.trades
            ],
        }
    )

    def apply(edits: Edits) -> None:
        units = {"Trade": 100, "Amount": book.value}
        changes = {names[row]: None if size is None else size / units[column] for (row, column), size in edits.items()}
        state.change(trades=state.draft.trades.sized(changes))

    columns = {
        "Position": st.column_config.TextColumn(disabled=True),
        "Trade": Typed("Trade", "+.4g", "%", "In % of net asset value. Negative sells."),
        "Amount": Typed(in_currency("Amount", book.currency), "+,.0f", help="The same in money."),
        "Before": shown_column("Before", "The position's size now."),
        "After": shown_column("After", "Its size after the trade."),
    }
    grid("trades", frame, apply, columns)


def _apply() -> None:
    state = session()
    state.change(book=trades.applied(state.book, state.draft.trades), trades=TradeList())
    state.notices.append("The trades are now part of the book, which is not saved yet. Undo takes them back.")


def apply_button(primary: bool = False) -> None:
    """Offer to make the trial trades in the open book."""
    st.button(
        "Apply to the book",
        on_click=guarded(_apply),
        type="primary" if primary else "secondary",
        disabled=not session().draft.trades.changes,
        help="Make these trades in the open book. Undo takes them back.",
    )


def _actions(listed: TradeList, on: Bench) -> None:
    state, shelves, empty = session(), Shelves(), not listed.trades
    with st.container(horizontal=True):
        apply_button()
        table = tickets_table(on.tickets, on.setup.portfolio)
        meaning = "The trades with their amounts, quantities and terms."
        download("CSV", table.to_csv, listed.name or "trades", "csv", meaning, disabled=empty)
        st.button("Clear", on_click=lambda: state.change(trades=TradeList()), disabled=empty, help="Empty the list.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not empty:
            binding = bound(
                "trades-name", listed.name, lambda name: state.change(trades=replace(listed, name=name.strip()))
            )
            st.text_input("The list's name", help="What it is saved under.", **binding)
            st.button("Save the list", on_click=guarded(save, "trades"), help="Keep it in the workspace.")
        if saved := {version.id: version for version in shelves.saved("trade list")}:
            binding = bound("trades-open", None, lambda item: open_version(saved[item]) if item else None, None)
            meaning = "In place of this one; Undo brings that back."
            st.selectbox("Open a saved list", saved, None, lambda item: saved[item].name, help=meaning, **binding)
