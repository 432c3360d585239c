"""Saving and finding things. Versions are only ever added, and deleting only marks, so nothing is lost."""

import json
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, Self

from engine.positions.book.book import Book
from engine.positions.book.trade_list import TradeList
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Scenario
from engine.workspace import records
from engine.workspace.database import FILE_NAME, default_folder, reading, writing
from engine.workspace.records import Record, Run

Kind = Literal["scenario", "book", "run", "trade list"]
DRAFTS_KEPT = 50
"""For each person."""


@dataclass(frozen=True)
class Saved:
    """One version of a saved scenario, book, run or trade list. `saved_at` is in UTC."""

    id: str
    kind: Kind
    name: str
    number: int
    author: str
    saved_at: str
    deleted: bool


@dataclass(frozen=True, eq=False)
class StoredDraft:
    id: str
    book: Book
    content: Record


_SAVED = (
    "SELECT items.id, kind, name, number, author, saved_at, deleted_at IS NOT NULL "
    "FROM items JOIN versions ON item = items.id "
)


class Workspace:
    """Each call is one transaction, so any number of threads and processes may share a folder."""

    def __init__(self, folder: Path | None = None) -> None:
        self.file = (folder or default_folder()) / FILE_NAME
        self._transaction: sqlite3.Connection | None = None

    @contextmanager
    def together(self) -> Iterator[Self]:
        """Yield this workspace with all its calls in one transaction, during which nobody else can write."""
        with self.writing() as connection:
            joined = copy(self)
            joined._transaction = connection
            yield joined

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return nullcontext(self._transaction) if self._transaction else reading(self.file)

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        return nullcontext(self._transaction) if self._transaction else writing(self.file)

    def saved(self, kind: Kind, deleted: bool = False) -> list[Saved]:
        """List the latest version of each item of this `kind`, the most recently saved first."""
        latest = "number = (SELECT max(number) FROM versions WHERE item = items.id)"
        versions = self._select(f"WHERE kind = ? AND {latest} ORDER BY saved_at DESC", kind)
        return [version for version in versions if version.deleted == deleted]

    def versions(self, item: str) -> list[Saved]:
        """List an item's versions, the latest first."""
        versions = self._select("WHERE items.id = ? ORDER BY number DESC", item)
        if not versions:
            raise StressboardError("Nothing with that link is saved in this workspace.")
        return versions

    def latest(self, item: str) -> Saved | None:
        """Return the latest version of an `item`, even a deleted one."""
        return next(iter(self._select("WHERE items.id = ? ORDER BY number DESC LIMIT 1", item)), None)

    def named(self, kind: Kind, name: str) -> Saved | None:
        """Return the latest version of what has this `name`, in any capitals."""
        with self.reading() as connection:
            item = _named(connection, kind, name.strip())
        return self.latest(item) if item else None

    def free_name(self, kind: Kind, name: str) -> str:
        """Return the `name`, or if it is taken, one for a copy."""
        with self.reading() as connection:
            return free_name(connection, kind, name, "copy")

    def save(self, thing: Scenario | Book | Run | TradeList, author: str) -> Saved:
        """Add a `thing` as the next version under its name, whatever came before. Every run is its own item.

        A user's save must first be checked against what it was based on: see `engine.desk.saved.saving`.
        """
        kind, name, content, book = _parts(thing)
        with self.writing() as connection:
            item = None if kind == "run" else _named(connection, kind, _checked(name))
            if item is None:
                owner = _named(connection, "book", book.name) if kind == "run" and book else None
                item = _add_item(connection, kind, _checked(name), owner)
            prices = records.store_prices(connection, book) if book else None
            number = add_version(connection, item, json.dumps(content), prices, author)
        return self.versions(item)[-number]

    def open(self, saved: Saved) -> Any:
        """Return the `Scenario`, `Book`, `Run` or `TradeList` of that version, under the name that it has now."""
        with self.reading() as connection:
            return opened(connection, saved.id, saved.number)

    def holds(self, thing: Scenario | Book | TradeList) -> bool:
        """Tell whether the latest version under the `thing`'s name is the same as it."""
        latest = self.named(kind_of(thing), thing.name)
        return latest is not None and self.is_version(thing, latest.id, latest.number)

    def is_version(self, thing: Scenario | Book | TradeList, item: str, number: int) -> bool:
        """Tell whether the `thing` is the same as that version of an `item`, apart from its name."""
        with self.reading() as connection:
            content, prices = _content(connection, item, number)
        record = json.loads(content) | {"name": thing.name}
        if isinstance(thing, Book):
            return prices == thing.table_digest and records.same_book(records.book_of(record, thing.table), thing)
        return thing == (records.scenario_of(record) if isinstance(thing, Scenario) else records.trades_of(record))

    def rename(self, item: str, name: str) -> None:
        """Rename an `item`. A book keeps its runs."""
        saved, name = self.versions(item)[0], _checked(name)
        with self.writing() as connection:
            if saved.kind != "run" and _named(connection, saved.kind, name) not in (None, item):
                raise StressboardError(f'There is already a {saved.kind} called "{name}". Choose another name.')
            if saved.kind == "book":
                _rename_runs(connection, saved, name)
            connection.execute("UPDATE items SET name = ? WHERE id = ?", (name, item))

    def duplicate(self, saved: Saved, author: str) -> Saved:
        with self.writing() as connection:
            item = _add_item(connection, saved.kind, free_name(connection, saved.kind, saved.name, "copy"))
            add_version(connection, item, *_content(connection, saved.id, saved.number), author)
        return self.versions(item)[0]

    def restore(self, saved: Saved, author: str) -> Saved:
        """Save an earlier version again, as the latest."""
        with self.writing() as connection:
            number = add_version(connection, saved.id, *_content(connection, saved.id, saved.number), author)
        return self.versions(saved.id)[-number]

    def delete(self, item: str) -> None:
        with self.writing() as connection:
            connection.execute("UPDATE items SET deleted_at = ? WHERE id = ?", (_now(), item))

    def undelete(self, item: str) -> None:
        """Bring a deleted `item` back, under another name if its own was taken meanwhile."""
        saved = self.versions(item)[0]
        with self.writing() as connection:
            name = free_name(connection, saved.kind, saved.name, "restored")
            connection.execute(
                "UPDATE items SET deleted_at = NULL, name = ? WHERE id = ? AND deleted_at NOT NULL", (name, item)
            )

    def keep_draft(self, draft: str, owner: str, book: Book, content: Record) -> None:
        text = json.dumps(content | {"book": records.book_record(book)})
        with self.writing() as connection:
            row = draft, owner, text, records.store_prices(connection, book), _now()
            connection.execute("INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?)", row)
            recent = "SELECT id FROM drafts WHERE owner = :owner ORDER BY saved_at DESC LIMIT :kept"
            connection.execute(
                f"DELETE FROM drafts WHERE owner = :owner AND id NOT IN ({recent})",
                {"owner": owner, "kept": DRAFTS_KEPT},
            )
            drop_unused_prices(connection)

    def draft(self, owner: str, draft: str | None = None) -> StoredDraft | None:
        """Return one of this person's drafts, or their latest."""
        with self.reading() as connection:
            query = (
                "SELECT id, content, prices FROM drafts WHERE owner = ? AND id = coalesce(?, id) ORDER BY saved_at DESC"
            )
            row = connection.execute(query, (owner, draft)).fetchone()
            if not row:
                return None
            content = json.loads(row["content"])
            book = records.book_of(content["book"], records.stored_prices(connection, row["prices"]))
            return StoredDraft(row["id"], book, content)

    def layouts(self) -> dict[str, str]:
        """Return what users said the columns of positions files are, by the files' headings."""
        with self.reading() as connection:
            return {row["headings"]: row["columns"] for row in connection.execute("SELECT * FROM layouts")}

    def keep_layout(self, headings: str, columns: str | None) -> None:
        """Replace what was said of these `headings` by `columns`. With `None`, it is forgotten."""
        with self.writing() as connection:
            connection.execute("DELETE FROM layouts WHERE headings = ?", (headings,))
            if columns:
                connection.execute("INSERT INTO layouts VALUES (?, ?)", (headings, columns))

    def _select(self, condition: str, *values: str) -> list[Saved]:
        with self.reading() as connection:
            return [Saved(*row) for row in connection.execute(_SAVED + condition, values)]


