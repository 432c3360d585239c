"""Portfolio: which prices, and what is held."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd
import streamlit as st

from engine import Portfolio, demo_book
from engine.data.demo import DEMO_BOOKS
from engine.data.portfolio import Book
from engine.data.reading import read_table
from engine.report.figures.prices import prices_figure
from engine.report.sentences import book_sentence
from pages.parts.running import current_model
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.toolbar import toolbar
from pages.parts.widgets import Edits, bound, chart, grid, guarded

state = session()
book, portfolio = state.book, state.book.portfolio
names = list(book.table.columns)


def hold(**changes: Any) -> None:
    state.open_book(replace(state.book, portfolio=replace(state.book.portfolio, **changes)))


def upload() -> None:
    if file := st.session_state.upload:
        table = read_table(file.getvalue(), file.name)
        state.open_book(Book(PurePath(file.name).stem, table, Portfolio.equal(list(table.columns))))


def edit(edits: Edits) -> None:
    weights = dict(state.book.portfolio.weights)
    for (row, column), value in edits.items():
        if column == "weight":
            weights[names[row]] = (value or 0) / 100
        elif value:
            weights.setdefault(names[row], 0.0)
        else:
            weights.pop(names[row], None)
    hold(weights=weights)


toolbar("Portfolio", reset=False)
st.markdown(plain(book_sentence(book)))
left, right = st.columns(2, gap="medium")
with left:
    for key, title in DEMO_BOOKS.items():
        st.button(title, on_click=guarded(lambda key: state.open_book(demo_book(key)), key))
    st.file_uploader("Prices", type="csv", key="upload", on_change=guarded(upload))
    chart(prices_figure(book.table[portfolio.largest(7)]), "prices", "Prices of the largest positions")
    st.caption(plain(book.source))
with right:
    st.number_input("Net asset value", **bound("value", portfolio.value, lambda value: hold(value=value)))
    st.toggle("Rebalance daily", **bound("rebalance", portfolio.rebalance, lambda on: hold(rebalance=on)))
    frame = pd.DataFrame({"held": [name in portfolio.weights for name in names], "Asset": names})
    frame["weight"] = 100 * portfolio.weights_for(names)
    grid("weights", frame, edit, disabled=["Asset"])
show_warnings([*book.notes, *current_model().notes])
