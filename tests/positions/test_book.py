"""Every book is a market, a tuple of positions and a policy, however it was entered."""

from dataclasses import replace

import pytest

from engine import Portfolio
from engine.desk.books.typed import with_position
from engine.positions.book.holdings import GivenPositions, shares
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.trade_list import traded
from engine.positions.position import Position
from tests import funds
from tests.samples import book_with, known_table

WEIGHTS = {"A": 0.6, "B": 0.5, "C": -0.3}
BOOK = book_with("Book", known_table(300), Portfolio(WEIGHTS, 2e6, rebalance=False))


def test_weights_are_positions():
    assert [(position.id, position.type, position.amount) for position in BOOK.positions] == [
        (name, "share", weight) for name, weight in WEIGHTS.items()
    ]


def test_the_fused_kernel_is_chosen_by_what_is_held_and_not_by_how_it_was_entered():
    typed = BOOK.with_typed(shares(WEIGHTS, "weight")).with_value(2e6)
    assert typed.portfolio == BOOK.portfolio
    assert typed.portfolio.valuer(typed.assets).linear
    future = Position.of("Future", "future", 1, {"underlying": "A", "multiplier": 10})
    assert not typed.with_typed([*typed.positions, future]).portfolio.valuer(typed.assets).linear


def test_nothing_of_a_list_outlives_it():
    typed = BOOK.with_holdings(groups={"B": "Banks"}).with_typed(shares({"A": 500.0}, "value"))
    assert (typed.holdings.weights, typed.holdings.groupings, typed.used) == ({}, {}, ("A",))
    assert typed.portfolio.value == pytest.approx(500)


def test_a_change_works_out_again_only_what_depends_on_it():
    fund = funds.fund(*funds.EVERYTHING)
    limited = fund.named("Other").with_limits([LossLimit("es", 0.99, 0.2)]).estimated(window=500)
    assert limited.portfolio.fund is fund.portfolio.fund
    book = BOOK.with_market(source="Anew")
    assert book.edited(WEIGHTS | {"A": 0.1}).history is book.history
    assert BOOK.edited({"A": 1.0}).prices.assets == ("A",)


def test_typed_weights_say_what_is_borrowed():
    typed = BOOK.with_typed(shares({"A": 1.4, "B": 0.45}, "weight"))
    assert "The positions make up 185.0% of net asset value. The difference counts as borrowed." in typed.warnings


def test_a_position_in_money_leaves_the_value_that_typed_weights_were_shown_for():
    typed = BOOK.in_base("CHF").with_typed(shares({"A": 0.5, "B": 0.35}, "weight"))
    future = Position.of("Future", "future", -10, {"underlying": "A", "multiplier": 10})
    for new in (future, Position.of("C", "share", 100, {})):
        values = with_position(typed, new).portfolio.values
        assert (values["A"], values["B"]) == pytest.approx((5e5, 3.5e5))


def test_a_typed_net_asset_value_outlasts_a_file_that_gives_only_weights():
    book = BOOK.with_value(3e6)
    for kind, value in (("weight", 3e6), ("value", 0.9)):
        given = GivenPositions("quantity", {}, {}, typed=shares({"A": 0.5, "B": 0.4}, kind))
        assert book.with_positions(given).portfolio.value == pytest.approx(value)


def test_typed_weights_keep_their_groups_through_a_trade():
    banks = [replace(share, groups={"Sector": "Banks"}) for share in shares({"A": 0.5, "B": 0.3}, "weight")]
    after = traded(BOOK.with_typed(banks).watching(["C"]), {"A": -0.2, "C": 0.1})
    assert after.portfolio.weights == pytest.approx({"A": 0.3, "B": 0.3, "C": 0.1})
    assert (after.entered, after.holdings.groupings) == ("typed", {"Sector": {"A": "Banks", "B": "Banks"}})
