import numpy as np
import pytest
from scipy import stats

from engine import Portfolio, Scenario, Settings, StressboardError, demo_book, fit_model, run_scenario
from engine.desk.editors.ready import all_ready_scenarios, ready_scenarios
from engine.positions.book.demo import DEMO_BOOKS
from engine.scenarios import edits
from engine.scenarios.stressed import apply_scenario

ASSETS = ("A", "B", "C")
WINDOW = {"from": "2008-01-01", "to": "2009-12-31"}


def one_day(model, weights, **levers):
    return run_scenario(model, Portfolio(weights), Scenario(**levers), Settings(1, 100_000))


def test_day_one_is_the_shock(model):
    flat = one_day(model, {"A": 0.5, "B": 1}, prices={"shocks": {"A": -0.2}, "others": "flat"})
    assert flat.stress.returns == pytest.approx(-0.1)
    last = one_day(model, {"A": 0.5, "B": 1}, prices={"shocks": {"A": -0.2}, "others": "last"})
    assert last.stress.returns == pytest.approx(-0.1 + model.prices.values[-1, 1] / model.prices.values[-2, 1] - 1)
    rest = one_day(model, {"A": 0.5, "B": 1}, prices={"shocks": {"*": 0.1, "A": -0.2}})
    assert rest.stress.returns == pytest.approx(0, abs=1e-15)


def test_conditional_draws_match_picking_such_days_from_the_copula(model):
    stressed, copula = apply_scenario(model, Scenario()), model.copula
    u = stats.t.cdf(
        stats.multivariate_t(shape=copula.correlation[:2, :2], df=copula.dof, seed=1).rvs(2_000_000), copula.dof
    )

    def simple_return(i, uniforms):
        return np.expm1(stressed.mean[i] + stressed.variance[i] ** 0.5 * model.margins[i].quantile(uniforms))

    picked = simple_return(1, u[np.abs(u[:, 0] - 0.02) < 0.003, 1])
    result = one_day(model, {"B": 1}, prices={"shocks": {"A": float(simple_return(0, 0.02))}})
    assert stats.ks_2samp(picked, result.stress.returns).statistic < 0.015
    assert result.stressed.first_day.returns[1] == pytest.approx(result.stress.measures.median, rel=0.02)


def test_a_shock_outside_the_tail_is_applied_in_full_and_flagged(model):
    result = one_day(model, {"A": 1}, prices={"shocks": {"A": -0.999}})
    assert result.stress.measures.var[0.99] == pytest.approx(0.999)
    assert "The shock to A lies beyond" in result.notes[0]


def test_shocks_that_the_correlations_rule_out_are_flagged(model):
    tied = {"correlations": [("A", "B", 1.0)]}
    result = one_day(model, {"C": 1}, prices={"shocks": {"A": -0.03, "B": 0.03}}, dependence=tied)
    assert any("all but impossible" in note for note in result.notes)
    assert np.isfinite(result.stress.returns).all()


def test_volatility_levers(model):
    base = apply_scenario(model, Scenario())
    moved = apply_scenario(model, Scenario(volatility={"constant": {"A": 2}, "current": {"*": 3, "A": 1}}))
    assert moved.omega == pytest.approx(base.omega * [4, 1, 1])
    assert moved.variance == pytest.approx(base.variance * [1, 9, 9] + base.omega * [3, 0, 0])
    assert moved.expected_variance(5000) == pytest.approx(base.expected_variance(5000) * [4, 1, 1])


