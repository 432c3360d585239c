"""Series' kinds, from headings and from what is told."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from engine import StressboardError
from engine.market.factors import Factor
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.prices.factors import read_factors
from engine.reading.prices.headings import recognised
from engine.reading.prices.reader import read_prices
from tests.samples import known_table, shared_file

PRICES = known_table(120, 1, names=["NOR"]).round(2)
RATE = pd.Series(np.linspace(-0.4, 0.6, 120).round(1), PRICES.index)
ECB = "Yield curve spot rate, 10-year maturity (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y)"


def read(columns, told=(), **options):
    content = pd.DataFrame(columns).to_csv().encode()
    return read_prices(content, "x.csv", ReadOptions(**options), told={factor.name: factor for factor in told})


def described(factor):
    return " ".join(filter(None, (factor.kind, factor.currency, factor.tenor))) if factor else None


@pytest.mark.parametrize(
    ("heading", "expected"),
    {
        "10 Yr": "par-rate USD 10Y",
        "1.5 Month": "par-rate USD 1.5M",
        "DGS3MO": "par-rate USD 3M",
        "EUR 5Y zero": "zero-rate EUR 5Y",
        "YC.B.U2.EUR.4F.G_N_A.SV_C_YM.PY_1Y6M": "par-rate EUR 18M",
        "DEXUSEU": "fx EURUSD",
        "DEXJPUS": "fx USDJPY",
        "JPY=X": "fx USDJPY",
        "EURUSD=X": "fx EURUSD",
        "eur/chf": "fx EURCHF",
        "BAMLH0A0HYM2": "spread",
        "BAA10Y": "spread",
        "VIXCLS": "volatility",
        "^VIX": "volatility",
        "V2X Index": "volatility",
        "SHEL.L (1)": "price GBp",
        "7203.T": "price JPY",
        "^FTSE": "price GBP",
        **dict.fromkeys(("NESTLE", "BRK.B", "VIXY", "3M", "BAMLH0A0HYM2EY", "BAMLCC0A0CMTRIV", "DGS0", "USD 10Y")),
    }.items(),
)
def test_headings(heading, expected):
    assert described(recognised(heading)) == expected


@pytest.mark.parametrize(
    ("file", "name", "expected"),
    [
        ("DGS10.csv", "DGS10", "par-rate USD 10Y"),
        ("DGS2.csv", "DGS2", "par-rate USD 2Y"),
        ("treasury_par_curve.csv", "30 Yr", "par-rate USD 30Y"),
        *((f"ecb_spot_{t}.csv", f"EUR {t}", f"zero-rate EUR {t}") for t in ("3M", "1Y", "5Y", "10Y", "30Y")),
        ("VIX_History.csv", "VIX_History", "volatility"),
        ("NESN.SW.csv", "NESN.SW", "price CHF"),
        ("SAP.DE.csv", "SAP.DE", "price EUR"),
        ("SHEL.L.csv", "SHEL.L", "price GBp"),
        ("^GSPC.csv", "^GSPC", "price USD"),
        ("^N225.csv", "^N225", "price JPY"),
    ],
)
def test_published_files_load_as_they_are(file, name, expected):
    reading = read_prices(shared_file(f"market/{file}").read_bytes(), file)
    assert described(reading.factors[name]) == expected
    assert list(reading.factors) == list(reading.prices)
    assert not reading.account.notes


def test_the_funds_market_loses_no_column():
    content = shared_file("fund/market.csv").read_bytes()
    told = read_factors(shared_file("fund/factors.csv").read_bytes(), "factors.csv")
    assert read_prices(content, "market.csv", told=told).factors == told
    for answer in ("par-rate", "zero-rate", "prices"):
        assert list(read_prices(content, "market.csv", ReadOptions(rates=answer)).prices) == list(told)


def test_treasurys_layout():
    content = b"Date,1 Mo,1.5 Month,30 Yr\n01/14/00,0.00,,6.5\n01/13/00,0.00,0.1,\n12/31/99,0.01,0.1,6.4"
    reading = read_prices(content, "rates.csv")
    assert reading.prices["30 Yr"].to_dict() == {pd.Timestamp("1999-12-31"): 6.4, pd.Timestamp("2000-01-14"): 6.5}
    assert [factor.tenor for factor in reading.factors.values()] == ["1M", "1.5M", "30Y"]


def test_the_ecbs_headings_are_shortened_unless_two_would_clash():
    exchange = "US dollar/Euro (EXR.D.USD.EUR.SP00.A)"
    reading = read({ECB: RATE, exchange: PRICES["NOR"] / 90})
    assert list(reading.factors.values()) == [Factor("EUR 10Y", "zero-rate", "EUR", "10Y"), Factor("EURUSD", "fx")]
    assert reading.account.aliases[exchange] == "EURUSD"
    par = ECB.replace("SR_", "PY_")
    assert list(read({ECB: RATE, par: RATE}).factors) == [ECB, par]


def test_par_or_zero_is_asked_unless_told():
    columns = {"NOR": PRICES["NOR"], "EUR 2Y": RATE}
    with pytest.raises(Question, match=r"EUR 2Y.*--rates par-rate"):
        read(columns)
    zero = Factor("EUR 2Y", "zero-rate", "EUR", "2Y")
    assert read(columns, rates="zero-rate").factors == {"EUR 2Y": zero}
    assert read(columns, rates="prices").factors == {}
    assert read(columns, [Factor("eur2y", "zero-rate", "EUR", "2Y"), Factor("Other")]).factors == {"EUR 2Y": zero}


def test_what_is_told_beats_the_heading():
    assert read({"VUSD.L": PRICES["NOR"]}, [Factor("VUSD.L", currency="USD")]).factors["VUSD.L"].currency == "USD"


@pytest.mark.parametrize(
    "values", [RATE, 0 * RATE, RATE - 5, 1 + RATE / 1000, pd.Series(np.resize([0.01, -0.01, 0.02], 120), RATE.index)]
)
@pytest.mark.parametrize("kind", ["spread", "signed-price"])
def test_a_signed_series_is_read_as_levels(values, kind):
    reading = read({"Yield gap %": values}, [Factor("Yield gap %", kind)])
    assert reading.prices["Yield gap %"].tolist() == pytest.approx(values.tolist())
    assert (reading.kind, reading.account.notes) == ("prices", [])


def test_unknown_yields_are_told_how_to_name_their_kind():
    with pytest.raises(StressboardError, match=r"yields or spreads.*--factors"):
        read({"Bund": RATE})
    assert "--factors" in read({"Bund yield": RATE + 2}).account.notes[0]


def test_returns_stay_returns_whatever_their_heading():
    returns = PRICES["NOR"].pct_change().dropna()
    reading = read(dict.fromkeys(("10 Yr", "USD 5Y", "VIX", "EURUSD", "SAP.DE"), returns))
    assert (reading.kind, list(reading.factors)) == ("returns", ["SAP.DE"])
    with pytest.raises(StressboardError, match="needs its levels"):
        read({"Euro": returns}, [Factor("Euro", "fx", "EURUSD")])


def test_a_humped_curve_is_not_open_high_low_and_close():
    columns = {"A": RATE + 5.1, "B": RATE + 5.2, "C": RATE + 5, "D": RATE + 5.2}
    assert list(read(columns, [Factor("A", "spread")]).prices) == list(columns)


def test_units_of_rates():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Date", "DGS10"], ["2024-01-02", 0.0395], ["2024-01-03", 0.0391]):
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = "0.00%"
    book.save(file)
    assert read_prices(file.getvalue(), "x.xlsx").prices["DGS10"].tolist() == [3.95, 3.91]
    assert "fractions" in read({"DGS10": 0.04 + RATE / 100}).account.notes[0]
    with pytest.raises(StressboardError, match="basis points"):
        read({"IG": 120 + RATE}, [Factor("IG", "spread")])
