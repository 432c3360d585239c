"""What is said of a holdings file that does not hang together."""

from dataclasses import replace

import pytest

from engine import Scenario, StressboardError
from engine.desk.setup import Setup
from engine.positions.listing import Origin
from engine.positions.stand_ins.rules import StandIn
from tests.listed import listed_fund, share

RULE = StandIn("currency", "USD", "US")


def warned(book):
    return " ".join(book.warnings)


def test_rows_that_miss_the_files_own_total_are_a_warning():
    book = listed_fund(share("US", 1000))
    assert "a total of 2,000" in warned(book.with_holdings(origin=Origin("f.csv", total=1000, stated_total=2000)))
    assert "a total" not in warned(book.with_holdings(origin=Origin("f.csv", total=1000, stated_total=1001)))


@pytest.mark.parametrize(("quantity", "doubted"), [(590, True), (11, False)])
def test_a_series_whose_price_gives_another_quantity_is_doubted(quantity, doubted):
    assert ("that firm's" in warned(listed_fund(share("US", 1000, quantity=quantity)))) == doubted


def test_a_rule_that_nothing_follows_is_named():
    book = listed_fund(share("Shop", 1000)).with_stand_ins([RULE, StandIn("country", "Japn", "US")])
    assert 'No position follows the stand-in for country "Japn".' in book.notes


def test_weights_alone_say_that_the_value_is_made_up():
    book = listed_fund(replace(share("US", 1), sized_by="weight", amount=1.0, stated_value=None)).with_holdings(
        origin=Origin("f.csv")
    )
    assert "only weights" in warned(book)
    assert "only weights" not in warned(book.with_value(5e6))


def test_a_multiplier_for_a_position_on_a_stand_in_names_its_series():
    book = listed_fund(share("Shop", 1000)).with_stand_ins([RULE])
    with pytest.raises(StressboardError, match="follows US"):
        Setup(book).resolved(Scenario(volatility={"current": {"Shop": 2}}))
