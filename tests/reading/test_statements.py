"""What custodians' and brokers' files hold, without any prices. All are made up."""

import io
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from engine import StressboardError
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_statement
from engine.reading.holdings.symbols import bond_terms, future_class, option_terms

FILES = Path(__file__).parents[1] / "fixtures" / "holdings"
DAY = date(2025, 3, 3)


def read(content, as_of=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_statement(content, "p", ReadOptions(**options), as_of)


def sample(name):
    return read((FILES / f"{name}.csv").read_bytes())


def rows(statement):
    return [(row.id, row.type, row.currency, pytest.approx(row.value)) for row in statement.holdings]


@pytest.mark.parametrize(
    ("name", "count", "day", "currency", "total"),
    [
        ("share_fund", 11, DAY, "USD", 100_000),
        ("share_fund_german", 5, DAY, "EUR", 100_000),
        ("bond_fund", 9, DAY, "USD", 1_000_000),
        ("daily_fund", 3, date(2025, 3, 4), "USD", 1_000_000),
        ("retail_accounts", 8, DAY, "USD", 20_000),
        ("activity_statement", 10, DAY, "EUR", 32_972),
        ("flex_positions", 3, DAY, "EUR", 22_440),
        ("european_broker", 6, None, "EUR", 10_000),
    ],
)
def test_each_layout_gives_its_date_currency_and_total(name, count, day, currency, total):
    found = sample(name)
    assert (len({row.id for row in found.holdings}), found.day, found.currency) == (count, day, currency)
    assert found.total == pytest.approx(total)
    assert sum(row.weight for row in found.holdings) == pytest.approx(1)


def test_a_share_fund():
    found = sample("share_fund")
    assert rows(found) == [
        ("NOR (NASDAQ)", "share", "USD", 40_000),
        ("SUD", "share", "EUR", 25_000),
        ("NOR (Bolsa De Madrid)", "share", "EUR", 15_000),
        ("OSTB", "share", "USD", 10_000),
        ("1234", "share", "JPY", 6_000),
        ("XFND", "cash", "USD", 2_000),
        ("JPY", "cash", "JPY", 1_000),
        ("BRKR (EUR)", "cash", "EUR", 500),
        ("BRKR (USD)", "cash", "USD", 490),
        ("EUR/USD", "forward", "USD", 10),
        ("ESH5", "future", "USD", 0),
    ]
    assert [row.price for row in found.holdings[:5]] == pytest.approx([200, 40, 4, 400, 3000])
    assert [row.notional for row in found.holdings[-2:]] == [-1000, 3000]
    groups = found.holdings[0].groups
    assert list(groups) == ["Sector", "Asset Class", "Location", "Market Currency"]


def test_a_statement_in_sections():
    found = sample("activity_statement")
    assert rows(found) == [
        ("Dividend Accruals", "cash", "EUR", 12),
        ("EUR cash", "cash", "EUR", 2000),
        ("USD cash", "cash", "USD", -800),
        ("GBP cash", "cash", "GBP", 600),
        ("SUD", "share", "EUR", 7000),
        ("NOR", "share", "USD", 16_000),
        ("NOR 20JUN25 180.0 P", "put", "USD", 560),
        ("WEST 270618C00042500", "call", "USD", -320),
        ("ZNM5", "future", "USD", 0),
        ("T 4 1/4 05/15/35", "bond", "USD", 7920),
    ]
    assert (found.stated_total, found.holdings[4].isin) == (32_972, "DE0000000017")
    assert found.holdings[8].notional == pytest.approx(-222_000 * 0.8)


@pytest.mark.parametrize("coded", [True, False])
def test_a_query_with_a_section_of_cash(coded):
    sections = {
        "POST": ["ClientAccountID,CurrencyPrimary,FXRateToBase,AssetClass,Symbol,Quantity,MarkPrice,PositionValue"],
        "CRTT": ["ClientAccountID,CurrencyPrimary,LevelOfDetail,EndingCash"],
    }
    sections["POST"] += ["U1,USD,0.8,STK,NOR,10,200,2000", "U1,EUR,1,STK,SUD,10,40,400"]
    sections["CRTT"] += ["U1,EUR,BaseCurrency,180", "U1,EUR,Currency,100", "U1,USD,Currency,100"]
    lines = [
        f"{'DATA' if at else 'HEADER'},{code},{line}" if coded else line
        for code, own in sections.items()
        for at, line in enumerate(own)
    ]
    assert [row.value for row in read("\n".join(lines)).holdings] == pytest.approx([1600, 400, 100, 80])


def test_a_statement_without_positions_is_refused():
    text = (FILES / "activity_statement.csv").read_text()
    with pytest.raises(StressboardError, match="none lists open positions"):
        read("\n".join(line for line in text.splitlines() if not line.startswith("Open")))


@pytest.mark.parametrize(
    "heading",
    [
        "Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR",
        "Produkt,Symbol/ISIN,Anzahl,Schlusskurs,Wert,,Wert in EUR",
        "Produit,Ticker/ISIN,Quantité,Clôture,Devise,,Montant en EUR",
        "Producto,Symbol/ISIN,Cantidad,Precio de,Valor local,,Valor en EUR",
        "Prodotto,Codice,Quantità,Ultimo,Valore,,Valore in EUR",
        "Produto,Símbolo/ISIN,Quant.,Preço,Valor,,Valor em EUR",
    ],
)
def test_a_brokers_languages(heading):
    text = (FILES / "european_broker.csv").read_text()
    found = read(heading + text[text.index("\n") :])
    assert [(row.isin, row.type, row.currency, row.value, row.quantity) for row in found.holdings[1:5]] == [
        ("", "cash", "USD", 100, None),
        ("US0000000060", "share", "USD", 4000, 25),
        ("DE0000000017", "share", "EUR", 4000, 100),
        ("GB0000000019", "share", "GBP", 1500, 250),
    ]
    assert [row.price for row in found.holdings[2:5]] == pytest.approx([200, 40, 5], rel=1e-6)


def test_a_currency_inside_the_local_value():
    found = read(
        "Product,Symbol/ISIN,Amount,Closing,Local value,Value in EUR\nCASH & CASH FUND (EUR),,,,EUR 5.00,5.00\n"
        "NORTH INC,US0000000060,25,200.00,USD 5000.00,4000.00"
    )
    assert [(row.currency, row.value) for row in found.holdings] == [("EUR", 5), ("USD", 4000)]


def test_a_workbook_of_weights():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Fund Name:", "Example 500 Trust"],
        ["Ticker Symbol:", "EXA"],
        ["Holdings:", "As of 03-Mar-2025"],
        [],
        ["Name", "Ticker", "Identifier", "SEDOL", "Weight", "Sector", "Shares Held", "Local Currency"],
        ["NORTH INC", "NOR", "000000AF6", "2000001", 70.125, "-", 3000, "USD"],
        ["DOLLAR STORES INC", "DLS", "000000AG7", "2000002", 29.5, "-", 500, "USD"],
        ["US DOLLAR", "-", "999USD000", "-", 0.375, "-", 1200.5, "USD"],
        [],
        ["Past results are no promise of what the fund will earn, in this year or in any other."],
    ):
        book.active.append(row)
    book.save(file)
    found = read(file.getvalue())
    assert (found.day, found.total) == (DAY, None)
    assert [(row.id, row.type, row.weight, row.value) for row in found.holdings] == [
        ("NOR", "share", 0.70125, None),
        ("DLS", "share", 0.295, None),
        ("US DOLLAR", "cash", 0.00375, None),
    ]


