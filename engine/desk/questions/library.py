"""The library of scenarios: finding its entries, and running them all on a book."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from engine.analyses.standing import Standing, ranked, standing
from engine.desk.books.drivers import driven
from engine.desk.books.files import content_of
from engine.desk.editors.ready import shipped_library
from engine.desk.questions import results
from engine.desk.setup import Setup, Work
from engine.market.crises import covers
from engine.report.formats import unused_name
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed
from engine.scenarios.schema import About, Scenario
from engine.workspace.database import default_folder

OWN_SHELF = "Our own"
LARGEST_ADJUSTMENT = 0.13


@dataclass(frozen=True, eq=False)
class Library:
    """`entries` are by a name of their own. `faults` have a sentence for each file or folder that cannot be read."""

    entries: dict[str, Scenario]
    faults: tuple[str, ...] = ()

    @property
    def shelves(self) -> list[str]:
        return list(dict.fromkeys(map(shelf_of, self.entries.values())))

    def found(self, query: str, shelves: Iterable[str] = ()) -> dict[str, Scenario]:
        """Find the entries on these `shelves`, or any, with every word of `query` in their name, story or source."""
        words, shelves = query.casefold().split(), [shelf.casefold() for shelf in shelves]

        def matches(entry: Scenario) -> bool:
            about = entry.about or About()
            text = " ".join((entry.name, entry.description, shelf_of(entry), about.source, about.date)).casefold()
            return all(word in text for word in words) and (not shelves or shelf_of(entry).casefold() in shelves)

        return {name: entry for name, entry in self.entries.items() if matches(entry)}


def shelf_of(entry: Scenario) -> str:
    """Return the shelf that an `entry` names, or else the firm's own."""
    return (entry.about and entry.about.shelf) or OWN_SHELF


def own_folders() -> list[Path]:
    """List the folders of a firm's own entries: as the environment says, or else beside the workspace."""
    named = os.environ.get("STRESSBOARD_LIBRARY", "")
    return [Path(folder) for folder in named.split(os.pathsep) if folder] or [default_folder() / "library"]


def library(more: Sequence[Path] = (), adjustment: float = 0.0) -> Library:
    """Load the entries in the `own_folders` and any `more`, and those that ship, with this symmetric `adjustment`."""
    if not abs(adjustment) <= LARGEST_ADJUSTMENT:
        raise StressboardError(f"The symmetric adjustment is at most {100 * LARGEST_ADJUSTMENT:g} points either way.")
    from_folders, faults = [], []
    for folder in (*own_folders(), *more):
        if not folder.is_dir() and folder != default_folder() / "library":
            faults.append(f"The library's folder {folder} does not exist.")
        for file in sorted(folder.rglob("[!.]*.json")):
            try:
                entry = Scenario.from_json(content_of(file), str(file))
                from_folders.append(entry.replace(name=entry.name or file.stem))
            except StressboardError as error:
                faults.append(str(error))
    entries: dict[str, Scenario] = {}
    for entry in (*shipped_library(), *from_folders):
        name = unused_name(entry.name, entries)
        entries[name] = _adjusted(entry if name == entry.name else entry.replace(name=name), adjustment)
    return Library(entries, tuple(faults))


def _adjusted(entry: Scenario, adjustment: float) -> Scenario:
    if not (adjustment and entry.about and entry.about.adjustable and entry.prices):
        return entry
    shocks = {key: round(shock - adjustment, 6) for key, shock in entry.prices.shocks.items()}
    description = f"{entry.description} The adjustment is {100 * adjustment:+g} points."
    return entry.replace(prices=entry.prices.replace(shocks=shocks), description=description)


def on_book(setup: Setup, entry: Scenario) -> Setup:
    """Add to the `setup` the series that an `entry` names and no position needs."""
    book = driven(setup.book, entry.named_assets())
    return setup if book is setup.book else replace(setup, book=book)


def why_not(setup: Setup, entry: Scenario) -> str:
    """Say why an `entry` does not apply to the book, if it does not."""
    setup = on_book(setup, entry)
    if missing := entry.missing_assets(setup.book.nameable):
        return f"It names {listed(missing)}, which the book does not hold."
    windows = [window for window in (entry.calibration, entry.historical) if window]
    if not all(covers(setup.prices, window.first, window.last) for window in windows):
        return "The book's history does not cover its window."
    resolution = setup.resolved(entry)
    return "It reaches nothing in this book." if resolution.run.levers == Scenario().levers != entry.levers else ""


def stand(setup: Setup, entry: Scenario, progress: Progress = silent) -> Standing:
    """Run one `entry`, and return how the book stands in it or why it cannot run."""
    try:
        if reason := why_not(setup, entry):
            raise StressboardError(reason)
        return standing(results.run(on_book(setup, entry), entry, progress))
    except StressboardError as error:
        return Standing(entry, why_not=str(error))


def run_work(setup: Setup, entries: dict[str, Scenario]) -> Work[str, Standing]:
    """Prepare a run of each of these `entries` as background work. A slow book is run on fewer paths."""
    quick = setup.quick()
    key = setup.book, setup.estimation, quick.settings, tuple(entry.to_json() for entry in entries.values())
    return Work(key, {name: partial(stand, quick, entry) for name, entry in entries.items()})


def worst_first(setup: Setup, standings: Sequence[Standing], level: float) -> list[str]:
    """Name the `standings` that ran, the worst first, by the book's limits or else by ES at `level`."""
    return [standing.scenario.name for standing in ranked(standings, level, setup.book.limits, setup.portfolio.value)]
