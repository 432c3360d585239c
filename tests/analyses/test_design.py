from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from arch.univariate import SkewStudent
from scipy import optimize, stats

from engine import Portfolio, Prices, Scenario, Settings, StressboardError, run_scenario
from engine.analyses import shock_sizes as sizes_module
from engine.analyses.assessment import assess
from engine.analyses.conditional import Regime, conditional_moves, conditional_stress
from engine.analyses.model_based import model_stress
from engine.analyses.reverse import most_plausible_loss, similar_paths, worst_at_chance, worst_within
from engine.analyses.shock_sizes import shock_sizes
from engine.models import distributions
from engine.models.regimes import hectic_probabilities, weighted_moments
from engine.models.rolling_garch import fit_rolling
from engine.report.formats import return_period
from engine.report.sentences import plausibility_sentence
from engine.report.topics.shock_sizes import fits_table, shocks_table
from engine.scenarios.plausibility import market_days
from tests.samples import known_prices, shared_table, symmetric


def prices_of(simple_returns):
    values = np.cumprod(np.vstack([np.ones(simple_returns.shape[1]), 1 + simple_returns]), axis=0)
    return Prices(tuple("ABCD"[: values.shape[1]]), np.datetime64("1950-01-01") + np.arange(len(values)), values)


@pytest.mark.parametrize(
    ("deviation", "rho", "published"),
    [(0.0082, 0.1713, [0.0149, 0.0120, 0.0117, 0.0153]), (0.0093, 0.3737, [0.0173, 0.0097, 0.0093, 0.0177])],
)
def test_the_published_conditional_losses(deviation, rho, published):
    regime = Regime(1, np.array([0.0003, -0.0002]), symmetric([rho]) * np.outer(*[[0.0078, deviation]] * 2))
    books = np.array([[0.6, 0.4], [-0.6, 0.4], [0.6, -0.4], [-0.6, -0.4]])
    losses = [-weights @ conditional_moves(regime, weights, [0], 0.002)[0] for weights in books]
    assert losses == pytest.approx(published, abs=2e-4)


@pytest.mark.parametrize(
    ("other", "normal", "mixture"), [("KOSPI", (0.0328, 32), (0.0703, 2)), ("SET", (0.0388, 25), (0.0838, 1))]
)
def test_the_computed_conditional_losses(other, normal, mixture):
    table = shared_table("asian_indices.csv")[["HSI", "KOSPI", "SET", "NIKKEI"]]
    prices = Prices.from_frame(table).between(date(1990, 1, 4), date(1998, 2, 28))
    found = conditional_stress(prices, Portfolio({"HSI": 0.6, other: 0.4}), ["HSI"])
    answers = [figure for answer in found.answers["long"].values() for figure in (answer.loss, answer.exceedances)]
    assert answers == pytest.approx([*normal, *mixture], abs=6e-5)
    assert (found.regimes["hectic"].share, found.regimes["hectic"].deviations[0]) == pytest.approx(
        (0.163, 0.0360), rel=2e-3
    )


def test_given_shocks_move_the_others_as_a_regression_does(model, portfolio):
    found = conditional_stress(model.prices, portfolio, ["A", "C"], shocks={"A": -0.05, "C": -0.02})
    returns, answer = model.prices.log_returns, found.answers["long"]["normal"]
    design = np.column_stack([np.ones(len(returns)), returns[:, [0, 2]]])
    slopes = np.linalg.lstsq(design, returns[:, 1])[0]
    assert answer.moves[1] == pytest.approx(slopes @ [1, np.log(0.95), np.log(0.98)])
    assert answer.spread == pytest.approx(0.5 * np.std(returns[:, 1] - design @ slopes, ddof=1))
    assert found.scenario("normal").prices.shocks["A"] == -0.05


def mixture_sample(days=20_000):
    rng = np.random.default_rng(0)
    return np.where(rng.random(days) < 0.15, rng.normal(-0.003, 0.03, days), rng.normal(0.001, 0.01, days))[:, None]


def test_the_mixture_recovers_known_parameters():
    returns = mixture_sample()
    hectic = hectic_probabilities(returns)
    mean, variance = weighted_moments(returns, hectic)
    assert (hectic.mean(), variance[0, 0] ** 0.5) == pytest.approx((0.15, 0.03), rel=0.06)
    assert mean[0] == pytest.approx(-0.003, abs=1e-3)


