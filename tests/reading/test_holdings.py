"""Positions files as custodians and brokers write them. All are made up."""

import io
from datetime import date

import openpyxl
import pytest
import xlwt

from engine import StressboardError
from engine.positions.book.book import Book
from engine.positions.listing import Origin
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_positions
from engine.reading.prices.reader import read_prices
from tests.samples import known_table

TABLE = known_table(260, 3, names=["NOR", "SUD", "WEST"])
TABLE = 20 * TABLE / TABLE.iloc[-1]
BOOK = Book.of([read_prices(TABLE.to_csv().encode(), "prices.csv")])
NOTICE = "\n".join(
    f"Past results, as set out in part {n}, are no promise of what the fund will earn." for n in range(30)
)
FUND = (
    'Some Fund\nFund Holdings as of,"Mar 03, 2025"\nShares Outstanding,"1,200.00"\n\xa0\n'
    "Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Price,Exchange,Currency,Market Currency\n"
    'NOR,NORTH PLC,Energy,Equity,"600.00",60.00,"600.00",20.00,London,USD,GBP\n'
    'SUD,SOUTH INC,Banks,Equity,"300.00",30.00,"300.00",20.00,NYSE,USD,USD\n'
    'XFUND,TREASURY FUND,Cash and/or Derivatives,Money Market,"70.00",7.00,"70.00",1.00,-,USD,USD\n'
    'JPY,JPY CASH,Cash and/or Derivatives,Cash,"30.00",3.00,"30.00",0.67,-,USD,JPY\n'
    f'\xa0\n"{NOTICE}"\n'
)


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_positions(content, "p", list(TABLE), ReadOptions(**options))


def book(content, **options):
    return BOOK.with_positions(read(content, **options))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (FUND, 1e6),
        ("asset,value\nNOR,600\nSUD,300\nCash at bank,100\nTotal,1000", 1000),
        ("asset,value\nNOR,600\nSUD,300\nUSD,150\nMargin loan,-50", 1000),
        ("Symbol,Quantity,Type\nNOR,30,Cash\nSUD,15,Margin\nLiquidity,100,", 1000),
        (
            "Account Number,Symbol,Description,Quantity,Last Price,Current Value,"
            "Percent Of Account,Cost Basis Total,Type\n"
            "1,SWPXX**,HELD IN MONEY MARKET,,,$120.00,16.67%,,Cash,\n"
            "1,NOR,NORTH PLC,30,$20.00,$600.00,83.33%,$500.00,Cash,\n"
            "2,SUD,SOUTH INC,15,$20.00,$300.00,100.00%,--,Margin,\n"
            "2,Pending Activity,,,,-$20.00,,,\n\n"
            '"Made for you, and for nobody else."\n\n"Date downloaded 03/03/2025 4:10 PM"',
            1000,
        ),
        (
            "date,fund,company,ticker,shares,market value ($),weight (%)\n"
            '03/03/2025,F,NORTH PLC,NOR,30,"$600.00",60.00%\n'
            '03/03/2025,F,SOUTH INC,SUD,15,"$300.00",30.00%\n03/03/2025,F,GOVT CASH MGMT,,90,"$90.00",9.00%\n'
            '03/03/2025,F,TRSY OBLIG INST,,10,"$10.00",1.00%\nHoldings change, often daily, and are no advice.',
            1e6,
        ),
        (
            "Produkt;Symbol/ISIN;Anzahl;Schlusskurs;Wert;;Wert in EUR\nCASH & CASH FUND (EUR);;;;EUR;100,00;100,00\n"
            f"NORTH PLC;NOR;30;17,00;GBP;510,00;600,00\nSOUTH INC;SUD;15;20,00;EUR;300,00;300,00\n{NOTICE}",
            1000,
        ),
        ("Titre;Cours;Valorisation\nNOR;20,0;600,00\nSUD;20,0;300,00\nEspèces;;100,00", 1000),
        (
            "Ticker,Value,Volatility,Target %,Rating,Term\nNOR,600,20%,50,Buy,Long\nSUD,300,45%,50,Sell,Short\nUSD,100",
            1000,
        ),
        ("Ticker,Class,Value,Maturity\nNOR,,600,\nSUD,,300,\nDeposit,Fixed income,100,2030-01-15", 1000),
        ("Ticker,Quantity,Book Value\nNOR,30,1\nSUD,15,9\nBank deposit,100,", 1000),
        ("Asset,Value\nNOR,600\nSUD,300\nEquity total,900\nTotal Cash,100\nPositions Total,1000", 1000),
        ("Asset,Value\nNOR,600\nSUD,300\nCash,400\nCash total,400\nMargin loan,300", 1000),
        ("Date,Ticker,Value\n2024-01-02,NOR,600\n2024-03-04,SUD,300\n2024-03-05,Cash,100", 1000),
        (
            "Ticker,Name,Asset Class,Share Class,Category,Shares\nNOR,Call Center 24 Inc,Bonds,C,Managed Futures,30\n"
            "SUD,Option Care,Equity,P,Derivative Income,15\nCash,,,,,100",
            1000,
        ),
        (
            "Open Positions,Header,Level,Symbol,Quantity,Value\nOpen Positions,Data,Summary,NOR,30,600\n"
            "Open Positions,Data,Lot,NOR,30,600\nOpen Positions,Data,Summary,SUD,15,300\n"
            "Open Positions,Data,Summary,USD,100,100\nOpen Positions,Total,,,,1000",
            1000,
        ),
        (
            "Ticker   Name        Value\nNOR      North plc   6,000.0\nSUD      South Inc   3,000.0\n"
            "Cash                 1,000.0",
            10_000,
        ),
        ("Naam,Weging\nNOR,60\nSUD,30\nLiquide middelen,10", 1e6),
        ("Ticker,Value\nNOR,600\nTicker,Value\nSUD,300\nUS DOLLAR,100", 1000),
        (
            "Account,Investment Name,Symbol,Shares,Total Value\n1,North,NOR,30,600\n1,South,SUD,15,300\n"
            "1,Federal Money Market Fund,FEDXX,100,100\n\n\n"
            "Account,Trade Date,Transaction Type,Symbol,Shares,Net Amount,Fees\n1,2025-01-02,Buy,NOR,5,90,0",
            1000,
        ),
    ],
)
def test_cash_footers_and_other_tables(text, value):
    held = book(text).portfolio
    assert dict(held.weights) == pytest.approx({"NOR": 0.6, "SUD": 0.3})
    assert held.value == pytest.approx(value)


