from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from engine.models.copulas import FAMILIES, PAIR_FAMILIES, best_copula
from engine.models.copulas.ali_mikhail_haq import AliMikhailHaq
from engine.models.copulas.clayton import Clayton
from engine.models.copulas.elliptical import Elliptical
from engine.models.copulas.frank import Frank
from engine.models.copulas.gumbel import Gumbel
from engine.models.copulas.joe import Joe
from engine.models.copulas.mixture import Mixture
from engine.models.copulas.t_fit import fit_t_copula
from tests.samples import symmetric

SINGLE = [Clayton(1.5), Gumbel(1.8), Joe(2.2)]
BY_NAME = {c.name: c for one in SINGLE for c in (one, replace(one, survival=True))}
PAIRS = [
    Elliptical(symmetric([0.5]), 4.0),
    Elliptical(symmetric([-0.4])),
    *BY_NAME.values(),
    Frank(5.0),
    Frank(-4.0),
    AliMikhailHaq(0.7),
    AliMikhailHaq(-0.6),
    *(Mixture(0.4, *map(BY_NAME.get, name.split(" + "))) for name in PAIR_FAMILIES if "+" in name),
]
MANY = [Clayton(1.5), Clayton(0.3, True), Gumbel(1.8), Gumbel(1.1, True), Frank(5.0), Frank(20.0)]


def name(copula):
    return copula.name


def test_every_family_has_an_example():
    assert set(map(name, PAIRS)) == set(PAIR_FAMILIES)
    assert len(PAIR_FAMILIES) == 17


@pytest.mark.parametrize("copula", PAIRS, ids=name)
def test_a_density_integrates_to_one_and_agrees_with_its_sampler(copula):
    edges = np.linspace(-5.5, 5.5, 331)
    middles, widths = special.ndtr((edges[1:] + edges[:-1]) / 2), np.diff(special.ndtr(edges))
    grid = np.stack(np.meshgrid(middles, middles, indexing="ij"), axis=-1).reshape(-1, 2)
    mass = np.exp(copula.log_density(grid)).reshape(330, 330) * np.outer(widths, widths)
    assert mass.sum() == pytest.approx(1, abs=1e-3)
    cuts = [0, 120, 150, 165, 180, 210]
    expected = np.add.reduceat(np.add.reduceat(mass, cuts, 0), cuts, 1)
    bins = [0, *special.ndtr(edges[cuts[1:]]), 1]
    counts = np.histogram2d(*copula.sample(30_000, 2, np.random.default_rng(1)).T, [bins, bins])[0]
    assert stats.chisquare(counts.ravel(), 30_000 * expected.ravel() / expected.sum()).pvalue > 1e-3


@pytest.mark.parametrize("copula", PAIRS, ids=name)
def test_a_fit_recovers_known_parameters(copula):
    found = PAIR_FAMILIES[copula.name](copula.sample(12_000, 2, np.random.default_rng(2)).clip(1e-9, 1 - 1e-9))
    assert found.parameters == pytest.approx(copula.parameters, rel=0.2 if "+" in copula.name else 0.1)


@pytest.mark.parametrize("copula", MANY, ids=name)
def test_many_assets_have_uniform_margins_and_the_familys_tau(copula):
    sample = copula.sample(8000, 6, np.random.default_rng(3))
    assert stats.kstest(sample[:, 4], "uniform").pvalue > 1e-3
    assert stats.kendalltau(sample[:, 0], sample[:, 5])[0] == pytest.approx(copula.tau, abs=0.02)
    assert FAMILIES[copula.name](sample.clip(1e-9, 1 - 1e-9)).theta == pytest.approx(copula.theta, rel=0.04)


@pytest.mark.parametrize("copula", [*MANY, Gumbel(1.005), Gumbel(7.0), Clayton(12.0)], ids=name)
def test_the_frailty_has_the_generator_as_its_laplace_transform(copula):
    """Given k uniforms, E[exp(−tV)] = ψ⁽ᵏ⁾(s + t) / ψ⁽ᵏ⁾(s)."""
    for given, u in ((0, 0.5), (1, 1e-6), (3, 0.01), (2, 1 - 1e-6)):
        t = copula.inverse(np.array([u]))
        values, weights = copula.frailty(given, float(given * t[0]))
        transform = special.softmax(weights) @ np.exp(-t[0] * np.exp(values))
        if given:
            exact = np.exp(copula.log_derivative((given + 1) * t, given) - copula.log_derivative(given * t, given))
        assert transform == pytest.approx(exact[0] if given else u, rel=0.01)


@pytest.mark.parametrize("assets", [2, 5])
def test_densities_agree_with_copulae(assets):
    import copulae

    uniforms = np.random.default_rng(4).uniform(0.01, 0.99, (200, assets))
    correlation = 0.4 + 0.6 * np.eye(assets)
    student, normal = copulae.StudentCopula(assets, 5), copulae.GaussianCopula(assets)
    student[:] = normal[:] = correlation
    for ours, theirs in (
        (Clayton(1.5), copulae.ClaytonCopula(1.5, assets)),
        (Gumbel(1.8), copulae.GumbelCopula(1.8, assets)),
        (Frank(5.0), copulae.FrankCopula(5.0, assets)),
        (Elliptical(correlation, 5.0), student),
        (Elliptical(correlation), normal),
    ):
        assert ours.log_density(uniforms) == pytest.approx(theirs.pdf(uniforms, log=True), abs=2e-4)


@pytest.mark.parametrize("copula", SINGLE, ids=name)
def test_tail_dependence_is_the_limit_of_the_diagonal(copula):
    low, high = copula.generator(2 * copula.inverse(np.array([1e-7, 1 - 1e-5])))
    assert copula.tail_dependence() == pytest.approx((low / 1e-7, (1 - 2 * (1 - 1e-5) + high) / 1e-5), abs=2e-3)


def test_aic_finds_the_family():
    assert best_copula(Clayton(2.0, True).sample(1000, 3, np.random.default_rng(5))).name == "survival-clayton"


def test_fewer_days_than_assets_shrink_towards_a_valid_better_matrix():
    sectors = np.arange(150) % 5
    truth = np.where(np.eye(150), 1, 0.3 + 0.3 * (sectors[:, None] == sectors))
    scores = stats.multivariate_t(shape=truth, df=6, seed=1).rvs(120)
    fit = fit_t_copula(stats.t.cdf(scores, 6))
    assert 0.1 < fit.shrinkage < 0.9
    assert np.linalg.eigvalsh(fit.correlation)[0] > 0.01
    assert np.linalg.norm(fit.correlation - truth) < np.linalg.norm(np.corrcoef(scores.T) - truth)
    assert 4 < fit.dof < 9
