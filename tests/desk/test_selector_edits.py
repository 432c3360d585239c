"""The editors keep a selector, and do not expand it."""

import pytest

from engine import Scenario, StressboardError
from engine.desk.editors import blocks, editing, targets
from tests.funds import EVERYTHING, fund
from tests.scenarios.test_selectors import BOOK, SETUP

OFFERED = targets.on_offer(BOOK, BOOK.assets, shocks=True)
BANKS = OFFERED["Banks (group of 2)"]


def test_a_groups_shock_survives_edits_of_others_and_replaces_its_members_own():
    scenario = editing.shock_prices(SETUP, Scenario(prices={"shocks": {"*": -0.05, "A": -0.5}}), {"group:Banks": -25})
    scenario = editing.shock_prices(SETUP, scenario, {"B": -30})
    assert scenario.prices.shocks == {"*": -0.05, "group:Banks": -0.25, "B": -0.3}
    assert editing.shocks(SETUP, scenario, None).given == {"A": -0.25, "B": -0.3, "C": -0.05, "D": -0.05, "E": -0.05}
    with pytest.raises(StressboardError, match="from a wider choice"):
        editing.shock_prices(SETUP, scenario, {"A": None})
    assert editing.shock_prices(SETUP, scenario, dict.fromkeys("ABCDE", -10)).prices.shocks == {"*": -0.1}
    assert editing.without_selector(scenario, "prices", "group:Banks").prices.shocks == {"*": -0.05, "B": -0.3}


def test_a_multiplier_of_one_is_kept_only_to_overrule_a_group():
    scenario = editing.multiply_volatility(SETUP, Scenario(), {"current": {"group:Banks": 2}})
    scenario = editing.multiply_volatility(SETUP, scenario, {"current": {"A": 1}})
    assert editing.multipliers(SETUP, scenario, "current") == {"A": 1, "B": 2, "C": 1, "D": 1, "E": 1}
    assert editing.multiply_volatility(SETUP, scenario, {"current": {"group:Banks": 1}}) == Scenario()


def test_a_block_is_one_edit_and_clears_what_lies_within_it():
    scenario = Scenario(dependence={"correlations": [("A", "C", 0.1), ("A", "B", 0.7)]})
    scenario = blocks.set_block(BOOK, scenario, BANKS, blocks.EVERYTHING_ELSE, 0.9)
    assert scenario.dependence.correlations == (("A", "B", 0.7), ("group:Banks", "*", 0.9))


def test_every_grouping_class_and_currency_is_on_offer():
    assert {"Spain (group of 2)", "Commodities (class of 1)"} <= set(OFFERED)
    assert [one.name for one in blocks.groupings(BOOK)["Group"]] == ["Banks", "Food", "D", "E"]
    book = fund(*EVERYTHING)
    assert targets.on_offer(book, book.assets, shocks=True)["GBP against USD"].keys == ("currency:GBP",)
