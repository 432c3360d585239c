"""The workspace's file: where it is, its format, and transactions that leave it whole."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from engine.runtime.errors import StressboardError

FILE_NAME = "workspace.sqlite"
APPLICATION_ID = 0x53545242

MIGRATIONS: list[tuple[str, ...]] = [
    (
        f"PRAGMA application_id = {APPLICATION_ID}",
        "CREATE TABLE prices (digest TEXT PRIMARY KEY, assets TEXT NOT NULL, dates BLOB NOT NULL, cells BLOB NOT NULL)",
        "CREATE TABLE items (id TEXT PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, deleted_at TEXT)",
        "CREATE TABLE versions (id TEXT PRIMARY KEY, item TEXT NOT NULL REFERENCES items, number INTEGER NOT NULL, "
        "content TEXT NOT NULL, prices TEXT REFERENCES prices, author TEXT NOT NULL, saved_at TEXT NOT NULL, "
        "UNIQUE (item, number))",
        "CREATE TABLE drafts (id TEXT PRIMARY KEY, owner TEXT NOT NULL, content TEXT NOT NULL, "
        "prices TEXT NOT NULL REFERENCES prices, saved_at TEXT NOT NULL)",
    ),
    # Format 2's books may have factors and typed positions, which format 1 would misread.
    ("CREATE TABLE layouts (headings TEXT PRIMARY KEY, columns TEXT NOT NULL)",),
    # A run belongs to a saved book, whatever that is called later. One without goes by the name that it recorded.
    ("ALTER TABLE items ADD COLUMN book TEXT",),
]
"""Entry n takes a file from format n to n + 1. Released entries never change: append a new one."""


def default_folder() -> Path:
    return Path(os.environ.get("STRESSBOARD_WORKSPACE") or platformdirs.user_data_dir("Stressboard", False))


def format_of(connection: sqlite3.Connection, name: str) -> int:
    """Return the file's format. Refuse another program's database, and a newer format."""
    version, owner, tables = connection.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise StressboardError(f"{name} is not a Stressboard workspace, and was left as it is.")
    if version > len(MIGRATIONS):
        raise StressboardError(
            f"{name} has format {version}, and this version reads up to format {len(MIGRATIONS)}. It was left as it "
            "is. Upgrade Stressboard."
        )
    return version


def migrate(connection: sqlite3.Connection, name: str) -> None:
    version = format_of(connection, name)
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {number}")


def connect(target: Path | str = ":memory:") -> sqlite3.Connection:
    connection = sqlite3.connect(target, timeout=20, isolation_level=None)
    connection.row_factory = sqlite3.Row
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA trusted_schema = OFF")
    return connection


@contextmanager
def writing(file: Path) -> Iterator[sqlite3.Connection]:
    """Open a transaction, all or nothing, for one writer at a time. An older format is migrated within it."""
    with _explained(file, "Nothing was saved"):
        file.parent.mkdir(parents=True, exist_ok=True)
        with closing(connect(file)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            migrate(connection, str(file))
            yield connection
            connection.execute("COMMIT")


@contextmanager
def reading(file: Path) -> Iterator[sqlite3.Connection]:
    """Open the file without needing the right to write. A missing or older one is brought up to date in memory."""
    with (
        _explained(file, "The workspace cannot be read"),
        closing(connect(file if file.exists() else ":memory:")) as stored,
    ):
        stored.execute("BEGIN")
        if format_of(stored, str(file)) == len(MIGRATIONS):
            yield stored
            return
        with closing(connect()) as copy:
            stored.backup(copy)
            migrate(copy, str(file))
            yield copy


@contextmanager
def _explained(file: Path, outcome: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if "FULL" in code or "IOERR" in code or "No space" in str(error):
            cause = f"the disk that holds {file.parent} is full or failing. Free some space and try again"
        elif "BUSY" in code:
            cause = f"another program is holding {file}. Try again"
        elif "NOTADB" in code or "CORRUPT" in code:
            cause = f"{file} is damaged. Move it away and import an export, or restore a backup"
        elif "READONLY" in code or "CANTOPEN" in code or isinstance(error, OSError):
            cause = f"{file.parent} is read-only or out of reach. Start Stressboard with --workspace and another folder"
        else:
            raise
        raise StressboardError(f"{outcome}: {cause}. What was saved before is unchanged.") from None
