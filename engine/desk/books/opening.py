"""The one way from files to a book, for the Portfolio page, the commands and a refresh alike."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from engine.desk.books.files import GivenFile, factors_in, prices_beside, prices_in
from engine.desk.books.holdings import is_demo
from engine.desk.books.series import in_doubt, with_kinds
from engine.desk.books.stand_ins import proposed, rules_in, with_rules
from engine.desk.books.statements import positions_in
from engine.desk.books.updates import Differences, Way, differences, uploaded_book
from engine.market.cautions import remark
from engine.market.factors import Factor
from engine.positions.book.book import Book
from engine.positions.book.demo import demo_book
from engine.positions.book.holdings import GivenPositions
from engine.reading.cells.options import Account
from engine.reading.prices.factors import match_factors
from engine.reading.prices.reader import Reading
from engine.runtime.errors import StressboardError, listed


@dataclass(frozen=True, eq=False)
class Given:
    """Files of `prices`, `factors`, `positions` and rules for `stand_ins`, any of which may be missing.

    Prices may have been read already. `accounts` are those of earlier price files, whose codes the positions may use.
    """

    prices: Sequence[GivenFile | Reading] = ()
    factors: GivenFile | None = None
    positions: GivenFile | None = None
    stand_ins: Sequence[GivenFile] = ()
    accounts: Sequence[Account] = ()


@dataclass(frozen=True, eq=False)
class Said:
    """What the user says beside the files.

    `nav` is the net asset value, `base` the currency to count in, `currency` the name to show money in, and `as_of` the
    last day to use. `demo` is the book to start from if there are neither prices nor an open book. Positions that come
    in values or quantities are held, unless they are to `rebalance`. In a book of several currencies, a price whose
    currency no file gives is asked about, unless the user `assumes_base`.

    The rest is for an update. `way`, `may_drop` and `fixed` are as in `uploaded_book`, and `before` is the book that
    was open before these prices first came. If they `must_continue` the open book, another book's prices are refused.
    """

    nav: float | None = None
    base: str | None = None
    currency: str | None = None
    as_of: date | None = None
    demo: str = "macro"
    rebalance: bool = False
    assumes_base: bool = False
    takes_proposed_stand_ins: bool = False
    way: Way | None = None
    may_drop: bool = False
    fixed: Sequence[tuple[str, str]] = ()
    before: Book | None = None
    must_continue: bool = False


@dataclass(frozen=True, eq=False)
class ProposedBook:
    """The `book` that the files make. It `continues` the one that is open `now`, or else is a new one.

    `readings`, `factors` and `positions` are what the files gave. It may still have findings that block it.
    """

    book: Book
    now: Book | None
    continues: bool
    readings: list[Reading]
    factors: dict[str, Factor]
    positions: GivenPositions | None

    @cached_property
    def changes(self) -> Differences | None:
        """What the open book would gain and lose. None for a new book."""
        return differences(self.now, self.book) if self.now and self.continues else None


class UnknownCurrencies(StressboardError):
    """Positions in several currencies need these `series`, which would be taken to be in the `base`."""

    def __init__(self, series: list[str], base: str) -> None:
        self.series, self.base = series, base
        super().__init__(
            f"The positions are in several currencies, and that of {listed(series)} is not known. Give it in a factors "
            "file (--factors), or under Kinds and units on the Portfolio page."
        )


def propose_book(given: Given, said: Said, now: Book | None = None) -> ProposedBook:
    """Open a book from the `given` files and what the user `said`, or update the one that is open `now`.

    Raise the `Question`, the `UpdateInDoubt` or the refusal that stands in the way.
    """
    account = Account()
    told = factors_in(given.factors, account) if given.factors else {}
    readings = [_reading(file, told, now) for file in given.prices]
    book, continues = _with_prices(readings, said, now)
    if given.factors:
        told = match_factors(told, list(book.table), given.factors.name)
        book = with_kinds(book, told) if now else book.with_factors(told)
        notes = (remark(f"{given.factors.name}: {note}") for note in account.notes)
        book = book.with_market(remarks=(*book.market.remarks, *notes)) if account.notes else book
    if said.as_of:
        book = book.until(said.as_of)
    if said.base:
        book = book.in_base(said.base)
    accounts = (*given.accounts, *(reading.account for reading in readings))
    positions = positions_in(given.positions, book, accounts) if given.positions else None
    book = _with_positions(book, positions, said)
    if said.currency and not book.base:
        book = book.with_policy(label=said.currency)
    elif said.currency and not said.base:
        book = book.in_base(said.currency)
    standing_in = _with_stand_ins(book, given.stand_ins, said)
    if positions and positions.typed and not is_demo(book):
        unknown = _marked_as_foreign(book, positions.marked)
        if unknown or not said.assumes_base:
            unknown = _without_currency(book, standing_in) or unknown
        if book.base and unknown:
            raise UnknownCurrencies(unknown, book.base)
    return ProposedBook(standing_in, now, continues, readings, told, positions)


def _reading(file: GivenFile | Reading, told: dict[str, Factor], now: Book | None) -> Reading:
    if isinstance(file, Reading):
        return file
    return prices_beside(now, file, Account(), told) if now else prices_in(file, told=told)


def _with_prices(readings: Sequence[Reading], said: Said, now: Book | None) -> tuple[Book, bool]:
    """Return the book with these prices, and whether it continues the open one."""
    if now is None:
        return Book.of(readings) if readings else demo_book(said.demo), False
    if not readings:
        return now, True
    uploaded = uploaded_book(readings, now, said.before or now, said.fixed, said.way, said.may_drop)
    if said.must_continue and not uploaded.continues:
        files = listed(reading.file for reading in readings)
        raise StressboardError(f"The prices in {files} are not those of {now.name}, which needs {listed(now.used)}.")
    return uploaded.book, uploaded.continues


def _with_positions(book: Book, positions: GivenPositions | None, said: Said) -> Book:
    """Take the `positions`. A book starts as held when it is first given in values or quantities."""
    if positions is None:
        return book if said.nav is None else book.with_value(said.nav)
    are_holdings = positions.typed or (positions.kind != "weight" and book.entered not in ("value", "quantity"))
    book = book.with_positions(positions, said.nav)
    return book.with_policy(rebalance=False) if are_holdings and not said.rebalance else book


def _with_stand_ins(book: Book, files: Sequence[GivenFile], said: Said) -> Book:
    for file in files:
        book = with_rules(book, rules_in(file))
    return with_rules(book, (proposal.rule for proposal in proposed(book))) if said.takes_proposed_stand_ins else book


def _without_currency(book: Book, standing_in: Book) -> list[str]:
    """Name the prices that could be in any of the book's currencies.

    Stand-ins count only if the `book` has nothing to model without them.
    """
    for candidate in (book, standing_in):
        with suppress(StressboardError):  # pricing the book says what is wrong
            return in_doubt(candidate)
    return []


def _marked_as_foreign(book: Book, marked: Mapping[str, str]) -> list[str]:
    """Name the prices without a currency that the positions file has `marked` with another than the base."""
    unknown = (name for name, factor in book.series.items() if factor.is_price and not factor.currency)
    return [name for name in unknown if marked.get(name, book.base) != book.base]