@pytest.mark.parametrize("fault", ["one day", "zeros"])
def test_the_mixture_cannot_collapse(fault):
    returns = mixture_sample(1000)
    returns[slice(0, 1) if fault == "one day" else slice(0, 300)] = -3.0 * (fault == "one day")
    hectic = hectic_probabilities(returns)
    assert 30 < hectic.sum() < 300
    assert weighted_moments(returns, 1 - hectic)[1][0, 0] ** 0.5 > 0.007


def test_a_failed_mixture_leaves_the_normal_model_standing():
    moves = np.zeros((300, 1))
    moves[::10] = np.random.default_rng(0).normal(0, 0.01, (30, 1))
    found = conditional_stress(prices_of(moves), Portfolio({"A": 1}), ["A"])
    assert list(found.answers["long"]) == ["normal"]
    assert "mixture model failed" in found.failed


def test_the_reference_distributions():
    prices = Prices.from_frame(shared_table("nzx50.csv")).between(None, date(2017, 7, 6))
    sizes = shock_sizes(prices, Portfolio.equal(prices.assets))
    logliks = {name: fit.loglik - 3561 * np.log(100) for name, fit in sizes.fits.items()}
    assert logliks == pytest.approx(
        {"normal": -3670.78, "t": -3461.67, "skew-t": -3450.77, "nig": -3455.28, "gh": -3452.68}, abs=0.01
    )
    assert [sizes.fits[name].shapes["nu"] for name in ("t", "skew-t")] == pytest.approx([4.50, 4.52], abs=0.01)
    assert sizes.best.name == "skew-t"


def test_distributions_agree_with_scipy_and_arch(model, portfolio):
    fits, chances = shock_sizes(model.prices, portfolio, "A").fits, np.array([1e-4, 0.01, 0.9995])
    nu, (gamma, beta), gh = fits["t"].shapes["nu"], fits["nig"].shapes.values(), fits["gh"].shapes
    laws = {
        "normal": stats.norm(),
        "t": stats.t(nu, scale=np.sqrt(1 - 2 / nu)),
        "nig": stats.norminvgauss(np.hypot(gamma, beta), beta),
        "gh": stats.genhyperbolic(gh["order"], np.hypot(gh["gamma"], gh["beta"]), gh["beta"]),
    }
    for name, law in laws.items():
        fit = fits[name]
        assert law.cdf((fit.quantile(chances) - fit.location) / fit.scale) == pytest.approx(chances, rel=1e-4)
        assert fit.loglik == pytest.approx(
            np.sum(law.logpdf((fit.sample - fit.location) / fit.scale) - np.log(fit.scale))
        )
    skewed = fits["skew-t"]
    theirs = SkewStudent().ppf(chances, np.array(list(skewed.shapes.values())))
    assert skewed.quantile(chances) == pytest.approx(skewed.location + skewed.scale * theirs, rel=1e-4)
    z = (fits["t"].sample - fits["t"].location) / fits["t"].scale
    known = {"df": nu, "loc": 0, "scale": np.sqrt(1 - 2 / nu)}
    for name, distance in fits["t"].distances.items():
        found = stats.goodness_of_fit(stats.t, z, known_params=known, statistic=name, n_mc_samples=1)
        assert distance == pytest.approx(found.statistic, rel=1e-3)


def test_a_failed_distribution_is_shown_while_the_others_stand(monkeypatch):
    def fit(name, returns):
        if name == "gh":
            raise StressboardError("no maximum")
        return distributions.fit_distribution(name, returns)

    monkeypatch.setattr(sizes_module, "fit_distribution", fit)
    sizes = shock_sizes(known_prices(1200, 1, seed=8), Portfolio({"A": 1}))
    assert len(sizes.fits) == 4
    assert fits_table(sizes).text_rows()[-1][-1] == "Failed: no maximum"
    assert [bool(row[-1]) for row in shocks_table(sizes).text_rows()[:5]] == [False, False, False, True, True]
    assert return_period(0.001) == "once in 4 years"


