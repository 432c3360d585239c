"""The least trading, against Rockafellar and Uryasev's programme written out in full."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from engine import Portfolio, Scenario, Settings, fit_model, run_scenario
from engine.analyses.trades import allowances as allowing
from engine.analyses.trades.allowances import Allowance, TradingRules, allowances
from engine.analyses.trades.programme import Target, cheapest
from engine.analyses.trades.within_limits import within_limits
from engine.desk.questions import hedging, new_trades, results
from engine.desk.setup import Setup
from engine.positions.book.loss_limit import LossLimit
from engine.positions.hedges import OptionTerms
from tests.analyses.test_trades import FALL, REPLAY, RISE
from tests.funds import EVERYTHING, fund
from tests.samples import book_with, known_prices, known_table

SETTINGS = Settings(10, 20_000)


def in_full(targets, sizes, costs):
    """With a threshold for each target and an excess for each path."""
    count, paths, blocks, ceilings = len(sizes), len(targets[0].returns), [], []
    for place, target in enumerate(targets):
        own = sparse.hstack([-np.ones((paths, 1)), -sparse.eye(paths)])
        mean = np.concatenate([[1], np.full(paths, 1 / round(paths * (1 - target.level)))])[None]
        for first, part in ((-target.slopes.T, own), (np.zeros((1, count)), mean)):
            blocks.append(
                [
                    sparse.csr_array(first),
                    *(sparse.csr_array(part) if x == place else None for x in range(len(targets))),
                ]
            )
        ceilings += [*target.returns, target.most]
    bounds = [(0, 1)] * count + ([(None, None)] + [(0, None)] * paths) * len(targets)
    objective = np.concatenate([sizes * costs, np.zeros((paths + 1) * len(targets))])
    return linprog(objective, sparse.bmat(blocks), ceilings, bounds=bounds).fun


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_the_full_programmes(seed):
    rng, targets = np.random.default_rng(seed), []
    sizes, costs = rng.uniform(0.05, 0.2, 12), rng.uniform(5e-4, 3e-3, 12)
    for level in (0.99, 0.95):
        moves = 0.05 * (rng.standard_t(4, (12, 2000)) + rng.uniform(0, 1.5, (12, 1)) * rng.standard_t(4, 2000))
        returns = sizes @ moves
        shortfall = -np.sort(returns)[: round(2000 * (1 - level))].mean()
        targets.append(Target(returns, -sizes[:, None] * moves, level, 0.6 * shortfall, shortfall))
    assert cheapest(targets, sizes, costs) @ (sizes * costs) == pytest.approx(in_full(targets, sizes, costs), rel=2e-4)


def solved(model, portfolio, scenarios, limits, rules=None):
    runs = {one.name: run_scenario(model, portfolio, one, SETTINGS).as_named() for one in scenarios}
    return within_limits(runs, limits, allowances(portfolio, rules or TradingRules()))


def rerun(model, portfolio, changes, scenario, seed):
    after = replace(portfolio, weights={name: x + changes.get(name, 0) for name, x in portfolio.weights.items()})
    return run_scenario(model, after, scenario, replace(SETTINGS, seed=seed)).as_named().stress.measures


@pytest.mark.parametrize("rebalance", [True, False])
@pytest.mark.parametrize("measure", ["es", "var"])
def test_it_only_reduces_and_ends_just_under_the_limit_in_every_scenario(robust, portfolio, measure, rebalance):
    portfolio, scenarios = replace(portfolio, rebalance=rebalance), [FALL, RISE, REPLAY]
    found = solved(robust, portfolio, scenarios, [LossLimit(measure, 0.99, 0.12)])
    assert found.met
    assert all(-1 <= change / portfolio.weights[name] < 0 for name, change in found.changes.items())
    assert 0.112 < max(check.after.loss for check in found.checks) < 0.12
    for check, scenario in zip(found.checks, scenarios, strict=True):
        fresh = getattr(rerun(robust, portfolio, found.changes, scenario, seed=2), measure)[0.99]
        assert check.fresh.loss == pytest.approx(fresh, abs=1e-9)
        assert (check.fresh == check.after) == (scenario is REPLAY)


def test_a_book_within_its_limits_needs_no_trade(robust, portfolio):
    shortfall = run_scenario(robust, portfolio, FALL, SETTINGS).stress.measures.es[0.99]
    assert solved(robust, portfolio, [FALL], [LossLimit("es", 0.99, shortfall + 1e-4)]).changes == {}


def test_a_dear_position_is_spared(robust):
    book, limits = Portfolio({"A": 0.5, "B": 0.5}), [LossLimit("es", 0.99, 0.2)]
    assert set(solved(robust, book, [FALL], limits).changes) == {"A"}
    dear = TradingRules(own={"A": Allowance(0.5, 0, 0.05)})
    assert next(iter(solved(robust, book, [FALL], limits, dear).changes)) == "B"


def test_without_an_answer_it_says_which_limit_and_how_near(robust):
    book, limits = Portfolio({"A": 0.5, "B": 0.5}), [LossLimit("es", 0.99, 0.05), LossLimit("var", 0.9, 0.5)]
    found = solved(robust, book, [FALL], limits, TradingRules(share=0.2))
    assert [check.met for check in found.checks] == [False, True]
    assert found.changes == pytest.approx({"A": -0.1, "B": -0.1})
    assert found.checks[0].after.loss == pytest.approx(rerun(robust, book, found.changes, FALL, seed=1).es[0.99])


def test_bundles_trade_little_more_than_single_positions(monkeypatch):
    model = fit_model(known_prices(500, 24))
    book, limits = Portfolio.equal(model.assets), [LossLimit("es", 0.99, 0.1)]
    singly = solved(model, book, [FALL], limits)
    monkeypatch.setattr(allowing, "MOST_MOVES", 12)
    bundled = solved(model, book, [FALL], limits)
    assert (bundled.bundled, bundled.met, singly.bundled) == (True, True, False)
    assert 0.999 * singly.cost < bundled.cost < 1.05 * singly.cost


def test_a_fund_is_hedged_with_a_future_alone():
    setup, fall = Setup(fund(*EVERYTHING), settings=SETTINGS), Scenario(name="Fall", prices={"shocks": {"UK": -0.3}})
    name, instrument = new_trades.future("UK")
    most = 0.6 * results.run(setup, fall).stress.measures.es[0.99]
    limits = [LossLimit("es", 0.99, most)]
    found = hedging.get_within(setup, [fall], limits, TradingRules(share=0, hedges=[name]), {name: instrument}).solution
    assert found.met
    assert list(found.changes) == [name]
    assert found.changes[name] < 0
    assert most > found.checks[0].after.loss > 0.94 * most


def test_an_option_that_is_not_bought_does_not_stop_the_book_from_being_rebalanced():
    setup = Setup(book_with("Book", known_table(600), Portfolio({"A": 0.6, "B": 0.4})), settings=SETTINGS)
    name, instrument = new_trades.option(setup.book, "B", OptionTerms("call", 1.0, 3, 80, rate=1))
    found = hedging.get_within(
        setup, [FALL], [LossLimit("es", 0.99, 0.15)], TradingRules(hedges=[name]), {name: instrument}
    )
    assert name not in found.solution.changes
    assert found.bench.setup.portfolio.rebalance
