"""Positions files with a type on each row. All are made up."""

import io
from datetime import date

import openpyxl
import pytest

from engine import StressboardError
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_positions
from tests.samples import shared_file

SERIES = ["NOR", "SUD", "VIX_History", "EURUSD=X", "US IG"]
BOND = "id,type,quantity,currency,coupon,maturity,frequency,price\n"


def read(content, series=SERIES, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_positions(content, "p.csv", series, ReadOptions(**options), {"VIX": "VIX_History", "10001": "NOR"})


def terms(content, **options):
    return [position.terms for position in read(content, **options).typed]


def test_the_fund():
    found = read(shared_file("fund/positions.csv").read_bytes(), ["SPX", "SAP", "NESN", "SHEL", "VIX", "EURUSD"])
    assert (found.kind, found.amounts, found.groups, found.notes) == ("quantity", {}, {}, ())
    assert len(found.typed) == 15
    assert (found.typed[11].type, found.typed[11].amount, found.typed[11].terms["implied"]) == ("put", 40, "VIX")


def test_what_people_write():
    found = read(
        "Our book\n\nID;Type;Qty;CCY;Underlying;Strike;Expiry date;Coupon (%);Maturity;Frequency;Price;Day count;"
        "Style;Volatility;Implied;Credit;Desk;Cost\n"
        "nor;ETF;-9.999;USD;;;;;;;20,5;;;;;;Equity;3\n"
        "Note;Bond;1.000.000;eur;;;;4,9%;01.02.46;semi-annual;95,5;Actual/Actual;;;;us ig;Rates;4\n"
        "Floater;FRN;500;USD;;;;5;15.08.2030;;100;act/360;;;;Banks;;\n"
        "Payer;IRS;-500;USD;;;;3;15-Aug-30;2,0;;30E/360;;;;;;\n"
        "Hedge;FX forward;8;;EUR/GBP;0,87;45655;;;;;;;;;;;\n"
        "Cover;Put option;2;USD;10001;18;Dec 15, 2028;;;;;;US;19 %;vix;;;\n"
        "Total;;7\n"
    )
    share, bond, floater, swap, forward, put = found.typed
    assert (share.amount, share.terms, share.stated_value) == (-9999, {"underlying": "NOR"}, None)
    assert (bond.amount, bond.groups) == (1e6, {"Desk": "Rates"})
    assert list(bond.terms.values()) == ["EUR", 4.9, "2046-02-01", 2, 95.5, "US IG", "ACT/ACT"]
    assert list(floater.terms.values()) == ["USD", 5, "2030-08-15", 0, 100, "Banks", "ACT/360"]
    assert list(swap.terms.values()) == ["USD", 3, "2030-08-15", 2, "30E/360"]
    assert list(forward.terms.values()) == ["EUR/GBP", 0.87, "2024-12-29"]
    assert list(put.terms.values()) == ["NOR", 18, "2028-12-15", "american", 19, "VIX_History"]
    assert found.notes == ("p.csv: These columns were not used: Cost.",)


def test_sizes_row_by_row():
    found = read(
        "id,type,underlying,quantity,value,weight,side\nA,share,NOR,10,205,0.5,\nB,share,NOR,,300,,Short\n"
        "C,share,NOR,,,0.25,long\nD,share,NOR,,,12.5%,"
    )
    sizes = [(position.sized_by, position.amount, position.stated_value) for position in found.typed]
    assert sizes == [("quantity", 10, 205), ("value", -300, None), ("weight", 0.25, None), ("weight", 0.125, None)]


def test_weights_that_may_be_percentages():
    text = "id,type,underlying,weight\nA,share,NOR,20"
    with pytest.raises(Question, match="20 times value, or 20%"):
        read(text)
    assert read(text, amounts="percent").typed[0].amount == 0.2
    assert read(text.replace("weight", "Weight (%)")).typed[0].amount == 0.2


def test_a_workbooks_percent_cells_and_dates_far_down():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(BOND.strip().split(","))
    for number in range(500):
        book.active.append([f"B{number}", "bond", 100, "USD", 4.9, date(2046, 2, 1), 2.0, 95.125])
    book.active["E501"], book.active["E501"].number_format = 0.049, "0.00%"
    book.save(file)
    assert {tuple(found.values()) for found in terms(file.getvalue())} == {("USD", 4.9, "2046-02-01", 2, 95.125)}


def test_doubtful_dates_and_numbers_are_asked_about():
    text = BOND + "A,bond,100,USD,4,01/02/2046,2,95"
    with pytest.raises(Question, match='line 2: "01/02/2046"'):
        read(text)
    assert terms(text, dates="mdy")[0]["maturity"] == "2046-01-02"
    assert terms(text + "\nB,bond,100,USD,4,15/02/2046,2,95")[0]["maturity"] == "2046-02-01"
    with pytest.raises(Question, match="decimal or a thousands mark"):
        read("id;type;underlying;quantity\nA;share;NOR;1.500")


def test_a_rate_beside_a_strike_in_the_hundreds_keeps_its_point():
    text = "id,type,quantity,underlying,strike,expiry\nA,put,1,eurusd=x,1.105,2030-01-15\nB,put,1,NOR,750,2030-01-15"
    assert [(found["underlying"], found["strike"]) for found in terms(text)] == [("EURUSD=X", 1.105), ("NOR", 750)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,share,1,SUD,,,", "line 2 has the same id"),
        ("B,CDS,1,,,,", 'does not price the type "CDS"'),
        ("B,,1,SUD,,,", "has no type"),
        ("B,option,1,SUD,5,2030-01-15,", '"call" or "put"'),
        ("B,share,,SUD,,,", "needs a quantity"),
        ("B,share,lots,SUD,,,", '"lots" is not a number'),
        ("B,share,1,NESTLE,,,", 'no prices for "NESTLE"'),
        ("B,share,1,SUD,5,,", 'under "strike", "5" has no meaning for a share'),
        ("B,put,1,SUD,95%,2030-01-15,", "is a percentage"),
        ("B,put,1,SUD,5,2030-02-30,", "is not a date"),
        ("B,put,1,SUD,5,2030-01-15,VXN", 'implied volatility "VXN"'),
        ("B,put,1,SUD,,2030-01-15,", "needs its strike"),
        ("B,share,1,000,SUD,,,x", "more cells than there are headings"),
        ("B", "has no type"),
    ],
)
def test_refusals_name_the_line_and_the_position(row, message):
    with pytest.raises(StressboardError, match=rf'^p\.csv, line 3: The position "{row[0]}": .*{message}'):
        read(f"id,type,quantity,underlying,strike,expiry,implied\nA,share,1,NOR,,,\n{row}")


