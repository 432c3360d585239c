"""The form for a new trial trade."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from engine import StressboardError
from engine.desk.questions import new_trades, trades
from engine.desk.questions.hedging import USUAL_SIZE
from engine.desk.values import Hedge, OptionTerms, Trade
from pages.parts.running import progress_shown
from pages.parts.state import session
from pages.parts.widgets import guarded


class Way(NamedTuple):
    kind: str
    sign: int


WAYS = {
    "Sell, or sell short": Way("outright", -1),
    "Buy": Way("outright", 1),
    "Sell a future": Way("future", -1),
    "Buy a future": Way("future", 1),
    "Sell a currency forward": Way("forward", -1),
    "Buy a currency forward": Way("forward", 1),
    "Buy a put": Way("put", 1),
    "Buy a call": Way("call", 1),
    "Sell a call": Way("call", -1),
    "Pay fixed in a swap": Way("swap", -1),
    "Receive fixed in a swap": Way("swap", 1),
}


def trade_form() -> None:
    state = session()
    book, held = state.book, trades.sizes(state.book)
    series = new_trades.underlyings(book)
    unheld = [name for name in series if name not in book.portfolio.weights]
    choices = {"outright": [*held, *unheld], "forward": new_trades.pairs(book), "swap": new_trades.curves(book)}
    ways = [title for title, way in WAYS.items() if choices.get(way.kind, series)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind, sign = WAYS[st.selectbox("Trade", ways, key="trade-way", help="What to do.", width=200)]
        meaning = "A position, or any series of the book. Type to search."
        name = st.selectbox("In", choices.get(kind, series), key=f"trade-in-{kind}", help=meaning)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "Of net asset value. A derivative counts by its notional, and a pair by its first currency."
        st.number_input("Size, %", 0.0, None, 100 * USUAL_SIZE, 1.0, "%g", "trade-size", meaning, width=100)
        make = None if kind == "outright" and name in held else _terms(kind, name)

        def add() -> None:
            change = sign * st.session_state["trade-size"] / 100
            hedge = make() if make else None
            if hedge and kind == "forward" and hedge == new_trades.future(name):
                state.notices.append(
                    f"The book lacks a curve for {name}, so the forward is a future on it, with no carry."
                )
            new = Trade(hedge.name, change, hedge.instrument) if hedge else Trade(name, change)
            state.change(trades=trades.with_trade(state.book, state.draft.trades, new))

        st.button("Add", on_click=guarded(add), type="primary", icon=":material/add:", help="Put it on the list.")


def _terms(kind: str, name: str) -> Callable[[], Hedge]:
    """Draw the fields, and return a function that reads them as they are when the button is pressed."""
    state = session()
    book = state.book

    def field(label: str, key: str, usual: float, meaning: str, low: float, high: float) -> Callable[[], float]:
        st.number_input(
            label, low, high, usual, format="%d" if isinstance(usual, int) else "%g", key=key, help=meaning, width=100
        )
        return lambda: st.session_state[key]

    if kind == "outright":
        return lambda: new_trades.outright(name)
    if kind == "future":
        return lambda: new_trades.future(name)
    if kind == "swap":
        years = field("Years", "trade-years", 10, "It is entered at the par rate.", 1, 50)
        return lambda: new_trades.swap(book, name, int(years()))
    months = field("Months", "trade-months", 3, "Until it expires.", 1, 120)
    if kind == "forward":
        return lambda: new_trades.forward(book, name, int(months()))
    strike = field(
        "Strike, %", f"trade-strike-{kind}", 95.0 if kind == "put" else 105.0, "Of today's price.", 5.0, 500.0
    )
    try:
        with progress_shown("Forecasting its volatility") as progress:
            usual = min(max(new_trades.usual_volatility(state.setup, name, strike() / 100, progress), 1.0), 500.0)
    except StressboardError:
        usual = 20.0  # adding it gives the same refusal, in the open
    meaning = (
        "Implied. It starts at that of the book's nearest option, or the model's forecast: a dealer's is often higher."
    )
    volatility = field("Volatility, %", f"trade-volatility-{name}-{usual}", usual, meaning, 1.0, 500.0)
    rate = None
    if new_trades.needs_rate(book, name):
        rate = field("Interest, %", "trade-rate", 2.0, "A year. The book models no curve to take it from.", -5.0, 100.0)
    return lambda: new_trades.option(
        book, name, OptionTerms(kind, strike() / 100, int(months()), volatility(), rate() if rate else None)
    )
