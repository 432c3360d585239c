"""Series that move identically. The reference is the book that holds their sum in one series."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio, Prices, Scenario, Settings, fit_model, run_scenario
from engine.analyses.backtest.forecasters import FORECASTERS
from engine.analyses.backtest.forecasters.base import Task
from engine.analyses.reverse import most_plausible_loss
from engine.models.twins import Twins
from engine.runtime.compute import silent
from engine.scenarios.families import rank_families
from engine.scenarios.plausibility import market_days
from engine.scenarios.stressed import apply_scenario
from engine.simulation.paths import simulate
from tests.samples import known_table

TABLE = known_table(700, 3)
SINGLE = Prices.from_frame(TABLE)
TWINNED = Prices.from_frame(TABLE.assign(A2=TABLE.A, C2=TABLE.C)[["A", "A2", "B", "C", "C2"]])
SUMMED = Portfolio({"A": 0.5, "B": 0.2, "C": 0.3})
SPLIT = Portfolio({"A": 0.1, "A2": 0.4, "B": 0.2, "C": 0.5, "C2": -0.2})
SETTINGS = Settings(5, 2000)
CRISIS = {"first": TABLE.index[0].date(), "last": TABLE.index[350].date()}


def parting_prices():
    """A2 is A through the crisis, and strays from it afterwards."""
    strays = np.random.default_rng(1).normal(0, 0.004, len(TABLE)) * (np.arange(len(TABLE)) > 350)
    return Prices.from_frame(TABLE.assign(A2=TABLE.A * np.exp(strays.cumsum())))


@pytest.mark.parametrize("method", ["robust", "classic"])
@pytest.mark.parametrize(
    "levers",
    [
        {},
        {"prices": {"shocks": {"A": -0.3}}},
        {"prices": {"shocks": {"B": -0.1}}},
        {"prices": {"shocks": {"B": -0.1, "C": 0.05}}, "dependence": {"family": "clayton", "tau": 0.1}},
        {"dependence": {"family": "gaussian"}},
        {"dependence": {"correlations": [("*", "*", 0.1), ("A", "B", 0.9)]}},
        {"dependence": {"correlations": [("A", "B", 0.9), ("B", "C", 0.9), ("A", "C", -0.9)]}},
        {"calibration": CRISIS | {"strength": 0.5}},
    ],
)
def test_twins_give_the_paths_of_the_book_that_holds_their_sum(method, levers):
    scenario = Scenario(**levers)
    summed = run_scenario(fit_model(SINGLE, method=method), SUMMED, scenario, SETTINGS)
    split = run_scenario(fit_model(TWINNED, method=method), SPLIT, scenario, SETTINGS)
    np.testing.assert_allclose(split.stress.returns, summed.stress.returns, atol=1e-9)
    assert not any("apart" in note for note in set(split.notes) if "identically" not in note)


def test_the_fit_names_its_twins_and_ranks_the_families_without_them():
    model = fit_model(TWINNED)
    assert (
        "A and A2 moved identically from 2006-01-02 to 2008-09-05, so the fit to those days models them as one series, "
        "with no risk that they move apart. The same goes for C and C2."
    ) in model.notes
    expected = [candidate.aic for candidate in rank_families(fit_model(SINGLE))]
    assert [candidate.aic for candidate in rank_families(model)] == pytest.approx(expected)


def test_a_book_of_nothing_but_twins_is_one_asset_whatever_their_unit():
    twins = fit_model(Prices.from_frame(TABLE[["A"]].assign(A2=3 * TABLE.A, A3=TABLE.A / 7)))
    scenario = Scenario(dependence={"family": "gumbel"})
    split = run_scenario(twins, Portfolio.equal(twins.assets), scenario, SETTINGS)
    summed = run_scenario(fit_model(SINGLE.select(["A"])), Portfolio({"A": 1}), scenario, SETTINGS)
    np.testing.assert_allclose(split.stress.returns, summed.stress.returns, atol=1e-5)


def test_twins_share_a_late_close():
    changes = np.log(TABLE).diff().fillna(0)
    late = TABLE.assign(C=100 * np.exp((changes.C + changes.B.shift(fill_value=0)).cumsum()))
    single = fit_model(Prices.from_frame(late))
    twinned = fit_model(Prices.from_frame(late.assign(A2=late.A, C2=late.C)[list(TWINNED.assets)]))
    (lag,) = single.lags
    assert (lag.column, lag.leaders) == (2, (1,))
    assert twinned.lags == (replace(lag, column=3, leaders=(2,)), replace(lag, column=4, leaders=(2,)))


@pytest.mark.parametrize("family", ["t", "clayton"])
def test_twins_of_one_crisis_are_one_in_its_scenario_alone(family):
    scenario = Scenario(calibration=CRISIS | {"start": "end"}, dependence={"family": family})
    hedged = run_scenario(fit_model(parting_prices()), Portfolio({"A": 1, "A2": -1}), scenario, SETTINGS)
    assert np.abs(hedged.stress.returns).max() < 1e-9
    assert hedged.baseline.measures.var[0.99] > 0.005
    assert any(note.startswith("A and A2 moved identically from 2006-01-02 to 2007-05-07") for note in hedged.notes)


def test_twins_of_one_crisis_leave_the_others_the_baselines_draws():
    scenario = Scenario(calibration=CRISIS | {"parts": ["copula"], "start": "today"})
    model = fit_model(parting_prices().select(["A", "A2", "B", "C"]))
    valuer = Portfolio({"C": 1}).valuer(model.assets)
    paths = [simulate(apply_scenario(model, levers), valuer, SETTINGS).returns for levers in (scenario, Scenario())]
    assert np.corrcoef(paths)[0, 1] > 0.95


def test_twins_of_the_estimation_window_part_in_a_crisis_that_tells_them_apart():
    prices = parting_prices()
    model = fit_model(Prices(prices.assets, prices.dates, prices.values[::-1]), window=300)
    result = run_scenario(model, Portfolio({"A": 1, "A2": -1}), Scenario(calibration=CRISIS), SETTINGS)
    assert model.twins.groups == [[0, 3]]
    assert result.stress.measures.var[0.99] > 0.005


@pytest.mark.parametrize("method", ["robust", "classic"])
def test_unequal_shocks_apply_as_given_and_the_others_follow_their_mean(method):
    unequal = Scenario(prices={"shocks": {"A": -0.1, "A2": 0.0}})
    stressed = apply_scenario(fit_model(TWINNED, method=method), unequal)
    mean = apply_scenario(fit_model(SINGLE, method=method), Scenario(prices={"shocks": {"A": 0.9**0.5 - 1}}))
    assert stressed.first_day.returns[:4] == pytest.approx([-0.1, 0, *mean.first_day.returns[1:]])
    assert any(caution.text.startswith("The shocks move A and A2 apart") for caution in stressed.cautions)


def test_a_correlation_set_between_twins_parts_them():
    stressed = apply_scenario(fit_model(TWINNED), Scenario(dependence={"correlations": [("A2", "A", 0.7)]}))
    assert (stressed.correlations.used[0, 1], stressed.correlations.used[3, 4]) == (0.7, 1)
    assert (
        stressed.cautions[-1].text == "This scenario sets a correlation between A and A2, so here they can move apart."
    )


def test_edits_that_contradict_twins_are_averaged_and_reported():
    edits = Scenario(dependence={"correlations": [("A", "B", 0.6), ("A2", "B", 0.2)]})
    stressed = apply_scenario(fit_model(TWINNED), edits)
    assert stressed.correlations.used[:2, 2] == pytest.approx([0.4, 0.4])
    assert "A with B from 0.600 to 0.400" in stressed.cautions[-1].text


def test_reverse_stress_and_rarity_count_twins_once():
    split, summed = most_plausible_loss(TWINNED, SPLIT, 0.04), most_plausible_loss(SINGLE, SUMMED, 0.04)
    assert split.moves == pytest.approx(summed.moves[[0, 0, 1, 2, 2]], rel=1e-6)
    for figure in ("distance", "chance", "chance_any_way"):
        assert getattr(split.plausibility, figure) == pytest.approx(getattr(summed.plausibility, figure), rel=1e-4)
    assert market_days(TWINNED).plausibility({"A": -0.01, "A2": 0.0}).chance < 1e-6


@pytest.mark.parametrize("name", ["evt-copula", "dvec-normal", "markov-2", "dynamic-copula"])
def test_a_backtest_of_twins_forecasts_what_it_does_for_their_sum(name):
    split, summed = (
        FORECASTERS[name].forecast(Task(prices.rows(0, 260), book.valuer(prices.assets), 250), silent)
        for prices, book in ((TWINNED, SPLIT), (SINGLE, SUMMED))
    )
    assert split.failed == 0
    np.testing.assert_allclose(split.risk, summed.risk, rtol=1e-6)


def test_a_multiple_is_a_twin_but_a_close_tracker_or_a_constant_is_not():
    returns, noise = np.random.default_rng(0).standard_normal((2, 500))
    columns = [np.zeros(500), returns, returns + 0.01 * noise, 2 * returns, np.zeros(500)]
    assert Twins.in_returns(np.column_stack(columns)).groups == [[1, 3]]
