"""Who may use a server: the rules, apart from how anyone signs in."""

import ipaddress
import os
from collections.abc import Iterable, Mapping
from typing import Any

from engine.errors import StressboardError

OPEN_SETTING = "STRESSBOARD_NO_SIGN_IN"


def is_loopback(address: str | None) -> bool:
    """No address means every interface."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def allowed_list(secrets: Mapping[str, Any]) -> list[str] | None:
    """The addresses and domains that may sign in, or nothing if sign-in is not set up."""
    if "auth" not in secrets and "access" not in secrets:
        return None
    allowed = secrets["access"].get("allowed") if isinstance(secrets.get("access"), Mapping) else None
    if "auth" not in secrets or not isinstance(allowed, list) or not allowed:
        raise StressboardError(
            "Sign-in is only half set up. The secrets file needs an [auth] section, and an [access] section with a "
            'list such as allowed = ["risk@example.com", "example.org"].'
        )
    return [str(entry) for entry in allowed]


def require_safe(address: str | None, secrets: Mapping[str, Any]) -> None:
    if allowed_list(secrets) is None and not is_loopback(address) and os.environ.get(OPEN_SETTING) != "1":
        raise StressboardError(
            f"Listening on {address or 'every address'} would let anyone on the network see and change the workspace. "
            f"Set up sign-in, or accept that with --no-sign-in or {OPEN_SETTING}=1."
        )


def is_allowed(claims: Mapping[str, Any], allowed: Iterable[str]) -> bool:
    """An entry is a whole address or a whole domain. An address that the provider calls unverified never counts."""
    email = str(claims.get("email") or "").strip().lower()
    if email.count("@") != 1 or not email.isascii() or str(claims.get("email_verified", True)).lower() != "true":
        return False
    return any(
        entry.strip().lower().removeprefix("*").removeprefix("@") in (email, email.split("@")[1]) for entry in allowed
    )
