"""A book's cautions have kinds and sizes, and keep them in the workspace."""

import json

import pytest

from engine.market.cautions import Caution
from engine.positions.book.book import Book
from engine.reading.prices.reader import read_prices
from engine.workspace.records import book_of, book_record
from tests.funds import BOND, CASH, fund, position
from tests.samples import known_table

OLD_QUOTES = "The bonds' and options' own prices and volatilities are still those of 2009-06-01."


def with_a_yield():
    table = known_table(300, 2)
    table["Bund yield"] = 3 * table.pop("B") / table["A"].iloc[0]
    book = Book.of([read_prices(table.to_csv().encode(), "prices.csv")])
    return book.with_amounts("weight", {"A": 0.8, "Bund yield": 0.2})


def reopened(book, **stored):
    return book_of(json.loads(json.dumps(book_record(book))) | stored, book.table)


@pytest.mark.parametrize("keep", [lambda book: book, reopened])
def test_a_doubt_about_one_series_has_the_size_of_its_position(keep):
    (caution,) = keep(with_a_yield()).cautions
    assert (caution.kind, caution.concerns, caution.size) == ("price file", ("Bund yield",), pytest.approx(0.2))
    assert caution.text.startswith("prices.csv: Bund yield may be a yield.")


def test_a_file_is_not_doubted_for_its_name():
    table = known_table(300, 2).assign(Empty=None)
    book = reopened(Book.of([read_prices(table.to_csv().encode(), "Was it cut off.csv")]))
    assert (
        book.remarks == book.notes == ("Was it cut off.csv: Left out, since they have no heading or no prices: Empty.",)
    )
    assert book.warnings == ()


@pytest.mark.parametrize(
    "doubt",
    [
        "p.csv: Gilt may be a yield. The model would take its percentage changes as P&L.",
        "p.csv: Clsprc is not adjusted, so splits and dividends count as losses.",
        "p.csv: Its prices are in EUR and USD, and nothing is converted.",
        "p.csv: Its last line (301) is shorter than the others. Was it cut off?",
        "C share too few days with the others, so they start outside the book.",
    ],
)
def test_the_plain_text_of_a_released_format_is_given_its_kind(doubt):
    mended = "p.csv: 2 rows that repeat a date and its price count once."
    book = reopened(with_a_yield(), remarks=[mended, doubt], caveats=["A row was left out.", OLD_QUOTES])
    assert book.remarks == (mended, doubt)
    assert book.warnings == ("A row was left out.", OLD_QUOTES, doubt)
    assert book.holdings.caveats == (Caution("holdings file", "A row was left out."), Caution("old quotes", OLD_QUOTES))


def test_old_quotes_are_said_once_and_concern_the_quoted_positions():
    today = fund(CASH, position("Shares", "share", 3000, underlying="US"), position("Bond", "bond", 1e5, **BOND))
    days = today.table.index.date
    book = today.until(days[-3]).on_market(today.market.until(days[-2])).on_market(today.market)
    (caution,) = (caution for caution in book.cautions if caution.kind == "old quotes")
    assert str(days[-3]) in caution.text
    bond = book.portfolio.values["Bond"]
    assert (caution.concerns, caution.size) == (("Bond",), pytest.approx(bond / (bond + 300_000)))
