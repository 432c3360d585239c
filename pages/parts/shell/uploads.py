"""Uploaded prices, factors and positions on their way into the book. What cannot be used yet waits."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.desk.books.files import (
    GivenFile,
    factors_in,
    is_blocked,
    positioned,
    prices_beside,
    told_book,
)
from engine.desk.books.holdings import is_demo, priced
from engine.desk.books.sorting import Role, role_of
from engine.desk.books.statements import Layout, positions_in, remember_columns, remembered_columns, tell_columns
from engine.desk.books.updates import Differences, UpdateInDoubt, Way, differences, uploaded_book
from engine.desk.saved.shelves import Shelves
from engine.desk.values import Account, Book, Factor, Finding, Reading
from engine.report.topics.reading import factors_sentence, positions_sentence
from engine.report.topics.updates import new_book_sentence, update_sentence
from pages.parts.shell.unsaved import replace_with
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import guarded, take_file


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
    gave: tuple[object, ...] = ()


class _Dropped(NamedTuple):
    role: Role
    name: str
    content: bytes

    def is_(self, file: GivenFile) -> bool:
        return (self.name, self.content) == (file.name, file.content)


@dataclass
class Upload:
    """`waiting` is the book that the files make, while a finding blocks it. They also wait while what they are meant
    for is in `doubt`, while their book is `unopened` for the sake of unsaved changes, and for any other `refusal`.

    `fixes` are those asked for, by kind and text, which hold when a file is added or read again. `base` is the book
    that was open before the files came, and `opened` the table that they last made. They may continue the first, but a
    corrected reading never builds on the second. `way` is what the user said they are for, and `changes` what they did.
    They take nothing from the open book unless the user's last step was to ask for that (`may_drop`).
    `told` is what the `factors` file says, `taken` the files that were last used, and `shown` what the uploader lists.
    """

    files: list[PriceFile] = field(default_factory=list)
    waiting: Book | None = None
    doubt: UpdateInDoubt | None = None
    unopened: bool = False
    refusal: str = ""
    fixes: list[tuple[str, str]] = field(default_factory=list)
    base: Book | None = None
    opened: pd.DataFrame | None = None
    continues: bool = False
    way: Way | None = None
    may_drop: bool = False
    changes: Differences | None = None
    taken: list[SideFile] = field(default_factory=list)
    factors: SideFile | None = None
    told: dict[str, Factor] = field(default_factory=dict)
    positions: SideFile | None = None
    shown: dict[str, _Dropped] = field(default_factory=dict)

    @property
    def is_waiting(self) -> bool:
        stuck = any(isinstance(file.outcome, StressboardError) for file in self.files)
        return stuck or self.waiting is not None or bool(self.refusal or self.doubt or self.unopened)

    @property
    def unused(self) -> dict[str, SideFile]:
        """The factors and the positions, if they still wait."""
        files = {"factors": self.factors, "positions": self.positions}
        return {role: file for role, file in files.items() if file and not file.used}


def upload() -> Upload:
    return st.session_state.setdefault("price-files", Upload())


def uploader() -> None:
    key = f"upload-{st.session_state.setdefault('upload-turn', 0)}"
    listed = st.file_uploader(
        "Your own prices or returns",
        key=key,
        accept_multiple_files=True,
        on_change=guarded(_take_dropped, key),
        help="CSV, Excel, Parquet or Matlab files, as they are, along with any file of factors or positions.",
    )
    if not listed:  # leaving the page empties it, which takes no file back
        upload().shown = {}


def positions_uploader() -> None:
    def take(content: bytes, name: str) -> None:
        file = SideFile(name, content)
        receive("factors" if role_of(file) == "factors" else "positions", file)
        try_again()

    meaning = "A custodian's or broker's file as it is, or any list of assets with weights, values or quantities."
    take_file("Positions from a file", "positions-file", take, meaning)


def _take_dropped(key: str) -> None:
    held = upload()
    before, held.shown = held.shown, {}
    for one in st.session_state[key]:
        file = GivenFile(one.name, one.getvalue())
        held.shown[one.file_id] = before.get(one.file_id) or _Dropped(role_of(file), file.name, file.content)
    added = [one for number, one in held.shown.items() if number not in before]
    removed = [one for number, one in before.items() if number not in held.shown]
    for side in filter(None, (held.factors, held.positions)):
        if any(one.is_(side) for one in removed):
            discard(side)
    for role in ("factors", "positions"):
        if sides := [one for one in added if one.role == role]:
            receive(role, SideFile(sides[-1].name, sides[-1].content))
            for other in sides[:-1]:
                session().errors.append(f"{other.name} was not used: a book takes one file of {role}. Join them first.")
    if not any(one.role == "prices" for one in (*added, *removed)):
        try_again()
        return
    known = {(file.name, file.content): file for file in held.files}
    given = dict.fromkeys((one.name, one.content) for one in held.shown.values() if one.role == "prices")
    if not (known and given):
        held.opened = None
    if not known.keys() & given.keys():  # no file is read again, so these may add to the book that is open
        held.base = held.way = None
    if held.way != "new":
        held.way = None
    held.may_drop = False
    held.files = [known.get(file) or PriceFile(*file) for file in given]
    if any(one.role == "factors" for one in added):
        _read_again()
    else:
        adopt_files()
    if added and not held.files:
        try_again()


def receive(role: str, file: SideFile) -> None:
    """Keep a file of "factors" or "positions" in place of the last one. Factors change how prices are read."""
    held = upload()
    if role == "positions":
        held.positions = file
        if file.options.columns is None and (columns := remembered_columns(file)):
            file.say("columns", columns)
            file.recalled = True
        return
    held.factors, held.told, file.fault = file, {}, None
    try:
        held.told = factors_in(file)
    except StressboardError as error:
        file.fault = error.with_traceback(None)


def discard(file: SideFile) -> None:
    held = upload()
    if file is held.positions:
        held.positions = None
    elif file is held.factors:
        held.factors, held.told = None, {}
        if held.is_waiting:
            guarded(_read_again)()


def discard_prices() -> None:
    """Factors and positions that wait go on waiting, for other prices."""
    old = upload()
    forget_uploads()
    for role, file in old.unused.items():
        receive(role, file)


def forget_uploads() -> None:
    st.session_state.pop("price-files", None)
    st.session_state["upload-turn"] = st.session_state.get("upload-turn", 0) + 1


def say(file: GivenFile, option: str, value: str | None) -> None:
    """Answer a question about a file, or correct how it is read."""
    file.say(option, value)
    if isinstance(file, PriceFile):
        file.outcome, upload().may_drop = None, True
        adopt_files()
    elif isinstance(file, SideFile):
        receive("factors" if file is upload().factors else "positions", file)
        try_again()


def say_way(way: Way) -> None:
    """Answer what the prices are for."""
    held = upload()
    held.may_drop = True
    if way != "drop":
        held.way = way
    adopt_files()


def can_be_used_otherwise() -> bool:
    """Whether the last step was to take the prices into, or in place of, a book of the user's own."""
    held, state = upload(), session()
    before = state.past[-1].book if state.past else None
    return held.base is not None and not is_demo(held.base) and held.base in (state.book, before)