def test_model_based_stress_against_its_closed_second_day(model, portfolio):
    found = model_stress(model.prices, portfolio, settings=Settings(2, 400_000))
    returns = model.prices.book_log_returns(portfolio.weights_for(model.assets))
    mu, omega, alpha, beta, *_ = fit_rolling(returns, len(returns), False, False).parameters[0]
    shock = stats.norm.ppf(0.0005) * returns.std()
    second = mu + stats.norm.ppf(0.01) * np.sqrt(omega + alpha * shock**2 + beta * returns.var())
    assert found.losses["garch-normal"] == pytest.approx(-np.expm1([shock, shock + second]), rel=5e-3)
    assert found.losses["fhs-t"][0] == pytest.approx(-np.expm1(np.quantile(returns, 0.0005, method="hazen")))
    assert found.worst[1] == pytest.approx(max(-np.expm1(a + b) for a, b in pairwise(returns)))
    assert len(found.losses) == 6
    assert model_stress(model.prices, portfolio, side="short").losses["garch-normal"][0] == pytest.approx(
        np.expm1(-shock)
    )
    moves = found.scenario("x", "garch-t", model.prices, portfolio).prices.shocks
    assert -sum(portfolio.weights[a] * move for a, move in moves.items()) == pytest.approx(
        found.losses["garch-t"][0], abs=1e-5
    )


def test_reverse_stress_agrees_with_an_optimiser(model, portfolio):
    days, weights = market_days(model.prices), portfolio.weights_for(model.assets)

    def distance(moves):
        return np.sqrt((moves - days.mean) @ np.linalg.solve(days.covariance, moves - days.mean))

    options = {"x0": np.full(3, -0.01), "method": "SLSQP", "tol": 1e-13}
    nearest = optimize.minimize(distance, constraints={"type": "eq", "fun": lambda x: weights @ x + 0.15}, **options)
    found = most_plausible_loss(model.prices, portfolio, 0.15)
    assert found.moves == pytest.approx(nearest.x, abs=1e-5)
    assert (found.loss, found.plausibility.distance) == pytest.approx((0.15, nearest.fun))
    worst = optimize.minimize(
        lambda x: weights @ x, constraints={"type": "ineq", "fun": lambda x: 4 - distance(x)}, **options
    )
    assert worst_within(model.prices, portfolio, 4).loss == pytest.approx(-worst.fun)
    with pytest.raises(StressboardError, match="more than its whole price"):
        most_plausible_loss(model.prices, portfolio, 0.99)


def test_plausibility_matches_counting_days_of_a_known_t():
    moves = stats.multivariate_t(shape=symmetric([0.6, 0.2, -0.1]) * 1e-5, df=5, seed=1).rvs(50_000)
    prices, held = prices_of(moves), Portfolio({"A": 1, "B": 0.5, "C": -1})
    days, found = market_days(prices), worst_at_chance(prices, held, 0.01)
    assert days.nu == pytest.approx(5, rel=0.05)
    assert np.mean(moves @ [1, 0.5, -1] < -found.loss) == pytest.approx(0.01, rel=0.12)
    assert found.plausibility.rarity.exceedances == np.sum(moves @ [1, 0.5, -1] < -found.loss)
    distances = np.sqrt(np.einsum("ij,ij->i", moves, moves @ np.linalg.inv(days.covariance)))
    assert np.mean(distances > found.plausibility.distance) == pytest.approx(
        found.plausibility.chance_any_way, rel=0.06
    )


def test_a_shock_against_the_correlations_is_pointed_out(model, portfolio):
    def sentence(**shocks):
        return plausibility_sentence(
            assess(run_scenario(model, portfolio, Scenario(prices={"shocks": shocks}), Settings(paths=100)))
        )

    assert "given the other shocks, C would move −" in sentence(A=-0.08, B=-0.08, C=0.05)
    assert "Against" not in sentence(A=-0.08, B=-0.08, C=-0.05)
    assert "once in" in sentence(A=-0.05)


def test_similar_paths_lose_about_that_much(model, portfolio):
    settings = Settings(paths=20_000)
    found = similar_paths(model, portfolio, 0.08, settings)
    assert found.parts.sum() == pytest.approx(0.08, rel=0.03)
    assert found.chance == np.mean(run_scenario(model, portfolio, None, settings).baseline.returns <= -0.08)
    assert similar_paths(model, portfolio, 0.9, settings) is None