def opened(connection: sqlite3.Connection, item: str, number: int) -> Scenario | Book | Run | TradeList:
    query = (
        "SELECT own.kind, own.name, book.name FROM items AS own LEFT JOIN items AS book ON book.id = own.book "
        "WHERE own.id = ?"
    )
    kind, name, book_name = connection.execute(query, (item,)).fetchone()
    content, prices = _content(connection, item, number)
    record = json.loads(content)
    if kind == "scenario":
        return records.scenario_of(record).replace(name=name)
    if kind == "trade list":
        return replace(records.trades_of(record), name=name)
    table = records.stored_prices(connection, prices)
    if kind == "book":
        return replace(records.book_of(record, table), name=name)
    run = Run.from_record(record, table)
    return replace(run, book=run.book.named(book_name)) if book_name else run


def _rename_runs(connection: sqlite3.Connection, book: Saved, name: str) -> None:
    """Bind to the `book` the runs that only its old name ties to it, and put the new `name` in their titles."""
    query = (
        "SELECT items.id, name, book, json_extract(content, '$.book.name') FROM items JOIN versions ON item = items.id "
        "WHERE kind = 'run' AND coalesce(book, :book) = :book"
    )
    for run, title, owner, recorded in connection.execute(query, {"book": book.id}).fetchall():
        if owner or recorded.casefold() == book.name.casefold():
            renamed = title.removesuffix(book.name) + name if title.endswith(f" on {book.name}") else title
            connection.execute("UPDATE items SET book = ?, name = ? WHERE id = ?", (book.id, renamed, run))


