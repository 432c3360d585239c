import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine import Portfolio, Prices, Scenario, Settings, StressboardError, fit_model, run_scenario
from engine.models import garch
from engine.models.copulas.t_fit import fit_t_copula, joint_crash_chance, tail_dependence
from engine.models.diagnostics import autocorrelations
from engine.models.margin import fit_margin, fit_tail
from tests.plain import PlainMargin, plain_fit
from tests.samples import GJR, known_prices, known_table


def test_recovers_the_parameters_it_was_simulated_from():
    model = fit_model(known_prices(days=20_000, assets=2, correlation=0.6, dof=6), method="classic")
    for fit in model.filters:
        for name, tolerance in {
            "mu": 2e-4,
            "phi": 0.02,
            "omega": 8e-7,
            "alpha": 0.012,
            "gamma": 0.02,
            "beta": 0.012,
        }.items():
            assert getattr(fit, name) == pytest.approx(GJR[name], abs=tolerance), name
        assert fit.nu == pytest.approx(6, abs=0.6)
    assert model.copula.dof == pytest.approx(6, abs=0.8)
    assert model.copula.correlation[0, 1] == pytest.approx(0.6, abs=0.02)


def test_agrees_with_arch_and_copulae():
    prices = known_prices(days=700)
    ours, theirs = fit_model(prices, method="classic"), plain_fit(prices.log_returns)
    for fit, other in zip(ours.filters, theirs.fits, strict=True):
        assert fit.loglik == pytest.approx(other.loglikelihood + 698 * np.log(100), abs=0.01)
        assert fit.next_variance == pytest.approx(other.forecast().residual_variance.iloc[-1, 0] / 1e4, rel=0.005)
    copula = fit_t_copula(theirs.uniforms)
    assert copula.loglik == pytest.approx(theirs.copula.log_lik(theirs.uniforms, to_pobs=False), abs=0.01)
    assert copula.correlation == pytest.approx(theirs.copula.sigma, abs=0.002)


def test_margin_agrees_with_scipy(model):
    residuals = model.filters[0].residuals
    u = np.array([1e-4, 0.01, 0.0999, 0.1001, 0.5, 0.8, 0.95, 0.9999])
    assert model.margins[0].quantile(u) == pytest.approx(PlainMargin(residuals).quantile(u), rel=2e-3)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.4])
def test_tail_recovers_its_shape(shape):
    tail = fit_tail(0, stats.genpareto.rvs(shape, scale=0.7, size=20_000, random_state=1))
    assert (tail.shape, tail.scale) == pytest.approx((shape, 0.7), abs=0.03)


@given(st.floats(1e-7, 1 - 1e-7), st.sampled_from([0.05, 0.1, 0.13]))
def test_margin_is_invertible(probability, fraction):
    margin = fit_margin(np.random.default_rng(0).standard_t(4, 600), fraction)
    assert margin.cdf(margin.quantile(probability)) == pytest.approx(probability, rel=1e-8)


def test_a_bounded_tail_ends():
    margin = fit_margin(np.random.default_rng(0).uniform(-1, 1, 2000))
    assert margin.lower.shape < 0
    assert margin.cdf([-50, 50]) == pytest.approx([0, 1], abs=1e-20)


@pytest.mark.parametrize(("rho", "dof", "published"), [(0.58, 5.66, 0.23), (0.54, 2, 0.41)])
def test_tail_dependence_as_published(rho, dof, published):
    assert tail_dependence(rho, dof) == pytest.approx(published, abs=0.005)


def test_joint_crash_chance_against_counting():
    draws = stats.multivariate_t(shape=[[1, 0.5], [0.5, 1]], df=4, seed=1).rvs(3_000_000)
    counted = np.mean((draws < stats.t.ppf(0.01, 4)).all(axis=1)) / 0.01
    assert joint_crash_chance(0.5, 4) == pytest.approx(counted, abs=0.008)


def test_ljung_box_against_its_formula(model):
    z = model.filters[0].residuals - model.filters[0].residuals.mean()
    n = len(z)
    q = n * (n + 2) * sum((z[k:] @ z[:-k] / (z @ z)) ** 2 / (n - k) for k in range(1, 21))
    assert autocorrelations(model.filters[0])[0].p_value == pytest.approx(stats.chi2.sf(q, 19))


def test_an_absurd_fit_is_retried_then_reported_by_asset(monkeypatch):
    from dataclasses import replace

    real, bad_attempts = garch._fit_from, {1}

    def absurd(returns, start, attempt):
        fit, converged = real(returns, start, attempt)
        return (replace(fit, phi=212.0) if attempt in bad_attempts else fit), converged

    monkeypatch.setattr(garch, "_fit_from", absurd)
    fit = fit_model(known_prices(assets=1, seed=101), method="classic").filters[0]
    assert fit.attempts > 1
    assert abs(fit.phi) < 0.2
    bad_attempts.update({2, 3, 4})
    with pytest.raises(StressboardError, match=r"A: no sound .* B: no sound .* leave the asset out"):
        fit_model(known_prices(assets=2, seed=102), method="classic")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.iloc[:60], "Too little history: 59 daily returns"),
        (lambda t: t.iloc[::5], "7 days apart"),
        (lambda t: t.assign(B=7.0), "B: its price is constant"),
        (lambda t: t.assign(B=1.0001 ** np.arange(len(t))), "B: its price is constant or grows at a fixed rate"),
        (lambda t: t.assign(B=t.B.iloc[::20].reindex(t.index).ffill()), "B: its price is unchanged on 95% of days"),
        (lambda t: t.assign(C=1 / t.A), "inverse: A with C"),
    ],
)
def test_unusable_prices_are_named(change, message):
    with pytest.raises(StressboardError, match=message):
        fit_model(Prices.from_frame(change(known_table())))


def test_a_managed_currency_fits_as_well_as_a_share(model):
    tiny = fit_model(Prices.from_frame(known_table() ** 0.001), method="classic")
    assert tiny.filters[0].beta == pytest.approx(model.filters[0].beta, abs=1e-4)
    assert tiny.filters[0].omega == pytest.approx(model.filters[0].omega * 1e-6, rel=0.01)


def test_a_single_asset_has_its_own_quantile_whatever_the_dof():
    model = fit_model(known_prices(assets=1), method="classic")
    fit = model.filters[0]
    mean = fit.mu + fit.phi * model.prices.log_returns[-1, 0]
    exact = -np.expm1(mean + fit.next_variance**0.5 * model.margins[0].quantile(0.05))
    result = run_scenario(model, Portfolio({"A": 1}), Scenario(dependence={"dof": 1}), Settings(1, 400_000))
    assert result.baseline.measures.var[0.95] == pytest.approx(exact, rel=0.01)
    assert result.stress.measures.var[0.95] == pytest.approx(exact, rel=0.01)