def test_five_bad_rows_are_reported_at_once():
    with pytest.raises(StressboardError) as refusal:
        read(BOND + "".join(f"B{number},bond,1,USD,4,2040-01-15,3,95\n" for number in range(8)))
    assert str(refusal.value).count("its frequency") == 5
    assert "8 rows" in str(refusal.value)


def test_a_misspelt_heading_is_refused():
    with pytest.raises(StressboardError, match='"multipler" meant to be "multiplier"'):
        read("id,type,quantity,underlying,strike,expiry,multipler\nA,put,1,NOR,5,2030-01-15,100")


def test_cash_keeps_its_currency():
    assert terms("id,type,quantity,currency\nNOR,share,5,\nFrancs,cash,9,CHF")[1] == {"currency": "CHF"}


def test_without_prices_names_stay_as_written():
    assert terms("id,type,quantity,underlying\nA,share,1,Anything", series=[]) == [{"underlying": "Anything"}]


@pytest.mark.parametrize(
    "text",
    [
        "id,type,quantity\nNOR,share,30",
        "ID,Type,Quantity,Currency\nNOR,Equity,30,USD\nCash,Cash,400,USD",
        "Symbol,Type,Quantity,Underlying,Multiplier\nNOR,Stock,30,NOR,1",
    ],
)
def test_holdings_with_a_type_are_still_holdings(text):
    assert (read(text).amounts, read(text).typed) == ({"NOR": 30}, ())


def test_a_brokers_shares_still_get_their_question():
    with pytest.raises(Question, match="converted already"):
        read("Symbol,Type,Quantity,Multiplier,Currency\nNOR,Stock,30,1,USD\nSUD,Stock,5,1,EUR")


def test_instruments_without_names_are_told_so():
    with pytest.raises(StressboardError, match="need a column headed id"):
        read("type,quantity,underlying,strike,expiry\nput,1,NOR,5,2030-01-15")


def test_every_numeric_term_takes_the_files_decimal_comma():
    text = "id;type;quantity;currency;duration;rate\nCallable;duration;1000;EUR;5,2;3,1\n"
    assert terms(text) == [{"currency": "EUR", "duration": 5.2, "rate": 3.1}]
    with pytest.raises(StressboardError, match='"5,2%" is a percentage'):
        read(text.replace("5,2", "5,2%"))


def test_a_short_side_turns_the_stated_value_of_what_is_paid_for():
    text = "id,type,quantity,value,side,currency,duration,underlying,multiplier\n"
    rows = "Callable,duration,900,900,short,EUR,5,,\nHedge,future,2,30,short,,,NOR,10\n"
    sizes = [(position.amount, position.stated_value) for position in read(text + rows).typed]
    assert sizes == [
        (-900, -900),
        (-2, 30),
    ]
