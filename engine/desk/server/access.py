"""Who may use a server: the rules, apart from how anyone signs in."""

import ipaddress
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import Any

from engine.runtime.errors import StressboardError

OPEN_SETTING = "STRESSBOARD_NO_SIGN_IN"
CLOCK_SLACK = 300
"""Seconds by which the provider's clock may be ahead of the server's."""


class Refusal(Enum):
    NOT_SIGNED_IN = auto()
    NOT_LISTED = auto()
    UNVERIFIED = auto()
    VERIFICATION_MISSING = auto()
    UNDATED = auto()
    EXPIRED = auto()
    SIGNED_OUT = auto()


@dataclass(frozen=True)
class AccessRules:
    """The [access] section of the secrets file."""

    allowed: list[str]
    sign_in_hours: float = 12
    assume_email_verified: bool = False

    def refusal(self, claims: Mapping[str, Any], now: float) -> Refusal | None:
        """Say why the holder of these claims may not enter at the Unix time `now`. Return None if they may."""
        if claims.get("is_logged_in") is not True:
            return Refusal.NOT_SIGNED_IN
        if not _is_listed(claims, self.allowed):
            return Refusal.NOT_LISTED
        if not is_allowed(claims, self.allowed, self.assume_email_verified):
            return Refusal.VERIFICATION_MISSING if claims.get("email_verified") is None else Refusal.UNVERIFIED
        # Not `exp`, which providers set minutes ahead: it limits the handover of the token, not the work that follows.
        issued = claims.get("iat")
        if not isinstance(issued, int | float) or not issued <= now + CLOCK_SLACK:
            return Refusal.UNDATED
        if now - issued > 3600 * self.sign_in_hours:
            return Refusal.EXPIRED
        return None


def rules_in(secrets: Mapping[str, Any]) -> AccessRules | None:
    """Read the rules of sign-in, or return None if it is not set up. Refuse settings that leave any doubt."""
    if "auth" not in secrets and "access" not in secrets:
        return None
    auth, section = secrets.get("auth"), secrets.get("access")
    allowed = section.get("allowed") if isinstance(section, Mapping) else None
    if not (isinstance(auth, Mapping) and isinstance(section, Mapping) and isinstance(allowed, list) and allowed):
        raise StressboardError(
            "Sign-in is only half set up. The secrets file needs an [auth] section, and an [access] section with a "
            'list such as allowed = ["risk@example.com", "example.org"].'
        )
    if not str(auth.get("cookie_secret", "unset")).strip():
        raise StressboardError("cookie_secret under [auth] is empty, so anyone could sign in. Give it a random text.")
    known = [field.name for field in fields(AccessRules)]
    if unknown := [name for name in section if name not in known]:
        raise StressboardError(f"[access] has no setting {unknown[0]}. Its settings are {', '.join(known)}.")
    rules = AccessRules(**{**section, "allowed": [str(entry) for entry in allowed]})
    if type(rules.sign_in_hours) not in (int, float) or not 0 < rules.sign_in_hours < math.inf:
        raise StressboardError("sign_in_hours under [access] must be a number above 0, as in sign_in_hours = 12.")
    if not isinstance(rules.assume_email_verified, bool):
        raise StressboardError("assume_email_verified under [access] must be true or false, without quotes.")
    return rules


def is_loopback(address: str | None) -> bool:
    """Tell whether only this computer can reach the `address`. No address means every interface."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def require_safe(address: str | None, secrets: Mapping[str, Any]) -> None:
    if rules_in(secrets) is None and not is_loopback(address) and os.environ.get(OPEN_SETTING) != "1":
        raise StressboardError(
            f"Listening on {address or 'every address'} would let anyone on the network see and change the workspace. "
            f"Set up sign-in, or accept that with --no-sign-in or {OPEN_SETTING}=1."
        )


def is_allowed(claims: Mapping[str, Any], allowed: Iterable[str], assume_verified: bool = False) -> bool:
    """Tell whether the address is listed and verified. `assume_verified` counts only if the provider does not say."""
    verified = claims.get("email_verified")
    if verified is None:
        verified = assume_verified
    return str(verified).lower() == "true" and _is_listed(claims, allowed)


def _is_listed(claims: Mapping[str, Any], allowed: Iterable[str]) -> bool:
    """Tell whether the user's whole address, or its whole domain, is among those `allowed`."""
    email = str(claims.get("email") or "").strip()
    name, _, domain = email.lower().partition("@")
    if not (name and domain and email.isascii()) or "@" in domain:
        return False
    entries = {entry.strip().lower().removeprefix("*").removeprefix("@") for entry in allowed}
    return email.lower() in entries or domain in entries
