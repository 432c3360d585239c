"""Day 1 under the classic method's price shocks: which returns are set, and how the rest are drawn given them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.market.cautions import Caution
from engine.models.copulas.archimedean import Frailty
from engine.models.margin import Margin
from engine.models.twins import Twins, lower_root
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import listed
from engine.scenarios.schema import PriceShocks, by_asset

EDGE = 1e-6
"""A shock counts as no rarer than this. Further out, the others' response would only reflect whose fitted tail
happens to be heaviest."""


@dataclass(frozen=True, eq=False)
class FirstDay:
    """Assets that are `fixed` make the simple return in `returns`. For the others that is the median, and their
    t scores are `shift` + `loading` @ normals × √(dof / χ²), with `loading` lower triangular. Under an Archimedean
    copula they are drawn given `evidence`: the number of shocked assets and their Σψ⁻¹(u).

    Shocks that land `at_once` come before day 1, and then those scores are the log returns themselves.
    """

    fixed: Flags
    returns: Floats
    shift: Floats
    loading: Floats
    dof: float
    aftershock: bool
    cautions: tuple[Caution, ...] = ()
    evidence: tuple[int, float] = (0, 0.0)
    at_once: bool = False


def given_moves(section: PriceShocks, assets: tuple[str, ...], last_return: Floats) -> tuple[Flags, Floats]:
    """Return which assets the section names, and the simple returns that it sets."""
    shocks = by_asset(section.shocks, assets)
    shocked = np.array([asset in shocks for asset in assets])
    returns = np.expm1(last_return) if section.others == "last" else np.zeros(len(assets))
    returns[shocked] = list(shocks.values())
    return shocked, returns


def first_day(
    section: PriceShocks | None,
    assets: tuple[str, ...],
    margins: tuple[Margin, ...],
    mean: Floats,
    variance: Floats,
    last_return: Floats,
    correlation: Floats,
    dof: float,
    cap: float,
    archimedean: Frailty | None = None,
) -> FirstDay:
    """Work out day 1 for a scenario's `prices` section, given that day's mean and variance of log returns."""
    section = section or PriceShocks()
    shocked, returns = given_moves(section, assets, last_return)
    shift, loading = np.zeros(len(assets)), np.zeros_like(correlation)
    if section.others != "conditional" or shocked.all():
        return FirstDay(np.ones_like(shocked), returns, shift, loading, dof, section.aftershock)

    twins = Twins.in_correlation(correlation)
    given, free = twins.standing_for(shocked), np.flatnonzero(~shocked)
    deviation = np.sqrt(variance)
    residuals = twins.averaged((np.log1p(returns) - mean) / deviation)
    uniforms = np.array([margins[i].cdf(residuals[i]) for i in given])
    scores = special.stdtrit(dof, np.clip(uniforms, EDGE, 1 - EDGE))
    # With the shocked assets first, the Cholesky factor holds both the regression and the conditional covariance.
    order, k = np.concatenate([given, free]), len(given)
    root = lower_root(correlation[np.ix_(order, order)])
    whitened = np.linalg.solve(root[:k, :k], scores)
    distance = float(whitened @ whitened)
    shift[free] = root[k:, :k] @ whitened
    loading[np.ix_(free, free)] = root[k:, k:] * np.sqrt((dof + distance) / (dof + k))
    middle, evidence = np.clip(special.stdtr(dof, shift), 1e-16, 1 - 1e-16), (0, 0.0)
    if archimedean:
        inside = archimedean.mirrored(np.clip(uniforms, EDGE, 1 - EDGE))
        evidence, shift[:], distance = (k, float(archimedean.inverse(inside).sum())), 0, 0.0
        middle[:] = archimedean.conditional_median(*evidence)
    medians = np.array([margins[i].quantile(middle[i]) for i in free])
    returns[free] = np.expm1(np.clip(mean[free] + deviation[free] * medians, -cap, cap))

    followers = tuple(assets[i] for i in free)
    cautions: tuple[Caution, ...] = ()
    if beyond := [assets[i] for i, u in zip(given, uniforms, strict=True) if not EDGE < u < 1 - EDGE]:
        text = (
            f"The shock to {listed(beyond)} lies beyond what the fitted tail can describe. It is applied in "
            "full, but the other assets respond as to a one-in-a-million day. For more, shock them yourself."
        )
        cautions += (Caution("extrapolation", text, followers),)
    if k > 1 and special.fdtrc(k, dof, distance / k) < EDGE**1.5:
        text = (
            f"Together, the shocks to {listed(assets[i] for i in given)} are all but impossible under these "
            "correlations, so the other assets' response is an extreme extrapolation. Shock them yourself, or keep "
            "them flat."
        )
        cautions += (Caution("extrapolation", text, followers),)
    return FirstDay(shocked, returns, shift, loading, dof + k, section.aftershock or not k, cautions, evidence)
