"""Reading the files that set up sign-in. Streamlit takes one that it cannot load for none, which would let all in."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from engine.runtime.errors import StressboardError

SECRETS_SETTING = "STRESSBOARD_SECRETS"


def read_secrets(files: Iterable[Path], named: bool) -> dict[str, Any]:
    """Read the sections of all `files`, later ones winning. Files that the user `named` must set up sign-in."""
    files = [file for file in files if named or os.path.lexists(file)]
    secrets: dict[str, Any] = {}
    for file in files:
        secrets |= _sections(file)
    if named and "auth" not in secrets:
        raise StressboardError(
            f"{' and '.join(map(str, files))} has no [auth] section, so it sets up no sign-in. "
            "Add one as docs/server.md shows."
        )
    return secrets


def _sections(file: Path) -> dict[str, Any]:
    if not file.name.endswith(".toml"):
        raise StressboardError(f"{file} cannot set up sign-in, because its name does not end in .toml. Rename it.")
    try:
        return tomllib.loads(file.read_text(encoding="utf-8"))
    except OSError as error:
        raise StressboardError(
            f"{file} cannot be read: {error.strerror}. It must be a file that the server's user may read."
        ) from None
    except UnicodeError:
        raise StressboardError(f"{file} is not a TOML file. Save it as UTF-8 text.") from None
    except tomllib.TOMLDecodeError as error:
        raise StressboardError(f"{file} is not a TOML file: {error}. Correct it there.") from None
