"""Export and import of a whole workspace. An export is a copy of the file without people's drafts."""

import sqlite3
from contextlib import closing

from engine.market.market import Market
from engine.reading.holdings.columns import said_columns
from engine.runtime.errors import StressboardError
from engine.workspace.database import connect, migrate, reading, writing
from engine.workspace.records import stored_prices
from engine.workspace.store import Workspace, add_version, drop_unused_prices, free_name, opened


def export_workspace(workspace: Workspace) -> bytes:
    with reading(workspace.file) as stored, closing(connect()) as copy:
        stored.backup(copy)
        copy.execute("DELETE FROM drafts")
        drop_unused_prices(copy)
        copy.execute("VACUUM")
        return copy.serialize()


def import_workspace(workspace: Workspace, content: bytes, file: str) -> int:
    """Add what the export has and the workspace lacks, all or nothing, and count the versions added."""
    with closing(connect()) as source:
        _load(source, content, file)
        with writing(workspace.file) as target:
            target.executemany(
                "INSERT OR IGNORE INTO prices VALUES (?, ?, ?, ?)", source.execute("SELECT * FROM prices")
            )
            target.executemany("INSERT OR IGNORE INTO layouts VALUES (?, ?)", source.execute("SELECT * FROM layouts"))
            for item, kind, name, deleted_at, book in source.execute("SELECT * FROM items"):
                new_name = name if deleted_at else free_name(target, kind, name, "imported")
                fields = item, kind, new_name, deleted_at, book
                target.execute("INSERT OR IGNORE INTO items VALUES (?, ?, ?, ?, ?)", fields)
            known = {version for (version,) in target.execute("SELECT id FROM versions")}
            new = [row for row in source.execute("SELECT * FROM versions ORDER BY number") if row["id"] not in known]
            for row in new:
                add_version(
                    target, row["item"], row["content"], row["prices"], row["author"], row["saved_at"], row["id"]
                )
            return len(new)


def _load(source: sqlite3.Connection, content: bytes, file: str) -> None:
    """Load an export, and open everything in it once, so that nothing unreadable enters the workspace."""

    def layout(connection: sqlite3.Connection) -> set[str]:
        return {sql for (sql,) in connection.execute("SELECT sql FROM sqlite_master")}

    try:
        if not content.startswith(b"SQLite format 3"):
            raise ValueError
        source.deserialize(content)
        migrate(source, file)
        with closing(connect()) as fresh:
            migrate(fresh, file)
            if layout(source) != layout(fresh) or source.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
                raise ValueError
        for (digest,) in source.execute("SELECT digest FROM prices"):
            if Market(stored_prices(source, digest)).digest != digest:
                raise ValueError
        for (columns,) in source.execute("SELECT columns FROM layouts"):
            said_columns(columns)
        for item, number in source.execute("SELECT item, number FROM versions"):
            opened(source, item, number)
    except StressboardError:
        raise
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError):
        raise StressboardError(f"{file} is damaged, or is not an exported workspace. Nothing was imported.") from None
