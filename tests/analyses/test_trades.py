"""Trial trades and single hedges, against whole runs of the book as it would then be."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from engine import Portfolio, Scenario, Settings, StressboardError, fit_model, run_scenario
from engine.analyses.trades.ranking import rank_hedges
from engine.analyses.trades.tryout import try_out
from engine.desk.questions import new_trades, trades
from engine.desk.setup import Setup
from engine.positions.book.trade_list import Trade, TradeList
from engine.positions.hedges import OptionTerms
from engine.report.topics.tickets import tickets_table
from tests.funds import EVERYTHING, fund
from tests.samples import book_with, known_table

SETTINGS = Settings(5, 4000)
FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.2}})
RISE = Scenario(name="Rise", prices={"shocks": {"*": 0.15}})
REPLAY = Scenario(name="Replay", historical={"from": "2008-01-01", "to": "2009-06-01"})


def before(model, portfolio, *scenarios):
    return {one.name: run_scenario(model, portfolio, one, SETTINGS).as_named() for one in scenarios}


@pytest.mark.parametrize("rebalance", [True, False])
def test_after_is_a_run_of_the_changed_book_on_the_same_draws(robust, rebalance):
    book = Portfolio({"A": 0.6, "B": 0.5, "C": 0.0}, rebalance=rebalance)
    found = try_out(before(robust, book, FALL, RISE, REPLAY), {"A": -0.25, "C": -0.4})
    changed = replace(book, weights={"A": 0.35, "B": 0.5, "C": -0.4})
    for name, expected in before(robust, changed, FALL, RISE, REPLAY).items():
        np.testing.assert_allclose(found.effects[name].returns, expected.stress.returns, atol=5e-6)
    assert found.effects["Rise"].at_once == pytest.approx(0.15 * 0.45)
    assert found.effects["Replay"].at_once is None


def test_an_edit_near_an_earlier_list_gives_what_it_would_afresh():
    prices = book_with("Book", known_table(600, 6), Portfolio.equal("ABCDEF")).prices
    results = before(fit_model(prices), Portfolio.equal("ABCDEF"), FALL)
    first = try_out(results, dict.fromkeys("ABCDE", -0.05))
    changes = {**dict.fromkeys("ABCD", -0.05), "F": 0.1}
    near, afresh = try_out(results, changes, first.near), try_out(results, changes)
    assert near.near == first.changes
    np.testing.assert_allclose(near.effects["Fall"].returns, afresh.effects["Fall"].returns, atol=2e-6)


def test_selling_everything_is_refused_in_words(robust):
    with pytest.raises(StressboardError, match="sell everything"):
        try_out(before(robust, Portfolio({"A": 1.0}), FALL), {"A": -1.0})


def hedges_of(book):
    return {
        "future": new_trades.future("US"),
        "forward": new_trades.forward(book, "EURUSD", 6),
        "swap": new_trades.swap(book, "EUR", 5),
        "put": new_trades.option(book, "US", OptionTerms("put", 0.9, 3, 30)),
    }


def test_futures_forwards_and_swaps_cost_nothing_and_a_put_its_premium():
    book = fund(*EVERYTHING)
    hedges = hedges_of(book)
    listed = TradeList("", tuple(Trade(name, 0.5, instrument) for name, instrument in hedges.values()))
    tickets = dict(zip(hedges, trades.bench(Setup(book, settings=SETTINGS), listed, [], 0.99).tickets, strict=True))
    assert [tickets[kind].paid for kind in ("future", "forward", "swap")] == pytest.approx([0, 0, 0], abs=1e-9)
    assert list(tickets_table(list(tickets.values()), book.portfolio).frame["Action"])[2] == "Receive fixed"
    assert tickets["future"].quantity == pytest.approx(0.5 * book.portfolio.value / 100)
    deviation = 0.3 * (91 / 365) ** 0.5  # Black–Scholes, where the short rate is next to nothing
    above = np.log(100 / 90) / deviation + deviation / 2
    premium = 90 * norm.cdf(deviation - above) - 100 * norm.cdf(-above)
    assert tickets["put"].paid == pytest.approx(0.5 * premium / 90, rel=0.005)


@pytest.mark.parametrize("typed", [True, False])
def test_applied_trades_give_the_figures_that_were_tried_and_keep_the_value(typed):
    if typed:
        book, scenario = fund(*EVERYTHING), Scenario(name="Fall", prices={"shocks": {"US": -0.2}}, rates={"USD": 50})
        new = [
            Trade(name, size, one)
            for (name, one), size in zip(hedges_of(book).values(), (-0.2, 0.3, -0.4, 0.1), strict=True)
        ]
        held = [Trade("Government", -0.1), Trade("Labelled", -trades.sizes(book)["Labelled"])]
    else:
        book, scenario = book_with("Book", known_table(600), Portfolio({"A": 0.6, "B": 0.4})), FALL
        put = new_trades.option(book, "C", OptionTerms("put", 1.0, 2, 25, rate=1))
        new, held = [Trade(put.name, 0.3, put.instrument)], [Trade("A", -0.1)]
    listed = TradeList("", (*held, *new))
    tried = trades.tried(trades.bench(Setup(book, settings=SETTINGS), listed, [scenario], 0.99)).effects["Fall"]
    after = trades.applied(book, listed)
    result = run_scenario(fit_model(after.prices), after.portfolio, scenario, SETTINGS)
    assert after.portfolio.value == pytest.approx(book.portfolio.value)
    assert result.stress.measures.es[0.99] == pytest.approx(tried.after.es[0.99], rel=1e-4)
    assert result.shock_pnl == pytest.approx(tried.at_once)
    assert "Labelled" not in after.portfolio.weights
    assert tried.after.es[0.99] != pytest.approx(tried.before.stress.measures.es[0.99], rel=0.02)


def test_proceeds_go_to_cash():
    book = fund(*EVERYTHING)
    after = trades.applied(book, TradeList("", (Trade("UK", -0.1),)))
    assert after.portfolio.values["Dollars"] == pytest.approx(1e6 + 0.1 * book.portfolio.value)
    assert not after.holdings.value_typed


def test_a_trade_that_does_not_fit_is_named_and_the_others_run():
    book = book_with("Book", known_table(600).assign(C=lambda table: table["C"][:500]), Portfolio({"A": 0.6, "B": 0.4}))
    listed = TradeList("", (Trade("Z", -0.1), Trade("C", -0.1, new_trades.outright("C").instrument), Trade("A", -0.1)))
    on = trades.bench(Setup(book, settings=SETTINGS), listed, [FALL], 0.99)
    assert on.trades.changes == {"A": -0.1}
    assert '"Z" is left out' in on.left_out[0]
    assert "C ends on 2007-11-30" in on.left_out[1]
    with pytest.raises(StressboardError, match="Take it off the list"):
        trades.applied(book, listed)


def test_single_hedges_are_ranked_by_what_a_whole_run_finds(robust):
    book = Portfolio({"A": 0.6, "B": 0.03, "C": 0.0}, rebalance=False)
    results = before(robust, book, FALL, RISE)
    ranked = rank_hedges(results, "Fall", 0.99, 0.05, {})
    assert {hedge.name: hedge.change for hedge in ranked} == {"A": -0.05, "B": -0.03, "C": -0.05}
    assert ranked[0].name == "A"
    for hedge in ranked:
        changed = replace(book, weights={**book.weights, hedge.name: book.weights[hedge.name] + hedge.change})
        for name, after in before(robust, changed, FALL, RISE).items():
            removed = results[name].stress.measures.es[0.99] - after.stress.measures.es[0.99]
            assert hedge.removed[name] == pytest.approx(removed, abs=1e-6)
