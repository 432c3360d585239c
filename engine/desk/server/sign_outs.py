"""The sign-ins that were ended. A sign-in's cookie stays valid in itself, so the server has to remember them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.runtime.errors import StressboardError
from engine.workspace.database import default_folder

_NAMING_CLAIMS = ("iss", "sub", "email", "iat", "nonce")


def sign_in_id(claims: Mapping[str, Any]) -> str:
    """Name one sign-in. The nonce tells it from the same person's next, even within a second."""
    return hashlib.sha256(json.dumps([claims.get(name) for name in _NAMING_CLAIMS]).encode()).hexdigest()[:32]


class SignOuts:
    """Each is an empty file beside the workspace, which cannot be half written and needs next to no space."""

    def __init__(self) -> None:
        self._unwritten: set[str] = set()

    @property
    def folder(self) -> Path:
        return default_folder() / "sign-outs"

    def record(self, sign_in: str) -> None:
        """End the sign-in. If that cannot be written down, end it for as long as the server runs, and raise."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / sign_in).touch()
        except OSError as error:
            self._unwritten.add(sign_in)
            raise StressboardError(
                f"A sign-out holds only until the server restarts, since {self.folder} cannot be written to: "
                f"{error.strerror}."
            ) from None

    def has_ended(self, sign_in: str) -> bool:
        """Say whether the sign-in was ended, or raise if there is no telling."""
        try:
            (self.folder / sign_in).stat()
        except FileNotFoundError:
            return sign_in in self._unwritten
        except OSError as error:
            raise StressboardError(
                f"The record of who has signed out, in {self.folder}, cannot be read: {error.strerror}. "
                "It must be a folder that the server's user may read."
            ) from None
        return True
