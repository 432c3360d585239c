"""Portfolio: which prices, and what is held."""

import streamlit as st

from engine import demo_book
from engine.desk import choices
from engine.desk.books.holdings import charted
from engine.report.figures.prices import asset_colours, prices_figure
from engine.report.sentences import book_sentence
from engine.report.topics.coverage import warnings_beside_coverage
from pages.parts.portfolio.book_settings import currency_control, rebalancing_control, value_control
from pages.parts.portfolio.fund import converted_values, typed_positions
from pages.parts.portfolio.kinds import kinds_section
from pages.parts.portfolio.position_form import open_form, position_form
from pages.parts.portfolio.positions import positions_editor
from pages.parts.portfolio.readings import show_findings, show_open_points, show_readings
from pages.parts.portfolio.reconcile import reconcile_panel
from pages.parts.portfolio.updates import show_update
from pages.parts.running import current_model
from pages.parts.shell.saving import open_book
from pages.parts.shell.toolbar import toolbar
from pages.parts.shell.unsaved import has_changes, name_book, save
from pages.parts.shell.uploads import positions_uploader, upload, uploader
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import bound, chart, contained, folded, guarded

state = session()
book = state.book


def open_demo() -> None:
    open_book(demo_book(st.session_state.demo))


toolbar("Portfolio", reset=False)
with st.container():
    show_open_points()
    show_update()
st.markdown(plain(book_sentence(state.setup.book)))
with st.container():
    show_warnings(warnings_beside_coverage(state.setup.book))
model_notes = st.container()
with st.container():
    contained(reconcile_panel)
left, right = st.columns(2, gap="medium")
with left:
    uploader()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Book (unsaved)" if has_changes(book) else "Book",
            help="The book's name.",
            **bound("book-name", book.name, name_book),
        )
        st.button(
            "Save book",
            on_click=guarded(save, "book"),
            icon=":material/save:",
            help="Keep its prices, positions and limits in the workspace.",
        )
        st.menu_button(
            "Demo books",
            choices.DEMO_BOOKS,
            format_func=choices.DEMO_BOOKS.__getitem__,
            key="demo",
            on_click=guarded(open_demo),
            help="Open a demo book.",
        )
    if largest := charted(book):
        figure = prices_figure(book.table[largest], filled=state.setup.prices, colours=asset_colours(book))
        chart(figure, "prices", "Prices of the largest positions")
    st.caption(plain(book.source))
with right:
    positions_uploader()
    if not book.holdings.is_list:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            value_control()
            currency_control()
        rebalancing_control()
        kinds_section()
    else:
        contained(positions_editor)
        st.button(
            "Add a bond or option",
            on_click=open_form,
            icon=":material/add:",
            type="tertiary",
            help="Or a future, forward, swap or foreign cash; the book then lists each position with its value.",
        )
with st.container():
    if not book.holdings.is_list:
        contained(typed_positions)
    else:
        with st.container():
            position_form()
        kinds_section()
        if not book.portfolio.linear:
            folded("Values and currency exposure", "converted", converted_values)

st.subheader("Data check", anchor=False)
show_findings(book.findings, lambda what: state.open_book(upload().fixed(state.book, what)), "book")
nothing = "No zero prices, duplicate dates, long gaps, stale runs, reversing spikes or likely splits were found."
notes = ["" if book.findings else nothing, state.setup.book.alignment, *book.remarks]
st.markdown("\n\n".join(plain(note) for note in notes if note))
show_readings()
with model_notes:
    contained(lambda: show_warnings(current_model().notes))
