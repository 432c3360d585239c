from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, fit_model, run_scenario
from engine.positions.valuation.linear import LinearValuer
from engine.positions.valuation.valuer import Valuer
from engine.runtime.memory import MEMORY
from engine.scenarios.stressed import apply_scenario
from engine.simulation import draws
from engine.simulation.distribution import Distribution
from engine.simulation.measures import measure
from engine.simulation.paths import simulate
from tests.plain import loop_paths, robust_paths
from tests.samples import known_prices

LONG_SHORT = np.array([0.6, 0.5, -0.3])
BOOK = LinearValuer(tuple("ABC"), LONG_SHORT)


class Unfused(Valuer):
    """A linear book that the simulation does not recognise, and so values on factor paths."""

    def __init__(self, book):
        vars(self).update(vars(book))
        self.marks, self.along, self.rebalance = book.marks, book.along, True  # which asks for every day's moves

    key = by_position = marks = along = gains = held = reversed = None


@pytest.mark.parametrize("rebalance", [True, False])
@pytest.mark.parametrize("method", ["robust", "classic"])
@pytest.mark.parametrize("levers", [{"prices": {"shocks": {"A": -0.2}}}, {"volatility": {"current": {"*": 40}}}])
def test_valuing_factor_paths_agrees_with_the_fused_sum(method, levers, rebalance):
    stressed = apply_scenario(fit_model(known_prices(), method=method), Scenario(**levers))
    book, settings = replace(BOOK, rebalance=rebalance), Settings(6, 1300)
    fused, apart = simulate(stressed, book, settings), simulate(stressed, Unfused(book), settings, threads=3)
    assert apart.returns == pytest.approx(fused.returns, rel=1e-9, abs=1e-12)
    assert apart.by_position == pytest.approx(fused.by_position, rel=1e-5, abs=1e-8)
    assert apart.values == pytest.approx(fused.values, rel=1e-5)
    assert apart.capped == fused.capped


@pytest.mark.parametrize(
    ("levers", "leverage", "rebalance"),
    [
        ({}, 1, True),
        ({}, 1, False),
        ({"dependence": {"dof": 1}, "volatility": {"constant": {"A": 3}, "current": {"*": 2}}}, 1, True),
        ({"dependence": {"dof": 1000, "correlations": [("A", "B", 0.95), ("B", "C", -0.9)]}}, 1, False),
        ({"prices": {"shocks": {"B": -0.06}}}, 1, True),
        ({"prices": {"shocks": {"A": 0.03, "C": -0.5}, "aftershock": False}}, 1, False),
        ({"prices": {"shocks": {"A": -0.2}, "others": "flat"}}, 1, True),
        ({"volatility": {"current": {"*": 40}}}, 0.2, False),
        ({"volatility": {"current": {"*": 4}}}, 15, True),
        ({"volatility": {"current": {"*": 4}}}, 15, False),
    ],
)
def test_kernel_matches_a_plain_loop_on_the_same_draws(model, levers, leverage, rebalance):
    scenario, settings = Scenario(**levers), Settings(horizon=5, paths=300, seed=7)
    stressed = apply_scenario(model, scenario)
    normals = draws.Draws(7, 300, 5, 3).take(range(2)).transpose(0, 3, 1, 2).reshape(512, 5, 4)[:300]
    found = simulate(stressed, LinearValuer(model.assets, leverage * LONG_SHORT, rebalance), settings)
    returns, by_asset = loop_paths(stressed, leverage * LONG_SHORT, rebalance, normals, scenario.prices)
    tolerance = 5e-4 * np.abs(by_asset).max()  # the tables' interpolation
    assert found.returns == pytest.approx(returns, abs=tolerance)
    assert found.by_position == pytest.approx(by_asset, abs=tolerance)
    assert np.median(np.abs(found.returns - returns)) < 1e-4 * returns.std()
    assert (found.returns.min() < -1) == (leverage > 1)
    assert (found.capped > 0) == (leverage < 1)


@pytest.mark.parametrize("rebalance", [True, False])
@pytest.mark.parametrize(
    "levers",
    [
        {},
        {"prices": {"shocks": {"B": -0.02}}, "volatility": {"current": {"A": 3}}},
        {"prices": {"shocks": {"A": -0.2}}},
        {"prices": {"shocks": {"A": 0.03, "C": -0.3}, "aftershock": False}},
        {"prices": {"shocks": {"A": -0.2}, "others": "flat"}},
    ],
)
def test_the_robust_kernel_matches_a_plain_loop(robust, levers, rebalance):
    scenario = Scenario(**levers)
    normals = draws.Draws(7, 200, 6, 3).take(range(1))[0].transpose(2, 0, 1)[:200]
    found = simulate(apply_scenario(robust, scenario), replace(BOOK, rebalance=rebalance), Settings(5, 200, 7)).returns
    assert found == pytest.approx(robust_paths(robust, scenario, LONG_SHORT, rebalance, normals), abs=5e-5)


