"""Sign-in through OpenID Connect. The shell enforces it before any page runs."""

import getpass
from contextlib import suppress
from typing import Any

import streamlit as st

from engine import access
from engine.errors import StressboardError
from pages.parts.text import plain, show_error


def _secrets() -> dict[str, Any]:
    return st.secrets.to_dict() if st.secrets.load_if_toml_exists() else {}


def require_safe_server() -> None:
    access.require_safe(st.get_option("server.address"), _secrets())


def require_sign_in() -> None:
    """Stops the script unless this user may go on."""
    try:
        require_safe_server()
        allowed = access.allowed_list(_secrets())
    except StressboardError as error:
        show_error(error)
        st.stop()
    if allowed is None or (st.user.get("is_logged_in") and access.is_allowed(st.user.to_dict(), allowed)):
        return
    st.title("Sign in to Stressboard", anchor=False)
    if st.user.get("is_logged_in"):
        show_error(f"{signed_in() or 'This account'} is not on the list of allowed users, or is not verified.")
        st.button("Sign out", on_click=st.logout)
    else:
        st.markdown(plain("This server is for your team only."))
        st.button("Sign in", on_click=st.login, type="primary")
    st.stop()


def signed_in() -> str:
    """The user's email address, or nothing without sign-in."""
    return str(st.user.get("email") or "").lower() if st.user.get("is_logged_in") else ""


def is_private() -> bool:
    """Whether every tab under this user's name is one person's."""
    return bool(signed_in()) or access.is_loopback(st.get_option("server.address"))


def author() -> str:
    with suppress(KeyError, OSError):
        return signed_in() or (getpass.getuser() if is_private() else "not signed in")
    return "not signed in"
