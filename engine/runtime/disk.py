"""Answers kept on disk, so that a restart does not work them out again. Any of them may be lost at no harm."""

import hashlib
import io
import json
import os
import shutil
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from engine.runtime.sealed import read_sealed, write_sealed

MOST_BYTES = 500_000_000
SPARE_BYTES = 100_000_000
"""Left free on the disk, for the workspace's own saves."""
Arrays = dict[str, np.ndarray]


@cache
def _maker() -> str:
    """Identify the engine's source and its libraries' versions, since others could find another answer."""
    source = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        source.update(file.read_bytes())
    return " ".join([source.hexdigest(), *map(metadata.version, ("arch", "numba", "numpy", "scipy"))])


class Disk:
    """An answer is facts that JSON can hold, and arrays. None is unpickled. Without a `folder`, nothing is kept."""

    def __init__(self) -> None:
        self.folder: Path | None = None

    def read(self, key: str) -> tuple[Any, Arrays] | None:
        """Return the answer, or None if it was not kept or its file is damaged."""
        if self.folder is None:
            return None
        file = self.folder / _name(key)
        content = read_sealed(file)
        if content is None:
            return None
        with suppress(OSError):
            os.utime(file)
        with np.load(io.BytesIO(content)) as stored:
            arrays = dict(stored)
        return json.loads(arrays.pop("facts").tobytes()), arrays

    def write(self, key: str, facts: Any, arrays: Arrays) -> None:
        """Keep the answer if the disk has space to spare. Those read longest ago make room."""
        if self.folder is None:
            return
        text = json.dumps(facts, default=np.generic.item)
        named: dict[str, Any] = arrays | {"facts": np.frombuffer(text.encode(), np.uint8)}
        content = io.BytesIO()
        np.savez(content, **named)
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            if shutil.disk_usage(self.folder).free >= len(content.getbuffer()) + SPARE_BYTES:
                write_sealed(self.folder / _name(key), content.getvalue())
            _make_room(self.folder)


def _make_room(folder: Path) -> None:
    """Remove the oldest files beyond `MOST_BYTES`, counting those that a killed process left half written."""
    used = 0
    for file in sorted(folder.glob("*.npz*"), key=lambda file: -file.stat().st_mtime):
        used += file.stat().st_size
        if used > MOST_BYTES:
            file.unlink()


def _name(key: str) -> str:
    return f"{hashlib.sha256(f'{_maker()} {key}'.encode()).hexdigest()[:32]}.npz"


DISK = Disk()
