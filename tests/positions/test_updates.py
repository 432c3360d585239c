"""A book that gets newer prices, or whose positions are edited."""

import numpy as np
import pytest

from engine.positions.book.book import Book
from engine.reading.prices.reader import read_prices
from tests.samples import known_table

TABLE = known_table(300, 3)


def book_of(*tables):
    return Book.of([read_prices(table.to_csv().encode(), f"{at}.csv") for at, table in enumerate(tables)])


@pytest.mark.parametrize("first", [295, 290])
def test_the_last_week_is_added_to_the_history(first):
    book = book_of(TABLE[first:]).succeeding(book_of(TABLE[:295]))
    assert book.prices.values == pytest.approx(TABLE.to_numpy())
    assert not book.remarks


def test_restated_prices_are_taken_and_listed():
    week = TABLE[288:].copy()
    week.iloc[3, 1] = 77.0
    for book in (book_of(week).succeeding(book_of(TABLE[:295])), book_of(TABLE[:295], week)):
        assert book.prices.values[291, 1] == 77
        assert book.remarks == (f"The vendor has restated B: 2007-02-13 from {TABLE.iloc[291, 1]:.6g} to 77.",)


def test_prices_that_the_vendor_has_adjusted_leave_no_jump():
    book = book_of(TABLE[290:] * [0.5, 1, 1]).succeeding(book_of(TABLE[:295]))
    assert book.prices.log_returns == pytest.approx(np.diff(np.log(TABLE), axis=0))
    assert "multiplied A by 0.5" in book.remarks[0]


def test_a_week_of_returns_continues_the_index():
    returns = TABLE.pct_change().dropna()
    book = book_of(returns[-12:]).succeeding(book_of(returns[:-12]))
    assert np.expm1(book.prices.log_returns) == pytest.approx(returns.to_numpy())


def test_other_prices_under_the_same_names_are_not_spliced_on():
    other = known_table(300, 3, seed=5)[50:] ** 2
    assert book_of(other).succeeding(book_of(TABLE)).prices.values == pytest.approx(other.to_numpy())


def restated(table, *cells):
    table = table.copy()
    for row, column in cells:
        table.iloc[row, column] *= 1.05
    return table


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        (slice(290, 300), [(293, 0)]),  # one close of a five-day overlap
        (slice(290, 300), [(291, 0), (293, 0)]),
        (slice(285, 290), []),  # last week's file again
        (slice(100, 105), [(102, 1)]),
        (slice(50, 200), [(60, 2), (61, 2), (199, 0)]),
        (slice(0, 100), [(0, 0)]),
    ],
)
def test_a_correction_changes_its_own_days_and_no_others(rows, cells):
    right = restated(TABLE, *cells)
    want = right[: max(rows.stop, 295)].to_numpy()
    assert book_of(right[rows]).succeeding(book_of(TABLE[:295])).table.to_numpy() == pytest.approx(want)
    assert book_of(TABLE[:295], right[rows]).table.to_numpy() == pytest.approx(want)


def test_corrected_returns_keep_the_later_moves():
    returns = TABLE.pct_change().dropna()
    right = returns.copy()
    right.iloc[102, 0] = 0.04
    book = book_of(right[100:110]).succeeding(book_of(returns))
    assert np.expm1(book.prices.log_returns) == pytest.approx(right.to_numpy())
    assert book.remarks[-1].endswith(f"from {returns.iloc[102, 0]:.3%} to 4.000%.")


def test_two_days_in_the_wrong_unit_are_corrected_and_not_taken_for_a_split():
    wrong = TABLE.copy()
    wrong.iloc[200:202, 0] *= 100
    assert book_of(TABLE[200:206]).succeeding(book_of(wrong)).table.to_numpy() == pytest.approx(TABLE.to_numpy())


def test_a_dividend_within_the_overlap_rescales_only_the_days_before_it():
    adjusted = TABLE.copy()
    adjusted.iloc[:292, 0] *= 0.98
    book = book_of(adjusted[288:294]).succeeding(book_of(TABLE))
    assert book.table.to_numpy() == pytest.approx(adjusted.to_numpy())
    assert "restated" not in book.remarks[0]


def test_files_that_differ_only_in_capitals_are_one_book():
    book = book_of(TABLE[:295], TABLE[293:].rename(columns=str.lower))
    assert (list(book.table), book.table.to_numpy()) == (list(TABLE), pytest.approx(TABLE.to_numpy()))


def test_what_is_sold_becomes_cash():
    book = book_of(TABLE).with_amounts("value", {"A": 500, "B": 300, "C": 200})
    sold = book.edited({"A": 0, "B": 300, "C": 200})
    assert (sold.portfolio.value, sold.portfolio.net_exposure) == (1000, 0.5)
    assert sold.edited({"A": 0, "B": 900, "C": 200}).portfolio.value == 1000
    assert book.edited({"A": 1500, "B": 300, "C": 200}).portfolio.value == 2000


def test_a_typed_net_asset_value_stays():
    book = book_of(TABLE[:280]).with_amounts("quantity", {"A": 5, "B": 3})
    typed = book.with_value(book.portfolio.value)
    assert typed.edited({"A": 50, "B": 3}).portfolio.value == book.portfolio.value
    assert book_of(TABLE).succeeding(typed).portfolio.value == book.portfolio.value


def test_cash_stays_as_it_is_under_newer_prices():
    book = book_of(TABLE[:280]).with_amounts("quantity", {"A": 5}, cash=400)
    assert book_of(TABLE).succeeding(book).portfolio.value == pytest.approx(400 + 5 * TABLE["A"].iloc[-1])


def test_an_exposure_that_makes_no_sense_is_questioned():
    assert "only 0.50% of net asset value" in book_of(TABLE).with_amounts("value", {"A": 5}, 1000).warnings[0]


def test_a_corrected_week_replaces_the_wrong_one_and_keeps_the_quantities():
    base = book_of(TABLE[:295]).with_amounts("quantity", {"A": 5, "B": 3})
    wrong = book_of(1000 * TABLE[295:].shift(7, "D")).succeeding(base)
    right = book_of(TABLE[295:]).succeeding(wrong, base)
    assert right.table.to_numpy() == pytest.approx(TABLE.to_numpy())
    assert right.amounts("quantity") == pytest.approx({"A": 5, "B": 3})
