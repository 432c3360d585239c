import pytest

from engine import StressboardError
from engine.market.factors import Factor
from engine.reading.prices.factors import match_factors, read_factors
from tests.reading.test_reading import workbook

TEXT = (
    "Tenor;CCY;Kind;Series;Asset class\n;GBp;Stock;Société;Property\n10 yr;eur;Zero rate;Bund;\n\n"
    ";;Exchange rate;EUR/USD;\n;;par;USD 3M;\n-;-;Implied vol;VIX;-\n"
)
EXPECTED = [
    Factor("Société", "price", "GBp", asset_class="property"),
    Factor("Bund", "zero-rate", "EUR", "10Y"),
    Factor("EUR/USD", "fx", "EURUSD"),
    Factor("USD 3M", "par-rate", "USD", "3M"),
    Factor("VIX", "volatility"),
]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_any_order_case_and_encoding(encoding):
    assert read_factors(TEXT.encode(encoding), "f.csv") == {factor.name: factor for factor in EXPECTED}


def test_a_workbook():
    content = workbook(Notes=[["Read me"]], Kinds=[["Our factors"], *(line.split(";") for line in TEXT.splitlines())])
    assert list(read_factors(content, "f.xlsx").values()) == EXPECTED


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,rate,USD,1Y", "line 2: .*par-rate or zero-rate"),
        ("A,price,,\nB,weather,,", 'line 3: B has the kind "weather"'),
        ("A,,,\n,price,,", "line 2: A has no kind.*\n.*line 3: the series has no name"),
        ("A,zero-rate,USD,", "line 2: The series A: a rate needs"),
        ("A,price,Dollars,", '"Dollars" is not a currency'),
        ("A,price,USD,\nA,price,EUR,", "line 3: A is listed twice"),
        ("", "lists no series"),
    ],
)
def test_refusals_name_the_row(rows, message):
    with pytest.raises(StressboardError, match=message):
        read_factors(f"series,kind,currency,tenor\n{rows}".encode(), "f.csv")


def test_another_file_is_refused():
    with pytest.raises(StressboardError, match="needs columns headed series and kind"):
        read_factors(b"Date,A\n2024-01-02,3", "f.csv")


def test_matching_to_the_series():
    listed = {name: Factor(name, "spread") for name in ("usd10y", "USD 20Y", "USD 2M", "EURAUD", "Gold")}
    series = ["USD 10Y", "USD 2Y", "EURUSD", "NESN"]
    assert match_factors(listed, series, "f.csv") == {"USD 10Y": Factor("USD 10Y", "spread")}
    slip = {"NESM": Factor("NESM")}
    with pytest.raises(StressboardError, match=r'f\.csv lists "NESM".*Did you mean "NESN"'):
        match_factors(slip, series, "f.csv")
    assert list(match_factors(slip | {"NESN": Factor("NESN")}, series, "f.csv")) == ["NESN"]
