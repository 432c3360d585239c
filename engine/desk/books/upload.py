"""Uploaded prices, factors and positions on their way into the open book. What cannot be used yet waits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from engine.desk.books.files import GivenFile, factors_in, prices_beside
from engine.desk.books.holdings import is_blocked, is_demo, priced
from engine.desk.books.opening import Given, Said, propose_book
from engine.desk.books.sorting import Role
from engine.desk.books.statements import remembered_columns
from engine.desk.books.updates import Differences, Way, differences
from engine.market.checks import Finding
from engine.market.factors import Factor
from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.reading.cells.options import Account
from engine.reading.prices.reader import Reading
from engine.report.topics.reading import factors_sentence, positions_sentence
from engine.report.topics.updates import new_book_sentence, update_sentence
from engine.runtime.errors import StressboardError


@dataclass
class PriceFile(GivenFile):
    """`outcome` is the reading or the refusal under the present options, once it has been tried."""

    outcome: Reading | StressboardError | None = None
    account: Account = field(default_factory=Account)


@dataclass
class SideFile(GivenFile):
    """Factors or positions. Until it is `used`, `fault` says why not, unless it only waits for prices.

    Its columns are `recalled` if they were said of an earlier file. `gave` are the typed positions that it last gave.
    """

    used: bool = False
    fault: StressboardError | None = None
    recalled: bool = False
    gave: tuple[Position, ...] = ()


class Dropped(NamedTuple):
    """A file as the user dropped it, with what it seems to hold."""

    role: Role
    name: str
    content: bytes


@dataclass(frozen=True, eq=False)
class Offer:
    """A `book` that is ready to open, with the side files `taken` into it and the `sentences` that say so.

    It either `is_another` book or a version of the open one. If it `may_lose` unsaved changes, the user is asked first.
    """

    book: Book
    is_another: bool
    may_lose: bool
    taken: list[SideFile]
    sentences: list[str]
    changes: Differences | None


@dataclass
class Upload:
    """The price `files`, the `factors` and the `positions`. Methods change these, and `advance` then tries them.

    While the upload `is_waiting`, the reason is a file's outcome, an `obstacle`, a `blocked` book, or an `offer` that
    was not accepted. `base` is the book that was open before the files came, and `opened` the table that they last
    made. They may continue the first, but a corrected reading never builds on the second. They take nothing from the
    open book unless the user's last step was to ask for that (`may_drop`).
    """

    files: list[PriceFile] = field(default_factory=list)
    factors: SideFile | None = None
    positions: SideFile | None = None
    told: dict[str, Factor] = field(default_factory=dict)
    """What the file of factors says."""

    way: Way | None = None
    may_drop: bool = False
    fixes: list[tuple[str, str]] = field(default_factory=list)
    """The findings to fix, by kind and text, which hold when a file is added or read again."""

    is_waiting: bool = False
    obstacle: StressboardError | None = None
    blocked: Book | None = None
    offer: Offer | None = None

    base: Book | None = None
    opened: pd.DataFrame | None = None
    continues: bool = False
    accepted: Offer | None = None

    @property
    def unused(self) -> dict[str, SideFile]:
        """The factors and the positions, if they still wait."""
        files = {"factors": self.factors, "positions": self.positions}
        return {role: file for role, file in files.items() if file and not file.used}

    # What the user does

    def relist(self, listed: Sequence[Dropped], added: Sequence[Dropped], removed: Sequence[Dropped]) -> list[str]:
        """Take the files that are `listed` now that some were `added` or `removed`. Say which are left out."""
        left_out = []
        for role, side in (("factors", self.factors), ("positions", self.positions)):
            if side and (role, side.name, side.content) in removed:
                self.discard(side)
            if new := [file for file in added if file.role == role]:
                self.receive(role, SideFile(new[-1].name, new[-1].content))
            for file in new[:-1]:
                left_out.append(f"{file.name} was not used: a book takes one file of {role}. Join them first.")
        if any(file.role == "prices" for file in (*added, *removed)):
            known = {(file.name, file.content): file for file in self.files}
            prices = dict.fromkeys((file.name, file.content) for file in listed if file.role == "prices")
            if not (known and prices):
                self.opened = None
            if not known.keys() & prices.keys():  # no file is read again, so these may add to the book that is open
                self.base = self.way = None
            self.way, self.may_drop = "new" if self.way == "new" else None, False
            self.take_prices([known.get(file) or PriceFile(*file) for file in prices])
        return left_out

    def take_prices(self, files: list[PriceFile]) -> None:
        self.files, self.is_waiting = files, bool(files)
        self.obstacle = self.blocked = self.offer = None

    def receive(self, role: str, file: SideFile) -> None:
        """Keep a `file` in the `role` of "factors" or "positions", in place of the last one."""
        if role == "positions":
            self.positions = file
            if file.options.columns is None and (columns := remembered_columns(file)):
                file.say("columns", columns)
                file.recalled = True
            return
        self.factors, self.told, file.fault = file, {}, None
        self._forget_readings()
        try:
            self.told = factors_in(file)
        except StressboardError as error:
            file.fault = error.with_traceback(None)

    def discard(self, file: SideFile) -> None:
        if file is self.positions:
            self.positions = None
        elif file is self.factors:
            self.factors, self.told = None, {}
            if self.is_waiting:
                self._forget_readings()

    def _forget_readings(self) -> None:
        """Have the prices read again, since factors change how they are read."""
        for file in self.files:
            file.outcome = None

    def say(self, file: GivenFile, option: str, value: str | None) -> None:
        """Answer a question about a `file`, or correct how it is read, by setting an `option` to this `value`."""
        file.say(option, value)
        if isinstance(file, PriceFile):
            file.outcome, self.may_drop, self.is_waiting = None, True, True
        elif isinstance(file, SideFile):
            file.used = False
            self.receive("factors" if file is self.factors else "positions", file)

    def say_way(self, way: Way) -> None:
        """Answer in which `way` the prices are meant."""
        self.way, self.may_drop, self.is_waiting = self.way if way == "drop" else way, True, True

    def take_back(self) -> None:
        """Count the files as not used, since what they did was undone."""
        for file in self.accepted.taken if self.accepted else ():
            file.used = False
        self.opened = None

    def fixed(self, book: Book, what: Finding | list[str]) -> Book:
        """Return the `book` with `what` fixed, and remember that for when the files are read again."""
        findings = (
            [what] if isinstance(what, Finding) else [finding for finding in book.findings if finding.kind in what]
        )
        self.fixes += [(finding.kind, finding.text) for finding in findings]
        self.may_drop = True
        return self.following(book, book.fixed(what))

    def following(self, before: Book, after: Book) -> Book:
        """Return the book `after` a change. It still counts as made by the files if the one `before` did."""
        if self.opened is before.table:
            self.opened = after.table
        return after

    def accept(self, offer: Offer) -> None:
        """Record that the book of this `offer` is open."""
        self.opened, self.accepted = offer.book.table, offer
        if offer is self.offer:  # otherwise the files have changed since
            self.offer, self.is_waiting = None, False
        for file in offer.taken:
            file.used = True

    # Trying the files

    def advance(self, now: Book) -> Offer | None:
        """Try whatever waits on the book that is open `now`. Return the offer, if nothing stands in its way."""
        is_open = now.table is self.opened
        if self.files and (self.is_waiting or (is_open and "factors" in self.unused)):
            book = self._with_prices(now)
            return self.complete(book, now) if book else None
        if not (self.unused or self.is_waiting):
            return None
        if not is_open:  # another book was opened since
            self.files, self.base = [], None
        self.continues = True
        return self.complete(now, now)

    def _with_prices(self, now: Book) -> Book | None:
        self.take_prices(self.files)
        if positions := self.unused.get("positions"):
            positions.fault = None
        for file in self.files:
            if file.outcome is None:
                file.account = Account(others=file.account.others)
                try:
                    file.outcome = prices_beside(now, file, file.account, self.told)
                except StressboardError as error:
                    file.outcome = error.with_traceback(None)
        readings = [file.outcome for file in self.files if isinstance(file.outcome, Reading)]
        if len(readings) < len(self.files):
            return None
        if self.base is None or now.table is not self.opened:
            self.base = now
        said = Said(way=self.way, may_drop=self.may_drop, fixed=self.fixes, before=self.base)
        try:
            proposed = propose_book(Given(readings), said, now)
        except StressboardError as error:
            self.obstacle = error.with_traceback(None)
            return None
        self.continues = proposed.continues
        only_fitted_the_demo = is_demo(now) and not proposed.continues
        if self.positions and (only_fitted_the_demo or _may_match_more(self.positions, now, proposed.book)):
            self.positions.used = False
        return proposed.book

    def complete(self, book: Book, now: Book) -> Offer | None:
        """Offer the `book` in place of the one that is open `now`, with the factors and positions that fit it."""
        self.obstacle = self.blocked = self.offer = None
        self.is_waiting = True
        taken: list[tuple[SideFile, str]] = []
        for role, file in self.unused.items():
            try:
                if role == "factors":
                    book, sentence = self._with_factors(book, file, now)
                else:
                    book, sentence = self._with_positions(book, file)
            except StressboardError as error:
                file.fault = error.with_traceback(None)
            else:
                taken += [(file, sentence)] if sentence else []
        if self.factors and self.factors.fault:
            self.is_waiting = book.table is not now.table
            if self.is_waiting:
                self.obstacle = StressboardError(
                    f"The prices wait until {self.factors.name} is corrected or discarded."
                )
            return None
        try:
            if is_blocked(book):
                self.blocked = book
                return None
            priced(book)
        except StressboardError as error:
            advice = " Change the positions below or upload newer ones, and these files are tried again."
            self.obstacle = StressboardError(f"{error}{advice if self.continues else ''}")
            return None
        self.offer = self._offer(book, now, taken)
        return self.offer

    def _with_factors(self, book: Book, file: SideFile, now: Book) -> tuple[Book, str]:
        """Return the book with the factors, and a sentence. Without one, they wait for their series."""
        if not self.told:
            return book, ""
        file.fault = None
        proposed = None if is_demo(book) else propose_book(Given(factors=file), Said(), book)
        if not (proposed and proposed.factors):
            return book, ""
        if proposed.book.table is now.table and not is_blocked(proposed.book):
            priced(proposed.book)
        return proposed.book, factors_sentence(file.name)

    def _with_positions(self, book: Book, file: SideFile) -> tuple[Book, str]:
        """Return the book with the positions, and a sentence. Without one, they wait for a finding to be fixed."""
        file.fault = None
        if self.factors and self.factors.fault:
            raise StressboardError(f"It waits until {self.factors.name} is corrected or discarded.")
        proposed = propose_book(Given(positions=file, accounts=[prices.account for prices in self.files]), Said(), book)
        book, positions = proposed.book, proposed.positions
        if positions is None or is_blocked(book):
            return book, ""
        priced(book)
        file.gave = book.positions if positions.typed and positions.origin else ()
        return book, positions_sentence(positions, file.name, book, file.recalled)

    def _offer(self, book: Book, now: Book, taken: list[tuple[SideFile, str]]) -> Offer:
        is_again, sentences = now.table is self.opened, [sentence for _, sentence in taken]
        changes = self.accepted.changes if self.accepted and self.continues else None
        if not (self.continues or is_again or is_demo(now)):
            sentences.insert(0, new_book_sentence(book, now))
        elif self.continues and self.files and not (is_again and book.table_digest == now.table_digest):
            changes = differences(now, book)
            sentences.insert(0, update_sentence(changes, now, book))
        is_another = not (self.continues or is_again)
        may_lose = is_another or (not self.continues and bool(now.entered or now.limits))
        return Offer(book, is_another, may_lose, [file for file, _ in taken], sentences, changes)


def _may_match_more(file: SideFile, now: Book, new: Book) -> bool:
    """Tell whether the `new` book has more series for positions that are still as their file gave them."""
    is_unedited = bool(file.gave) and now.positions == file.gave and not now.holdings.value_typed
    return is_unedited and new.positions == file.gave and bool(new.series.keys() - now.series.keys())