def test_local_values_are_converted_only_by_what_the_file_shows():
    text = "Ticker,Currency,Market value,FX rate,Weight\nNOR,USD,500,1,0.5\nOST,JPY,75000,{},0.5"
    for rate in (150, 1 / 150):
        assert [row.value for row in read(text.format(rate)).holdings] == pytest.approx([500, 500])
    assert [(row.value, row.weight) for row in read(text.format(1)).holdings] == [(None, 0.5)] * 2
    with pytest.raises(Question, match="JPY and USD"):
        read("Ticker,Currency,Market value,FX rate\nNOR,USD,500,1\nOST,JPY,75000,150")


@pytest.mark.parametrize(
    ("line", "day"),
    [
        ("Holdings as of,03/Mar/2025", DAY),
        ("Stand: 03.04.2025", date(2025, 4, 3)),
        ("Positions as of 13/03/2025", date(2025, 3, 13)),
        ("Positions as of 03/04/2025", None),
        ("Inception date,2012-01-10", None),
    ],
)
def test_the_files_date(line, day):
    assert read(f"{line}\n\nTicker,Value\nNOR,5").day == day


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("NOR,60\nSUD,40\nTotal,101", 101),
        ("NOR,60\nTotal,60\nSUD,40\nTotal,40", None),
        ("NOR,60\nSubtotal,60\nSUD,40\nSubtotal,40\nTotal,100", 100),
    ],
)
def test_a_subtotal_is_not_the_files_total(rows, total):
    found = read(f"Ticker,Value\n{rows}")
    assert (found.total, found.stated_total) == (100, total)


