import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, StressboardError
from engine.market.checks import check_prices
from engine.positions.book.book import Book
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_positions
from engine.reading.prices.reader import read_prices
from engine.reading.tables.matrix import read_matrix
from engine.reading.tables.own_series import read_own_series
from tests.samples import known_table, shared_file, shared_table, symmetric

CLEAN = known_table(300, 2, names=["UBS Group", "ABB"])


def book_of(table):
    return Book.of([read_prices(table.to_csv().encode(), "x.csv")])


def damaged(rows, factor):
    table = CLEAN.copy()
    table.iloc[rows, 1] *= factor
    return table


@pytest.mark.parametrize(
    ("table", "kind", "day", "left"),
    [
        (damaged(100, 0), "zero", 100, 299),
        (damaged(100, -1), "zero", 100, 299),
        (damaged(100, 10), "spikes", 100, 299),
        (damaged(slice(100, 102), 0.01), "spikes", 100, 298),
        (damaged(slice(0, 100), 2), "splits", 100, 300),
        (damaged(slice(0, 100), 0.1), "splits", 100, 300),
        (damaged(slice(100, 130), np.nan), "gaps", 130, 170),
        (damaged(slice(100, 110), np.nan).ffill(), "stale", 99, 290),
        (pd.concat([damaged(100, 1.01)[:101], CLEAN[100:]]), "duplicates", 100, 300),
    ],
)
def test_a_fault_is_named_by_asset_and_date_and_fixed_only_on_request(table, kind, day, left):
    book = book_of(table)
    (finding,) = book.findings
    assert (finding.kind, finding.asset) == (kind, "ABB")
    assert f"{CLEAN.index[day]:%F}" in finding.text
    if finding.blocking:
        with pytest.raises(StressboardError, match=f"--fix {kind}"):
            book.prices  # noqa: B018
    else:
        assert book.prices.unfilled.values == pytest.approx(table.dropna().to_numpy())
    fixed = book.fixed([kind]).estimated(method="classic")
    assert len(fixed.prices.dates) == left
    assert fixed.prices.values == pytest.approx(CLEAN.loc[fixed.prices.dates].to_numpy())
    assert finding.text in fixed.notes[-1]


def test_clean_data_and_real_crashes_raise_nothing():
    assert check_prices(CLEAN) == []
    assert [finding.kind for finding in check_prices(CLEAN[::5])] == ["not daily"] * 2
    for name in ("swiss_shares.csv", "asian_indices.csv", "sp500.csv"):
        assert {finding.kind for finding in check_prices(shared_table(name))} <= {"stale"}


def test_the_classic_method_aligns_calendars_without_inventing_returns():
    book = Book.of([read_prices(shared_file("asian_indices.csv").read_bytes(), "asia.csv")]).estimated(method="classic")
    assert np.array_equal(book.prices.values, shared_table("asian_indices.csv").dropna())
    assert "3,482 of 4,595 days" in book.alignment
    assert "TAIEX starts last, on 1997-07-02" in book.alignment
    assert len(book.holding(Portfolio({"HSI": 1})).prices.dates) == 3957


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("asset,weight\nUBS Group,0.75\nABB,-0.25", 1e6),
        ("Ticker;Gewicht\n ubsgroup ;75,0 %\nabb;-25,0 %\nTotal;50,0 %", 1e6),
        ("Positions\n\nName,Weight\nUBS  GROUP,75\nABB,-25", 1e6),
        ("Asset,Portfolio weight\nUBS Group,75%\nABB,-25%", 1e6),
        ("UBS Group,75%\nABB,-25%", 1e6),
        ("Asset,UBS Group,ABB\nWeight,0.75,-0.25", 1e6),
        ("Asset,Art,Wert\nUBS Group,Kauf,30\nABB,Verkauf,10", 40),
        ("Asset,Long value,Short value\nUBS Group,30,\nABB,,10", 40),
        ("Date,Asset,Value\n2020-01-02,ABB,7\n2020-01-03,ABB,-10\n2020-01-03,UBS Group,30", 40),
        ('asset,Market value\nUBS Group,"$1,000.00"\nABB,(500)\nUBS Group,500', 2000),
        (f"asset,side,quantity\nUBS Group,long,{300 / CLEAN.iloc[-1, 0]}\nABB,short,{100 / CLEAN.iloc[-1, 1]}", 400),
    ],
)
def test_positions_in_any_form(text, value):
    found = read_positions(text.encode(), "p.csv", list(CLEAN))
    held = book_of(CLEAN).with_amounts(found.kind, found.amounts).portfolio
    assert dict(held.weights) == pytest.approx({"UBS Group": 0.75, "ABB": -0.25})
    assert held.value == pytest.approx(value)