def test_plain_amounts_say_what_counts_as_cash_and_where_they_came_from():
    found = read(FUND)
    for words in ("XFUND and JPY count as cash", "GBP, JPY and USD"):
        assert words in " ".join(found.notes)
    assert (found.typed, found.origin) == ((), Origin("p", date(2025, 3, 3), "USD", 1000))
    assert read("asset,value\nNOR,600\nSUD,300\nTotal,905").origin == Origin("p", None, "", 900, 905)
    assert read("asset,value\nNOR,600\nSUD,300").origin is None


def test_a_ticker_called_cash_is_an_asset_if_it_has_prices():
    assert read_positions(b"asset,value\nNOR,600\nCASH,400", "p", ["NOR", "CASH"]).amounts == {"NOR": 600, "CASH": 400}


def test_a_balance_in_kroner_is_not_the_share_with_that_ticker():
    found = read_positions(b"Ticker,Name,Value\nNOR,North,600\nNOK,NOK CASH,400", "p", ["NOR", "NOK"])
    assert (found.amounts, found.cash) == ({"NOR": 600}, 400)


@pytest.mark.parametrize(
    ("text", "type"),
    [
        ("Symbol,Type,Quantity\nNOR,Stock,10\nNOR,Put,10", "other"),
        ("Symbol,Strike,Value\nNOR,,10\nSUD,25,10", "other"),
        ("Symbol,C/P,Quantity\nNOR,,10\nSUD,P,10", "other"),
        ("Symbol,Description,Quantity\nNOR,North,10\nNOR,NOR Jun 2025 18 Put,1", "other"),
        ("Ticker,Security,Quantity\nNOR,Common,100\nNOR,Put 95 Dec,100", "other"),
        ("Ticker,Description,Quantity\nNOR,North,100\nNOR,NOR Jan25 150 P,1", "other"),
        ("Symbol,Quantity\nNOR,10\n -NOR250620P18,1", "put"),
        ("Symbol,Type,Strike,Expiry,Quantity\nNOR,Stock,,,100\nNOR,Put,18,2025-06-20,100", "put"),
        ("Titel;Art;Stück\nNOR;Aktie;10\nSUD;Optionsschein;10", "other"),
        ("Symbol,Asset type,Quantity\nNOR,Stock,10\nSUD,Future,1", "other"),
        ("Symbol,Mult,Quantity\nNOR,1,10\nSUD,50,1", "future"),
        ("Symbol,Coupon,Quantity\nNOR,,10\nSUD,4.5,10000", "other"),
        ("Ticker,Type,Quantity,Value\nNOR,Equity,50,1000\nESH5,Future,-4,0", "other"),
        ("Ticker,Name,Weight\nNOR,North,60\n,Private placement,40", "share"),
        ("asset,weight\nNOR,0.6\nTotal Bond Market,0.4", "share"),
        ("Ticker,Name,Value\nNOR,North,600\nNOK,Nokia ADR,400", "share"),
        ("Ticker,Name,Value\nNOR,North,600\nFCA,First Cash Advance,400", "share"),
        ("Ticker,Description,Value,Type\nNOR,North,600,Cash\nCOWS,CASH COWS ETF,400,Cash", "share"),
    ],
)
def test_a_row_is_neither_dropped_nor_taken_for_a_share_or_cash_that_it_is_not(text, type):
    first, second = read(text).typed
    assert (first.terms, second.type) == ({"underlying": "NOR"}, type)
    assert second.listing


