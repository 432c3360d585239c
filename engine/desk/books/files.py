"""What a user's files hold. A call raises a `Question` where a file can be read in several ways."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.analyses.backtest.review import Review
from engine.analyses.backtest.run import review_series
from engine.desk.books.holdings import is_demo
from engine.market.appending import continued
from engine.market.factors import Factor
from engine.market.joining import join_readings, respelled
from engine.positions.book.book import Book
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.typed import typed_number as typed_number
from engine.reading.prices.factors import read_factors
from engine.reading.prices.reader import Reading, read_prices
from engine.reading.tables.own_series import OwnSeries, read_own_series
from engine.runtime import limits
from engine.runtime.errors import StressboardError, listed


@dataclass
class GivenFile:
    """A file, with what the user has said about it."""

    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)

    def say(self, option: str, value: str | None) -> None:
        """Answer a question: set this `option` to `value`, or with `None` leave it to the file."""
        self.options = replace(self.options, **{option: value})


def content_of(path: Path, limited: bool = True) -> bytes:
    """Read the file at `path`. If `limited`, one that is too large is refused unread."""
    try:
        if limited:
            limits.require_file_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise StressboardError(f"{path} cannot be read: {error.strerror}.") from None


def prices_in(file: GivenFile, account: Account | None = None, told: Mapping[str, Factor] | None = None) -> Reading:
    """Read the series in a `file`. `account` keeps what was learnt about it, even if it is refused.

    `told` are series' kinds as the user gave them.
    """
    return read_prices(file.content, file.name, file.options, account, told)


def prices_beside(book: Book, file: GivenFile, account: Account, told: Mapping[str, Factor]) -> Reading:
    """Read a `file` as `prices_in` does, without asking again about rates that continue those of the open `book`."""
    try:
        return prices_in(file, account, told)
    except Question as question:
        rates = {name: factor for name, factor in book.market.factors.items() if factor.is_rate and name not in told}
        if question.option != "rates" or not rates or is_demo(book):
            raise
        reading = prices_in(file, account, {**rates, **told})
        shared = [name for name in rates if name in reading.prices and name in book.series]
        if not all(continued(book.table[name], reading.prices[name], factor=rates[name]) for name in shared):
            raise
        return reading


def factors_in(file: GivenFile, account: Account | None = None) -> dict[str, Factor]:
    """Read the kinds that a factors `file` gives, by series. `account` keeps the notes on it."""
    return read_factors(file.content, file.name, file.options, account)


def with_series_in(book: Book, file: GivenFile) -> tuple[Book, list[str]]:
    """Add the series in a `file` that the `book` lacks, and return the book and their names. Its positions stay."""
    try:
        as_read = prices_in(file)
    except Question as question:
        raise StressboardError(
            f"{question.question} To answer that, upload it along with the book's prices on the Portfolio page."
        ) from None
    (reading,) = respelled([as_read], book.series)
    table, _ = join_readings([reading])
    new = [name for name in table if name not in book.series]
    if not new:
        raise StressboardError(f"The book already has {listed(table.columns)}. Newer prices go in as its own prices.")
    if table.index.has_duplicates or book.table.index.has_duplicates:
        raise StressboardError(f"{file.name} or the book has two prices on one date. Correct that first.")
    kinds = {name: factor for name, factor in reading.factors.items() if name in new}
    wider = replace(book, market=book.market.widened(table[new], kinds, file.name, reading.remarks))
    indexed = book.indexed if reading.kind == "prices" else (*book.indexed, *new)
    return wider.with_market(indexed=indexed, traded={**reading.traded, **book.market.traded}), new


def own_series(file: GivenFile, next_day: bool = False) -> OwnSeries:
    """Read another system's daily P&L and VaR from a `file`. With `next_day`, a row's VaR is for the next row."""
    return read_own_series(file.content, file.name, file.options, next_day)


def review_own(name: str, series: OwnSeries, level: float) -> Review:
    """Run the models' tests on a `series` whose VaR is at `level`, and report them under this `name`."""
    return review_series(name, series.table, level)
