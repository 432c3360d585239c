from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from engine import Scenario, Settings, StressboardError, run_scenario
from engine.analyses.attribution import LEVERS, attribute
from engine.analyses.levers import Lever
from engine.analyses.sensitivity import Study
from engine.models.copulas import FAMILIES
from engine.positions.valuation.linear import LinearValuer
from engine.scenarios.edits import for_assets, set_family
from engine.scenarios.families import fitted_copula, rank_families
from engine.scenarios.severity import at_severity
from engine.scenarios.stressed import apply_scenario
from engine.simulation.paths import simulate

SETTINGS = Settings(10, 5000)
EVERYTHING = Scenario(
    calibration={"from": "2008-01-01", "to": "2009-12-31", "start": "peak"},
    volatility={"current": {"*": 2}},
    prices={"shocks": {"A": -0.1}},
    dependence={"dof": 3, "correlations": [["A", "B", 0.9]]},
)


def shortfall(model, portfolio, scenario):
    return run_scenario(model, portfolio, scenario, SETTINGS).stress.measures.es[0.99]


def test_shapley_values_average_every_order_and_sum_exactly(model, portfolio):
    found, expected = attribute(model, portfolio, EVERYTHING, SETTINGS), dict.fromkeys(LEVERS, 0.0)
    for order in permutations(LEVERS):
        steps = [
            shortfall(model, portfolio, Scenario(**{k: getattr(EVERYTHING, k) for k in order[:n]})) for n in range(5)
        ]
        for lever, change in zip(order, np.diff(steps), strict=True):
            expected[lever] += change / 24
    assert found.parts("es", 0.99) == pytest.approx(expected)
    result = run_scenario(model, portfolio, EVERYTHING, SETTINGS)
    change = result.stress.measures.var[0.95] - result.baseline.measures.var[0.95]
    assert sum(found.parts("var", 0.95).values()) == pytest.approx(change, abs=1e-14)


def test_every_cell_is_the_run_of_that_scenario(model, portfolio):
    study = Study(model, portfolio, Scenario(dependence={"dof": 3}), SETTINGS)
    price, volatility = Lever("price", "A", ("A",)), Lever("volatility", "all", model.assets)
    assert price.steps(4) == [0, -0.1, -0.2, -0.3]
    grid = study.heatmap(price, [-0.1, -0.2], volatility, [1, 2, 3], 0.99)
    same = study.scenario.replace(
        prices={"shocks": {"A": -0.2}}, volatility={"current": {"*": 3}, "constant": {"*": 3}}
    )
    assert grid[1, 2] == shortfall(model, portfolio, same)
    assert study.ladder(price, [-0.1])[0].es[0.99] == grid[0, 0]
    lowered = study.scenario.replace(prices={"shocks": {"B": -0.05}})
    swing = shortfall(model, portfolio, lowered) - shortfall(model, portfolio, study.scenario)
    assert study.tornado(0.99)["Price: B"][0] == swing
    with pytest.raises(StressboardError, match="two different levers"):
        study.heatmap(price, [0], price, [0], 0.99)


def test_severity_runs_from_the_baseline_through_the_scenario_without_a_jump(model, portfolio):
    losses = [shortfall(model, portfolio, at_severity(model, EVERYTHING, s)) for s in (0, 0.01, 0.5, 0.99, 1, 1.01, 2)]
    assert (losses[0], losses[4]) == (shortfall(model, portfolio, Scenario()), shortfall(model, portfolio, EVERYTHING))
    assert losses[1:] == sorted(losses[1:])
    assert losses[1] == pytest.approx(losses[0], rel=0.12)
    assert losses[5] == pytest.approx(losses[3], rel=0.04)
    assert at_severity(model, EVERYTHING, 1.5).prices.shocks == {"A": -0.15}


def kernel_uniforms(model, scenario, paths=60_000):
    """Day 1's copula draws, recovered from what the kernel returns."""
    stressed = apply_scenario(model, scenario)
    moves = (
        simulate(stressed, LinearValuer(stressed.assets, np.full(3, 0.01)), Settings(1, paths)).by_position.astype(
            float
        )
        / 0.01
    )
    residuals = (np.log1p(moves.T) - stressed.mean) / np.sqrt(stressed.variance)
    return np.column_stack([margin.cdf(z) for margin, z in zip(model.margins, residuals.T, strict=True)])


@pytest.mark.parametrize("family", list(FAMILIES)[2:])
def test_the_kernel_draws_each_archimedean_copula(model, family):
    copula = fitted_copula(model, family).with_tau(0.5)
    uniforms = copula.mirrored(kernel_uniforms(model, Scenario(dependence={"family": family, "tau": 0.5})))
    assert stats.kstest(uniforms[:, 1], "uniform").pvalue > 1e-3
    for point in ([0.02, 0.02, 0.02], [0.3, 0.6, 0.9], [0.97, 0.97, 0.97]):
        exact = copula.generator(copula.inverse(np.array(point)).sum(keepdims=True))[0]
        assert np.mean((uniforms < point).all(axis=1)) == pytest.approx(
            exact, abs=4 * (exact * (1 - exact) / 60_000) ** 0.5
        )


@pytest.mark.parametrize("family", list(FAMILIES)[2:])
def test_the_others_follow_a_shock_as_the_archimedean_copula_says(model, family):
    scenario = Scenario(dependence={"family": family}, prices={"shocks": {"A": -0.04}})
    copula = fitted_copula(model, family)
    uniforms = kernel_uniforms(model, scenario)
    t = copula.inverse(copula.mirrored(uniforms[:, :2]).clip(1e-12, 1 - 1e-12))
    conditional = np.exp(copula.log_derivative(t.sum(axis=1), 1) - copula.log_derivative(t[:, 0], 1))  # ∂C/∂u₁
    assert stats.kstest(conditional, "uniform").statistic < 0.008
    stressed = apply_scenario(model, scenario)
    median = (np.log1p(stressed.first_day.returns[1]) - stressed.mean[1]) / stressed.variance[1] ** 0.5
    assert np.mean(uniforms[:, 1] < model.margins[1].cdf(median)) == pytest.approx(0.5, abs=0.01)


def test_the_gaussian_family_and_the_ranking(model):
    scores = stats.norm.ppf(kernel_uniforms(model, Scenario(dependence={"family": "gaussian"})).clip(1e-9, 1 - 1e-9))
    assert np.corrcoef(scores.T) == pytest.approx(fitted_copula(model, "gaussian").correlation, abs=0.012)
    assert abs(np.corrcoef((scores[:, 0] + scores[:, 1]) ** 2, (scores[:, 0] - scores[:, 1]) ** 2)[0, 1]) < 0.02
    assert rank_families(model)[0].name == "t"


def test_a_family_refuses_edits_that_it_cannot_apply():
    with pytest.raises(StressboardError, match='clayton copula has no "dof"'):
        Scenario.from_json('{"format": 1, "dependence": {"family": "clayton", "dof": 3}}')
    assert set_family(EVERYTHING, "gaussian").dependence.correlations == EVERYTHING.dependence.correlations
    assert for_assets(EVERYTHING, ("B", "C")) == EVERYTHING.replace(prices=None, dependence={"dof": 3})