def test_one_balances_currency_is_not_that_of_the_values():
    found = read("asset,value\nNOR,600\nOST,300\nJPY,100")
    assert (found.origin.currency, found.origin.total, found.typed[2].terms) == ("", 1000, {"currency": "JPY"})


def test_risk_of_unknown_size_is_noted():
    (note,) = read("Symbol,Asset type,Quantity\nNOR,Stock,10\nSUD,Future,1").notes
    assert "The risk of SUD is left out" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,value\nNOR,100\nSUD,50\nOST,n/a", "line 4: OST has no value"),
        ("asset,name,value\nNOR,North,100\nCash,50,", "line 3: Cash has no amount"),
        ("asset,value\nNOR,100\nOST,", "line 3: OST has no value"),
        ("asset,value\nNOR,100\nWETS,50", 'line 3: there are no prices for "WETS". Did you mean "WEST"'),
        ("Fund,Ticker,Weight\nOne,NOR,1\nTwo,NOR,0.5\nTwo,SUD,0.5", "weights of One and Two"),
        ("Fund,Ticker,Weight\nOne,NOR,1\nTwo,NOR,0.5\nTwo,OST,0.5", "weights of One and Two"),
        ("asset,value\nNOR,100\nSUD,-300\nUSD,50", "no net asset value"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(StressboardError, match=message):
        book(text)


def test_a_near_miss_of_a_series_that_is_held_is_another_asset():
    assert [one.id for one in read("asset,value\nWEST,100\nWETS,50").typed] == ["WEST", "WETS"]


def test_firms_that_share_a_ticker_stay_apart_unless_the_user_adds_them():
    text = "Ticker,Exchange,Weight\nNOR,NYSE,0.2\nSUD,NYSE,0.4\nNOR,Oslo,0.4"
    assert [one.id for one in read(text).typed] == ["NOR (NYSE)", "SUD", "NOR (Oslo)"]
    assert read(text).typed[0].terms == {"underlying": "NOR"}
    assert read(text, repeats="add").amounts == pytest.approx({"NOR": 0.6, "SUD": 0.4})


@pytest.mark.parametrize(
    ("text", "message", "answer", "weights"),
    [
        ("Asset,Ccy,Value\nNOR,USD,60\nSUD,JPY,40", "JPY and USD", {"currencies": "converted"}, [0.6, 0.4]),
        ("Asset,Ccy,Value\nNOR,,60\nSUD,JPY,40", "JPY and an unnamed", {"currencies": "converted"}, [0.6, 0.4]),
        ("Asset,Value\nNOR,60\nUSD,10\nJPY,30", "JPY, USD and an", {"currencies": "converted"}, [0.6]),
        ("Asset,In,Value\nNOR,US Dollar,60\nSUD,Yen,40", "JPY and USD", {"currencies": "converted"}, [0.6, 0.4]),
        ("Asset,Value\nNOR,$60\nSUD,¥40", "JPY and USD", {"currencies": "converted"}, [0.6, 0.4]),
        ("Asset,Currency,Quantity\nNOR,GBp,6\nSUD,GBP,4", "GBP and GBp", {"currencies": "converted"}, [0.6, 0.4]),
        ("asset,weight\nNOR,15\nSUD,-14", "29 times value, or 29%", {"amounts": "weight"}, [15, -14]),
        ("asset,weight %\nNOR,0.6\nSUD,0.4", "1 times value, or 1%", {"amounts": "weight"}, [0.6, 0.4]),
        ("asset,weight\nNOR,0.6%\nSUD,0.4%", "1 times value, or 1%", {"amounts": "percent"}, [0.006, 0.004]),
        ("Asset,Value\nNOR,60\n\nAsset,Value\nSUD,40", "line 4: a second table", {"table": "all"}, [0.6, 0.4]),
    ],
)
def test_a_doubt_is_asked_about(text, message, answer, weights):
    with pytest.raises(Question, match=message) as asked:
        book(text)
    assert answer[asked.value.option] in asked.value.choices
    assert list(book(text, **answer).portfolio.weights.values()) == pytest.approx(weights)


@pytest.mark.parametrize(
    "text",
    [
        "asset,weight\nNOR,0.01\nSUD,0.02",
        "asset,weight\nNOR,0.01\nOST,0.02",
        "id,type,weight\nNOR,share,0.01\nSUD,share,0.02",
        "id,type,underlying,weight\nA,share,NOR,0.01\nB,share,SUD,0.02",
    ],
)
def test_small_weights_are_asked_about_whatever_the_format(text):
    with pytest.raises(Question, match=r"0\.03 times value, or 0\.03%"):
        read(text)
    positions = read(text, amounts="weight")
    assert [*positions.amounts.values(), *(position.amount for position in positions.typed)] == [0.01, 0.02]


def test_a_small_weight_beside_quantities_is_not_asked_about():
    text = "id,type,underlying,quantity,weight\nA,share,NOR,30,\nB,share,SUD,,0.02"
    assert [position.amount for position in read(text).typed] == [30, 0.02]


@pytest.mark.parametrize("column", ["Price", "Value"])
def test_a_fault_in_a_column_stops_only_a_file_that_needs_it(column):
    text = f"Ticker;Weight;{column}\nNOR;0.5;12\nSUD;0.3;13\nWEST;0.2;14\nNOR;0;15\nNOR;0;16\nNOR;0;1.2.3"
    assert read(text).amounts == {"NOR": 0.5, "SUD": 0.3, "WEST": 0.2}
    with pytest.raises(StressboardError, match="is not a number"):
        read(text.replace("SUD", "OTHER"))


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Position Type,Value\nNOR,Long Equity,75\nSUD,Short Equity,25",
        "Ticker,Quantity,Market Value\nNOR,3,75\nSUD,-1,25",
    ],
)
def test_a_short_that_another_column_marks(text):
    assert dict(book(text).portfolio.weights) == {"NOR": 0.75, "SUD": -0.25}


