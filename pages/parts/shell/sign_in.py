"""Sign-in through OpenID Connect. The shell enforces it before any page runs, and any doubt shuts the door."""

import getpass
import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import config

from engine import StressboardError
from engine.desk.server import access
from engine.desk.server.access import Refusal
from engine.desk.server.secrets_files import SECRETS_SETTING, read_secrets
from engine.desk.server.sign_outs import SignOuts, sign_in_id
from pages.parts.shell.open_tabs import OpenTab, note_tab, redraw_other_tabs, sign_ins_in
from pages.parts.shell.return_trip import OUTCOME, RETURNED, UNREACHABLE, leave_for_provider, this_browser
from pages.parts.text import plain, show_error

RECHECK_SECONDS = 30

_EXPLANATIONS = {
    Refusal.NOT_LISTED: "{user} is not on the list of allowed users. Ask the server's administrator to add it.",
    Refusal.UNVERIFIED: "The sign-in provider has not verified {user}. Verify it there, and sign in again.",
    Refusal.VERIFICATION_MISSING: (
        "The sign-in provider does not say whether {user} is verified: it sends no email_verified. If its users cannot "
        "choose their own addresses, the server's administrator can set assume_email_verified = true under [access] "
        "in the secrets file."
    ),
    Refusal.UNDATED: (
        "The sign-in of {user} has no time of issue (iat), or one in the future. The server's administrator should "
        "check its clock and the provider's."
    ),
}
_INVITATIONS = {
    Refusal.NOT_SIGNED_IN: "This server is for your team only.",
    Refusal.EXPIRED: "Your sign-in has run out. Sign in again to go on with your draft.",
    Refusal.SIGNED_OUT: "You have signed out. Sign in again to go on with your draft.",
}
_FAILURES = {
    UNREACHABLE: (
        "The sign-in provider does not answer. Try again in a few minutes. If it goes on, tell the server's "
        "administrator, who will find the cause in the server's log."
    ),
    RETURNED: (
        "The sign-in was cancelled, or the provider did not confirm it. Try again. If it goes on, tell the server's "
        "administrator, who will find the cause in the server's log."
    ),
}

_sign_outs = SignOuts()
_asked_for = threading.Event()
"""Set once this server has had sign-in. From then on only a restart can do without."""


def safe_secrets() -> dict[str, Any]:
    """Read the secrets as they are on disk now. Raise unless the server may run with them."""
    if named := os.environ.get(SECRETS_SETTING):
        secrets = read_secrets([Path(named)], named=True)
    else:
        secrets = read_secrets(map(Path, st.get_option("secrets.files")), config.is_manually_set("secrets.files"))
    if "auth" in secrets or "access" in secrets:
        _asked_for.set()
    elif _asked_for.is_set():
        raise StressboardError("The settings for sign-in have gone from the secrets file. Put them back.")
    access.require_safe(st.get_option("server.address"), secrets)
    loaded = st.secrets.to_dict() if st.secrets.load_if_toml_exists() else {}
    if loaded.get("auth") != secrets.get("auth"):  # Streamlit checks the cookie by its own copy
        raise StressboardError(
            "The [auth] section in the secrets file is not the one that Streamlit has loaded. "
            "Start the server again with: stressboard serve --secrets FILE"
        )
    return secrets


def _refusal() -> Refusal | None:
    rules = access.rules_in(safe_secrets())
    if rules is None:
        return None
    claims = st.user.to_dict()
    if claims.get("is_logged_in") and _sign_outs.has_ended(sign_in_id(claims)):
        return Refusal.SIGNED_OUT
    return rules.refusal(claims, time.time())


def is_admitted() -> bool:
    try:
        return _refusal() is None
    except StressboardError:
        return False


def require_admitted() -> None:
    """Refuse a user who may not go on. Callbacks that write need this, since they run before the shell checks."""
    if not is_admitted():
        raise StressboardError("Nothing was changed in the workspace, since you were no longer signed in.")


def require_sign_in() -> None:
    """Hand a user who may not go on back to the shell. A fragment needs this, since it runs without the shell."""
    if not is_admitted():
        st.rerun()


def admit(keep_work: Callable[[], None], page: str = "") -> None:
    """Stop the script at the sign-in page unless this user may go on. A lapsed sign-in first gets to `keep_work`.

    Signing in leads back to `page`, which is a path in the dashboard's address.
    """
    try:
        refusal = _refusal()
    except StressboardError as error:
        logging.getLogger(__name__).error("Nobody is let in. %s", error)
        st.title("Stressboard is closed", anchor=False)
        show_error(f"Nobody is let in until the server's administrator has mended this. {error}")
        st.stop()
    if refusal is None:
        if _asked_for.is_set():  # so that a tab left open closes too
            st.query_params.pop(OUTCOME, None)
            note_tab(OpenTab(this_browser(), sign_in_id(st.user.to_dict())))
            st.fragment(require_sign_in, run_every=RECHECK_SECONDS)()
        return
    if refusal is Refusal.EXPIRED:
        keep_work()
    _sign_in_page(refusal, page)
    st.stop()


def _sign_in_page(refusal: Refusal, page: str) -> None:
    st.title("Sign in to Stressboard", anchor=False)
    if refusal in _EXPLANATIONS:
        explanation = _EXPLANATIONS[refusal].format(user=signed_in() or "This account")
        logging.getLogger(__name__).warning("A sign-in was refused. %r", explanation)
        show_error(explanation)
        st.button("Sign out", on_click=sign_out)
        return
    st.markdown(plain(_INVITATIONS[refusal]))
    if failure := _FAILURES.get(st.query_params.get(OUTCOME, "")):
        show_error(failure)
    st.button("Sign in", on_click=leave_for_provider, args=(page,), type="primary")


def sign_out() -> None:
    """End this tab's sign-in and any other in its browser, for every tab and every copy of the cookie."""
    if st.user.get("is_logged_in"):
        sign_ins = {sign_in_id(st.user.to_dict()), *sign_ins_in(this_browser())}
        for sign_in in sign_ins:
            try:
                _sign_outs.record(sign_in)
            except StressboardError as error:
                logging.getLogger(__name__).error("%s", error)
        redraw_other_tabs(sign_ins)
    st.logout()


def signed_in() -> str:
    """Return the user's email address, or nothing without sign-in."""
    return str(st.user.get("email") or "").lower() if st.user.get("is_logged_in") else ""


def is_private() -> bool:
    """Tell whether every tab under this user's name is one person's."""
    return bool(signed_in()) or access.is_loopback(st.get_option("server.address"))


def author() -> str:
    with suppress(KeyError, OSError):
        return signed_in() or (getpass.getuser() if is_private() else "not signed in")
    return "not signed in"
