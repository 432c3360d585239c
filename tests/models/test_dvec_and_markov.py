import numpy as np
import pytest
from scipy import stats

from engine.models.dvec import fit_dvec, mean_loglik
from engine.models.markov import Markov, fit_markov


def dvec_sample(constant, arch, garch, nu, days):
    rng, covariance, errors = np.random.default_rng(0), constant / (1 - arch - garch), []
    for _ in range(days):
        size = np.sqrt((nu - 2) / rng.chisquare(nu)) if nu else 1
        errors.append(np.linalg.cholesky(covariance) @ rng.standard_normal(len(constant)) * size)
        covariance = constant + arch * np.outer(errors[-1], errors[-1]) + garch * covariance
    return np.array(errors)


FULL = np.array([[[0.06, 0.02], [0.02, 0.05]], [[0.12, 0.06], [0.06, 0.05]], [[0.80, 0.84], [0.84, 0.91]]])


@pytest.mark.parametrize("nu", [0, 6])
def test_dvec_likelihood_is_the_plain_loops_and_its_score_is_its_slope(nu):
    errors, matrices, eta = dvec_sample(*FULL, nu, 80), np.array([*FULL, np.eye(2)]), nu and 1 / nu
    covariance, total = np.eye(2), 0
    for error in errors:
        law = (
            stats.multivariate_t(shape=covariance * (nu - 2) / nu, df=nu)
            if nu
            else stats.multivariate_normal(cov=covariance)
        )
        total, covariance = total + law.logpdf(error), FULL[0] + FULL[1] * np.outer(error, error) + FULL[2] * covariance
    value, slopes, by_eta = mean_loglik(errors, matrices, eta)
    assert value == pytest.approx(total / 80)
    step = np.zeros_like(matrices)
    step[:3] = 1e-7 * np.array([[1, 2], [2, -1]]) * np.array([1, -2, 3])[:, None, None]
    moved = mean_loglik(errors, matrices + step, eta and eta + 1e-7)[0]
    assert moved - value == pytest.approx(np.sum(slopes * step[:3]) + 1e-7 * by_eta, rel=1e-3)


@pytest.mark.parametrize("nu", [0, 6])
def test_dvec_recovers_full_matrices(nu):
    fit = fit_dvec(dvec_sample(*FULL, nu, 15_000), bool(nu))
    assert fit.arch == pytest.approx(FULL[1], abs=0.02)
    assert fit.garch == pytest.approx(FULL[2], abs=0.035)
    assert fit.nu == pytest.approx(nu or np.inf, rel=0.1)
    assert min(np.linalg.eigvalsh(m)[0] for m in (fit.constant, fit.arch, fit.garch)) > -1e-12


@pytest.mark.parametrize("assets", [6, 14])
def test_dvec_recovers_scalars(assets):
    errors = dvec_sample(0.04 * (0.4 + 0.6 * np.eye(assets)), 0.04, 0.92, 8, 4000)
    fit = fit_dvec(errors, True)
    assert (fit.arch[0, 1], fit.garch[1, 0]) == pytest.approx((0.04, 0.92), abs=0.015)
    assert fit.nu == pytest.approx(8, rel=0.2)
    weights, centred = np.linspace(-1, 1, assets), errors[0] - fit.mean
    second = fit.constant + fit.arch * np.outer(centred, centred) + fit.garch * fit.start
    assert fit.book_variances(errors, weights)[1] == pytest.approx(weights @ second @ weights)


def markov_sample(model, days):
    rng, state, rows = np.random.default_rng(1), 0, [np.zeros(len(model.phi))]
    roots = np.linalg.cholesky(model.covariances)
    for draw in rng.random(days):
        state = np.searchsorted(model.transition[state].cumsum(), draw)
        rows.append(model.means[state] + model.phi * rows[-1] + roots[state] @ rng.standard_normal(len(model.phi)))
    return np.array(rows)


TWO = Markov(
    np.array([[0.1, 0.05], [-0.3, -0.2]]),
    np.array([0.15, -0.1]),
    np.array([[[1, 0.2], [0.2, 0.6]], [[6, 3], [3, 4]]]),
    np.array([[0.98, 0.02], [0.06, 0.94]]),
)
THREE = Markov(
    np.array([[0.1], [0], [-0.5]]),
    np.array([0.1]),
    np.array([[[0.3]], [[2.0]], [[16.0]]]),
    np.array([[0.98, 0.015, 0.005], [0.02, 0.96, 0.02], [0.01, 0.05, 0.94]]),
)


@pytest.mark.parametrize("truth", [TWO, THREE])
def test_markov_recovers_known_parameters(truth):
    fit = fit_markov(markov_sample(truth, 15_000), len(truth.means))
    assert fit.means == pytest.approx(truth.means, abs=0.15)
    assert fit.phi == pytest.approx(truth.phi, abs=0.02)
    assert fit.covariances == pytest.approx(truth.covariances, rel=0.1)
    assert fit.transition == pytest.approx(truth.transition, abs=0.012)


def test_markov_filter_and_smoother_agree_with_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    returns = markov_sample(THREE, 300)
    theirs = MarkovRegression(returns[1:, 0], 3, exog=returns[:-1], switching_exog=False, switching_variance=True)
    found = theirs.smooth([*THREE.transition[:, :2].T.ravel(), *THREE.means[:, 0], 0.1, *THREE.covariances.ravel()])
    loglik, predicted, smoothed, _ = THREE.infer(returns)
    assert loglik == pytest.approx(found.llf)
    assert predicted[:-1] == pytest.approx(found.predicted_marginal_probabilities)
    assert smoothed == pytest.approx(found.smoothed_marginal_probabilities)