def xlsx(cells, number_format):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in cells:
        workbook.active.append(row)
    for cell in workbook.active["B"][1:]:
        cell.number_format = number_format
    workbook.save(file)
    return file.getvalue()


def xls(cells, number_format):
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Book")
    for at, (name, figure) in enumerate(cells):
        sheet.write(at, 0, name)
        sheet.write(at, 1, figure, xlwt.easyxf(num_format_str=number_format))
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(
    ("figures", "number_format"),
    [((3.0, -2.9), "0.00%"), ((300, -290), "0.00"), ((300, -290), '0.0"%"'), ((3.0, "-290%"), "0%")],
)
def test_cells_formatted_as_percentages_are_fractions(write, figures, number_format):
    content = write([("Asset", "% of NAV"), *zip(("NOR", "SUD"), figures, strict=True)], number_format)
    assert list(book(content).portfolio.weights.values()) == pytest.approx([3, -2.9])


def test_returns_formatted_as_percentages_are_fractions():
    returns = 4 * TABLE["NOR"].pct_change().dropna()
    content = xlsx([("Date", "Return, %"), *zip(returns.index, returns, strict=True)], "0.0%")
    (prices,) = read_prices(content, "coin.xlsx").prices.values()
    assert prices.pct_change().dropna().to_numpy() == pytest.approx(returns.to_numpy())


def test_cells_formatted_in_two_currencies_are_asked_about():
    workbook = openpyxl.load_workbook(io.BytesIO(xlsx([("Asset", "Value"), ("NOR", 60), ("SUD", 40)], '"$"#,##0')))
    workbook.active["B3"].number_format = "[$¥-411]#,##0"
    workbook.save(file := io.BytesIO())
    with pytest.raises(Question, match="JPY and USD"):
        book(file.getvalue())


BROKER = "Account,Symbol,Quantity,Last Price,Last Price Change,Current Value\n71,NOR,30,$20.00,+$1.00,$600.00\n"


@pytest.mark.parametrize("name", ["Pending Activity", "Pending activity", "Cash"])
def test_cash_one_column_short_of_the_values_is_taken_with_a_note(name):
    positions = read(f"{BROKER}71,{name},,,-$40.00,\n71,SUD,15,$20.00,+$1.00,$300.00")
    assert (dict(positions.amounts), positions.cash) == ({"NOR": 600, "SUD": 300}, -40)
    assert 'has -$40.00 under "Last Price Change"' in positions.notes[0]


@pytest.mark.parametrize(
    "text", [f"{BROKER}71,SUD,,,+$1.00,", "Symbol,Quantity,Price,Value\nNOR,30,20,600\nCash,,1.00,"]
)
def test_a_price_or_its_change_is_never_taken_for_a_missing_value(text):
    with pytest.raises(StressboardError, match=r"line 3: \w+ has no (value|amount)"):
        read(text)
