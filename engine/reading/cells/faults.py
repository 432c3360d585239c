"""Collecting a table's bad rows, so that a user can correct several at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from engine.reading.cells.sheet import Sheet
from engine.runtime.errors import StressboardError

_MOST_SHOWN = 5


class Faults:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._messages: list[str] = []

    @contextmanager
    def on(self, row: int) -> Iterator[None]:
        """Keep a refusal for later, with the row's place before it."""
        try:
            yield
        except StressboardError as error:
            self._messages.append(f"{self._sheet.place(row)}: {error}")

    def refuse(self) -> None:
        """Raise one error that lists the first bad rows, if there were any."""
        lines = self._messages[:_MOST_SHOWN]
        if len(self._messages) > _MOST_SHOWN:
            lines.append(f"In all, {len(self._messages):,} rows need correcting.")
        if lines:
            raise StressboardError("\n".join(lines))
