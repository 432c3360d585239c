import numpy as np
import pytest
from scipy import integrate, optimize, stats

from engine.models.bounded_garch import Parameters, maximise
from engine.models.garch import BOUND, fit_garch
from engine.models.margin import fit_margin
from tests.samples import known_prices


def with_a_crash():
    returns = known_prices(1200, 1, seed=3).log_returns[:, 0].copy()
    returns[700] = -0.3
    return returns


def plain_filter(returns, mu, phi, omega, alpha, gamma, beta, nu, first):
    variances, surprises = [first], returns[1:] - mu - phi * returns[:-1]
    for e in surprises:
        variances.append(
            omega + (alpha + gamma * (e < 0)) * min(e * e, BOUND**2 * variances[-1]) + beta * variances[-1]
        )
    loglik = stats.t.logpdf(surprises, nu, scale=np.sqrt(np.array(variances[:-1]) * (nu - 2) / nu)).sum()
    return np.array(variances), loglik


def test_the_fit_is_the_maximum_of_a_plain_likelihood():
    returns = with_a_crash()
    fit = fit_garch(returns, bounded=True)
    found = np.array([getattr(fit, name) for name in Parameters._fields])
    variances, loglik = plain_filter(returns, *found, fit.variance[0])
    assert [*fit.variance, fit.next_variance] == pytest.approx(variances)
    assert fit.loglik == pytest.approx(loglik)
    better = optimize.minimize(
        lambda times: -plain_filter(returns, *found * times, fit.variance[0])[1],
        np.ones(7),
        method="Nelder-Mead",
        options={"maxfev": 400},
    )
    assert -better.fun < fit.loglik + 0.02


def test_without_a_bound_it_finds_what_arch_does():
    returns = known_prices(4000, 1).log_returns[:, 0]
    theirs = fit_garch(returns)
    ours, _, converged = maximise(returns / returns.std(), Parameters(0, 0, 0.1, 0.1, 0, 0.8, 10), np.inf)
    assert converged
    for name in ("phi", "alpha", "gamma", "beta", "nu"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=0.02)


def test_a_filter_runs_on_over_later_returns():
    returns = with_a_crash()
    early = fit_garch(returns[:600], bounded=True)
    parameters = [getattr(early, name) for name in Parameters._fields]
    expected, _ = plain_filter(returns[:701], *parameters, early.variance[0])
    assert early.run_over(returns[:701]).next_variance == pytest.approx(expected[-1])


@pytest.mark.parametrize("nu", [1.5, 5])
def test_a_standardised_margin_has_mean_zero_and_variance_one(nu):
    residuals = 0.3 + 2 * np.random.default_rng(0).standard_t(nu, 3000)
    margin = fit_margin(residuals, robust=True).standardised

    def moment(power):
        log_u = np.linspace(-150, np.log(0.5), 400_001)
        u = np.exp(log_u)
        return integrate.trapezoid(u * (margin.lower_quantile(u) ** power + margin.upper_quantile(u) ** power), log_u)

    assert (moment(1), moment(2)) == pytest.approx((0, 1), abs=1e-4)


def test_binning_leaves_the_kernel_as_it_is():
    residuals, z = np.random.default_rng(1).standard_t(6, 2000), np.linspace(-4, 4, 81)
    assert fit_margin(residuals, robust=True).cdf(z) == pytest.approx(fit_margin(residuals).cdf(z), abs=2e-4)
