"""Bringing a visitor back from the sign-in provider to the address that they asked for.

Streamlit sends everyone to the first page, and shows a bare error page if the provider does not answer. A random
cookie tells one browser's requests and tabs from another's. It admits nobody.
"""

import secrets
import threading
from urllib.parse import urlencode

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

BROWSER_COOKIE = "stressboard_browser"
OUTCOME = "sign_in"
"""The part of the address that says how a trip to the provider ended."""
UNREACHABLE, RETURNED = "unreachable", "returned"
MOST_WAITING = 1000

_destinations: dict[str, tuple[str, dict[str, str]]] = {}
"""By browser, the page and the query that it left for the provider."""
_lock = threading.Lock()


def this_browser() -> str:
    """Return the cookie of this tab's browser, or nothing."""
    return st.context.cookies.get(BROWSER_COOKIE, "")


def leave_for_provider(page: str) -> None:
    """Start a sign-in that ends on this page, with this tab's query."""
    if browser := this_browser():
        with _lock:
            _destinations[browser] = page, st.query_params.to_dict()
            if len(_destinations) > MOST_WAITING:
                del _destinations[next(iter(_destinations))]
    st.login()


def _outcome(request: Request, status: int) -> str:
    """Say how this response ends a trip, if it does. A sign-out comes back too, but with no code and no error."""
    if request.url.path.endswith("/auth/login") and status >= 400:
        return UNREACHABLE
    if request.url.path.endswith("/oauth2callback") and {"code", "error"} & set(request.query_params):
        return RETURNED
    return ""


def _way_back(browser: str, outcome: str) -> str:
    with _lock:
        page, query = _destinations.pop(browser, ("", {}))
    path = f"{st.get_option('server.baseUrlPath').strip('/')}/{page}".lstrip("/")
    return f"/{path}?{urlencode(query | {OUTCOME: outcome})}"


class ReturnTrip:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request = Request(scope)
        browser = request.cookies.get(BROWSER_COOKIE, "")

        async def send_amended(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if not browser and "text/html" in request.headers.get("accept", ""):
                    cookie = f"{BROWSER_COOKIE}={secrets.token_hex(16)}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("set-cookie", cookie)
                if outcome := _outcome(request, message["status"]):
                    message["status"], headers["location"] = 302, _way_back(browser, outcome)
            await send(message)

        await self.app(scope, receive, send_amended)
