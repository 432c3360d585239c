"""The tabs that were let in, so that a sign-out can close the others at once."""

import threading
from dataclasses import dataclass

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx


@dataclass(frozen=True)
class OpenTab:
    """A tab keeps the `sign_in` that it opened with, even after its `browser` has signed in anew."""

    browser: str
    sign_in: str


_tabs: dict[str, OpenTab] = {}
"""By Streamlit session."""
_lock = threading.Lock()


def note_tab(tab: OpenTab) -> None:
    """Remember the tab that is running, and forget those that have closed."""
    context = get_script_run_ctx()
    if not (context and runtime.exists()):
        return
    with _lock:
        for closed in [session for session in _tabs if not runtime.get_instance().is_active_session(session)]:
            del _tabs[closed]
        _tabs[context.session_id] = tab


def sign_ins_in(browser: str) -> set[str]:
    """Return the sign-ins of this browser's open tabs."""
    with _lock:
        return {tab.sign_in for tab in _tabs.values() if browser and tab.browser == browser}


def redraw_other_tabs(sign_ins: set[str]) -> None:
    """Run the shell in each other tab of these sign-ins, since a download asks no script whether it may go on."""
    context = get_script_run_ctx()
    with _lock:
        sessions = [session for session, tab in _tabs.items() if tab.sign_in in sign_ins]
    for session in sessions:
        # Streamlit has no public way to run another session. This is what it does when a script's file changes.
        active = runtime.get_instance()._session_mgr.get_active_session_info(session)
        if active and context and session != context.session_id:
            active.session.request_rerun(active.session._client_state)
