"""One browser tab's state. Widgets only mirror it: they change it in callbacks and are redrawn from it."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import streamlit as st

from engine import Scenario, Settings
from engine.desk.books.holdings import priced
from engine.desk.editors.draft import Base, Draft, Part
from engine.desk.saved.tabs import Tab
from engine.desk.setup import Setup
from engine.desk.values import Book, Estimation, Job
from engine.report.notices import scenario_replaced

UNDO_STEPS = 100


class Running(NamedTuple):
    """A job, and the key of the work that it does."""

    key: Hashable
    job: Job[Any, Any]


class Answer(NamedTuple):
    label: str
    action: Callable[[], object] | None = None
    meaning: str | None = None


class Asking(NamedTuple):
    """A question that stands until it is answered or the draft changes. The first answer is the usual one."""

    question: str
    answers: Sequence[Answer]


@dataclass
class Session:
    """`errors`, `notices` and the `refusals` of controls, by their keys, come from callbacks and are shown once.

    `jobs` are its background work, and `refined` the results it has had in full. `loaded` is the scenario as it last
    came whole, from a file or a Design page, so with no edits to lose. What outlasts a reload is its `Tab`.
    """

    draft: Draft
    settings: Settings = field(default_factory=Settings)
    level: float = 0.99
    log: bool = False
    past: deque[Draft] = field(default_factory=lambda: deque(maxlen=UNDO_STEPS))
    undone: list[Draft] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)
    chosen: list[str] | None = None
    comments: dict[str, str] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    asking: Asking | None = None
    loaded: Scenario | None = None
    jobs: dict[str, Running] = field(default_factory=dict)
    refined: deque[Hashable] = field(default_factory=lambda: deque(maxlen=32))

    @property
    def book(self) -> Book:
        return self.draft.book

    @property
    def scenario(self) -> Scenario:
        return self.draft.scenario

    @property
    def assets(self) -> tuple[str, ...]:
        return self.book.assets

    @property
    def estimation(self) -> Estimation:
        return self.draft.estimation

    @property
    def setup(self) -> Setup:
        return Setup(self.book, self.estimation, self.settings)

    @property
    def tab(self) -> Tab:
        by_key = dict(self.comments), dict(self.titles), dict(self.options)
        return Tab(self.draft, self.settings, self.level, self.log, self.chosen, *by_key)

    def of_book(self, option: str) -> str:
        """Return the key in `options` of an `option` that belongs to the open book."""
        return f"{option} @{self.draft.book_key}"

    @property
    def replayed(self) -> tuple[date, date] | None:
        """The window that was last chosen on the History page."""
        first, last = self.options.get("replayed", (None, None))
        return (date.fromisoformat(first), date.fromisoformat(last)) if first else None

    def estimate(self, **changes: Any) -> None:
        """Change how the book's model is fitted."""
        self.change(book=self.book.estimated(**changes))

    def change(self, **changes: Any) -> None:
        self._take(replace(self.draft, **changes))

    def edit(self, scenario: Scenario) -> None:
        self._take(self.draft.edited(scenario))

    def load(self, scenario: Scenario, base: Base | None = None) -> None:
        """Take a whole scenario exactly as it is."""
        draft = self.draft.loaded(scenario, base)
        if draft.matlab != self.draft.matlab:
            self.notices.append("The Matlab editor switch is off: this scenario uses other conventions.")
        self.loaded = scenario
        self._take(draft)

    def switch_matlab(self, on: bool) -> None:
        self._take(self.draft.switched(on))

    def open_book(self, book: Book) -> None:
        """Take a changed version of the book. The scenario stays if it applies to it."""
        self._take_book(self.draft.on(book))

    def open_another(self, book: Book, key: str, base: Base | None = None) -> None:
        """Take another book, which has its own trial trades, title and comment under its `key`."""
        self._take_book(self.draft.on_another(book, key, base))

    def open_run(self, book: Book, scenario: Scenario, key: str) -> None:
        """Take the book and the scenario of a saved run exactly as they are."""
        self._take(replace(self.draft.on_another(book, key, None), matlab=False).with_another(scenario, None))

    def _take_book(self, draft: Draft) -> None:
        if draft.scenario is not self.scenario:
            self.notices.append(scenario_replaced(self.scenario, draft.scenario, draft.book))
        self._take(draft)

    def saved_as(self, part: Part, thing: Any, base: Base, is_changed: bool = False) -> None:
        """Record that this `part` of the draft was saved, and now stands as `thing`.

        The steps of Undo get the new base too, so that to undo and save is a change like any other. If it `is_changed`
        by the save, as by another's edits, they keep the old one, so that a later save does not take those back.
        """
        before = self.draft

        def is_same(step: Draft) -> bool:
            same_book = part != "book" or step.book_key == before.book_key
            same_base = getattr(step.bases, part) == getattr(before.bases, part)
            return same_book and same_base and getattr(step, part).name == base.name

        if part == "book":
            self._carry_settings(base.item)
        if is_changed:
            if part == "book":
                self._take_book(before.on(thing).based(part, base))
            else:
                self._take(replace(before, **{part: thing}).based(part, base))
            return
        for steps in (self.past, self.undone):
            for at, step in enumerate(list(steps)):
                if is_same(step):
                    steps[at] = step.based(part, base)
        self._become(replace(before, **{part: thing}).based(part, base))

    def _carry_settings(self, key: str) -> None:
        """Give the open book's title, comment and options to its new `key` as well."""
        for notes in (self.comments, self.titles):
            if self.draft.book_key in notes:
                notes[key] = notes[self.draft.book_key]
        suffix = self.of_book("")
        for option, value in list(self.options.items()):
            if option.endswith(suffix):
                self.options[f"{option.removesuffix(suffix)} @{key}"] = value

    def undo(self) -> None:
        if self.past:
            self.undone.append(self.draft)
            self._become(self.past.pop())

    def redo(self) -> None:
        if self.undone:
            self.past.append(self.draft)
            self._become(self.undone.pop())

    def _take(self, draft: Draft) -> None:
        """Take the `draft` as one step of Undo. A book that cannot be priced is refused."""
        if draft != self.draft:
            priced(draft.book)
            self.past.append(self.draft)
            self.undone.clear()
            self._become(draft)

    def _become(self, draft: Draft) -> None:
        if draft.matlab != self.draft.matlab:
            self.log = draft.matlab
        self.draft, self.asking = draft, None


def session() -> Session:
    """Return this tab's session, which the shell has started."""
    return st.session_state.session
