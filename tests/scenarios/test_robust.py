"""What the robust method promises."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Portfolio, Prices, Scenario, Settings, demo_book, fit_model, run_scenario
from engine.desk.editors.ready import ready_scenarios
from engine.models.core import long_run_deviations
from engine.scenarios.severity import at_severity
from engine.scenarios.stressed import apply_scenario
from engine.simulation.run import stress_measures
from tests.samples import known_prices, shared_table

SETTINGS = Settings(10, 10_000)
CRISIS = {"from": "2008-01-01", "to": "2009-12-31", "start": "peak"}

books = st.builds(
    Portfolio,
    st.fixed_dictionaries(dict.fromkeys("ABC", st.floats(0.05, 0.5))),
    rebalance=st.booleans(),
)
dependences = st.sampled_from(
    [
        {},
        {"dof": 2},
        {"correlations": [("*", "*", 0.85)]},
        {"correlations": [("A", "B", 0.97), ("A", "C", 0.45), ("B", "C", 0.62)]},
        {"family": "clayton", "tau": 0.6},
        {"family": "survival-gumbel", "tau": 0.5},
    ]
)
other_levers = st.fixed_dictionaries({"dependence": dependences, "calibration": st.sampled_from([None, CRISIS])})
responses = st.fixed_dictionaries({"others": st.sampled_from(["conditional", "flat"]), "aftershock": st.booleans()})
falls = st.dictionaries(st.sampled_from("BC"), st.floats(-0.3, -0.01), max_size=2)


def shortfall(model, book, scenario):
    return stress_measures(model, book, scenario, SETTINGS).es[0.99]


def times(factor, asset="*"):
    return {"current": {asset: factor}, "constant": {asset: factor}}


def rises(figures):
    return all(later > earlier for earlier, later in pairwise(figures))


@given(books, other_levers, responses, falls, st.floats(0.5, 3))
def test_es_rises_with_a_shocks_size(robust, book, levers, response, more, factor):
    scenarios = (
        Scenario(**levers, volatility=times(factor), prices={"shocks": more | {"A": shock}, **response})
        for shock in (0, -0.01, -0.03, -0.1, -0.2, -0.5)
    )
    assert rises([shortfall(robust, book, scenario) for scenario in scenarios])


@given(books, other_levers, responses, falls, st.sampled_from("*AB"))
def test_es_rises_with_volatility(robust, book, levers, response, shocks, asset):
    scenarios = (
        Scenario(**levers, volatility=times(factor, asset), prices={"shocks": shocks, **response})
        for factor in (0.5, 1, 1.5, 2, 4, 8)
    )
    assert rises([shortfall(robust, book, scenario) for scenario in scenarios])


@given(books, other_levers, responses, falls, st.floats(1, 2))
def test_es_rises_with_severity_from_the_baseline(robust, book, levers, response, more, factor):
    scenario = Scenario(**levers, volatility=times(factor), prices={"shocks": more | {"A": -0.1}, **response})
    figures = [shortfall(robust, book, at_severity(robust, scenario, s)) for s in (0, 0.0005, 0.2, 0.6, 1, 1.5, 2)]
    assert figures[1] == pytest.approx(figures[0], rel=0.01)
    assert rises(figures[1:])


@given(books, other_levers, responses)
def test_a_vanishing_shock_is_no_shock(robust, book, levers, response):
    tiny = Scenario(**levers, prices={"shocks": {"A": -0.0001}, **response})
    assert shortfall(robust, book, tiny) == pytest.approx(shortfall(robust, book, Scenario(**levers)), abs=2e-4)


def test_repeating_the_last_move_vanishes_with_severity(robust, portfolio):
    scenario = Scenario(prices={"shocks": {"A": -0.1}, "others": "last"})
    for severity, same in ((0.001, Scenario()), (0.999, scenario)):
        scaled = at_severity(robust, scenario, severity)
        assert shortfall(robust, portfolio, scaled) == pytest.approx(shortfall(robust, portfolio, same), abs=3e-4)


def test_doubled_volatility_doubles_day_one(robust):
    book = Portfolio({"A": 1})
    result = run_scenario(robust, book, Scenario(volatility=times(2)), Settings(1))
    stress, baseline = (np.log1p(found.returns).std() for found in (result.stress, result.baseline))
    assert stress / baseline == pytest.approx(2, abs=1e-9)
    assert baseline == pytest.approx(robust.filters[0].next_variance ** 0.5, rel=0.02)


def test_the_others_median_is_the_regression_whatever_the_volatility(robust):
    c, s = robust.copula.correlation, robust.deviations
    expected = np.expm1(c[0, 1] * s[1] / s[0] * np.log(0.85))
    for factor in (1, 3):
        scenario = Scenario(volatility=times(factor, "A"), prices={"shocks": {"A": -0.15}})
        result = run_scenario(robust, Portfolio({"B": 1}), scenario, Settings(1))
        assert result.stressed.first_day.returns[1] == pytest.approx(expected)
        assert result.stress.measures.median == pytest.approx(expected, abs=0.003)


def test_one_wild_day_does_not_set_a_long_run_deviation():
    returns = np.random.default_rng(0).normal(0, 0.01, (2500, 1))
    returns[100] = -0.96
    assert returns.std() > 0.02
    assert long_run_deviations(returns)[0] == pytest.approx(0.01, rel=0.03)


def test_simulated_persistence_is_what_the_residuals_give_and_below_one():
    stressed = apply_scenario(fit_model(demo_book().prices), Scenario())
    uniforms = np.random.default_rng(0).random(2_000_000)
    for garch, margin, found in zip(stressed.filters, stressed.margins, stressed.persistence, strict=True):
        z = margin.quantile(uniforms)
        carried = garch.beta + (garch.alpha + garch.gamma * (z < 0)) * np.minimum(z**2, garch.bound**2)
        assert found == pytest.approx(carried.mean(), abs=5e-4)
        assert found < 1


def test_only_a_shock_beyond_the_history_is_called_extrapolated(robust, portfolio):
    record = float(np.expm1(robust.prices.log_returns[:, 0].min()))

    def notes(shocks, **more):
        scenario = Scenario(prices={"shocks": shocks}, **more)
        return " ".join(run_scenario(robust, portfolio, scenario, Settings(paths=100)).notes)

    assert f"A (record −{-record:.1%})" in notes({"A": record - 0.001})
    assert "extrapolated" not in notes({"A": record + 0.001})
    assert "all but impossible" in notes({"A": -0.03, "B": 0.03}, dependence={"correlations": [("A", "B", 1.0)]})


def test_a_window_fits_the_latest_days_and_keeps_the_whole_history(portfolio):
    prices = known_prices()
    windowed, cut = fit_model(prices, window=500), fit_model(prices.between(prices.dates[-501].item(), None))
    results = [run_scenario(model, portfolio, None, SETTINGS) for model in (windowed, cut)]
    assert results[0].baseline.measures == results[1].baseline.measures
    assert results[0].history.first_date == prices.first_date
    hybrid = Scenario(calibration=CRISIS)
    assert shortfall(windowed, portfolio, hybrid) == shortfall(fit_model(prices), portfolio, hybrid)


@pytest.mark.parametrize("days_cut", [0, 5])
def test_the_swiss_shares_give_figures_that_can_be_defended(days_cut):
    table = shared_table("swiss_shares.csv")
    model, book = fit_model(Prices.from_frame(table.iloc[: len(table) - days_cut])), Portfolio.equal(list(table))

    def run(shocks, **more):
        return run_scenario(model, book, Scenario(prices={"shocks": shocks}, **more))

    ubs = run({"UBSN": -0.15})
    assert 0.24 < ubs.stress.measures.var[0.99] < 0.38
    assert ubs.stressed.first_day.returns.min() == -0.15
    one, everyone, doubled = run({"UBSN": -0.1}), run({"*": -0.1}), run({"UBSN": -0.1}, volatility=times(2, "UBSN"))
    assert one.stress.measures.es[0.99] < min(everyone.stress.measures.es[0.99], doubled.stress.measures.es[0.99])
    assert run({"UBSN": -0.25, "CSGN": -0.25}, volatility=times(2)).stress.measures.best < 3


def test_the_demo_gives_figures_that_can_be_defended():
    book = demo_book()
    model = fit_model(book.prices)
    carry = next(scenario for scenario in ready_scenarios(book.prices) if scenario.name == "Carry trades unwind")
    assert run_scenario(model, book.portfolio, carry).stress.measures.es[0.99] < 0.3
    assert run_scenario(model, book.portfolio, None, Settings(250)).baseline.measures.best < 10


def test_a_family_with_joint_crashes_leaves_who_follows_as_fitted(robust):
    def moves(**dependence):
        scenario = Scenario(prices={"shocks": {"A": -0.15}}, dependence=dependence)
        return apply_scenario(robust, scenario).first_day.returns

    assert moves(family="clayton") == pytest.approx(moves())
    assert moves(family="clayton", tau=0.1)[1] > moves()[1] > moves(family="clayton", tau=0.8)[1]


def test_a_crisis_at_its_peak_starts_from_one_real_day(robust):
    start = apply_scenario(robust, Scenario(calibration=CRISIS)).variance
    window = Scenario(calibration=CRISIS).calibration
    days = np.array([fit.variance for fit in fit_model(robust.prices.between(window.first, window.last)).filters]).T
    assert (days == start).all(axis=1).any()
    assert start.sum() > np.quantile(days.sum(axis=1), 0.99)


def test_a_var_far_beyond_the_worst_in_history_says_so(robust, portfolio):
    notes = [run_scenario(robust, portfolio, Scenario(volatility=times(k)), SETTINGS).notes for k in (1, 6)]
    assert ["times the worst 10-day loss" in " ".join(found) for found in notes] == [False, True]