@pytest.mark.parametrize(
    "symbol",
    [
        "NOR   250620P00018500",
        " -NOR250620P18.5",
        "NOR 20JUN25 18.5 P",
        "NOR JUN 20 2025 $18.50 PUT",
        "NOR 06/20/2025 18.50 P",
        "NOR P18.50 20JUN25",
        "NOR US 06/20/25 P18.5 Equity",
    ],
)
def test_option_symbols(symbol):
    assert option_terms(symbol) == ("NOR", date(2025, 6, 20), "put", 18.5)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("T 4 1/4 05/15/35", (4.25, date(2035, 5, 15))),
        ("NORTH INC NOTE 3.10000% 02/01/2031", (3.1, date(2031, 2, 1))),
        ("SUED AG 2,5% 01.02.2031", (2.5, date(2031, 2, 1))),
        ("TREASURY BILL DUE 06/05/25", (0, date(2025, 6, 5))),
        ("NORTH 500 INDEX 2030", None),
    ],
)
def test_bonds_descriptions(text, terms):
    assert bond_terms(text, month_first=True) == terms


@pytest.mark.parametrize(
    ("symbol", "name", "kind"),
    [
        ("RXH5", "EURO-BUND MAR 25", "bond"),
        ("", "US ULTRA BOND CBT JUN 25", "bond"),
        ("ZNM5", "", "bond"),
        ("CLK5", "", "commodity"),
        ("VGH5", "EURO STOXX 50 MAR 25", "equity"),
        ("QQH5", "SOMETHING MAR 25", ""),
    ],
)
def test_what_a_future_is_on(symbol, name, kind):
    assert future_class(symbol, name) == kind


def test_our_own_format_leaves_open_what_needs_prices():
    text = "id,type,quantity,currency,underlying,price\nA,share,10,,NOR,{}\nFrancs,cash,300,CHF,,"
    assert [(row.value, row.weight) for row in read(text.format(20)).holdings] == [(200, 0.4), (300, 0.6)]
    assert (read(text.format("")).total, read(text.format("")).holdings[0].value) == (None, None)


def test_too_many_positions_are_refused():
    with pytest.raises(StressboardError, match="20,001 positions"):
        read("Ticker,Value\n" + "".join(f"A{number},1\n" for number in range(20_001)))


def test_dates_of_quotes_drop_no_row_but_an_earlier_days_positions_are_left_out():
    text = "Symbol,Date,Quantity\nNOR,2025-03-03,1\nNOR,2025-03-03,2\nSUD,2025-03-04,4"
    assert [row.quantity for row in read(text).holdings] == [1, 2, 4]
    later = read(text + "\nNOR,2025-03-04,8")
    assert ([row.quantity for row in later.holdings], later.day) == ([4, 8], date(2025, 3, 4))


def test_bonds_without_prices_and_a_money_fund_with_a_maturity():
    found = read(
        "Name,Identifier,Weight,Coupon,Par Value,Market Value,Local Currency,Maturity\n"
        "EURO TYRES 03/29 6.5,US0000000078,90,6.5,1000,900,USD,03/31/2029\n"
        "GOV MONEY MARKET CLASS,000000AH8,10,4.3,100,100,USD,12/31/2030"
    )
    assert [(row.type, row.price, row.quantity) for row in found.holdings] == [("bond", 90, 1000), ("cash", None, 100)]


def test_a_query_between_rows_that_mark_its_start_and_end():
    text = (FILES / "flex_positions.csv").read_text()
    marked = (
        f'"BOF","U1","Query","1","20250303"\n"BOS","POST","Positions"\n{text}"EOS","POST","4","26300"\n"EOF","U1"\n'
    )
    assert rows(read(marked)) == rows(read(text))


@pytest.mark.parametrize("name", ["activity_statement", "flex_positions"])
def test_headings_in_capitals(name):
    lines = (FILES / f"{name}.csv").read_text().splitlines()
    text = "\n".join(line.upper() if not at or ",Header," in line else line for at, line in enumerate(lines))
    assert read(text).total == pytest.approx(sample(name).total)


def test_an_unknown_currency_is_noted():
    found = read("Ticker,Currency,Weight\nNOR,USD,0.5\nOST,Doubloon,0.5")
    assert "Doubloon" in found.notes[0]


def test_bonds_are_not_totals_cash_or_options_for_their_names():
    names = "NORTH INC", "TOTAL CAPITAL SA", "CASH STORES INC", "WEST NOTE CALL 4.5% 2030"
    found = read("Name,Weight,Price,Coupon,Maturity\n" + "".join(f"{name},0.25,99,4.5,2030-01-15\n" for name in names))
    assert [row.type for row in found.holdings] == ["bond"] * 4
