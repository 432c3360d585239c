"""The saved runs' dates and figures, read without their prices and positions."""

import json
from dataclasses import dataclass
from datetime import date

from engine.positions.book.loss_limit import LimitUse, LossLimit, fullest
from engine.workspace.records import Record, Run, scenario_of
from engine.workspace.store import Saved, Workspace

_QUERY = (
    "SELECT item, book.name, "
    "json_remove(content, '$.book.positions', '$.book.weights', '$.book.headings', '$.book.traded', '$.book.caveats') "
    "FROM versions JOIN items AS run ON item = run.id LEFT JOIN items AS book ON book.id = run.book "
    "WHERE run.kind = 'run' AND run.deleted_at IS NULL"
)


@dataclass(frozen=True, eq=False)
class RunRow:
    """A run of a `scenario` on the prices of the day `as_of`. `figures` are those of the stress, as "es.0.99"."""

    saved: Saved
    book: str
    scenario: str
    as_of: date
    horizon: int
    value: float
    limits: tuple[LossLimit, ...]
    figures: dict[str, float]

    def figure(self, measure: str, level: float) -> float:
        return self.figures[f"{measure}.{level}"]

    @property
    def limit_use(self) -> LimitUse | None:
        """The use of the fullest of the limits that the book had then."""
        return fullest(self.limits, self, self.value)


def run_rows(workspace: Workspace) -> list[RunRow]:
    """List the saved runs, those on the latest prices first, and within a day the last saved first."""
    with workspace.reading() as connection:
        records = {item: (owner, json.loads(content)) for item, owner, content in connection.execute(_QUERY)}
    rows = []
    for saved in workspace.saved("run"):
        if saved.id in records:
            owner, record = records[saved.id]
            as_of = date.fromisoformat(record["as_of"]) if "as_of" in record else _last_day(workspace, saved)
            rows.append(_row(saved, record, owner or record["book"]["name"], as_of))
    return sorted(rows, key=lambda row: row.as_of, reverse=True)


def unsaved_row(run: Run, author: str) -> RunRow:
    """Return the row that a `run` will have once it is saved."""
    return _row(Saved("", "run", "", 1, author, "", False), run.record(), run.book.name, run.book.prices.last_date)


def _row(saved: Saved, record: Record, book_name: str, as_of: date) -> RunRow:
    book, scenario = record["book"], scenario_of(record["scenario"])
    shown = "historical." if scenario.only_replays else "stress."
    figures = {key.removeprefix(shown): figure for key, figure in record["figures"].items() if key.startswith(shown)}
    limits, value = tuple(LossLimit(**limit) for limit in book["limits"]), record.get("value", book["value"])
    name, horizon = scenario.name or "Untitled", record["settings"]["horizon"]
    return RunRow(saved, book_name, name, as_of, horizon, value, limits, figures)


def _last_day(workspace: Workspace, saved: Saved) -> date:
    """Work out the day of a run of format 1, which does not store it: the last that all its assets share."""
    book = workspace.open(saved).book
    return book.table[list(book.used)].dropna().index.max().date()
