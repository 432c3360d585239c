"""Printing answers: tables for people, or JSON for programs."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import rich.box
import rich.console
import rich.progress
import rich.table
from rich.text import Text

from engine.desk.values import Progress
from engine.report.long_tables import leading
from engine.report.tables import Table

Block = str | Table | None
"""A paragraph or a table to print, or None for one that an answer does not have."""
BREACH = 3
"""The exit code when a limit is not met."""


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, indent=2, allow_nan=False))


def print_either(as_json: bool, record: dict[str, Any], *blocks: Block, notes: Iterable[str] = ()) -> None:
    """Print the `record` as JSON, or else the `blocks`, with long tables cut."""
    if as_json:
        print_json(record | {"notes": list(dict.fromkeys(notes))})
    else:
        print_answer(*(leading(block) if isinstance(block, Table) else block for block in blocks), notes=notes)


def print_answer(*blocks: Block, notes: Iterable[str] = ()) -> None:
    """Print sentences and tables. A table is never squeezed, since that would cut digits off."""
    console = rich.console.Console(markup=False, emoji=False, highlight=False)
    wide = rich.console.Console(markup=False, emoji=False, highlight=False, width=100_000)
    encoding = console.encoding

    def printable(text: str) -> Text:
        ascii_signs = text if encoding.startswith("utf") else text.replace("−", "-")
        return Text(ascii_signs.encode(encoding, "replace").decode(encoding))

    given = [block for block in blocks if block is not None]
    for block in (*given, *(f"Note: {note}" for note in dict.fromkeys(notes))):
        if isinstance(block, str):
            console.print(printable(block))
            continue
        table = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in block.frame.columns:
            table.add_column(printable(column), justify="right" if column in block.kinds else "left")
        for row in block.text_rows():
            table.add_row(*map(printable, row))
        wide.print("", printable(block.title), table, "", sep="\n")


@contextmanager
def progress_bar(log: bool = False) -> Iterator[Progress]:
    """Show a bar on standard error, if that is a terminal. Otherwise, with `log`, write a line for each step."""
    console = rich.console.Console(stderr=True)
    if log and not console.is_terminal:
        yield lambda fraction, doing: print(doing, file=sys.stderr, flush=True)
        return
    columns = rich.progress.TextColumn("{task.description}", markup=False), rich.progress.BarColumn()
    with rich.progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Working", total=1)
        yield lambda fraction, doing: bar.update(task, completed=fraction, description=doing)
