"""Uploads that still wait for an answer, kept beside the workspace so that a reload does not lose them."""

import json
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from engine.reading.cells.options import ReadOptions
from engine.runtime.errors import StressboardError

KEPT_FOR = 30 * 86_400


@dataclass(frozen=True)
class WaitingFile:
    """`purpose` is "prices", "factors", "positions" or "own". `options` are the answers so far."""

    purpose: str
    name: str
    content: bytes
    options: ReadOptions


def keep_waiting(folder: Path, draft: str, files: Sequence[WaitingFile]) -> None:
    """Keep these `files` in place of those that the draft had. `draft` is an id that the workspace gave out."""
    target = folder / "uploads" / f"{draft}.zip"
    try:
        for old in target.parent.glob("*.zip"):
            with suppress(FileNotFoundError):
                if (old == target and not files) or old.stat().st_mtime < time.time() - KEPT_FOR:
                    old.unlink()
        if not files:
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_suffix(".part")
        with zipfile.ZipFile(partial, "w") as archive:
            listing = [(file.purpose, file.name, asdict(file.options)) for file in files]
            archive.writestr("files.json", json.dumps(listing))
            for number, file in enumerate(files):
                archive.writestr(str(number), file.content)
        partial.replace(target)
    except OSError as error:
        raise StressboardError(f"The upload could not be kept in {target.parent}: {error.strerror}.") from None


def waiting_files(folder: Path, draft: str) -> list[WaitingFile]:
    try:
        with zipfile.ZipFile(folder / "uploads" / f"{draft}.zip") as archive:
            listing = enumerate(json.loads(archive.read("files.json")))
            return [
                WaitingFile(purpose, name, archive.read(str(number)), ReadOptions(**options))
                for number, (purpose, name, options) in listing
            ]
    except FileNotFoundError:
        return []
    except (OSError, zipfile.BadZipFile, ValueError, KeyError, TypeError):
        raise StressboardError("An upload that was waiting for an answer cannot be read. Upload it again.") from None
