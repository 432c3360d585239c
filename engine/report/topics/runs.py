"""Saved runs in words and a table."""

from collections.abc import Sequence
from typing import Any

from engine.report.formats import measure_name, percent
from engine.report.tables import Kinds, Table
from engine.report.topics.limits import used_text
from engine.workspace.runs import RunRow


def run_title(row: RunRow) -> str:
    return f"{row.as_of}: {row.saved.name} (saved {_saved_at(row)})"


def _saved_at(row: RunRow) -> str:
    return row.saved.saved_at[:16].replace("T", " ")


def by_scenario(rows: Sequence[RunRow]) -> dict[str, list[RunRow]]:
    """Return each scenario's last run of each day, the oldest first. Runs over another horizon are listed apart."""
    by_day: dict[str, dict[object, RunRow]] = {}
    for row in rows:
        name = row.scenario if row.horizon == rows[0].horizon else f"{row.scenario}, {row.horizon} days"
        by_day.setdefault(name, {}).setdefault(row.as_of, row)
    lines = {name: list(days.values())[::-1] for name, days in by_day.items()}
    return dict(sorted(lines.items(), key=lambda item: -item[1][-1].figure("es", 0.99)))


def runs_sentence(rows: Sequence[RunRow], level: float) -> str:
    """Say how the worst scenario's ES has moved over the saved runs of one book."""
    name, runs = max(by_scenario(rows).items(), key=lambda item: (item[1][-1].as_of, item[1][-1].figure("es", level)))
    first, last = runs[0], runs[-1]
    sentence = f'In "{name}", the worst of the latest runs, {measure_name("es", level)} was '
    sentence += f"{percent(last.figure('es', level))} on {last.as_of}"
    if first is not last:
        sentence += f", against {percent(first.figure('es', level))} on {first.as_of}"
    use = last.limit_use
    return f"{sentence}. That used {used_text(use)} of its fullest limit." if use else f"{sentence}."


def runs_table(rows: Sequence[RunRow], level: float) -> Table:
    kinds: Kinds = {"Run": None, "Prices of": None}
    kinds |= {measure_name("var", level): "percent", measure_name("es", level): "percent", "Limit used": "percent"}
    cells = []
    for row in rows:
        figures = row.figure("var", level), row.figure("es", level), row.limit_use and row.limit_use.share
        cells.append((row.saved.name, str(row.as_of), *figures, row.horizon, row.saved.author, _saved_at(row)))
    return Table.from_rows("Saved runs", kinds | {"Days": "count", "By": None, "Saved, UTC": None}, cells)


def run_record(row: RunRow) -> dict[str, Any]:
    return {
        "as_of": str(row.as_of),
        "var": row.figure("var", 0.99),
        "es": row.figure("es", 0.99),
        "limit_used": row.limit_use and row.limit_use.share,
    }
