"""A user's save. It knows the version that it was based on, and never hides another's work unasked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar, cast

from engine.desk.books.holdings import priced
from engine.desk.editors.draft import Base
from engine.positions.book.book import Book
from engine.positions.book.merging import merged_book
from engine.positions.book.trade_list import TradeList
from engine.runtime.errors import StressboardError, listed
from engine.runtime.three_way import Merge
from engine.scenarios.merging import merged_scenario
from engine.scenarios.schema import Scenario
from engine.workspace.store import Saved, Workspace, kind_of

Thing = TypeVar("Thing", bound=Book | Scenario | TradeList)
Way = Literal["mine", "theirs", "replace", "copy"]
"""Keep my or their side of each conflict; become the next version of what has the name; or take a free name."""


class SaveInDoubt(StressboardError):
    """The save would hide the version `other`, so the user must choose one of the `ways`."""

    def __init__(self, question: str, other: Saved, ways: tuple[Way, ...]) -> None:
        self.other, self.ways = other, ways
        super().__init__(question)


@dataclass(frozen=True, eq=False)
class Kept(Generic[Thing]):
    """The `thing` as it now stands in the version `saved`, which `is_new` unless it was there already.

    It has the changes of the version `merged` too, if someone saved that meanwhile.
    """

    thing: Thing
    saved: Saved
    is_new: bool
    merged: Saved | None = None


def base_of(saved: Saved) -> Base:
    """Return the base of what is opened from this `saved` version."""
    return Base(saved.id, saved.number, saved.name)


def save(workspace: Workspace, thing: Thing, base: Base | None, author: str, way: Way | None = None) -> Kept[Thing]:
    """Save a `thing` that was opened from `base`, or raise a `SaveInDoubt`, which `way` answers.

    Under another name than that of its base, it is a new item.
    """
    with workspace.together() as shelves:
        if way == "copy":
            thing = with_name(thing, shelves.free_name(kind_of(thing), thing.name))
            return Kept(thing, shelves.save(thing, author), is_new=True)
        origin = _own_item(shelves, thing, base)
        if origin and origin.deleted:
            shelves.undelete(origin.id)
        thing, latest = caught_up(shelves, thing, base, way)
        merged = latest if origin and base and latest and latest.number != base.number else None
        if latest and shelves.is_version(thing, latest.id, latest.number):
            return Kept(thing, latest, False, merged)
        return Kept(thing, shelves.save(thing, author), True, merged)


def names_taken(workspace: Workspace, scenarios: Sequence[Scenario]) -> list[str]:
    """List the names of those `scenarios` under which something else is saved."""
    taken = []
    for scenario in scenarios:
        saved = workspace.named("scenario", scenario.name)
        if saved and not workspace.is_version(scenario, saved.id, saved.number):
            taken.append(scenario.name)
    return taken


def caught_up(
    workspace: Workspace, thing: Thing, base: Base | None, way: Way | None = None
) -> tuple[Thing, Saved | None]:
    """Return the `thing` with the changes saved since its `base`, and the version that a save would now follow."""
    latest = _own_item(workspace, thing, base)
    if not (base and latest):
        taken = workspace.named(kind_of(thing), thing.name)
        if taken and way != "replace" and not workspace.is_version(thing, taken.id, taken.number):
            question = f'Another {taken.kind} is saved as "{taken.name}" already, by {taken.author}.'
            raise SaveInDoubt(question, taken, ("copy", "replace"))
        return with_name(thing, taken.name) if taken else thing, taken
    thing = with_name(thing, latest.name)
    if latest.number == base.number:
        return thing, latest
    merge = Merge(mine_wins=way != "theirs")
    thing = _merged(workspace.open(replace(latest, number=base.number)), thing, workspace.open(latest), merge)
    if merge.conflicts and way not in ("mine", "theirs"):
        question = (
            f'{latest.author} saved version {latest.number} of "{latest.name}" meanwhile, and you both changed '
            f"{listed(merge.conflicts)}."
        )
        raise SaveInDoubt(question, latest, ("mine", "theirs", "copy"))
    return thing, latest


def _own_item(workspace: Workspace, thing: Thing, base: Base | None) -> Saved | None:
    """Find the latest version of the item that the `thing` came from, unless it has been given another name."""
    latest = base and workspace.latest(base.item)
    if not (base and latest) or thing.name.casefold() not in (base.name.casefold(), latest.name.casefold()):
        return None
    return None if latest.deleted and workspace.named(latest.kind, latest.name) else latest


def _merged(original: Any, mine: Any, theirs: Any, merge: Merge) -> Any:
    """Merge three versions of one kind of thing."""
    if isinstance(mine, TradeList):
        by_name = ({trade.name: trade for trade in side.trades} for side in (original, mine, theirs))
        return replace(mine, trades=tuple(merge.mapping("the trade in {}".format, by_name).values()))
    try:
        if isinstance(mine, Book):
            return priced(merged_book(original, mine, theirs, merge))
        return merged_scenario(original, mine, theirs, merge)
    except StressboardError:
        return merge.conflict("things that do not work together", mine, theirs)


def with_name(thing: Thing, name: str) -> Thing:
    """Return the `thing` under this `name`."""
    if thing.name == name:
        return thing
    if isinstance(thing, TradeList):
        return cast(Thing, TradeList(name, thing.trades))
    return cast(Thing, thing.named(name) if isinstance(thing, Book) else thing.replace(name=name))