def add_version(
    connection: sqlite3.Connection,
    item: str,
    content: str,
    prices: str | None,
    author: str,
    saved_at: str = "",
    version: str = "",
) -> int:
    (number,) = connection.execute(
        "SELECT coalesce(max(number), 0) + 1 FROM versions WHERE item = ?", (item,)
    ).fetchone()
    row = version or new_id(), item, number, content, prices, author, saved_at or _now()
    connection.execute("INSERT INTO versions VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    return number


def free_name(connection: sqlite3.Connection, kind: Kind, name: str, mark: str) -> str:
    """Return the name, or if it is taken, one such as "name (copy 2)"."""
    candidate, count = name, 0
    while kind != "run" and _named(connection, kind, candidate):
        count += 1
        candidate = f"{name} ({mark})" if count == 1 else f"{name} ({mark} {count})"
    return candidate


def drop_unused_prices(connection: sqlite3.Connection) -> None:
    used = "SELECT prices FROM versions WHERE prices NOT NULL UNION SELECT prices FROM drafts"
    connection.execute(f"DELETE FROM prices WHERE digest NOT IN ({used})")


def new_id() -> str:
    return uuid.uuid4().hex[:20]


def kind_of(thing: Scenario | Book | TradeList) -> Kind:
    if isinstance(thing, Scenario):
        return "scenario"
    return "book" if isinstance(thing, Book) else "trade list"


def _parts(thing: Scenario | Book | Run | TradeList) -> tuple[Kind, str, Record, Book | None]:
    if isinstance(thing, Scenario):
        return "scenario", thing.name, records.scenario_record(thing), None
    if isinstance(thing, TradeList):
        return "trade list", thing.name, records.trades_record(thing), None
    if isinstance(thing, Book):
        return "book", thing.name, records.book_record(thing), thing
    return "run", f"{thing.scenario.name or 'Untitled'} on {thing.book.name}", thing.record(), thing.book


def _content(connection: sqlite3.Connection, item: str, number: int) -> tuple[str, str]:
    query = "SELECT content, prices FROM versions WHERE item = ? AND number = ?"
    return tuple(connection.execute(query, (item, number)).fetchone())


def _named(connection: sqlite3.Connection, kind: Kind, name: str) -> str | None:
    rows = connection.execute("SELECT id, name FROM items WHERE kind = ? AND deleted_at IS NULL", (kind,))
    return next((item for item, other in rows if other.casefold() == name.casefold()), None)


def _add_item(connection: sqlite3.Connection, kind: Kind, name: str, book: str | None = None) -> str:
    item = new_id()
    connection.execute("INSERT INTO items VALUES (?, ?, ?, NULL, ?)", (item, kind, name, book))
    return item


def _checked(name: str) -> str:
    if not name.strip():
        raise StressboardError("Give it a name first.")
    return name.strip()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")
