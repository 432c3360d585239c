"""New prices and positions for a saved book: its scenarios run again, recorded and written up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from engine.desk.books.drivers import driven, named_by
from engine.desk.books.files import GivenFile
from engine.desk.books.holdings import priced
from engine.desk.books.opening import Given, Said, propose_book
from engine.desk.books.statements import remembered_columns
from engine.desk.books.updates import Way
from engine.desk.editors.draft import Base
from engine.desk.editors.ready import applies, ready_scenarios
from engine.desk.questions import answers, reports, results
from engine.desk.saved.saving import base_of, caught_up, save
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Setup
from engine.market.checks import Finding
from engine.positions.book.book import Book
from engine.report.documents.document import Report
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed, suggest
from engine.scenarios.schema import Scenario
from engine.simulation.run import Result
from engine.simulation.settings import Settings
from engine.workspace.records import Run
from engine.workspace.runs import RunRow, unsaved_row
from engine.workspace.store import Saved

_BASELINE = Scenario(name="Baseline")


def saved_book(shelves: Shelves, name: str) -> Saved:
    """Return the latest version on the `shelves` of the book with this `name` or id."""
    books = shelves.saved("book")
    for saved in books:
        if name.casefold() in (saved.name.casefold(), saved.id):
            return saved
    others = suggest(name, [saved.name for saved in books]) if books else "Save one on the Portfolio page."
    raise StressboardError(f'{shelves.file} has no book called "{name}". {others}')


def updated(
    shelves: Shelves,
    book: Book,
    prices: Sequence[GivenFile],
    positions: GivenFile | None,
    fixes: Sequence[str] = (),
    trusted: bool = False,
    way: Way | None = None,
) -> Book:
    """Return the `book` with newer `prices` and `positions`, and these kinds of finding fixed.

    Its limits, stand-ins and method stay, and so does a typed net asset value unless the file lists cash. The `shelves`
    may remember what the columns of such a file mean. Unless `trusted`, a jump among the new prices is refused.
    `way` answers an `UpdateInDoubt`.
    """
    if positions and positions.options.columns is None:
        positions.say("columns", remembered_columns(positions, shelves))
    said = Said(way=way, may_drop=way == "replace", must_continue=True)
    proposed = propose_book(Given(prices, positions=positions), said, book)
    new, typed = proposed.book, proposed.positions.typed if proposed.positions else ()
    if book.holdings.value_typed and typed and not any(position.instrument.is_cash for position in typed):
        new = new.with_value(book.portfolio.value)
    new = priced(new.fixed(fixes))
    if prices:
        _require_whole_days(book, new)
    if not trusted:
        _require_no_jumps(book, new)
    return new


def _require_whole_days(old: Book, new: Book) -> None:
    """Return a scheduler must not report an old day's figures for new prices."""
    before = old.prices.last_date
    if new.prices.last_date <= before and new.table.index[-1] > old.table.index[-1]:
        held = [name for name in new.used if name not in new.drivers]
        raise StressboardError(
            f"The new prices have nothing after {before} for {listed(new.history.lagging or held)}. Add those, or "
            "positions without what was sold."
        )


def _require_no_jumps(old: Book, new: Book) -> None:
    """Refuse a jump on a new day, or on an old day that had none."""
    last = pd.Timestamp(old.prices.last_date)
    known = {(finding.asset, day) for finding in old.findings for day in finding.dates}

    def is_new(jump: Finding) -> bool:
        is_restated = jump.asset in old.used and not any((jump.asset, day) in known for day in jump.dates)
        return jump.dates.max() > last or is_restated

    jumps = [finding.text for finding in new.findings if finding.kind in ("splits", "spikes") and is_new(finding)]
    if jumps:
        raise StressboardError(
            f"{' '.join(jumps[:3])} Nothing was saved. Correct the file; or fix or accept that, on the Portfolio page "
            "or with --fix or --trust."
        )


