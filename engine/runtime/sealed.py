"""Files that end in a checksum, so that a damaged one is never taken for what was written."""

import hashlib
import uuid
from contextlib import suppress
from pathlib import Path

_SEAL_BYTES = 64


def _seal(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def write_sealed(file: Path, content: bytes) -> None:
    """Write the file whole. A write that fails raises `OSError`, and gives back the space that it took."""
    draft = file.with_name(f"{file.name}.{uuid.uuid4().hex[:12]}.tmp")
    try:
        draft.write_bytes(content + _seal(content))
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


def read_sealed(file: Path) -> bytes | None:
    """Return what was written, or None if the file is missing, unreadable or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    content, seal = stored[:-_SEAL_BYTES], stored[-_SEAL_BYTES:]
    return content if seal == _seal(content) else None
