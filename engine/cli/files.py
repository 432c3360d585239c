"""Finding and writing the files that commands name."""

import errno
import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import psutil
import typer

from engine import StressboardError

WorkspaceFolder = Annotated[Path | None, typer.Option("--workspace", help="The workspace's folder.")]


def files_in(paths: Iterable[Path] | None) -> list[Path]:
    """Return the paths, with each folder replaced by its files."""
    return [file for path in paths or () for file in (sorted(path.glob("[!.]*.*")) if path.is_dir() else [path])]


def write_file(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, so that a failure leaves an earlier file as it was."""
    with written_after({path: content}):
        pass


@contextmanager
def written_after(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """Write the files beside their places before the block runs, and move them there only if it succeeds."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    try:
        for path, draft in drafts.items():
            with _explained(path):
                if path.is_dir():
                    raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
                _clear_leftovers(path)
                draft.write_bytes(contents[path])
        yield
        for path, draft in drafts.items():
            with _explained(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _clear_leftovers(path: Path) -> None:
    """Remove what killed commands had written beside this file."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*"):
        process = draft.name.removeprefix(f".{path.name}.")
        if process.isdecimal() and len(process) < 10 and not psutil.pid_exists(int(process)):
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StressboardError(f"{path} cannot be written: {error.strerror}.") from None
