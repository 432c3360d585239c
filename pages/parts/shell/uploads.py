"""The uploaders, and the callbacks that take what the tab's `Upload` offers into its session."""

from contextlib import nullcontext
from functools import partial

import streamlit as st

from engine.desk.books.files import GivenFile
from engine.desk.books.holdings import is_demo
from engine.desk.books.sorting import role_of
from engine.desk.books.statements import remember_columns
from engine.desk.books.updates import Way
from engine.desk.books.upload import Dropped, Offer, SideFile, Upload
from engine.desk.saved.shelves import Shelves
from engine.desk.values import Book
from pages.parts.shell.unsaved import replace_with
from pages.parts.state import session
from pages.parts.widgets import guarded, take_file


def upload() -> Upload:
    return st.session_state.setdefault("price-files", Upload())


def uploader() -> None:
    key = f"upload-{st.session_state.setdefault('upload-turn', 0)}"
    listed = st.file_uploader(
        "Your own prices or returns",
        key=key,
        accept_multiple_files=True,
        on_change=guarded(_take_dropped, key),
        help="CSV, Excel, Parquet or Matlab files, as they are, along with any file of factors or positions.",
    )
    if not listed:  # leaving the page empties it, which takes no file back
        st.session_state["upload-listed"] = {}


def positions_uploader() -> None:
    def take(given: GivenFile) -> None:
        file = SideFile(given.name, given.content)
        upload().receive("factors" if role_of(file) == "factors" else "positions", file)
        try_again()

    meaning = "A custodian's or broker's file as it is, or any list of assets with weights, values or quantities."
    take_file("Positions from a file", "positions-file", take, meaning)


def _take_dropped(key: str) -> None:
    before: dict[str, Dropped] = st.session_state.get("upload-listed", {})
    after = st.session_state["upload-listed"] = {}
    for listed in st.session_state[key]:
        file = GivenFile(listed.name, listed.getvalue())
        after[listed.file_id] = before.get(listed.file_id) or Dropped(role_of(file), file.name, file.content)
    added = [file for number, file in after.items() if number not in before]
    removed = [file for number, file in before.items() if number not in after]
    session().errors += upload().relist(list(after.values()), added, removed)
    try_again()


def try_again() -> None:
    """Use whatever waits, now that something has changed."""
    is_unread = any(file.outcome is None for file in upload().files)
    with st.spinner("Reading the files") if is_unread else nullcontext():
        offer = upload().advance(session().book)
    _open_or_ask(offer)


def use_corrected(book: Book) -> None:
    """Go on with this `book` in place of the one that a finding blocked."""
    _open_or_ask(upload().complete(book, session().book))


def _open_or_ask(offer: Offer | None) -> None:
    if offer and offer.may_lose:
        replace_with(partial(_open, offer), book=offer.book)
    elif offer:
        _open(offer)


def _open(offer: Offer) -> None:
    state = session()
    if offer.is_another:
        state.open_another(offer.book, Shelves.new_key())
    else:
        state.open_book(offer.book)
    if offer.sentences:
        state.notices.append(" ".join(offer.sentences))
    upload().accept(offer)


def say(file: GivenFile, option: str, value: str | None) -> None:
    upload().say(file, option, value)
    try_again()


def say_way(way: Way) -> None:
    upload().say_way(way)
    try_again()


def take_columns(file: SideFile) -> None:
    """Read the positions again with what is now said of their columns, and remember that for files like it."""
    file.used = file.recalled = False
    guarded(remember_columns, file)()
    try_again()


def can_be_used_otherwise() -> bool:
    """Tell whether the last step was to take the prices into, or in place of, a book of the user's own."""
    base, state = upload().base, session()
    before = state.past[-1].book if state.past else None
    return base is not None and not is_demo(base) and base in (state.book, before)


def use_otherwise(way: Way) -> None:
    """Take back what the files did, and use them this `way` instead."""
    if session().book is not upload().base:
        session().undo()
    upload().take_back()
    say_way(way)


def discard(file: SideFile) -> None:
    were_factors = file is upload().factors
    upload().discard(file)
    if were_factors and upload().is_waiting:
        guarded(try_again)()


def discard_prices() -> None:
    """Forget the prices. Factors and positions that wait go on waiting, for other prices."""
    waiting = upload().unused
    forget_uploads()
    for role, file in waiting.items():
        upload().receive(role, file)


def forget_uploads() -> None:
    for key in ("price-files", "upload-listed"):
        st.session_state.pop(key, None)
    st.session_state["upload-turn"] = st.session_state.get("upload-turn", 0) + 1
