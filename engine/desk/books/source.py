"""A book from files on disk."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from engine.desk.books.drivers import driven
from engine.desk.books.files import GivenFile, content_of, prices_in
from engine.desk.books.stand_ins import proposed, rules_in, with_rules
from engine.desk.books.statements import positions_in
from engine.market.cautions import remark
from engine.market.checks import FIXES
from engine.market.factors import Factor
from engine.positions.book.book import Book
from engine.positions.book.demo import demo_book
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.holdings.reader import match_asset
from engine.reading.prices.factors import match_factors, read_factors
from engine.reading.prices.reader import Reading
from engine.runtime.errors import StressboardError, suggest

PROPOSED = "proposed"


@dataclass(frozen=True, eq=False)
class Source:
    """Price `files`, or without any the `demo` book, and a file of `positions`, or without one equal weights.

    `nav` is the net asset value, `currency` the name to show money in, and `fixes` the kinds of finding to fix.
    `said` is what the user says about the files, by the fields of `ReadOptions`. `factors` is a file of the series'
    kinds, `base` the currency to count in, and `as_of` the last day to use. `stand_ins` are files of rules, or
    "proposed".
    """

    files: Sequence[Path] = ()
    positions: Path | None = None
    nav: float | None = None
    currency: str | None = None
    fixes: Sequence[str] = ()
    said: Mapping[str, str | None] = field(default_factory=dict)
    factors: Path | None = None
    base: str | None = None
    as_of: date | None = None
    demo: str = "macro"
    stand_ins: Sequence[str] = ()

    def open(self, path: Path) -> GivenFile:
        """The file at `path`, to be read as the user has said."""
        return GivenFile(str(path), content_of(path), ReadOptions(**self.said))

    @cached_property
    def readings(self) -> list[Reading]:
        return [prices_in(self.open(file), told=self._told) for file in self.files]

    @cached_property
    def _everything(self) -> Book:
        book = Book.of(self.readings) if self.files else demo_book(self.demo)
        if self.factors:
            book = book.with_factors(match_factors(self._told, list(book.table), str(self.factors)))
            book = book.with_market(
                remarks=(*book.market.remarks, *(remark(f"{self.factors}: {note}") for note in self._account.notes))
            )
        if self.as_of:
            book = book.until(self.as_of)
        return book.in_base(self.base) if self.base else book

    @cached_property
    def _told(self) -> dict[str, Factor]:
        if not self.factors:
            return {}
        file = self.open(self.factors)
        return read_factors(file.content, file.name, file.options, self._account)

    @cached_property
    def _account(self) -> Account:
        """What was learnt in reading the factors file."""
        return Account()

    def asset(self, name: str, place: str) -> str:
        """The series that `name` means, held or not. A refusal says the `place` where the name stood."""
        return match_asset(name, list(self._everything.table), place)

    @cached_property
    def positioned(self) -> Book:
        """With its positions and stand-ins. It is not yet known whether it can be priced."""
        book = self._everything
        if self.positions:
            found = positions_in(self.open(self.positions), book, (reading.account for reading in self.readings))
            book = book.with_positions(found, self.nav)
        elif self.nav is not None:
            book = book.with_value(self.nav)
        if self.currency and not book.base:
            book = book.with_policy(label=self.currency)
        elif self.currency and not self.base:
            book = book.in_base(self.currency)
        for file in self.stand_ins:
            if file != PROPOSED:
                book = with_rules(book, rules_in(self.open(Path(file))))
        return with_rules(book, (one.rule for one in proposed(book))) if PROPOSED in self.stand_ins else book

    @property
    def checked_fixes(self) -> Sequence[str]:
        for kind in self.fixes:
            if kind not in FIXES:
                raise StressboardError(f'There is no fix "{kind}". {suggest(kind, FIXES)}')
        return self.fixes

    def book(self, also: Iterable[str] = ()) -> Book:
        """Series that no position needs are left out, except the series and curves in `also`."""
        fixes = self.checked_fixes
        return driven(self.positioned.fixed(fixes), also).fixed(fixes)
