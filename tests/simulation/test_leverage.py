"""A leveraged book can lose more than its net asset value, and every figure says so."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, run_scenario
from engine.analyses.breakdown import breakdown, margins
from engine.analyses.model_range import model_range
from engine.analyses.trades.allowances import TradingRules, allowances
from engine.analyses.trades.tryout import try_out
from engine.analyses.trades.within_limits import within_limits
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.positions.book.loss_limit import LossLimit
from engine.simulation.mixes import compounded, slopes
from tests.funds import CASH, fund, position

SETTINGS = Settings(10, 2000)
CRASH = Scenario(name="Crash", prices={"shocks": {"A": -0.3}})
FIVE_TIMES = Portfolio({"A": 5.0})


def test_a_rebalanced_book_that_the_shocks_ruin_owes_what_they_cost(robust):
    result = run_scenario(robust, FIVE_TIMES, CRASH, SETTINGS)
    measures = result.stress.measures
    assert (-result.shock_pnl, measures.var[0.99], measures.es[0.99]) == pytest.approx((1.5, 1.5, 1.5))
    assert result.stress.es_by_asset[0.99] == pytest.approx([1.5, 0, 0])
    assert result.stress.fan[1:] == pytest.approx(-0.5)
    assert model_range(result).es[0.99] == pytest.approx((1.5, 1.5))
    assert margins(result, breakdown(result, 0.99)).marginal["A"] == pytest.approx(0.3)
    assert margins(result, breakdown(result, 0.99)).incremental["A"] == pytest.approx(1.5)
    assert any("their positions are closed" in note for note in result.notes)


def test_a_held_book_loses_in_proportion_to_its_leverage(robust):
    once, twenty_times = (
        run_scenario(robust, Portfolio({"A": weight}, rebalance=False), CRASH, SETTINGS) for weight in (1, 20)
    )
    for name, distribution in twenty_times.distributions.items():
        assert distribution.measures.worst > 1
        assert distribution.returns == pytest.approx(20 * once.distributions[name].returns)
        assert distribution.es_by_asset[0.99].sum() == pytest.approx(distribution.measures.es[0.99])


@pytest.mark.parametrize("rebalance", [True, False])
def test_trades_are_tried_and_found_from_the_whole_loss(robust, rebalance):
    book = replace(FIVE_TIMES, rebalance=rebalance)
    before = {"Crash": run_scenario(robust, book, CRASH, SETTINGS)}
    smaller = run_scenario(robust, replace(book, weights={"A": 4.0}), CRASH, SETTINGS).stress.measures.es[0.99]
    assert smaller > 1.19
    assert try_out(before, {"A": -1.0}).effects["Crash"].after.es[0.99] == pytest.approx(smaller, rel=1e-5)
    for most in (0.4, 0.9, 1.2):
        solution = within_limits(before, [LossLimit("es", 0.99, most)], allowances(book, TradingRules()))
        assert solution.holds
        assert solution.tightest.after.loss > 0.9 * most


def test_a_fund_that_borrows_in_another_currency_owes_what_the_shocks_cost():
    book = fund(replace(CASH, amount=-8e5), position("US", "share", 10_000), base="EUR")
    fall = Scenario(prices={"shocks": {"US": -0.3}, "others": "flat"})
    result = results.run(Setup(book, settings=SETTINGS, rebalance=True), fall)
    assert result.rebalanced
    assert result.stress.measures.es[0.99] == pytest.approx(1.5, rel=1e-3)


def test_steps_after_ruin_count_neither_in_the_pnl_nor_in_its_slope():
    steps = np.array([[0.1, 0.1], [-1.5, -0.5], [0.2, 0.2]])
    assert compounded(steps) == pytest.approx([1.1 * -0.5 - 1, 1.1 * 0.5 * 1.2 - 1])
    more = np.array([[0.3, 0.3], [-0.2, -0.2], [0.4, 0.4]])
    difference = (compounded(steps + 1e-7 * more) - compounded(steps)) / 1e-7
    assert slopes(steps, more[:, None])[0] == pytest.approx(difference, rel=1e-5)
