"""Keeping each tab's draft in the workspace, so that a reload or a restart loses nothing.

A tab's address names its draft. A tab without one takes up the user's latest, unless another tab has that open.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine import StressboardError, demo_book
from engine.desk.books.files import GivenFile
from engine.desk.books.upload import PriceFile, SideFile
from engine.desk.editors.draft import Draft
from engine.desk.editors.ready import ready_scenarios
from engine.desk.saved.shelves import Shelves, renamed
from engine.desk.saved.tabs import Tab
from engine.desk.values import WaitingFile
from pages.parts.shell.sign_in import is_private, signed_in
from pages.parts.shell.uploads import try_again, upload
from pages.parts.state import Session, session
from pages.parts.text import plain
from pages.parts.widgets import guarded

_open: dict[str, str] = {}
"""The Streamlit session that holds each draft."""
_lock = threading.Lock()


@dataclass
class _Kept:
    """What was last written under `id`."""

    id: str
    tab: Tab | None = None
    waiting: list[WaitingFile] = field(default_factory=list)


def start_session() -> None:
    """Give a new tab its session: a kept draft, or else the demo book's first ready scenario."""
    if "session" not in st.session_state:
        with st.spinner("Opening the book"):
            st.session_state.kept, st.session_state.session = _start(st.query_params.get("draft"))
            guarded(_take_up, st.session_state.kept.id)()
    with suppress(StressboardError):  # the Workspace page says what is wrong
        session().draft = renamed(session().draft)
    st.session_state.pop("refining", None)
    if st.query_params.get("draft") != st.session_state.kept.id:
        st.query_params["draft"] = st.session_state.kept.id


def _start(asked: str | None) -> tuple[_Kept, Session]:
    errors = []
    try:
        stored = Shelves().kept_tab(signed_in(), asked) if asked or is_private() else None
        if stored:
            tab_id, tab = stored
            taken_up = Session(**tab._asdict())
            if _claim(tab_id):
                return _Kept(tab_id, taken_up.tab), taken_up
            if asked:  # a duplicated tab goes on with a copy
                return _new_draft(None), taken_up
    except StressboardError as error:
        errors.append(str(error))
    book = demo_book()
    fresh = Session(Draft(book, ready_scenarios(book.prices)[0]), errors=errors)
    return _new_draft(fresh.tab), fresh


def _new_draft(tab: Tab | None) -> _Kept:
    draft = Shelves.new_key()
    _claim(draft)
    return _Kept(draft, tab)


def _claim(draft: str) -> bool:
    context = get_script_run_ctx()
    if not (context and runtime.exists()):
        return True
    with _lock:
        for closed in [held for held, holder in _open.items() if not runtime.get_instance().is_active_session(holder)]:
            del _open[closed]
        return _open.setdefault(draft, context.session_id) == context.session_id


def keep_draft() -> None:
    """Write the draft if it has changed. This comes after the page, so that no chart waits for the disk.

    An edit can arrive during the write, so everything is taken from one look at the session.
    """
    kept, tab, waiting = st.session_state.kept, session().tab, _waiting()
    if kept.tab == tab and kept.waiting == waiting:
        return
    if not _claim(kept.id):  # another tab took it up while this one was offline
        kept = st.session_state.kept = _new_draft(None)
    try:
        workspace = Shelves()
        workspace.keep_tab(kept.id, signed_in(), tab)
        kept.tab = tab
        if kept.waiting != waiting:
            workspace.keep_uploads(kept.id, waiting)
            kept.waiting = waiting
    except StressboardError as error:
        st.toast(plain(f"Your draft will not survive a reload. {error}"), icon=":material/warning:", duration="long")


def _waiting() -> list[WaitingFile]:
    """Return the uploads that have not become part of the draft."""
    files: list[tuple[str, GivenFile]] = []
    held = upload()
    if held.is_waiting:
        files += [("prices", file) for file in held.files]
        if held.factors and held.factors.used:
            files.append(("factors", held.factors))
    files += held.unused.items()
    if own_figures := st.session_state.get("own_file"):
        files.append(("own", own_figures))
    return [WaitingFile(purpose, file.name, file.content, file.options) for purpose, file in files]


def _take_up(draft: str) -> None:
    """Read the waiting uploads again, which brings their questions back."""
    files = Shelves().kept_uploads(draft)
    st.session_state.kept.waiting = files
    prices = [PriceFile(file.name, file.content, file.options) for file in files if file.purpose == "prices"]
    upload().take_prices(prices)
    for file in files:
        if file.purpose in ("factors", "positions"):
            upload().receive(file.purpose, SideFile(file.name, file.content, file.options))
        elif file.purpose == "own":
            st.session_state.own_file = GivenFile(file.name, file.content, file.options)
    try_again()
