"""Refusing requests for a name that is not this server's.

Streamlit's own `server.allowedHosts` guards only the WebSocket, and leaves the user a page that never loads.
"""

from collections.abc import Mapping
from typing import Any

import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from engine.desk.server.hosts import HOSTS_SETTING, allowed_hosts, is_known_host, named_hosts

REFUSAL = (
    "Stressboard does not answer to this name. If the name is yours, as behind a proxy, start the server with "
    f"--allow-host NAME or {HOSTS_SETTING}=NAME.\n"
)

_allowed: list[str] = []


def settle_hosts(secrets: Mapping[str, Any]) -> None:
    """Decide which names the server answers to. Call it once, as the server starts."""
    named = [*named_hosts(), *st.get_option("server.allowedHosts")]
    _allowed[:] = allowed_hosts(st.get_option("server.address"), secrets, named)


class HostCheck:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or is_known_host(Headers(scope=scope).get("host", ""), _allowed):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(REFUSAL, status_code=403)(scope, receive, send)
