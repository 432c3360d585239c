"""Changes that are not in the workspace: marking them, saving them, and asking before they are dropped."""

from collections.abc import Callable, Sequence
from functools import partial

from engine import Scenario
from engine.desk.editors.draft import Part
from engine.desk.saved import saving
from engine.desk.saved.saving import SaveInDoubt, Way, base_of
from engine.desk.saved.shelves import Shelves, at_stake, is_unsaved
from engine.desk.values import Book
from engine.report.notices import was_saved, would_drop
from pages.parts.shell.sign_in import author, require_admitted
from pages.parts.state import Answer, Asking, session

_WAYS: dict[Way, tuple[str, str]] = {
    "mine": ("Keep my changes", "Their other changes are kept too."),
    "theirs": ("Keep their changes", "Your other changes are kept too."),
    "replace": ("Replace it", "It stays in the workspace as an earlier version."),
    "copy": ("Save mine as a copy", "It gets a name of its own, which you can change."),
}


def has_changes(thing: Book | Scenario) -> bool:
    """Tell whether the open book or scenario has unsaved changes."""
    bases = session().draft.bases
    return is_unsaved(thing, bases.book if isinstance(thing, Book) else bases.scenario)


def marked(thing: Book | Scenario, untitled: str = "Untitled") -> str:
    """Return the name of a `thing`, marked if it has unsaved changes."""
    name = thing.name or untitled
    return f"{name} (unsaved)" if has_changes(thing) else name


def save(part: Part, way: Way | None = None, then: Callable[[], object] | None = None) -> None:
    """Save a `part` of the draft, and `then` go on. If that would hide another's work, ask which `way` first."""
    require_admitted()
    state = session()
    thing, base = getattr(state.draft, part), getattr(state.draft.bases, part)
    try:
        kept = saving.save(Shelves(), thing, base, author(), way)
    except SaveInDoubt as doubt:
        answers = [
            Answer(_WAYS[option][0], partial(save, part, option, then), _WAYS[option][1]) for option in doubt.ways
        ]
        state.asking = Asking(f"Nothing is saved yet. {doubt}", [*answers, Answer("Cancel")])
        return
    state.saved_as(part, kept.thing, base_of(kept.saved), is_changed=bool(kept.merged))
    state.notices.append(was_saved(kept.saved.kind, kept.saved.name, kept.saved.number, kept.is_new))
    if kept.merged and kept.is_new:
        state.notices[-1] += f" It has the changes of version {kept.merged.number}, by {kept.merged.author}."
    if then:
        then()


def name_book(name: str) -> None:
    """Give the open book a name. For a saved one, that could mean either of two things."""
    state = session()
    book, base = state.book.named(name), state.draft.bases.book
    if base is None or book.name == base.name:
        state.change(book=book)
        return

    def rename() -> None:
        require_admitted()
        Shelves().rename(base.item, book.name)

    def save_as() -> None:
        state.change(book=book)
        save("book")

    answers = [
        Answer("Rename it", rename, "It keeps its versions, runs and comment."),
        Answer("Save as a new book", save_as, "The saved book stays as it is, with its runs."),
        Answer("Cancel"),
    ]
    state.asking = Asking(f'Is "{book.name}" a new name for "{base.name}", or a new book?', answers)


def replace_with(action: Callable[[], object], book: Book | None = None, scenario: Scenario | None = None) -> None:
    """Do `action`, which opens this book or scenario, at once if it drops nothing unsaved. Otherwise ask first."""
    state = session()
    state.asking = None
    if not (parts := at_stake(state.draft, book, scenario, state.loaded)):
        action()
        return
    answers = [
        Answer("Save, then open", partial(_save_each, parts, action)),
        Answer("Open without saving", action, "Undo brings the changes back."),
        Answer("Keep what is open"),
    ]
    names: dict[str, str] = {part: getattr(state.draft, part).name for part in parts}
    state.asking = Asking(would_drop((book or scenario or state.book).name, names), answers)


def _save_each(parts: Sequence[Part], then: Callable[[], object]) -> None:
    if parts:
        save(parts[0], then=partial(_save_each, parts[1:], then))
    else:
        then()
