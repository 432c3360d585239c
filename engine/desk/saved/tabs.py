"""What a browser tab keeps in the workspace, so that a reload or a restart loses nothing."""

from dataclasses import asdict
from typing import Any, NamedTuple

from engine.desk.books.holdings import priced
from engine.desk.editors.draft import Base, Bases, Draft
from engine.desk.saved.saving import base_of
from engine.positions.book.book import Book
from engine.positions.book.trade_list import TradeList
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import PriceShocks, Scenario
from engine.simulation.settings import Settings
from engine.workspace.records import Record, scenario_of, scenario_record, trades_of, trades_record
from engine.workspace.store import StoredDraft, Workspace, kind_of


class Tab(NamedTuple):
    """`chosen` are the scenarios to compare, present and report.

    `comments` and `titles` are for the report, by the key of the book. `options` are the pages' other settings.
    """

    draft: Draft
    settings: Settings
    level: float
    log: bool
    chosen: list[str] | None
    comments: dict[str, str]
    titles: dict[str, str]
    options: dict[str, Any]


def tab_record(tab: Tab) -> Record:
    """Build the record of all of a `tab` but its book. These keys are part of the workspace's format."""
    draft = tab.draft
    return {
        "scenario": scenario_record(draft.scenario),
        "matlab": draft.matlab,
        "tail": draft.book.estimation.tail,
        "settings": asdict(tab.settings),
        "level": tab.level,
        "log": tab.log,
        "chosen": tab.chosen,
        "trades": trades_record(draft.trades),
        "comments": tab.comments,
        "titles": tab.titles,
        "options": tab.options,
        "bases": draft.bases,
        "book_key": draft.book_key,
        "parked": {key: trades_record(trades) for key, trades in draft.parked.items()},
        "response": draft.response.model_dump(mode="json", exclude_defaults=True),
        "set_aside": draft.set_aside and scenario_record(draft.set_aside),
    }


def tab_of(stored: StoredDraft, workspace: Workspace) -> Tab:
    """Rebuild a `stored` tab. One of format 1 or 2 knew saved things only by their names in the `workspace`."""
    kept = stored.content
    try:
        book = priced(stored.book.estimated(tail=kept["tail"]))
    except StressboardError as error:
        raise StressboardError(f'Your draft of "{stored.book.name}" was not opened. {error}') from None
    scenario, trades = scenario_of(kept["scenario"]), trades_of(kept["trades"]) if "trades" in kept else TradeList()
    if "bases" in kept:
        bases = Bases(*(base and Base(*base) for base in kept["bases"]))
        key, comments = kept["book_key"], kept["comments"]
    else:
        bases = Bases(*(_base_by_content(workspace, thing) for thing in (book, scenario, trades)))
        key = book_key(workspace, book.name)
        comments = {book_key(workspace, name): words for name, words in kept.get("comments", {}).items()}
    draft = Draft(
        book,
        scenario,
        kept["matlab"],
        trades,
        bases,
        key,
        parked={other: trades_of(record) for other, record in kept.get("parked", {}).items()},
        response=PriceShocks(**kept.get("response", {})),
        set_aside=scenario_of(kept["set_aside"]) if kept.get("set_aside") else None,
    )
    shown = Settings(**kept["settings"]), kept["level"], kept["log"], kept["chosen"]
    return Tab(draft, *shown, comments, kept.get("titles", {}), kept.get("options", {}))


def _base_by_content(workspace: Workspace, thing: Book | Scenario | TradeList) -> Base | None:
    latest = workspace.named(kind_of(thing), thing.name)
    return base_of(latest) if latest and workspace.holds(thing) else None


def book_key(workspace: Workspace, name: str) -> str:
    """Find the key of a book of which only the `name` is known, such as a demo book or that of a run."""
    saved = workspace.named("book", name)
    return saved.id if saved else name
