"""Keeping each tab's draft in the workspace, so that a reload or a restart loses nothing.

A tab's address names its draft. A tab without one takes up the user's latest, unless another tab has that open.
"""

import threading
from dataclasses import asdict, dataclass

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine import Settings, StressboardError, demo_book
from engine.scenarios.ready import ready_scenarios
from engine.workspace.records import scenario_of, scenario_record
from engine.workspace.store import StoredDraft, Workspace, new_id
from pages.parts.sign_in import is_private, signed_in
from pages.parts.state import Draft, Session, session
from pages.parts.text import plain

_open: dict[str, str] = {}
"""The Streamlit session that holds each draft."""
_lock = threading.Lock()


@dataclass
class _Kept:
    """What was last written under `id`."""

    id: str
    state: object = None


def _state(now: Session) -> object:
    return now.draft, now.settings, now.level, now.log, now.chosen


def start_session() -> None:
    """Give a new tab its session: a kept draft, or else the demo book's first ready scenario."""
    if "session" not in st.session_state:
        with st.spinner("Opening the book"):
            st.session_state.kept, st.session_state.session = _start(st.query_params.get("draft"))
    st.session_state.pop("refining", None)
    if st.query_params.get("draft") != st.session_state.kept.id:
        st.query_params["draft"] = st.session_state.kept.id


def _start(asked: str | None) -> tuple[_Kept, Session]:
    errors = []
    try:
        stored = Workspace().draft(signed_in(), asked) if asked or is_private() else None
        if stored and _claim(stored.id):
            resumed = _resumed(stored)
            return _Kept(stored.id, _state(resumed)), resumed
        if stored and asked:  # a duplicated tab goes on with a copy
            return _new_draft(None), _resumed(stored)
    except StressboardError as error:
        errors.append(str(error))
    book = demo_book()
    fresh = Session(Draft(book, ready_scenarios(book.prices)[0]), errors=errors)
    return _new_draft(_state(fresh)), fresh


def _new_draft(state: object) -> _Kept:
    _claim(draft := new_id())
    return _Kept(draft, state)


def _claim(draft: str) -> bool:
    context = get_script_run_ctx()
    if not (context and runtime.exists()):
        return True
    with _lock:
        for closed in [d for d, holder in _open.items() if not runtime.get_instance().is_active_session(holder)]:
            del _open[closed]
        return _open.setdefault(draft, context.session_id) == context.session_id


def _resumed(stored: StoredDraft) -> Session:
    kept = stored.content
    draft = Draft(stored.book.estimated(tail=kept["tail"]), scenario_of(kept["scenario"]), kept["matlab"])
    return Session(draft, Settings(**kept["settings"]), kept["level"], kept["log"], chosen=kept["chosen"])


def keep_draft() -> None:
    """Write the draft if it has changed. This comes after the page, so that no chart waits for the disk."""
    now, kept = session(), st.session_state.kept
    if kept.state != _state(now):
        if not _claim(kept.id):  # another tab took it up while this one was offline
            kept = st.session_state.kept = _new_draft(None)
        content = {"scenario": scenario_record(now.scenario), "matlab": now.draft.matlab, "tail": now.estimation.tail}
        content |= {"settings": asdict(now.settings), "level": now.level, "log": now.log, "chosen": now.chosen}
        try:
            Workspace().keep_draft(kept.id, signed_in(), now.book, content)
            kept.state = _state(now)
        except StressboardError as error:
            st.toast(
                plain(f"Your draft will not survive a reload. {error}"), icon=":material/warning:", duration="long"
            )
