"""Likely slips of the pen in a fund's terms and shocks."""

from datetime import date

import pytest

from engine import Scenario, StressboardError
from engine.desk.books.terms import typed_position
from engine.report.tables import Table
from engine.scenarios.shocks import scaled
from tests.funds import BOND, CASH, OPTION, fund, position

SWAP = {"currency": "USD", "maturity": "2017-06-20", "frequency": 2}


@pytest.mark.parametrize(
    ("type", "terms", "sound", "slip", "words"),
    [
        ("swap", SWAP, {"coupon": 3.5}, {"coupon": 0.035}, "Is it in percent?"),
        ("put", OPTION, {"dividend": 2}, {"dividend": 0.02}, "Is it in percent?"),
        ("bond", BOND, {}, {"maturity": "2039-06-20"}, "the USD curve ends at 10Y"),
        ("forward", {"underlying": "EURUSD", "expiry": "2010-01-15"}, {"strike": 1.4}, {"strike": 0.86}, "wrong way"),
    ],
)
def test_a_doubtful_term_is_named(type, terms, sound, slip, words):
    def warnings(more):
        return " ".join(fund(CASH, position("It", type, 1000, **terms | more)).warnings)

    assert words in warnings(slip)
    assert words not in warnings(sound)


def test_one_shock_written_as_a_fraction_is_refused_beside_sound_ones():
    with pytest.raises(ValueError, match=r"0\.01 for EUR"):
        Scenario(rates={"USD": 100, "EUR": 0.01})
    assert scaled({"USD": 100, "EUR": {"2Y": 2}}, 0.1) == {"USD": 10, "EUR": {"2Y": 0}}


def test_a_shock_to_a_cross_rate_is_sent_to_the_pairs_given():
    with pytest.raises(StressboardError, match="exchange rates that it has: EURUSD and EURGBP"):
        Scenario(prices={"shocks": {"GBPUSD": -0.1}}).require_assets(("EURUSD", "EURGBP", "USD 5Y"))


def test_a_typed_option_on_a_price_needs_its_multiplier():
    terms = {name: str(value) for name, value in OPTION.items()}
    with pytest.raises(StressboardError, match="needs its multiplier"):
        typed_position(fund(CASH, position("US", "share", 1)), "Put", "put", "10", "quantity", terms)


def test_a_shortened_table_keeps_the_hedges_and_its_total():
    table = Table.of("ES", {"Position": (None, "ABCDE"), "Stress": ("percent", [9, 2, 1, -1, -7])})
    assert table.largest(3, by="Stress").frame.to_numpy().tolist() == [["A", 9], ["E", -7], ["3 others", 2]]


def test_the_form_takes_a_futures_expiry_as_a_date():
    typed = {"underlying": "US", "multiplier": "50", "expiry": date(2009, 9, 18)}
    assert typed_position(fund(CASH), "Hedge", "future", "-3", "quantity", typed).terms["expiry"] == "2009-09-18"
