"""The names that a server answers to.

Any website can point its own name at this computer, and would then read the dashboard through a visitor's browser.
The request's Host header gives that away.
"""

import ipaddress
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlsplit

from engine.desk.server.access import is_loopback
from engine.runtime.errors import StressboardError

HOSTS_SETTING = "STRESSBOARD_HOSTS"


def named_hosts() -> list[str]:
    """Return the names in `STRESSBOARD_HOSTS`, where commas or spaces part them."""
    names = os.environ.get(HOSTS_SETTING, "").replace(",", " ").split()
    for name in names:
        if not re.fullmatch(r"\*|(\*\.)?[\w.-]+", name):
            raise StressboardError(
                f"{name} is not a host name. Give the name alone, without https:// or a port, as in stress.example.com."
            )
    return names


def public_url(secrets: Mapping[str, Any]) -> str:
    """Return the address that the provider sends users back to after signing in, or ""."""
    auth = secrets.get("auth")
    return str(auth.get("redirect_uri", "")).removesuffix("/oauth2callback") if isinstance(auth, Mapping) else ""


def allowed_hosts(address: str | None, secrets: Mapping[str, Any], named: list[str]) -> list[str]:
    """List the names to answer to. A server that is open to the network answers to all, unless some are `named`."""
    if not named and not is_loopback(address):
        return ["*"]
    return ["localhost", _name_in(public_url(secrets)), *named]


def is_known_host(header: str, allowed: Iterable[str]) -> bool:
    """Tell whether a Host `header` is `allowed`, where `*.example.com` is any name below that.

    An IP address always passes, since no website can make it its own.
    """
    name = _name_in(f"//{header}")
    if not name:
        return False
    patterns = [pattern.lower().rstrip(".") for pattern in allowed]
    endings = tuple(pattern[1:] for pattern in patterns if pattern == "*" or pattern.startswith("*."))
    return _is_ip_address(name) or name in patterns or name.endswith(endings)


def _name_in(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
