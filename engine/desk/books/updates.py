"""What files of prices do to the open book: they update it, or they start another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from engine.desk.books.holdings import is_demo
from engine.desk.books.series import with_kinds
from engine.market.cautions import remark
from engine.market.factors import Factor
from engine.market.joining import SeriesFile, join_readings, respelled
from engine.market.market import Market
from engine.positions.book.book import Book
from engine.positions.book.differences import Differences as Differences
from engine.positions.book.differences import differences as differences
from engine.report.topics.updates import differing_question, dropping_question, sharing_question
from engine.runtime import limits
from engine.runtime.errors import StressboardError, listed

Way = Literal["add", "overwrite", "replace", "new", "drop"]
"""Add the prices to the book; do so even for series that differ; replace those series; or start a new book.

"drop" agrees to lose what a file gave that is no longer among the files.
"""


class UpdateInDoubt(StressboardError):
    """The files could be meant in several `ways`, so the user must choose one."""

    def __init__(self, question: str, ways: tuple[Way, ...]) -> None:
        self.ways = ways
        super().__init__(question)


@dataclass(frozen=True, eq=False)
class Uploaded:
    """The `book` has the open one's positions and limits if it `continues` that, and is otherwise new."""

    book: Book
    continues: bool


def uploaded_book(
    readings: Sequence[SeriesFile],
    now: Book,
    base: Book,
    fixes: Sequence[tuple[str, str]] = (),
    way: Way | None = None,
    may_drop: bool = False,
) -> Uploaded:
    """Make the book that `readings` give. An update keeps the positions open `now`, and all the history of `base`.

    `base` is the book that was open before the files came. `fixes` are findings, by kind and text, to fix again unless
    they stand in the open book, as after Undo. `way` is the user's answer to an `UpdateInDoubt`. Unless it
    `may_drop`, a book that takes anything from the open one is asked about too.
    """
    uploaded = _uploaded(readings, now, base, way)
    book, undone = uploaded.book, {(finding.kind, finding.text) for finding in now.findings}
    for asked in fixes:
        if asked not in undone:
            book = next(
                (book.fixed(finding) for finding in book.findings if (finding.kind, finding.text) == asked), book
            )
    is_same_book = uploaded.continues or now.table is not base.table  # in the second case, these files made it
    if is_same_book and not may_drop and (changes := differences(now, book)).drops:
        raise UpdateInDoubt(dropping_question(now, changes), ("drop",))
    return replace(uploaded, book=book)


def _uploaded(readings: Sequence[SeriesFile], now: Book, base: Book, way: Way | None) -> Uploaded:
    if way != "new":
        if wider := _widened(readings, now, base):
            return Uploaded(wider, continues=True)
        if merged := _merged(Book.of(respelled(readings, base.series)), base, way):
            return Uploaded(now.on_market(merged), continues=True)
    new = Book.of(readings).without_short_histories()
    if now.table is base.table:
        return Uploaded(new, continues=False)
    if now.can_use(new.market):  # the open book came from these files, which were read again
        unseen = {name: factor for name, factor in new.market.factors.items() if name not in now.series}
        return Uploaded(now.on_market(replace(new.market, factors=unseen)), continues=True)
    return Uploaded(_as_corrected(new, now), continues=False)


def _merged(new: Book, base: Book, way: Way | None) -> Market | None:
    """Merge the `new` prices into those of the `base`. Return None if they are another book's."""
    shared = [name for name in new.table if name in base.table]
    if way is None and (not shared or (is_demo(base) and not base.can_use(new.market))):
        return None
    if way is None and 2 * len(shared) < len(new.table.columns) and not set(base.used) <= set(shared):
        raise UpdateInDoubt(sharing_question(new, base, shared), ("add", "new"))
    limits.require_assets("The book", len({*new.table, *base.table}))
    if not is_demo(base):  # the kinds that the user left or set stay
        new = new.with_market(
            factors={name: factor for name, factor in new.market.factors.items() if name not in shared}
        )
    merged, differing = base.market.merged(new.market, replacing=way == "replace")
    if not differing or way in ("overwrite", "replace"):
        return merged
    if is_demo(base) and way is None:
        return None
    replaced, _ = base.market.merged(new.market, replacing=True)
    dropped = differences(base, replace(base, market=replaced)).dropped_days
    ways: tuple[Way, ...] = ("overwrite", "replace", "new") if dropped else ("overwrite", "new")
    raise UpdateInDoubt(differing_question(base, differing, dropped), ways)


def _widened(readings: Sequence[SeriesFile], now: Book, base: Book) -> Book | None:
    """Add series to the open book, if the files hold only what positions are priced from, such as a curve."""
    readings = respelled(readings, base.series)
    kinds = {name: reading.factors.get(name, Factor(name)) for reading in readings for name in reading.prices}
    has_prices = any(factor.is_price for factor in base.series.values())
    if is_demo(base) or kinds.keys() & base.series.keys() or not has_prices:
        return None
    if any(factor.is_price or (factor.kind == "fx" and not now.base) for factor in kinds.values()):
        return None
    table, restated = join_readings(readings)
    if table.index.has_duplicates or base.table.index.has_duplicates:
        return None
    remarks = (*(caution for reading in readings for caution in reading.remarks), *map(remark, restated))
    earlier = replace(now.market, table=base.table, source=base.source, remarks=base.market.remarks)
    files = listed(reading.file for reading in readings)
    return replace(now, market=earlier.widened(table, {**kinds, **now.market.factors}, files, remarks))


def _as_corrected(new: Book, before: Book) -> Book:
    """Give the `new` book the kinds and the base that were set `before` another file joined the same upload."""
    book = with_kinds(new, {name: factor for name, factor in before.series.items() if name in new.series})
    return book if before.policy.assumed else book.in_base(before.base)
