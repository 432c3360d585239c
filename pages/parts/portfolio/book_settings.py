"""What holds for the whole book: its net asset value, its currency and whether it is rebalanced."""

from typing import Any

import streamlit as st

from engine.desk.books.series import currency_choices, known_currencies
from engine.report.notices import base_changed
from pages.parts.shell.uploads import try_again
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, guarded


def _hold(**changes: Any) -> None:
    session().open_book(session().book.with_policy(**changes))


def _revalue(value: float | None) -> None:
    """Set net asset value. An amount is typed in the base that is shown, so that base is no longer only assumed."""
    book = session().book
    if value is not None and book.base and book.policy.assumed:
        book = book.in_base(book.base)
    session().open_book(book.with_value(value))


def _count_in(currency: str | None) -> None:
    if not currency:
        return
    state, before = session(), session().book
    state.open_book(before.in_base(currency))
    if notice := base_changed(before, state.book):
        state.notices.append(notice)
    try_again()


def value_control() -> None:
    book = session().book
    meaning = "Percentages and weights are of this amount."
    if not book.holdings.is_list:
        meaning = "The positions' sum, unless you type another amount, when the difference counts as cash."
    shown = bound("value", float(book.portfolio.value), _revalue)
    st.number_input("Net asset value", format="%.0f", step=1e6, help=meaning, **shown)
    if not book.holdings.is_list and book.holdings.value_typed:
        st.button("Use the sum", on_click=guarded(_revalue, None), help="Let net asset value follow the positions.")


def currency_control() -> None:
    """Ask for the base currency, or only a label while no series has a currency."""
    book = session().book
    if not known_currencies(book):
        st.text_input(
            "Currency",
            max_chars=8,
            help="A label only: prices are not converted.",
            width=95,
            **bound("currency", book.policy.label, lambda label: _hold(label=label.strip())),
        )
        return
    st.selectbox(
        "Base currency",
        currency_choices(book),
        None,
        accept_new_options=True,
        placeholder="Choose",
        help="Every position is converted to this currency, and all money is counted in it.",
        width=125,
        **bound("base", book.base or None, _count_in, None),
    )
    if book.base and book.policy.assumed:
        st.button(
            plain(f"Confirm {book.base}"),
            key="confirm-base",
            on_click=guarded(_count_in, book.base),
            help="This base currency was only assumed, from the positions.",
        )


def rebalancing_control() -> None:
    portfolio = session().book.portfolio
    if not portfolio.can_rebalance:
        st.caption(
            "The positions are held over the horizon: a book with bonds, derivatives, stand-ins or prices that can be "
            "negative has no weights to restore each day."
        )
        return
    meaning = "On, the weights are restored every day. Off, the positions are held."
    shown = bound("rebalance", portfolio.rebalance, lambda on: _hold(rebalance=on))
    st.toggle("Rebalance daily", help=meaning, **shown)
