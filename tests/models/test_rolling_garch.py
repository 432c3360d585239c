import warnings

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import optimize, stats

from engine.models import rolling_garch
from engine.models.garch_kernel import SIZE, log_likelihood
from engine.models.rolling_garch import fit_rolling
from tests.samples import known_prices, shared_file

KINDS = [(False, False), (False, True), (True, False), (True, True)]


def plain_loglik(y, first, point, exponential):
    mu, omega, alpha, b, gamma, eta = point
    variance = square = first or np.mean((y - mu) ** 2)
    total, z = 0.0, None
    for value in y:
        if exponential:
            news = 0 if z is None else alpha * (abs(z) - np.sqrt(2 / np.pi)) + gamma * z
            variance = np.exp(omega + news + b * np.log(variance))
        else:
            variance = omega + alpha * square + b * (1 - alpha) * variance
        square, z = (value - mu) ** 2, (value - mu) / np.sqrt(variance)
        law = stats.t(1 / eta, mu, np.sqrt(variance * (1 - 2 * eta))) if eta else stats.norm(mu, np.sqrt(variance))
        total += law.logpdf(value)
    return total


@pytest.mark.parametrize("first", [0.0, 1.7])
@pytest.mark.parametrize(("exponential", "student"), KINDS)
def test_likelihood_is_the_plain_loops_and_its_score_is_its_slope(exponential, student, first):
    y = stats.zscore(known_prices(150, 1).log_returns[:, 0])
    point = np.array([0.05, 0.04, 0.1, 0.93, -0.07 * exponential, 0.15 * student])
    work, score = np.zeros((SIZE + 2, len(y))), np.zeros(SIZE)

    def compiled(at):
        return log_likelihood(y, first, at, exponential, work, score)

    slopes = optimize.approx_fprime(point, compiled, 1e-7)
    assert compiled(point) == pytest.approx(plain_loglik(y, first, point, exponential), rel=1e-10)
    assert score[: 5 + student] == pytest.approx(slopes[: 5 + student], rel=1e-3, abs=1e-3)


PUBLISHED = np.array([-0.00619041, 0.0107613, 0.153134, 0.805974])
"""(μ, ω, α, β) for DEM/GBP, with the recursion started at the mean squared residual."""
PUBLISHED_LOGLIK = -1106.608


@pytest.fixture
def dem_gbp():
    return pd.read_csv(shared_file("dem2gbp.csv")).iloc[:, 0].to_numpy()


def test_the_published_benchmark(dem_gbp):
    fit = fit_rolling(dem_gbp, len(dem_gbp), False, False, benchmark=True)
    assert fit.parameters[0, :4] == pytest.approx(PUBLISHED, rel=2e-5)
    assert fit.loglik[0] == pytest.approx(PUBLISHED_LOGLIK, abs=1e-3)


@pytest.mark.parametrize("unit", [1, 0.01], ids=["percent", "fractions"])
def test_the_users_fit_meets_the_benchmark_when_it_starts_from_the_sample_variance(dem_gbp, monkeypatch, unit):
    monkeypatch.setattr(rolling_garch, "_start_up", lambda windows: windows.var(axis=1))
    fit = fit_rolling(unit * dem_gbp, len(dem_gbp), False, False)
    mu, *rest = fit.parameters[0, :4] / [unit, unit**2, 1, 1]
    assert mu == pytest.approx(PUBLISHED[0], abs=3e-5)
    assert rest == pytest.approx(PUBLISHED[1:], rel=5e-4)
    assert fit.loglik[0] + len(dem_gbp) * np.log(unit) == pytest.approx(PUBLISHED_LOGLIK, abs=2e-3)


def test_the_users_fit_as_it_is_forecasts_within_one_percent_of_the_benchmark(dem_gbp):
    """It starts the recursion as arch does, which moves α from 0.153 to 0.146."""
    mu, omega, alpha, beta = PUBLISHED
    variance = omega + (alpha + beta) * np.mean((dem_gbp - mu) ** 2)
    for value in dem_gbp:
        variance = omega + alpha * (value - mu) ** 2 + beta * variance
    fit = fit_rolling(dem_gbp, len(dem_gbp), False, False)
    assert np.sqrt(fit.filtered()[1][0]) == pytest.approx(np.sqrt(variance), rel=0.01)
    assert fit.parameters[0, :4] == pytest.approx(PUBLISHED, rel=0.08)
    assert fit.parameters[0, 2] == pytest.approx(0.1455, abs=1e-4)


@pytest.mark.parametrize(("exponential", "student"), KINDS)
def test_warm_fits_match_arch_and_forecast_as_it_does(exponential, student):
    returns = 100 * known_prices(700, 1).log_returns[:, 0]
    fits = fit_rolling(returns, 500, exponential, student)
    for row in (0, 77, 199):
        vol, dist = "EGARCH" if exponential else "GARCH", "t" if student else "normal"
        model = arch_model(returns[row : row + 500], vol=vol, o=int(exponential), dist=dist, rescale=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert fits.loglik[row] > model.fit(disp="off").loglikelihood - 0.05
        mu, omega, alpha, beta, gamma, nu = fits.parameters[row]
        theirs = model.fix([mu, omega, alpha, *[gamma] * exponential, beta, *[nu] * student])
        assert fits.loglik[row] == pytest.approx(theirs.loglikelihood, abs=1e-5)
        assert fits.filtered()[1][row] == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=1e-3)


def test_a_warm_start_leaves_a_bound():
    rng = np.random.default_rng(0)
    even = rng.choice([-1, 1], 300) * np.tile([0.5, 1.3], 150) * 0.01
    returns = np.concatenate([even, known_prices(400, 1, seed=3).log_returns[:, 0] * np.repeat([1, 3, 1], 133)])
    fits = fit_rolling(returns, 250, False, False)
    assert fits.parameters[0, 2] == 0
    for row in (95, 199, 399):
        assert fits.loglik[row] > fit_rolling(returns[row : row + 250], 250, False, False).loglik[0] - 0.01
    assert fits.parameters[399, 2] > 0.02


def test_a_window_that_fails_keeps_the_last_good_parameters(monkeypatch):
    kernel = rolling_garch.fit_windows

    def failing(*arguments):
        kernel(*arguments)
        arguments[-1][5:7, -1] = -np.inf

    monkeypatch.setattr(rolling_garch, "fit_windows", failing)
    fits = fit_rolling(known_prices(300, 1).log_returns[:, 0], 250, False, True)
    assert np.flatnonzero(fits.failed).tolist() == [5, 6]
    assert (fits.parameters[6] == fits.parameters[4]).all()
    assert (fits.parameters[7] != fits.parameters[4]).any()
