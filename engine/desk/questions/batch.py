"""Many books by many scenarios, and backtests, on local cores or a Dask cluster."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from itertools import product
from pathlib import Path
from typing import Any

from engine.analyses.backtest.forecasters import SCENARIO_MODEL
from engine.analyses.backtest.run import backtest_task, review_model
from engine.analyses.backtest.stretches import review_scenario_model
from engine.analyses.backtest.trial import Trial
from engine.desk.books.drivers import driven, named_by
from engine.desk.books.source import Source
from engine.desk.questions.backtests import MODELS, require_models
from engine.desk.setup import aligned_by
from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.models.core import estimate
from engine.positions.valuation.portfolio import Portfolio
from engine.report.topics.backtest import review_record
from engine.report.topics.evidence import scenario_record
from engine.report.topics.records import estimation_record
from engine.runtime.compute import WORKER_ENVIRONMENT, Progress, in_processes
from engine.runtime.errors import StressboardError
from engine.runtime.sealed import read_sealed, write_sealed
from engine.runtime.version import VERSION
from engine.scenarios.schema import Scenario
from engine.simulation.run import run_scenario
from engine.simulation.settings import Settings

Row = dict[str, Any]


@dataclass(frozen=True)
class Backtests:
    """One model and window, at these levels and sides."""

    model: str
    window: int | None
    levels: tuple[float, ...]
    sides: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Unit:
    """The smallest piece of a batch. It carries all its data, so a worker needs no files."""

    book: str
    prices: Prices
    portfolio: Portfolio
    work: Scenario | Backtests
    settings: Settings
    notes: tuple[str, ...] = ()
    estimation: Estimation = field(default_factory=Estimation)

    @property
    def labels(self) -> Row:
        if isinstance(self.work, Scenario):
            return {"book": self.book, "kind": "scenario", "name": self.work.name}
        return {"book": self.book, "kind": "backtest", "name": self.work.model}

    @property
    def key(self) -> str:
        """Changes with anything that the rows depend on."""
        inputs = VERSION, self.book, self.prices.digest, self.portfolio, self.work, self.settings, self.estimation
        return blake2b(repr(inputs).encode(), digest_size=16).hexdigest()


def backtests_of(
    models: Sequence[str], windows: Sequence[int | None], levels: Sequence[float], sides: Sequence[str]
) -> list[Backtests]:
    """Plan each of the `models`, or "all" one-day ones, on each of the `windows`, at these `levels` and `sides`."""
    names = list(MODELS) if "all" in models else models
    require_models(names)
    return [Backtests(name, window, tuple(levels), tuple(sides)) for name, window in product(names, windows)]


@dataclass(frozen=True, eq=False)
class Plan:
    """`unread` has a row for each book that could not be read."""

    units: list[Unit]
    unread: list[Row]


def plan_batch(
    books: Iterable[tuple[str, Source]],
    works: Sequence[Scenario | Backtests],
    estimation: Estimation,
    settings: Settings,
    rebalance: bool,
) -> Plan:
    """Plan each of the named `books` with each of the `works`, or else the baseline. The rest is as in a `Setup`."""
    units, unread = [], []
    for name, source in books:
        try:
            usual = aligned_by(source.book(), estimation.method)
            for work in works or [Scenario(name="Baseline")]:
                names, book = named_by(work) if isinstance(work, Scenario) else [], usual
                if driven(usual, names) is not usual:
                    book = aligned_by(source.book(also=names), estimation.method)
                portfolio = replace(book.portfolio, rebalance=rebalance)
                units.append(Unit(name, book.prices, portfolio, work, settings, book.notes, estimation))
        except StressboardError as error:
            unread.append({"book": name, "kind": "book", "error": str(error)})
    return Plan(units, unread)


def run_unit(unit: Unit) -> list[Row]:
    """Run a `unit` and return its rows, or one row with an `error`."""
    try:
        rows = _scenario_rows(unit, unit.work) if isinstance(unit.work, Scenario) else _backtest_rows(unit, unit.work)
    except StressboardError as error:
        rows = [{"error": str(error)}]
    except Exception as error:  # one book's surprise must not cost the night's other results
        rows = [{"error": f"It failed unexpectedly ({type(error).__name__}: {error})."}]
    return [unit.labels | row for row in rows]


def _scenario_rows(unit: Unit, scenario: Scenario) -> list[Row]:
    result = run_scenario(estimate(unit.prices, unit.estimation), unit.portfolio, scenario, unit.settings).as_named()
    row: Row = {"value": unit.portfolio.value, "as_of": str(unit.prices.last_date), **vars(unit.settings)}
    row |= estimation_record(unit.estimation)
    if not unit.portfolio.linear:
        row["currency"] = unit.portfolio.currency
    for name, distribution in result.distributions.items():
        for measure in ("var", "es"):
            for level, loss in getattr(distribution.measures, measure).items():
                row[f"{name}_{measure}_{level}"] = loss
    notes = " ".join((*result.notes, *unit.notes, *result.model.notes))
    return [row | {"data_hash": unit.prices.digest, "notes": notes}]


def _backtest_rows(unit: Unit, work: Backtests) -> list[Row]:
    cases = product(work.levels, work.sides)
    if work.model == SCENARIO_MODEL:
        estimation = replace(unit.estimation, window=work.window or unit.estimation.window)
        trial = Trial(unit.prices, unit.portfolio, estimation, unit.settings.horizon)
        return [scenario_record(review_scenario_model(trial, level, side=side)) for level, side in cases]
    task = backtest_task(unit.prices, unit.portfolio, work.window, work.levels, tail=unit.estimation.tail)
    return [review_record(review_model(work.model, task, level, side)) for level, side in cases]


def run_batch(plan: Plan, folder: Path, scheduler: str | None, progress: Progress) -> tuple[list[Row], int]:
    """Run the `plan`. Return its rows, and how many units an earlier run had left finished in `folder`.

    `scheduler` is a Dask scheduler's address; without one, the local cores do the work.
    """
    try:
        folder.mkdir(exist_ok=True)
        rows, resumed = _run_missing(plan.units, folder, scheduler, progress)
        return rows + plan.unread, resumed
    except OSError as error:
        raise StressboardError(f"The batch stopped: {error}. Run it again to resume.") from None


def forget_batch(folder: Path) -> None:
    """Remove what was kept in `folder` for resuming."""
    for file in folder.glob("?" * 32 + ".json*"):
        file.unlink()
    with suppress(OSError):
        folder.rmdir()


def _run_missing(
    units: Sequence[Unit], folder: Path, scheduler: str | None, progress: Progress
) -> tuple[list[Row], int]:
    files, rows = [folder / f"{unit.key}.json" for unit in units], {}
    for number, file in enumerate(files):
        if content := read_sealed(file):
            rows[number] = json.loads(content)
    waiting, resumed = [number for number in range(len(units)) if number not in rows], len(rows)
    todo = [units[number] for number in waiting]
    for at, unit_rows in _on_cluster(todo, scheduler) if scheduler else enumerate(in_processes(run_unit, todo)):
        rows[waiting[at]] = unit_rows
        if "error" not in unit_rows[0]:
            write_sealed(files[waiting[at]], json.dumps(unit_rows).encode())
        progress(len(rows) / len(units), f"{len(rows)} of {len(units)}: {todo[at].book}, {unit_rows[0]['name']}")
    return [row for number in range(len(units)) for row in rows[number]], resumed


def _on_worker(unit: Unit) -> list[Row]:
    os.environ.update(WORKER_ENVIRONMENT)
    return run_unit(unit)


def _on_cluster(units: Sequence[Unit], scheduler: str) -> Iterator[tuple[int, list[Row]]]:
    """Yield each unit's place and rows as it finishes. Dask gives the work of a worker that dies to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise StressboardError('--scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=15)
    except (OSError, ValueError):
        raise StressboardError(f"No Dask scheduler answers at {scheduler}. Start one with: dask scheduler") from None
    with client:
        futures = {client.submit(_on_worker, unit, pure=False): at for at, unit in enumerate(units)}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except Exception as error:
                reason = f"The cluster could not run it ({type(error).__name__}: {error!s:.200})."
                yield futures[future], [units[futures[future]].labels | {"error": reason}]