def test_newer_prices_keep_the_quantities():
    old = book_of(CLEAN[:-20]).with_amounts("quantity", {"ABB": 100, "UBS Group": -30})
    new = book_of(CLEAN.assign(Gold=CLEAN["ABB"] ** 2)).succeeding(old)
    assert new.amounts("quantity") == pytest.approx({"ABB": 100, "UBS Group": -30})
    assert new.portfolio.value == pytest.approx(CLEAN.iloc[-1] @ [30, 100])
    assert book_of(CLEAN[["ABB"]]).succeeding(old) is None


def test_net_asset_value_groups_and_refusals():
    found = read_positions(b"asset,value,GICS sector\nABB,50,Industry\nUBS Group,30,Banks", "p.csv", list(CLEAN))
    assert book_of(CLEAN).with_amounts("value", found.amounts, 200).portfolio.weights["ABB"] == 0.25
    assert found.groups == {"ABB": "Industry", "UBS Group": "Banks"}
    with pytest.raises(StressboardError, match=r'line 3: there are no prices for "UBS Grup". Did you mean "UBS Group"'):
        read_positions(b"asset,weight\nABB,1\nUBS Grup,1", "p.csv", list(CLEAN))
    with pytest.raises(Question, match="10 times value, or 10%"):
        read_positions(b"asset,weight\nABB,10", "p.csv", list(CLEAN))
    assert read_positions(b"ABB,10", "p.csv", list(CLEAN), ReadOptions(amounts="percent")).amounts == {"ABB": 0.1}
    with pytest.raises(Question, match=r'--amount-column "Value \(CHF\)"'):
        read_positions(b"asset,Value (EUR),Value (CHF)\nABB,10,9", "p.csv", list(CLEAN))
    with pytest.raises(StressboardError, match="came as returns"):
        book_of(CLEAN.pct_change()).with_amounts("quantity", {"ABB": 5})


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,1,0.1,0.2\nB,0.1,1,0.3\nC,0.2,0.3,1",
        "\tc\ta\tb\nb\t0,3\t0,1\t1\nc\t1\t0,2\t0,3\na\t0,2\t1\t0,1",
        "Correlations\n,A,B,C\nA,100%,,\nB,10%,100%,\nC,20%,30%,100%",
        "B,A,C\n1,0.1,0.3\n0.1,1,0.2\n0.3,0.2,1",
    ],
)
def test_a_labelled_matrix_in_any_order(text):
    names, matrix = read_matrix(text.encode(), "m", ["A", "B", "C", "D"])
    order = np.argsort(names)
    assert sorted(names) == ["A", "B", "C"]
    assert matrix[order][:, order] == pytest.approx(symmetric([0.1, 0.2, 0.3]))


def test_own_series_signs_level_and_timing():
    content = b"Date;Daily PnL;VaR 97.5%;ES\n15.01.2020;-5;-12;-15\n14.01.2020;3;-11;-14\n13.01.2020;1;-10;-13"
    own = read_own_series(content, "x", next_day=True)
    assert own.table.to_numpy().tolist() == [[3, 10, 13], [-5, 11, 14]]
    assert (own.level, own.fractions) == (0.975, False)
    with pytest.raises(StressboardError, match="VaR changes its sign on 2020-01-14"):
        read_own_series(content.replace(b"-11", b"11"), "x")
