"""A price table, written in random dialects, reads back equal."""

import csv
import io
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import StressboardError
from engine.market.joining import join_readings
from engine.positions.book.book import Book
from engine.reading.holdings.reader import read_positions
from engine.reading.prices.reader import read_prices
from engine.reading.tables.matrix import read_matrix
from engine.reading.tables.own_series import read_own_series
from tests.samples import known_table

TABLE = (known_table(45, 3, names=["Zürich Vers.", "S&P 500", "Société, Paris"]) * [1, 25, 0.1]).round(2)
TABLE.iloc[7, 1] = np.nan
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y%m%d", "%b %d, %Y", "%d-%b-%y", "%A, %d %B %Y", "%Y/%m/%d"]


@st.composite
def dialects(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    spelling = pick(*DATES) + pick("", "", " 00:00:00", " 17:30", " 16:00:00-05:00")
    point, group = pick((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0"))
    money, missing = pick("{}", "{}", "${}", "{} €", "CHF {}", " {} "), pick("", "NA", "#N/A", ".", "null", "-")

    def number(value):
        return missing if np.isnan(value) else money.format(f"{value:,.2f}".translate({44: group, 46: point}))

    days = list(TABLE.iterrows())[:: pick(1, -1)]
    layout = pick("wide", "long", "fields")
    if layout == "long":
        head = [["Date", "Ticker", "Close", "Volume"]]
        rows = [[day.strftime(spelling), name, number(row[name]), "1200"] for day, row in days for name in TABLE]
    elif layout == "fields":
        head = [["", *np.repeat(list(TABLE), 2)], ["Date", *["Volume", "Adj Close"] * 3]]
        rows = [[day.strftime(spelling), *(cell for x in row for cell in ("77", number(x)))] for day, row in days]
    else:
        head, rows = (
            [[pick("Date", "Datum", ""), *TABLE]],
            [[day.strftime(spelling), *map(number, row)] for day, row in days],
        )
    file, tail = io.StringIO(), pick([], [""])
    writer = csv.writer(
        file,
        delimiter=pick(*",;\t|"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        lineterminator=pick("\n", "\r\n", "\r"),
    )
    writer.writerows(
        [
            *pick([], [["Closing prices"], []], [["Export", "2020-03-05"], []]),
            *(row + tail for row in head + rows),
            *pick([], [[], ["Source: our desk"]]),
        ]
    )
    return file.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))


@settings(max_examples=300)
@given(dialects())
def test_any_dialect_reads_back_equal(content):
    found = join_readings([read_prices(content, "x.csv")])[0]
    assert list(found) == list(TABLE)
    assert list(found.index) == list(TABLE.index)
    assert np.array_equal(found, TABLE, equal_nan=True)


SAMPLES = st.sampled_from(
    [
        b"asset,weight\nA,0.5\nB,50%\n",
        b",A,B\nA,1,0.5\nB,0.5,1\n",
        b"Date,P&L,VaR,ES\n2020-01-02,-1,2,3\n2020-01-03,1,2,3\n",
    ]
)
DAMAGE = st.binary(max_size=4) | st.sampled_from(
    [b'"', b"\n", b",", b";", b"-", b"1e999", b"9" * 30, b"\n\n,,\n", b"%", b"0"]
)


@settings(max_examples=400)
@given(
    dialects() | SAMPLES,
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), DAMAGE), min_size=1, max_size=4),
    st.floats(0, 3),
)
def test_damaged_input_yields_a_sound_book_or_our_own_error(content, damage, kept):
    for place, length, insert in damage:
        at = int(place**2 * len(content))
        content = content[:at] + insert + content[at + length :]
    content = content[: int(kept * len(content))]
    with suppress(StressboardError):
        assert np.isfinite(Book.of([read_prices(content, "x")]).prices.log_returns).all()
    with suppress(StressboardError):
        assert np.isfinite(list(read_positions(content, "x", ["A", "B"]).amounts.values())).all()
    with suppress(StressboardError):
        assert np.isfinite(read_matrix(content, "x")[1]).all()
    with suppress(StressboardError):
        assert np.isfinite(read_own_series(content, "x").table).all(axis=None)
