"""What is kept between visits: saved scenarios, books and runs, and whether what is open is among them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import get_args

from engine.desk.editors.draft import Base, Draft, Part
from engine.desk.editors.ready import all_ready_scenarios, applies, shipped_library
from engine.desk.saved.saving import with_name
from engine.desk.saved.tabs import Tab, tab_of, tab_record
from engine.desk.setup import aligned_by
from engine.models.core import estimate
from engine.positions.book.book import Book
from engine.positions.book.demo import DEMO_BOOKS, demo_book
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Scenario
from engine.simulation.run import Result, run_scenario
from engine.workspace.records import Run, same_book
from engine.workspace.runs import RunRow, run_rows
from engine.workspace.store import Kind, Saved, Workspace, new_id
from engine.workspace.transfer import export_workspace, import_workspace
from engine.workspace.waiting import WaitingFile, keep_waiting, waiting_files


class Shelves(Workspace):
    """The workspace as users meet it. Listing, opening, saving, renaming and deleting are the store's own calls."""

    def everything(self) -> list[Saved]:
        """Return the latest version of each scenario, book, run and trade list."""
        return [saved for kind in get_args(Kind) for saved in self.saved(kind)]

    def latest_scenario(self, item: str) -> Saved:
        """Return the scenario that a link names as `item`."""
        saved = self.versions(item)[0]
        if saved.deleted or saved.kind != "scenario":
            raise StressboardError(f'The scenario "{saved.name}" was deleted. The Workspace page can bring it back.')
        return saved

    def books(self) -> dict[str, Callable[[], Book]]:
        """Return by name a function that opens each demo book and each saved one."""
        return demo_openers() | {saved.name: partial(self.open, saved) for saved in self.saved("book")}

    def save_run(self, book: Book, result: Result, author: str) -> Saved:
        """Keep the figures of a `result` on this `book`, with all that is needed to repeat it, under this `author`."""
        return self.save(Run.of(book, result), author)

    def runs(self, book: str | None = None) -> list[RunRow]:
        """List the saved runs with their figures, the latest prices first: all, or those of the `book` so named."""
        return [row for row in run_rows(self) if book is None or row.book.casefold() == book.casefold()]

    def run(self, item: str) -> Run:
        """Return the run with the id `item`."""
        saved = self.versions(item)[0]
        if saved.kind != "run":
            raise StressboardError(f"{item} is a {saved.kind}, not a run.")
        return self.open(saved)

    def export(self) -> bytes:
        """Write every version of everything as one file."""
        return export_workspace(self)

    def add_export(self, content: bytes, file: str) -> int:
        """Add what is missing here from the `content` of an exported `file`, and count the versions added."""
        return import_workspace(self, content, file)

    @staticmethod
    def new_key() -> str:
        """Make an id to keep a tab under, or a key for a book that is not saved yet."""
        return new_id()

    def keep_tab(self, tab_id: str, owner: str, tab: Tab) -> None:
        """Keep a `tab` in place of what `owner` had under `tab_id`."""
        self.keep_draft(tab_id, owner, tab.draft.book, tab_record(tab))

    def kept_tab(self, owner: str, tab_id: str | None) -> tuple[str, Tab] | None:
        """Return the tab that `owner` has under `tab_id`, or without one their latest, and its id."""
        stored = self.draft(owner, tab_id)
        return (stored.id, tab_of(stored, self)) if stored else None

    def keep_uploads(self, tab_id: str, files: Sequence[WaitingFile]) -> None:
        """Keep the `files` that still wait for an answer, in place of those kept under `tab_id`."""
        keep_waiting(self.file.parent, tab_id, files)

    def kept_uploads(self, tab_id: str) -> list[WaitingFile]:
        """Return the files that waited for an answer under `tab_id`."""
        return waiting_files(self.file.parent, tab_id)


def demo_openers() -> dict[str, Callable[[], Book]]:
    """Return by name a function that opens each demo book."""
    return {title: partial(demo_book, key) for key, title in DEMO_BOOKS.items()}


def is_unsaved(thing: Book | Scenario, base: Base | None = None) -> bool:
    """Tell whether `thing` differs from the version that is its `base`.

    Without one, it is unsaved unless it is a demo book, a ready scenario or the latest version under its name.
    """
    workspace = Workspace()
    if base is None and _ships(thing):
        return False
    with suppress(StressboardError):  # the Workspace page says what is wrong
        latest = base and workspace.latest(base.item)
        if base and latest and not latest.deleted and thing.name.casefold() == base.name.casefold():
            return not workspace.is_version(thing, base.item, base.number)
        return not workspace.holds(thing)
    return True


def _ships(thing: Book | Scenario) -> bool:
    if isinstance(thing, Scenario):
        return thing.replace(name="") == Scenario() or thing in (*all_ready_scenarios(), *shipped_library())
    return any(thing.name == title and same_book(thing, demo_book(key)) for key, title in DEMO_BOOKS.items())


def renamed(draft: Draft) -> Draft:
    """Return the `draft` under the names that its saved book, scenario and trade list have now."""
    for part in get_args(Part):
        base, thing = getattr(draft.bases, part), getattr(draft, part)
        latest = base and Workspace().latest(base.item)
        if latest and latest.name != base.name:
            thing = with_name(thing, latest.name) if thing.name == base.name else thing
            draft = replace(draft, **{part: thing}).based(part, base._replace(name=latest.name))
    return draft


def at_stake(draft: Draft, book: Book | None, scenario: Scenario | None, loaded: Scenario | None) -> tuple[Part, ...]:
    """Say which of the "book" and the "scenario" of `draft` would lose unsaved changes if these were opened.

    A scenario that is still as it was `loaded` has none.
    """
    kinds: list[Part] = []
    if book and not same_book(book, draft.book) and is_unsaved(draft.book, draft.bases.book):
        kinds.append("book")
    replaced = scenario is not None and scenario != draft.scenario
    if book and not scenario:
        replaced = not applies(draft.scenario, book.prices, book.nameable)
    if replaced and draft.scenario != loaded and is_unsaved(draft.scenario, draft.bases.scenario):
        kinds.append("scenario")
    return tuple(kinds)


def repeat_run(run: Run, progress: Progress = silent) -> float:
    """Make a saved `run` again, and return the largest change in any of its figures."""
    book = run.book
    if run.data_hash == book.prices.unfilled.digest != book.prices.digest:  # it was made on the days that all share
        book = aligned_by(book, "classic")
    model = estimate(book.prices, run.book.estimation, progress)
    result = run_scenario(model, book.portfolio, run.scenario, run.settings, progress)
    # A replay's "stress" is stored as a copy of its history, or in older runs of its baseline.
    again, copies = Run.of(book, result), ("stress.",) if result.scenario.only_replays else ()
    return max(abs(again.figures[key] - figure) for key, figure in run.figures.items() if not key.startswith(copies))
