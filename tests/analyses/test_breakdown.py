from dataclasses import replace

import pytest

from engine import Portfolio, Scenario, Settings, fit_model, run_scenario
from engine.analyses.breakdown import breakdown, margins
from engine.positions.valuation.sizing import resized, sizes_of
from tests.funds import EVERYTHING, fund, position

SETTINGS = Settings(10, 6000)
CRASH = Scenario(prices={"shocks": {"A": -0.25}}, volatility={"current": {"*": 2}})
MIXED = Scenario(dependence={"family": "clayton", "strength": 0.5})
REPLAY = Scenario(historical={"first": "2008-01-01", "last": "2009-12-31"})


def shortfall(model, portfolio, scenario):
    return run_scenario(model, portfolio, scenario, SETTINGS).as_named().stress.measures.es[0.99]


@pytest.mark.parametrize("rebalance", [True, False])
@pytest.mark.parametrize("scenario", [CRASH, MIXED, REPLAY])
def test_margins_equal_runs_of_the_changed_book(robust, portfolio, scenario, rebalance):
    held = replace(portfolio, rebalance=rebalance)
    result = run_scenario(robust, held, scenario, SETTINGS).as_named()
    found = margins(result, breakdown(result, 0.99))
    for asset, weight in held.weights.items():
        none, less, more = (
            shortfall(robust, replace(held, weights={**held.weights, asset: other}), scenario)
            for other in (0, weight - 1e-4, weight + 1e-4)
        )
        assert found.incremental[asset] == pytest.approx(result.stress.measures.es[0.99] - none, abs=1e-6)
        assert found.marginal[asset] == pytest.approx((more - less) / 2e-4, abs=3e-4)


@pytest.mark.parametrize("rebalanced", [False, True])
def test_a_funds_margins_equal_runs_of_the_changed_book(rebalanced):
    book = fund(*EVERYTHING[:3], position("US", "share", 4000)) if rebalanced else fund(*EVERYTHING)
    model, held = fit_model(book.prices), replace(book.portfolio, rebalance=rebalanced)
    scenario = Scenario(prices={"shocks": {"US": -0.1}}, spreads={} if rebalanced else {"HY": 200})
    result = run_scenario(model, held, scenario, SETTINGS)
    found = margins(result, breakdown(result, 0.99))
    for name, size in sizes_of(held).items():
        none, more = (shortfall(model, resized(held, {name: change}), scenario) for change in (-size, 1e-5))
        whole = result.stress.measures.es[0.99]
        assert found.incremental[name] == pytest.approx(whole - none, abs=1e-6), name
        assert found.marginal[name] == pytest.approx((more - whole) / 1e-5, abs=3e-4), name
    assert "Dollars" not in found.marginal


def test_groups_add_up_and_one_of_longs_and_shorts_has_no_marginal(robust, portfolio):
    flat = Scenario(prices={"shocks": {"A": -0.2, "C": 0.1}, "others": "flat"})
    result = run_scenario(robust, portfolio, flat, SETTINGS)
    parts = breakdown(result, 0.99, "Sector", {"A": "Banks", "C": "Banks"})
    assert parts.members == {"Banks": ["A", "C"], "(none)": ["B"]}
    assert parts.at_once == pytest.approx([0.6 * -0.2 - 0.3 * 0.1, 0])
    assert parts.stress.sum() == pytest.approx(result.stress.measures.es[0.99])
    found = margins(result, parts)
    assert list(found.marginal) == ["(none)"]
    alone = shortfall(robust, Portfolio({"B": 0.5}), flat)
    assert found.incremental["Banks"] == pytest.approx(result.stress.measures.es[0.99] - alone, abs=1e-6)
    assert breakdown(result, 0.99, among={"C"}).names == ["C"]
