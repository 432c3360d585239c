"""Several books on one set of paths, in money."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, StressboardError, fit_model, run_scenario
from engine.positions.book.joint import joint_book
from engine.positions.stand_ins.rules import StandIn
from engine.simulation.joint import pnl_by_book
from tests.listed import listed_fund, share
from tests.samples import book_with, known_table

SETTINGS = Settings(5, 2000)
FUND = book_with("Fund", known_table(), Portfolio({"A": 0.6, "B": 0.5, "C": -0.3}, 2e6, rebalance=False))
INDEX = FUND.named("Index").holding(Portfolio({"A": 1.0}, 5e7))


def pnl_of(books, scenario):
    joint = joint_book(books)
    return pnl_by_book(fit_model(joint.prices), joint, scenario, SETTINGS)


def test_a_book_loses_what_it_would_alone(robust):
    crash = Scenario(prices={"shocks": {"A": -0.1}}, dependence={"dof": 3})
    alone = run_scenario(robust, FUND.portfolio, crash, SETTINGS).stress.returns
    assert np.sort(pnl_of([FUND, INDEX], crash)["Fund"]) == pytest.approx(2e6 * alone, abs=1)


def test_replayed_history_matches_the_prices_path_by_path():
    pnl = pnl_of([FUND, INDEX], Scenario(historical={"from": "2008-01-01", "to": "2008-12-31"}))
    moves = known_table().loc["2008"].pct_change(5).dropna()
    assert pnl["Index"] == pytest.approx(5e7 * moves["A"].to_numpy())
    assert pnl["Fund"] == pytest.approx(2e6 * (moves @ [0.6, 0.5, -0.3]).to_numpy())


def test_two_books_share_the_specific_risk_of_one_share():
    rule = StandIn("class", "equity", "US", specific=40)
    long = listed_fund(share("NEW", 100), rules=[rule]).named("Long")
    short = long.named("Short").with_typed([long.positions[0].scaled(-2)]).with_value(500)
    pnl = pnl_of([long, short], Scenario())
    assert pnl["Long"].std() > 100 * 0.4 * (5 / 252) ** 0.5 / 2
    assert pnl["Short"] == pytest.approx(-2 * pnl["Long"], abs=1e-3)
    with pytest.raises(StressboardError, match="another stand-in for NEW"):
        joint_book([long, short.with_stand_ins([replace(rule, beta=2)])])


@pytest.mark.parametrize(
    ("other", "fault"),
    [
        (FUND, "different names"),
        (INDEX.with_market(table=known_table(seed=1)), "same market data"),
        (INDEX.with_policy(label="CHF"), "same currency"),
    ],
)
def test_books_that_do_not_belong_together_are_refused(other, fault):
    with pytest.raises(StressboardError, match=fault):
        joint_book([FUND, other])
