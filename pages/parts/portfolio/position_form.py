"""The form for one position, which asks only for what its type needs and keeps what was typed if it is refused."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import streamlit as st

from engine import StressboardError
from engine.desk.books.series import currency_choices
from engine.desk.books.terms import SIZES, TYPES, FormField, size_help, size_text, terms_for, typed_position
from engine.desk.books.typed import with_position, without_position
from engine.desk.values import Book, Position
from engine.report.notices import position_changed
from pages.parts.shell.uploads import try_again, upload
from pages.parts.state import session
from pages.parts.text import plain, show_error

_FORM = "position-form"
_IN_A_ROW = 4


@dataclass
class _Form:
    """For the `old` position or a new one. Its widgets' keys have its `turn`, so that each form starts afresh."""

    turn: int
    old: Position | None
    fault: str = ""

    def key(self, name: str) -> str:
        return f"position-{name}-{self.turn}"


def open_form(name: str | None = None) -> None:
    """Open the form to change the position of this name, or without one to add a position."""
    turn = st.session_state["position-turn"] = st.session_state.get("position-turn", 0) + 1
    st.session_state[_FORM] = _Form(turn, next((held for held in session().book.positions if held.id == name), None))


def _close() -> None:
    st.session_state.pop(_FORM, None)


def position_form() -> None:
    form, book = st.session_state.get(_FORM), session().book
    if form and form.old and form.old not in book.positions:  # after Undo, or in another book
        _close()
    elif form:
        with st.container(border=True):
            _fields(form, book)


def _fields(form: _Form, book: Book) -> None:
    old = form.old
    st.markdown(f"**Change {plain(old.id)}**" if old else "**Add a position**")
    type = st.segmented_control(
        "Type",
        TYPES,
        format_func=TYPES.__getitem__,
        default=old.type if old else "bond",
        required=True,
        key=form.key("type"),
        on_change=setattr,
        args=(form, "fault", ""),
        help="The form asks only for what this type needs.",
    )
    terms = terms_for(type, book, old)
    keys = {term.name: form.key(f"{type}-{term.name}") for term in terms}

    def typed() -> tuple[str, Book]:
        name, size, sized_by = (st.session_state[form.key(part)] for part in ("name", "size", "sized-by"))
        given = {term: st.session_state[key] for term, key in keys.items()}
        new = typed_position(book, name, type, size, sized_by, given, old)
        base = st.session_state.get(form.key("base")) or ""
        return new.id, with_position(session().book, new, old.id if old else None, base)

    with st.form(form.key("fields"), border=False, enter_to_submit=False):
        _name_and_size(form, type, book)
        _ask([term for term in terms if not term.tucked], keys)
        if tucked := [term for term in terms if term.tucked]:
            with st.expander(f"More terms: {', '.join(term.title.split(',')[0].lower() for term in tucked)}"):
                _ask(tucked, keys)
        with st.container():
            if form.fault:
                show_error(form.fault)
        with st.container(horizontal=True):
            st.form_submit_button(
                "Apply the change" if old else "Add to the book",
                "The book takes it only if it can be priced.",
                _submit,
                (form, "changed" if old else "added", typed),
                type="primary",
            )
            if old:
                removal = (form, "removed", lambda: (old.id, without_position(session().book, old.id)))
                st.form_submit_button("Remove it", "Undo brings it back.", _submit, removal)
            st.form_submit_button("Cancel", "Close the form and change nothing.", _close, type="tertiary")


def _name_and_size(form: _Form, type: str, book: Book) -> None:
    old = form.old
    name, size, sized_by, base = st.columns(_IN_A_ROW)
    name.text_input("Name", old.id if old else "", key=form.key("name"), help="Its own name in tables and reports.")
    size.text_input(
        "Size", size_text(old) if old else "", key=form.key("size"), placeholder="Such as 2.5m", help=size_help(type)
    )
    sized_by.selectbox(
        "Size is its",
        SIZES,
        list(SIZES).index(old.sized_by) if old else 0,
        SIZES.__getitem__,
        key=form.key("sized-by"),
        help="A value is in the base currency, and a weight is of net asset value; a future's is its notional.",
    )
    if not book.base:
        choices = currency_choices(book)
        base.selectbox(
            "The book's currency",
            choices,
            choices.index(book.policy.label) if book.policy.label in choices else None,
            key=form.key("base"),
            accept_new_options=True,
            placeholder="Choose or type",
            help="What its prices and its net asset value are in.",
        )


def _ask(terms: Sequence[FormField], keys: dict[str, str]) -> None:
    for first in range(0, len(terms), _IN_A_ROW):
        for column, term in zip(st.columns(_IN_A_ROW), terms[first:], strict=False):
            shared: dict[str, Any] = {"key": keys[term.name], "help": term.help}
            if term.by == "number":
                column.text_input(term.title, term.start, **shared)
            elif term.by == "date":
                column.date_input(
                    term.title, term.start, date(1900, 1, 1), date(2250, 1, 1), format="YYYY-MM-DD", **shared
                )
            else:
                _choose(column, term, shared)


def _choose(column: Any, term: FormField, shared: dict[str, Any]) -> None:
    """Draw a term's selectbox. It starts from the session, since a box with a default could not be emptied."""
    st.session_state.setdefault(shared["key"], term.start)
    column.selectbox(
        term.title,
        term.options,
        None,
        accept_new_options=term.by == "name",
        placeholder="Choose or type" if term.by == "name" else "Choose",
        **shared,
    )


def _submit(form: _Form, verb: str, change: Callable[[], tuple[str, Book]]) -> None:
    state, before = session(), session().book
    try:
        name, book = change()
        state.open_book(book)
    except StressboardError as error:
        form.fault = str(error)
        return
    _close()
    state.notices.append(position_changed(name, verb, before, book))
    st.toast(plain(f'"{name}" was {verb}.'))
    if upload().obstacle:
        try_again()
