"""A new instrument is one class and one line. The reader, the form, the valuation and the workspace pick it up."""

import io
import math
from dataclasses import replace
from datetime import date
from typing import Annotated

import pandas as pd
import pytest
from scipy.stats import norm

from engine import StressboardError
from engine.analyses.valuation import valuation
from engine.desk.books.terms import terms_for, typed_position
from engine.positions.instruments import INSTRUMENTS
from engine.positions.instruments.base import Instrument, Needs, underlying_in
from engine.positions.instruments.terms import Expiry, Positive, PriceName, Term
from engine.positions.legs import Contract, Money, Units
from engine.reading.holdings.reader import read_positions
from engine.report.topics.valuation import positions_csv, sensitivities_table
from engine.workspace.store import Workspace
from tests.funds import CASH, EVERYTHING, fund, market, position, write_fund


class Certificate(Instrument):
    """A discount certificate pays the price of its underlying, up to a cap."""

    quantity_means = "The number of certificates."

    underlying: PriceName
    cap: Annotated[Positive, Term("Cap", "Above today's price.", "upside cap, ceiling", "%")]
    expiry: Expiry

    def needs(self, series, base):
        return Needs((self.underlying,), ("USD",), ("USD",))

    def legs(self, market):
        share = underlying_in(market, self.underlying)
        strike = share.spot * (1 + self.cap / 100)
        return [Units(share, 1.0), Contract("call", share, strike, self.expiry, amount=-1.0, volatility=0.2)]


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(INSTRUMENTS, "certificate", Certificate)


CAPPED = {"underlying": "US", "cap": 12.5, "expiry": "2011-06-12"}
FILE = "id,type,quantity,underlying,cap,expiry\nCapped,certificate,1000,us,12.5,2011-06-12\n"

# Black and Scholes for 1,000 of them. Two years is a tenor of the curve, where the rate is 1.5%.
SPOT, STRIKE, YEARS, RATE, VOLATILITY = 100, 112.5, 2, 0.015, 0.2
D1 = (math.log(SPOT / STRIKE) + (RATE + VOLATILITY**2 / 2) * YEARS) / (VOLATILITY * YEARS**0.5)
IN_SHARES = 1000 * SPOT * norm.cdf(-D1)
IN_BONDS = 1000 * STRIKE * math.exp(-RATE * YEARS) * norm.cdf(D1 - VOLATILITY * YEARS**0.5)
VEGA = -1000 * SPOT * norm.pdf(D1) * YEARS**0.5 / 100


def read(content):
    return read_positions(content.encode(), "p.csv", list(market())).typed


def valued(*positions, base="USD"):
    book = fund(*positions, base=base)
    return valuation(book.prices, book.portfolio)


@pytest.mark.parametrize(
    "content",
    [
        FILE,
        "id;type;quantity;underlying;cap;expiry\nCapped;certificate;1000;US;12,5;2011-06-12\n",
        "Name;Type;Qty;Underlier;Upside cap (%);Expires\nCapped;Certificate;1000;US;12,5 %;12 Jun 2011\n",
    ],
)
def test_its_new_term_loads_from_a_file(content):
    (loaded,) = read(content)
    assert (loaded.type, loaded.amount, loaded.terms) == ("certificate", 1000, CAPPED)


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("12.5", "high", 'under "cap", "high" is not a number'),
        ("12.5", "-3", "its cap must be greater than 0"),
        ("12.5", "", "a certificate position needs its cap"),
        (",cap,", ",caps,", 'is the column "caps" meant to be "cap"'),
        ("certificate", "share", 'under "cap", "12.5" has no meaning for a share position'),
    ],
)
def test_faults_in_its_term_are_named(old, new, refusal):
    with pytest.raises(StressboardError, match=refusal):
        read(FILE.replace(old, new))


def test_the_command_prices_it_as_black_and_scholes_do(cli, tmp_path):
    (row,) = pd.read_csv(io.StringIO(FILE)).to_dict("records")
    figures = cli.json("value", *write_fund(tmp_path, CASH, row))["positions"]["Capped"]
    assert figures["value"] == pytest.approx(IN_SHARES + IN_BONDS, rel=1e-7)


def test_the_valuation_shows_what_it_is_exposed_to():
    (capped,) = valued(*read(FILE), base="EUR").positions
    assert (capped.currency, capped.issuer, capped.spread_dv01, capped.inflation_dv01) == ("USD", "US", None, None)
    in_euros = capped.notional, capped.delta_value, capped.vega, capped.dv01
    in_dollars = 1000 * SPOT, IN_SHARES, VEGA, IN_BONDS * YEARS / 1e4
    assert [1.25 * figure for figure in in_euros] == pytest.approx(in_dollars, rel=1e-4)
    assert list(capped.dv01_by_tenor) == ["USD 2Y"]


def test_the_form_asks_for_its_terms():
    book = fund(CASH)
    asked = [(field.title, field.by) for field in terms_for("certificate", book)]
    assert asked == [("Underlying", "name"), ("Cap, %", "number"), ("Expiry", "date")]
    typed = {"underlying": "US", "cap": "12,5%", "expiry": date(2011, 6, 12)}
    assert typed_position(book, "Capped", "certificate", "1000", "quantity", typed).terms == CAPPED


def test_it_survives_the_workspace_and_an_export(tmp_path):
    workspace, book = Workspace(tmp_path), fund(CASH, *read(FILE))
    opened = workspace.open(workspace.save(book, "Certificates"))
    assert opened.positions[1].terms == CAPPED
    assert opened.portfolio.values["Capped"] == pytest.approx(IN_SHARES + IN_BONDS, rel=1e-7)
    assert read(positions_csv(opened).decode())[1].terms == CAPPED


def test_an_instrument_can_state_a_risk_that_its_legs_do_not_show(monkeypatch):
    class Indexed(Instrument):
        def needs(self, series, base):
            return Needs()

        def legs(self, market):
            return [Money("USD", 1.0)]

        def sensitivities(self, legs, market):
            return replace(super().sensitivities(legs, market), inflation_dv01=-0.0007)

    monkeypatch.setitem(INSTRUMENTS, "indexed", Indexed)
    table = sensitivities_table(valued(*EVERYTHING, position("Linked", "indexed", 1e5))).frame.set_index("Position")
    assert table["Inflation DV01"].dropna().to_dict() == {"Linked": pytest.approx(-70)}
