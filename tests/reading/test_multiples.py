"""Amounts in thousands or millions."""

import pytest

from engine import StressboardError
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_positions, read_statement
from engine.reading.tables.own_series import read_own_series

ROWS = "NOR;12\nSUD;8\n"
HEADINGS = {
    1: "value (CHF)|value (T)|value T-1|Valeur mars|value 3M|value Russell 1000|value (USDT)|value (B)|MM fund value",
    1e3: "value (CHF 000)|value ('000)|value (000s)|value CHF’000|Value ($000's)|Wert TCHF|Wert in T€|value (kEUR)|"
    "value in thousands|VALUE (x$1000)|Wert in 1'000 CHF|Wert (Tsd. EUR)|valeur (k€)|value_usd_k|värde (tkr)|"
    "value USD000|valor en miles de euros|評価額(千円)|MarketValueThousands",
    1e4: "市值(万元)",
    1e6: "value (m)|value ($m)|value EURm|value (USD mn)|value ($MM)|Wert in Mio. CHF|Wert (Mio.EUR)|värde MSEK|"
    "valeur (M€)|value (£ million)|value ('000'000)|waarde (mln)",
    1e7: "value (Rs. crore)",
    1e9: "value (bn)|value ($B)|Wert (Mrd. EUR)|valeur (Md€)",
}


def amounts(text, **said):
    return dict(read_positions(text.encode(), "p.csv", ["NOR", "SUD"], ReadOptions(**said)).amounts)


def statement(text, **said):
    return read_statement(text.encode(), "p.csv", ReadOptions(**said))


@pytest.mark.parametrize("factor", HEADINGS)
def test_a_heading_gives_the_unit_of_its_amounts(factor):
    read = {heading: amounts(f"asset;{heading}\n{ROWS}")["NOR"] for heading in HEADINGS[factor].split("|")}
    assert read == dict.fromkeys(read, 12 * factor)


@pytest.mark.parametrize(
    "text",
    [
        f"asset;value (TCHF)\n{ROWS}Total;20",
        f"Total net assets: 20,000\nasset;value (CHF 000)\n{ROWS}",
        f"Total net assets: 20\nasset;value (CHF 000)\n{ROWS}",
        f"Total net assets (CHF m): 0.02\nasset;value (CHF 000)\n{ROWS}",
        f"asset;value\n;CHF 000\n{ROWS}Total;20",
        f"Holdings at 31.12.2024 (in thousands)\nasset;value CHF\n{ROWS}Total;20",
        f"asset;value CHF\n{ROWS}Total;20\n\nAll amounts are in CHF '000",
    ],
)
def test_the_currency_and_the_total_follow_and_a_note_says_so(text):
    read = statement(text)
    assert (read.total, read.stated_total, read.currency, len(read.holdings)) == (20_000, 20_000, "CHF", 2)
    assert ["were read as thousands" in note for note in read.notes] == [True]


@pytest.mark.parametrize(
    "title", ["Fund size: EUR 250 million", "Net assets (in millions);1,234", "Class M USD", "Total value: $1,000"]
)
def test_a_title_about_something_else_changes_nothing(title):
    assert amounts(f"{title}\n\nasset;value\n{ROWS}") == {"NOR": 12, "SUD": 8}


@pytest.mark.parametrize(
    "top", ["asset;value (R$ mil)", "asset;Wert (Bio.)", "asset;value M", "Thousand Oaks Portfolio\nasset;value"]
)
def test_a_unit_in_doubt_is_asked_about(top):
    with pytest.raises(Question, match="What are its amounts in"):
        amounts(f"{top}\n{ROWS}")
    assert amounts(f"{top}\n{ROWS}", scale="thousands")["NOR"] == 12_000
    assert amounts(f"{top}\n{ROWS}", scale="units")["NOR"] == 12


def test_each_column_has_its_own_unit_and_a_title_leaves_quantities_alone():
    (bond,) = statement("Name,Coupon,Maturity,Par (000),Market value ($m)\nAcme,4,2035-05-15,2000,1.9").holdings
    assert (bond.quantity, bond.value) == (2e6, 1.9e6)
    (share,) = statement("(in thousands)\nTicker,Shares,Price,Value\nNOR,500,20,10").holdings
    assert (share.quantity, share.price, share.value) == (500, 20, 10_000)
    assert amounts(f"asset;shares ('000)\n{ROWS}")["NOR"] == 12_000
    assert amounts(f"Kz;TCHF\n{ROWS}", columns="ticker=Kz;value=TCHF")["NOR"] == 12_000


def test_instruments_take_units_from_their_headings():
    text = "id,type,currency,underlying,quantity (000),value (TCHF)\nBank,cash,CHF,,5,\nNorth,share,,NOR,,12"
    assert [position.amount for position in read_positions(text.encode(), "p", ["NOR"]).typed] == [5000, 12_000]
    with pytest.raises(StressboardError, match="give the unit in each heading"):
        read_positions(f"In thousands\n{text.replace(' (000)', '')}".encode(), "p", ["NOR"])


@pytest.mark.parametrize(
    ("headings", "pnl", "var"), [("P&L (CHF),VaR (CHF m)", 100_000, 0.2), ("P&L,VaR (CHF m)", 0.1, 0.2)]
)
def test_another_systems_figures_come_out_in_one_unit(headings, pnl, var):
    rows = "".join(f"2024-01-{day},{pnl},{var}\n" for day in (15, 16, 17))
    series = read_own_series(f"Date,{headings}\n{rows}".encode(), "own.csv")
    assert (series.table.iloc[0].tolist(), series.fractions) == ([100_000, 200_000], False)


def test_cells_in_percent_overrule_a_heading_in_thousands():
    rows = "".join(f"2024-01-{day},1%,2%\n" for day in (15, 16, 17))
    assert read_own_series(f"Date,P&L (000),VaR (000)\n{rows}".encode(), "own.csv").table["var"].iloc[0] == 0.02
