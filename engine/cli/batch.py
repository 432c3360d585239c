"""`stressboard batch`"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from engine import Settings, StressboardError
from engine.cli.files import files_in, write_file
from engine.cli.inputs import AsJson, Hold, Horizon, Levels, Paths, Seed, Sides, Windows, open_scenario, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.source import Source
from engine.desk.questions.batch import Row, backtests_of, forget_batch, plan_batch, run_batch
from engine.desk.values import Estimation
from engine.report.tables import inert

_NOT_PRICES = ("positions", "factors")


@with_source
def batch(
    source: Source,
    estimation: Estimation,
    out: Annotated[Path, typer.Option(help="The results, as .parquet or .csv.")],
    positions: Annotated[
        list[Path] | None, typer.Option(help="A book on the price files, or a folder of them. Repeatable.")
    ] = None,
    book: Annotated[
        list[Path] | None,
        typer.Option(help="A price file, or a folder of them with positions.csv and perhaps factors.csv. Repeatable."),
    ] = None,
    scenario: Annotated[
        list[Path] | None, typer.Option(help="A scenario file, or a folder of them. Repeatable.")
    ] = None,
    backtest: Annotated[
        list[str] | None, typer.Option(help="A model to backtest, or all one-day ones. Repeatable.")
    ] = None,
    window: Windows = None,
    level: Levels = None,
    side: Sides = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address; else the local cores.")] = None,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    as_json: AsJson = False,
) -> None:
    """Run many books by many scenarios, and backtests. Exits 1 if any failed; run it again to resume."""
    if out.suffix.lower() not in (".parquet", ".csv") or not out.parent.is_dir():
        raise StressboardError(f"{out} must end in .parquet or .csv, and lie in a folder that exists.")
    settings = Settings(horizon, paths, seed)
    tests = backtests_of(backtest or (), window or (None,), level or [0.99], side or ["long"])
    scenarios = [open_scenario(file) for file in files_in(scenario)]
    books = _books(source, files_in(positions), book or [])
    plan = plan_batch(books, [*scenarios, *tests], estimation, settings, rebalance=not hold)
    parts = out.with_name(f"{out.name}.parts")
    with progress_bar(log=True) as progress:
        rows, resumed = run_batch(plan, parts, scheduler, progress)
    _write(out, rows)
    errors = [row for row in rows if "error" in row]
    if not errors:
        forget_batch(parts)
    summary = f"Wrote {len(rows)} rows to {out}; {len(errors)} failed, and {resumed} jobs were already done."
    failures = (f"Failed: {row['book']}, {row.get('name', 'reading')}: {row['error']}" for row in errors)
    record = {"out": str(out), "rows": len(rows), "resumed": resumed, "errors": errors}
    print_either(as_json, record, summary, *failures)
    sys.exit(1 if errors else 0)


def _books(source: Source, positions: list[Path], books: list[Path]) -> Iterator[tuple[str, Source]]:
    """Yield each book's source under the name that it was given by, which tells any two apart."""
    for file in positions:
        yield str(file), replace(source, positions=file)
    if not positions and (source.files or not books):
        yield str(source.files[0]) if source.files else "demo", source
    for path in books:
        files = files_in([path])
        held, kinds = (next((file for file in files if file.stem.lower() == stem), None) for stem in _NOT_PRICES)
        prices = [file for file in files if file not in (held, kinds) and file.suffix.lower() != ".json"]
        yield str(path), replace(source, files=prices or [path], positions=held, factors=kinds or source.factors)


def _write(out: Path, rows: list[Row]) -> None:
    frame = pd.DataFrame(rows)
    frame["error"] = frame.pop("error").fillna("") if "error" in frame else ""
    write_file(out, inert(frame).to_csv(index=False).encode() if out.suffix.lower() == ".csv" else frame.to_parquet())