def use_otherwise(way: Way) -> None:
    """Take back what the files did, and use them this `way` instead."""
    held, state = upload(), session()
    if state.book is not held.base:
        state.undo()
    for file in held.taken:
        file.used = False
    held.opened = None
    say_way(way)


def say_columns(file: SideFile, layout: Layout, chosen: dict[str, str]) -> None:
    """Read the positions again with these headings by role, and remember them for files of the same layout."""
    tell_columns(file, layout, chosen)
    _take_again(file)


def forget_columns(file: SideFile) -> None:
    file.say("columns", None)
    _take_again(file)


def _take_again(file: SideFile) -> None:
    file.used = file.recalled = False
    guarded(remember_columns, file)()
    try_again()


def try_again() -> None:
    """Use whatever waits, now that something has changed."""
    held, book = upload(), session().book
    if held.files and "factors" in held.unused and (held.is_waiting or book.table is held.opened):
        _read_again()
    elif held.files and held.is_waiting:
        adopt_files()
    elif held.unused or held.is_waiting:
        if book.table is not held.opened:  # another book was opened since
            held.files, held.base = [], None
        held.continues = True
        offer(book)


def _read_again() -> None:
    for file in upload().files:
        file.outcome = None
    adopt_files()


def adopt_files() -> None:
    """Read what is not read yet, and open the book if nothing is in doubt."""
    held, now = upload(), session().book
    held.waiting, held.doubt, held.unopened, held.refusal = None, None, False, ""
    if held.files and (positions := held.unused.get("positions")):
        positions.fault = None
    for file in held.files:
        if file.outcome is not None:
            continue
        file.account = Account(others=file.account.others)
        try:
            with st.spinner(plain(f"Reading {file.name}")):
                file.outcome = prices_beside(now, file, file.account, held.told)
        except StressboardError as error:
            file.outcome = error.with_traceback(None)
    readings = [file.outcome for file in held.files if isinstance(file.outcome, Reading)]
    if not readings or len(readings) < len(held.files):
        return
    if held.base is None or now.table is not held.opened:
        held.base = now
    try:
        uploaded = uploaded_book(readings, now, held.base, held.fixes, held.way, held.may_drop)
    except UpdateInDoubt as doubt:
        held.doubt = doubt.with_traceback(None)
        return
    except StressboardError as error:
        held.refusal = str(error)
        return
    if held.positions and is_demo(now) and not uploaded.continues:  # they came first, and happened to fit the demo
        held.positions.used = False
    if held.positions and _may_match_more(held.positions, now, uploaded.book):
        held.positions.used = False
    held.continues = uploaded.continues
    offer(uploaded.book)