def test_calibration_takes_the_parts_and_the_start_it_names(model):
    def calibrated(**options):
        return apply_scenario(model, Scenario(calibration=WINDOW | options))

    window = Scenario(historical=WINDOW).historical
    crisis = fit_model(model.prices.between(window.first, window.last), method="classic")
    assert calibrated().variance == pytest.approx([fit.variance.mean() for fit in crisis.filters])
    assert calibrated(start="peak").variance == pytest.approx([fit.variance.max() for fit in crisis.filters])
    assert calibrated(start="end").variance == pytest.approx([fit.next_variance for fit in crisis.filters])
    today = [fit.next_variance for fit in model.filters]
    assert calibrated(start="today").variance == pytest.approx(today)
    only = calibrated(parts=["copula"])
    assert (only.dof, only.filters, only.margins) == (crisis.copula.dof, model.filters, model.margins)
    assert only.variance == pytest.approx(today)
    mixed = calibrated(copula_window={})
    assert (mixed.dof, mixed.margins) == (model.copula.dof, crisis.margins)


@pytest.mark.parametrize(
    ("levers", "message"),
    [
        ({"calibration": {"from": "2008-01-01", "to": "2008-02-01"}}, "calibration window .* Too little history"),
        ({"historical": {"from": "1990-01-01", "to": "1991-01-01"}}, "prices run from 2006-01-02"),
        ({"historical": {"from": "2008-01-01", "to": "2008-01-10"}}, "fewer than the horizon"),
        ({"prices": {"shocks": {"a": -0.1}}}, 'prices.shocks names "a".*Did you mean "A"'),
    ],
)
def test_what_does_not_fit_the_book_is_refused(model, portfolio, levers, message):
    with pytest.raises(StressboardError, match=message):
        run_scenario(model, portfolio, Scenario(**levers), Settings(paths=100))


def test_a_window_that_is_only_partly_covered_is_flagged(model):
    result = one_day(model, {"A": 1}, historical={"from": "2000-01-01", "to": "2008-01-01"})
    assert "cover only part" in result.notes[0]


def test_a_named_pair_outranks_a_wildcard(model):
    pairs = [("A", "B", 0.1), ("*", "*", 0.7), ("*", "A", 0.3)]
    used = apply_scenario(model, Scenario(dependence={"correlations": pairs})).correlations.used
    assert used[np.triu_indices(3, 1)].tolist() == [0.1, 0.3, 0.7]


def test_edits_reach_one_asset_or_all():
    everyone = edits.set_volatility(Scenario(), ASSETS, "current", dict.fromkeys(ASSETS, 2.0))
    assert everyone.volatility.current == {"*": 2}
    assert edits.set_volatility(everyone, ASSETS, "current", {"B": 1}).volatility.current == {"*": 2, "B": 1}
    assert edits.set_shocks(edits.set_shocks(Scenario(), ASSETS, {"A": -0.1}), ASSETS, {"A": None}) == Scenario()
    twice = edits.set_correlations(edits.set_correlations(Scenario(), {("A", "B"): 0.9}), {("B", "A"): 0.2})
    assert twice.dependence.correlations == (("B", "A", 0.2),)
    halfway = edits.move_correlations(Scenario(), ASSETS, np.full((3, 3), 0.4), ["C", "A"], 1.0, 0.5)
    assert halfway.dependence.correlations == (("A", "C", 0.7),)


def test_every_ready_scenario_runs_on_a_demo_book():
    ran = set()
    for book in map(demo_book, DEMO_BOOKS):
        for scenario in ready_scenarios(book.prices):
            result = run_scenario(fit_model(book.prices), book.portfolio, scenario, Settings(paths=2000))
            assert 0 < result.stress.measures.var[0.99] < 1
            ran.add(scenario.name)
    assert ran == {scenario.name for scenario in all_ready_scenarios()}
    assert len(demo_book().prices.dates) == 4967


def test_a_loss_far_beyond_the_data_is_flagged(model):
    def notes(shock):
        scenario = Scenario(prices={"shocks": {"A": shock}, "others": "flat"})
        return " ".join(run_scenario(model, Portfolio({"A": 0.5, "B": 0.5}), scenario, Settings(1, 100)).notes)

    assert "comes from A, which there costs 60% of its position" in notes(-0.6)
    assert "beyond the data" not in notes(-0.05)