def scenarios_of(shelves: Shelves, book: Book) -> list[Scenario]:
    """List the scenarios of the last runs of a `book` and the saved ones that fit it, or else the ready ones.

    A scenario that is saved runs in its latest version, and version that was deleted runs no more.
    """
    rows = shelves.runs(book.name)
    saved = {one.name.casefold(): shelves.open(one) for one in shelves.saved("scenario")}
    gone = {one.name.casefold() for one in shelves.saved("scenario", deleted=True)} - saved.keys()
    by_name: dict[str, Scenario] = {}
    for row in rows:
        name = row.scenario.casefold()
        if row.as_of == rows[0].as_of and name not in by_name and name not in gone:
            by_name[name] = saved.get(name) or shelves.run(row.saved.id).scenario
    by_name |= {name: one for name, one in saved.items() if applies(one, book.prices, book.nameable)}
    return [one for one in by_name.values() if one.replace(name="") != Scenario()] or ready_scenarios(book.prices)


def settings_of(shelves: Shelves, book: Book) -> Settings:
    """Return the settings of the last run of a `book` on the `shelves`."""
    rows = shelves.runs(book.name)
    return shelves.run(rows[0].saved.id).settings if rows else Settings()


@dataclass(frozen=True, eq=False)
class Refreshed:
    """A report, and the `runs` to record with it. The book of the `setup` follows the saved version `base`."""

    setup: Setup
    report: Report
    runs: tuple[Run, ...]
    base: Base | None


class Overtaken(StressboardError):
    """Someone saved the book while its scenarios ran, so they must run again."""


def refreshed(
    shelves: Shelves,
    setup: Setup,
    base: Base | None,
    before: Book,
    request: reports.Request,
    progress: Progress = silent,
) -> Refreshed:
    """Write up a `request`, and prepare the runs of its scenarios and the baseline. Nothing is saved yet.

    The book takes in what was saved on the `shelves` since its `base`. The usual answers here include the changes.
    Without an earlier run, those are from the book as it was `before`.
    """
    book, latest = caught_up(shelves, setup.book, base)
    base = base_of(latest) if latest else None
    book = driven(book, [name for scenario in request.scenarios for name in named_by(scenario)])
    estimation = book.estimation if setup.estimation == setup.book.estimation else setup.estimation
    setup = replace(setup, book=book, estimation=estimation)

    def runs_of(outcomes: Sequence[Result]) -> tuple[Run, ...]:
        return tuple(Run.of(book, result) for result in (*outcomes, results.run(setup, _BASELINE, progress)))

    def new_runs(outcomes: Sequence[Result]) -> list[RunRow]:
        return [unsaved_row(run, request.author) for run in _unrecorded(shelves, runs_of(outcomes))]

    wanted = {*answers.usual_answers(setup), "Changes"} if request.answers.wanted is None else request.answers.wanted
    asked = answers.Asked(wanted, shelves=shelves, before=before, new_runs=new_runs)
    report = reports.write_up(setup, replace(request, answers=asked), progress)
    return Refreshed(setup, report, runs_of(report.comparison.results), base)


def record(shelves: Shelves, done: Refreshed, author: str) -> Base:
    """Save the book and the runs of what is `done` under this `author`, all or nothing, and return the book's new base.

    What the `shelves` have already is not saved again.
    """
    book = done.setup.book
    with shelves.together() as joined:
        latest = joined.latest(done.base.item) if done.base else joined.named("book", book.name)
        if latest and base_of(latest) != done.base and not joined.is_version(book, latest.id, latest.number):
            raise Overtaken(f'{latest.author} saved "{latest.name}" meanwhile, so nothing was saved. Run it again.')
        kept = save(joined, book, base_of(latest) if latest else None, author)
        for run in _unrecorded(joined, done.runs):
            joined.save(run, author)
    return base_of(kept.saved)


def _unrecorded(shelves: Shelves, runs: Sequence[Run]) -> list[Run]:
    """Leave out each run that is the same as the last one of its scenario and day."""
    book = runs[0].book
    rows = [row for row in shelves.runs(book.name) if row.as_of == book.prices.last_date]

    def is_recorded(run: Run) -> bool:
        row = next((row for row in rows if row.scenario == (run.scenario.name or "Untitled")), None)
        last = row and shelves.run(row.saved.id)
        return bool(last and last.is_repeated_by(run))

    return [run for run in runs if not is_recorded(run)]