def _may_match_more(file: SideFile, now: Book, new: Book) -> bool:
    """Whether the `new` book has more series for positions that are still as their file gave them."""
    is_unedited = bool(file.gave) and now.positions == file.gave and not now.holdings.value_typed
    return is_unedited and new.positions == file.gave and bool(new.series.keys() - now.series.keys())


def fixed(book: Book, what: Finding | list[str]) -> Book:
    findings = [what] if isinstance(what, Finding) else [found for found in book.findings if found.kind in what]
    upload().may_drop = True
    upload().fixes += [(found.kind, found.text) for found in findings]
    after = book.fixed(what)
    if upload().opened is book.table:
        upload().opened = after.table
    return after


def offer(book: Book) -> None:
    """Open this book, with the factors and positions that waited for it, unless it cannot be priced."""
    held, now = upload(), session().book
    held.waiting, held.unopened, held.refusal = None, False, ""
    book, taken = _completed(book)
    if held.factors and held.factors.fault:
        if book.table is not now.table:
            held.refusal = f"The prices wait until {held.factors.name} is corrected or discarded."
        return
    try:
        if is_blocked(book):
            held.waiting = book
            return
        priced(book)
    except StressboardError as error:
        held.refusal = str(error)
        if held.continues:
            held.refusal += " Change the positions below or upload newer ones, and these files are tried again."
        return

    is_again = now.table is held.opened

    def load() -> None:
        state, sentences = session(), [sentence for _, sentence in taken]
        if held.continues or is_again:
            state.open_book(book)
        else:
            state.open_another(book, Shelves.new_key())
        if not held.continues:
            held.changes = None
            sentences[:0] = [] if is_again or is_demo(now) else [new_book_sentence(book, now)]
        elif held.files and not (is_again and book.table_digest == now.table_digest):
            held.changes = differences(now, book)
            sentences[:0] = [update_sentence(held.changes, now, book)]
        if sentences:
            state.notices.append(" ".join(sentences))
        held.opened, held.unopened, held.taken = book.table, False, [file for file, _ in taken]
        for file in held.taken:
            file.used = True

    if held.continues or (is_again and not (now.entered or now.limits)):
        load()
    else:
        held.unopened = True
        replace_with(load, book=book)


def _completed(book: Book) -> tuple[Book, list[tuple[SideFile, str]]]:
    """With the waiting files that fit it, and a sentence for each. The others learn why they do not."""
    held, taken = upload(), []
    if (file := held.unused.get("factors")) and held.told:
        file.fault = None
        try:
            if told := told_book(book, held.told, file.name):
                book = told if is_blocked(told) or told.table is not session().book.table else priced(told)
                taken.append((file, factors_sentence(file.name)))
        except StressboardError as error:
            file.fault = error.with_traceback(None)
    if file := held.unused.get("positions"):
        file.fault = None
        if held.factors and held.factors.fault:
            file.fault = StressboardError(f"It waits until {held.factors.name} is corrected or discarded.")
            return book, taken
        try:
            found = positions_in(file, book, (prices.account for prices in held.files))
            book = positioned(book, found)
            if not is_blocked(book):
                file.gave = book.positions if found.origin else ()
                taken.append((file, positions_sentence(found, file.name, book, file.recalled)))
        except StressboardError as error:
            file.fault = error.with_traceback(None)
    return book, taken