def test_kernel_matches_a_plain_loop_on_nine_assets():
    stressed, weights = (
        apply_scenario(fit_model(known_prices(600, 9), method="classic"), Scenario()),
        np.linspace(-0.2, 0.4, 9),
    )
    normals = draws.Draws(1, 100, 2, 9).take(range(1))[0].transpose(2, 0, 1)[:100]
    found = simulate(stressed, LinearValuer(stressed.assets, weights), Settings(2, 100, 1)).returns
    assert found == pytest.approx(loop_paths(stressed, weights, True, normals)[0], abs=1e-5)


def test_results_depend_on_the_seed_but_not_on_threads_or_cache(model, monkeypatch):
    stressed = apply_scenario(model, Scenario())

    def returns(threads, seed=3, paths=5000):
        return simulate(stressed, BOOK, Settings(paths=paths, seed=seed), threads).returns

    MEMORY.forget()
    first = returns(1)
    assert np.array_equal(first, returns(7))
    assert np.array_equal(first[:1000], returns(2, paths=1000))
    assert not np.array_equal(first, returns(1, seed=4))
    MEMORY.forget()
    with ThreadPoolExecutor(4) as tabs:
        assert all(np.array_equal(first, other) for other in tabs.map(returns, [2, 3, 4, 5]))
    MEMORY.forget()
    monkeypatch.setattr(draws, "LARGEST_KEPT", 0)
    assert np.array_equal(first, returns(3))


def test_a_cancelled_run_leaves_no_half_made_draws(model):
    stressed, settings = apply_scenario(model, Scenario()), Settings(paths=150_000, seed=11)

    def cancel(fraction, doing):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(stressed, BOOK, settings, 1, cancel)
    after = simulate(stressed, BOOK, settings).returns
    MEMORY.forget()
    assert np.array_equal(after, simulate(stressed, BOOK, settings).returns)


@pytest.mark.parametrize(
    "levers",
    [
        {"name": "Nothing"},
        {"volatility": {"constant": {"*": 1}, "current": {"A": 1}}},
        {"prices": {}},
        {"prices": {"aftershock": False}},
        {"calibration": {}},
        {"dependence": {"repair": "nearest"}},
    ],
)
def test_a_scenario_that_changes_nothing_is_exactly_the_baseline(model, robust, portfolio, levers):
    """The stress is simulated here, since `run_scenario` would answer most of these with its cached baseline."""
    settings = Settings(paths=3000)
    for fitted in (model, robust):
        baseline = run_scenario(fitted, portfolio, Scenario(), settings).baseline
        MEMORY.forget()
        stressed = apply_scenario(fitted, Scenario(**levers))
        paths = simulate(stressed, portfolio.valuer(fitted.assets), settings)
        assert np.array_equal(Distribution.of(paths).returns, baseline.returns)


def test_measures_against_numpy():
    returns = np.sort(np.random.default_rng(1).standard_t(4, 1060))
    found = measure(returns)
    for level, count in {0.9: 106, 0.95: 53, 0.975: 27, 0.99: 11}.items():  # 26.5 goes up, as in Matlab
        assert found.var[level] == pytest.approx(-np.quantile(returns, 1 - level, method="hazen"))
        assert found.es[level] == pytest.approx(-returns[:count].mean())
    assert (found.worst, found.best, found.loss_probability) == (-returns[0], returns[-1], np.mean(returns < 0))


def test_monte_carlo_errors_match_the_scatter_between_samples():
    samples = [measure(np.sort(row)) for row in np.random.default_rng(2).standard_normal((400, 10_000))]
    for kind in ("var", "es"):
        scatter = np.std([getattr(sample, kind)[0.99] for sample in samples])
        assert np.mean([getattr(sample, f"{kind}_error")[0.99] for sample in samples]) == pytest.approx(
            scatter, rel=0.1
        )


def test_assets_parts_sum_to_expected_shortfall_and_the_fan_ends_at_var(model, portfolio):
    for distribution in run_scenario(model, portfolio, settings=Settings(paths=20_000)).distributions.values():
        for level, parts in distribution.es_by_asset.items():
            assert parts.sum() == pytest.approx(distribution.measures.es[level], abs=1e-7)
        assert distribution.fan.shape == (21, 7)
        assert distribution.fan[-1, 0] == pytest.approx(1 - distribution.measures.var[0.99])


def test_history_is_todays_weights_held(model, portfolio):
    prices = model.prices.values
    expected = np.sort((prices[10:] / prices[:-10] - 1) @ LONG_SHORT)
    assert run_scenario(model, portfolio, settings=Settings(10, 100)).historical.returns == pytest.approx(expected)


@pytest.mark.parametrize("method", ["classic", "robust"])
def test_a_wild_short_book_stays_finite_and_says_so(method):
    model = fit_model(known_prices(), method=method)
    wild = Scenario(volatility={"current": {"*": 100}, "constant": {"*": 100}}, dependence={"dof": 1})
    result = run_scenario(model, Portfolio({"A": -1.0}), wild, Settings(250, 2000))
    assert np.isfinite(result.stress.returns).all()
    assert np.isfinite(result.stress.es_by_asset[0.9]).all()
    assert result.stress.measures.es[0.99] > 1
    assert result.stress.in_logs is None
    assert any("met the cap" in note for note in result.notes)
    assert any("lose the whole" in note for note in result.notes)
