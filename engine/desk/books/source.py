"""A book from files on disk."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from engine.desk.books.drivers import driven
from engine.desk.books.files import GivenFile, content_of
from engine.desk.books.opening import Given, ProposedBook, Said, propose_book
from engine.market.cautions import remark
from engine.market.checks import FIXES
from engine.positions.book.book import Book
from engine.reading.cells.options import ReadOptions
from engine.reading.holdings.reader import match_asset
from engine.reading.prices.reader import Reading
from engine.runtime.errors import StressboardError, suggest

PROPOSED = "proposed"
_REBALANCED = "The positions are rebalanced daily. To hold them, as the dashboard does, add --hold."


@dataclass(frozen=True, eq=False)
class Source:
    """Price `files`, or without any the `demo` book, and a file of `positions`, or without one equal weights.

    `nav` is the net asset value, `currency` the name to show money in, and `fixes` the kinds of finding to fix.
    `said` is what the user says about the files, by the fields of `ReadOptions`. `factors` is a file of the series'
    kinds, `base` the currency to count in, and `as_of` the last day to use. `stand_ins` are files of rules, or
    "proposed". The book is rebalanced daily unless the user says to `hold` it, which is None where they cannot.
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
    hold: bool | None = None

    def open(self, path: Path) -> GivenFile:
        """Load the file at `path`, with the options that the user gave for reading it."""
        return GivenFile(str(path), content_of(path), ReadOptions(**self.said))

    @cached_property
    def _proposed(self) -> ProposedBook:
        given = Given(
            [self.open(file) for file in self.files],
            self.open(self.factors) if self.factors else None,
            self.open(self.positions) if self.positions else None,
            [self.open(Path(file)) for file in self.stand_ins if file != PROPOSED],
        )
        said = Said(
            nav=self.nav,
            base=self.base,
            currency=self.currency,
            as_of=self.as_of,
            demo=self.demo,
            rebalance=not self.hold,
            assumes_base=True,  # a script cannot be asked, and gets a caution instead
            takes_proposed_stand_ins=PROPOSED in self.stand_ins,
        )
        return propose_book(given, said)

    @property
    def readings(self) -> list[Reading]:
        return self._proposed.readings

    def asset(self, name: str, place: str) -> str:
        """Find the series that `name` means, held or not. A refusal says the `place` where the name stood."""
        return match_asset(name, list(self.positioned.table), place)

    @cached_property
    def positioned(self) -> Book:
        """The book with its positions and stand-ins. It is not yet known whether it can be priced."""
        book, positions = self._proposed.book, self._proposed.positions
        if self.hold is False and positions and positions.amounts and positions.kind != "weight":
            return book.with_market(remarks=(*book.market.remarks, remark(_REBALANCED)))
        return book

    @property
    def checked_fixes(self) -> Sequence[str]:
        for kind in self.fixes:
            if kind not in FIXES:
                raise StressboardError(f'There is no fix "{kind}". {suggest(kind, FIXES)}')
        return self.fixes

    def book(self, also: Iterable[str] = ()) -> Book:
        """Build the book. Series that no position needs are left out, except the series and curves in `also`."""
        fixes = self.checked_fixes
        return driven(self.positioned.fixed(fixes), also).fixed(fixes)
