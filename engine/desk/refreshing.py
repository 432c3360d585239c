"""New prices and positions for a saved book: its scenarios run again, recorded and written up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from engine.desk import answers, reports, results
from engine.desk.drivers import driven, named_by
from engine.desk.files import GivenFile, positioned, prices_beside
from engine.desk.holdings import priced
from engine.desk.ready import applies, ready_scenarios
from engine.desk.saved import Shelves
from engine.desk.setup import Setup
from engine.desk.statements import positions_in, remembered_columns
from engine.desk.updates import uploaded_book
from engine.positions.book import Book
from engine.reading.options import Account
from engine.report.comparison import Comparison
from engine.report.document import Report
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed, suggest
from engine.scenarios.schema import Scenario
from engine.simulation.settings import Settings

_BASELINE = Scenario(name="Baseline")


def saved_book(shelves: Shelves, name: str) -> Book:
    """The latest version on the `shelves` of the book with this `name` or id."""
    books = shelves.saved("book")
    for saved in books:
        if name.casefold() in (saved.name.casefold(), saved.id):
            return shelves.open(saved)
    others = suggest(name, [saved.name for saved in books]) if books else "Save one on the Portfolio page."
    raise StressboardError(f'{shelves.file} has no book called "{name}". {others}')


def updated(
    shelves: Shelves,
    book: Book,
    prices: Sequence[GivenFile],
    positions: GivenFile | None,
    fixes: Sequence[str] = (),
    trusted: bool = False,
) -> Book:
    """The `book` with newer `prices` and `positions`, and these kinds of finding fixed.

    Its limits, stand-ins and method stay, and so does a typed net asset value unless the file lists cash. The `shelves`
    may remember what the columns of such a file mean. Unless `trusted`, a jump among the new prices is refused.
    """
    readings, new = [prices_beside(book, file, Account(), {}) for file in prices], book
    if readings:
        found = uploaded_book(readings, book, book, ())
        if not found.continues:
            raise StressboardError(
                f"The prices in {listed(file.name for file in prices)} are not those of {book.name}, which needs "
                f"{listed(book.used)}."
            )
        new = found.book
    if positions:
        if positions.options.columns is None:
            positions.say("columns", remembered_columns(positions, shelves))
        held = positions_in(positions, new, (reading.account for reading in readings))
        new = positioned(new, held)
        if book.value_typed and held.typed and not any(one.type == "cash" for one in held.typed):
            new = new.with_value(book.portfolio.value)
    new = priced(new.fixed(fixes))
    if readings:
        _require_newer(book, new, bool(positions))
    if not trusted:
        _require_no_jumps(book, new)
    return new


def _require_newer(old: Book, new: Book, has_positions: bool) -> None:
    """A scheduler must not go on reporting an old day's figures as though they were new."""
    before, last, end = old.prices.last_date, new.prices.last_date, new.table.index[-1].date()
    if end < old.table.index[-1].date():
        raise StressboardError(f"The new prices end on {end}, before those that {old.name} has.")
    if last > before:
        return
    if end > old.table.index[-1].date():
        held = [name for name in new.used if name not in new.drivers]
        lagging = [name for name in held if new.table[name].last_valid_index().date() <= before]
        raise StressboardError(f"The new prices have nothing after {before} for {listed(lagging or held)}. Add those.")
    if not has_positions and new.table_digest == old.table_digest:
        raise StressboardError(f"The new prices hold nothing that {old.name} does not have: they end on {end}.")


def _require_no_jumps(old: Book, new: Book) -> None:
    last = pd.Timestamp(old.prices.last_date)
    jumps = [one.text for one in new.findings if one.kind in ("splits", "spikes") and one.dates.max() > last]
    if jumps:
        raise StressboardError(
            f"{' '.join(jumps[:3])} Nothing was saved. Correct the file; or fix or accept that, on the Portfolio page "
            "or with --fix or --trust."
        )


def scenarios_of(shelves: Shelves, book: Book) -> list[Scenario]:
    """Those of the last runs of a `book` on the `shelves`, and the saved ones that fit it. Or else the ready ones.

    A scenario that is saved runs in its latest version, and one that was deleted runs no more.
    """
    rows = shelves.runs(book.name)
    saved = {one.name.casefold(): shelves.open(one) for one in shelves.saved("scenario")}
    gone = {one.name.casefold() for one in shelves.saved("scenario", deleted=True)} - saved.keys()
    found: dict[str, Scenario] = {}
    for row in rows:
        name = row.scenario.casefold()
        if row.as_of == rows[0].as_of and name not in found and name not in gone:
            found[name] = saved.get(name) or shelves.run(row.saved.id).scenario
    found |= {name: one for name, one in saved.items() if applies(one, book.prices, book.nameable)}
    return [one for one in found.values() if one.replace(name="") != Scenario()] or ready_scenarios(book.prices)


def settings_of(shelves: Shelves, book: Book) -> Settings:
    """Those of the last run of a `book` on the `shelves`."""
    rows = shelves.runs(book.name)
    return shelves.run(rows[0].saved.id).settings if rows else Settings()


@dataclass(frozen=True, eq=False)
class Refreshed:
    """So many `runs` were recorded."""

    setup: Setup
    report: Report
    runs: int


def refresh(
    shelves: Shelves,
    setup: Setup,
    scenarios: Sequence[Scenario],
    level: float,
    author: str,
    wanted: Collection[str] | None = None,
    progress: Progress = silent,
    before: Book | None = None,
) -> Refreshed:
    """Run the `scenarios` and the baseline, and save the book and each run on the `shelves` under this `author`.

    The report ranks them at `level`, and has the answers `wanted`, or else the usual ones and the changes.
    Without an earlier run, those are from the book as it was `before`.
    """
    book = driven(setup.book, [name for one in scenarios for name in named_by(one)])
    setup = replace(setup, book=book)
    runs = results.run_each(setup, scenarios, progress)
    if not runs.results:
        raise StressboardError(" ".join(["No scenario can run on this book.", *runs.left_out]))
    recorded = [*runs.results, results.run(setup, _BASELINE, progress)]
    report = reports.write_up(
        setup, Comparison(runs.results, level, book.limits, runs.left_out), Report.title, progress, author
    )
    if not shelves.is_latest(book):
        shelves.save(book, author)
    for result in recorded:
        shelves.save_run(book, result, author)
    asked = answers.Asked(
        {*answers.usual_answers(setup), "Changes"} if wanted is None else wanted, shelves=shelves, before=before
    )
    report = answers.answered(setup, report, asked, progress)
    return Refreshed(setup, report, len(recorded))
