"""The robust method's price shocks: they land at once, before day 1, and the other assets follow by regression.

Everything here is measured in long-run deviations, so no volatility lever changes who follows or how far.
"""

from itertools import compress

import numpy as np
from scipy import optimize

from engine.market.cautions import Caution
from engine.market.prices import Prices
from engine.models.twins import Twins, lower_root
from engine.runtime.arrays import Flags, Floats, fingerprint, frozen
from engine.runtime.errors import listed
from engine.runtime.memory import remembered
from engine.scenarios.first_day import FirstDay, given_moves
from engine.scenarios.schema import PriceShocks

SCATTER_DOF = 5.0
"""Daily returns are near a multivariate t with 4 degrees of freedom. Given a move of d deviations in one asset, the
others' variance then exceeds an ordinary day's by about d²/5 of it, with one more degree of freedom."""
WIDEST_SCATTER = 8.0
"""With an ordinary day's variance, three times an ordinary day's deviation."""
TIED_TO_RATES = 0.75
"""A series this closely correlated with a rate, such as a fund that is short of bonds, follows it in full."""
_RELIEF = {"price": 1.0, "signed-price": 1.0, "spread": -1.0, "volatility": -1.0}
"""Which way each kind of series moves on good news."""


def landing(
    section: PriceShocks | None,
    prices: Prices,
    last_return: Floats,
    deviations: Floats,
    correlation: Floats,
    cap: float,
) -> FirstDay:
    """Work out the moves before day 1. They and their scatter vanish as the shocks do."""
    section = section or PriceShocks()
    shocked, returns = given_moves(section, prices.assets, last_return)
    shift, loading = np.log1p(returns), np.zeros_like(correlation)
    if section.others != "conditional":
        shocked = np.ones_like(shocked)
    cautions: list[Caution] = []
    if shocked.any() and not shocked.all():
        sizes = shift[shocked] / deviations[shocked]
        slopes, root = _regression(correlation, shocked)
        relief = _unfounded_relief(prices, shocked, shift, deviations, slopes, correlation)
        shift[~shocked] = np.clip(deviations[~shocked] * (slopes @ sizes) - relief[~shocked], -cap, cap)
        returns[~shocked] = np.expm1(shift[~shocked])
        # The largest shock sets the scatter. Their Mahalanobis distance could fall as one of them grows.
        variance = min(float(np.max(sizes**2)) / SCATTER_DOF, WIDEST_SCATTER)
        scale = np.sqrt(variance * (SCATTER_DOF - 2) / SCATTER_DOF)
        loading[np.ix_(~shocked, ~shocked)] = scale * deviations[~shocked, None] * root
        cautions = _extrapolations(prices, shocked, shift, deviations, correlation, relief)
    return FirstDay(shocked, returns, shift, loading, SCATTER_DOF, section.aftershock, tuple(cautions), at_once=True)


@remembered(
    key=lambda correlation, shocked: fingerprint(correlation, shocked),
    size=lambda arrays: arrays[0].nbytes + arrays[1].nbytes,
)
def _regression(correlation: Floats, shocked: Flags) -> tuple[Floats, Floats]:
    """Return the others' slopes on the shocked assets, and the Cholesky factor of what the shocks leave open.

    No slope has the opposite sign to its pair's correlation. Plain least squares on two like assets gives large slopes
    of opposite signs, by which a deeper fall in one bank would lift the rest of the market. Twins share a slope.
    """
    twins = Twins.in_correlation(correlation)
    given = twins.standing_for(shocked)
    order, k = np.concatenate([given, np.flatnonzero(~shocked)]), len(given)
    root = lower_root(correlation[np.ix_(order, order)])
    slopes = np.linalg.solve(root[:k, :k].T, root[k:, :k].T).T
    signs = np.where(correlation[np.ix_(~shocked, given)] < 0, -1.0, 1.0)
    for row in np.flatnonzero((slopes * signs < 0).any(axis=1)):
        slopes[row] = signs[row] * optimize.nnls(root[:k, :k].T * signs[row], root[k + row, :k], maxiter=100 * k)[0]
    shares = twins.averaged(np.eye(len(shocked)))[np.ix_(given, shocked)]
    return frozen(slopes @ shares), frozen(root[k:, k:])


def _unfounded_relief(
    prices: Prices, shocked: Flags, moves: Floats, deviations: Floats, slopes: Floats, correlation: Floats
) -> Floats:
    """Return, by series, the good news that the regression reads into a rise in rates beyond its record day.

    Shares rise with rates from day to day, so a straight line turns 400 bp into a rally of 40%. Long rises have not
    borne that out (docs/evidence.md).
    """
    rates = shocked & np.array([factor.is_rate for factor in prices.factors])
    excess = np.where(rates, np.maximum(moves - np.maximum(prices.extremes[1], 0), 0), 0)
    carried = np.zeros_like(moves)
    carried[~shocked] = deviations[~shocked] * (slopes @ (excess / deviations)[shocked])
    good = carried * np.array([_RELIEF.get(factor.kind, 0.0) for factor in prices.factors]) > 0
    tied = (np.abs(correlation[:, rates]) >= TIED_TO_RATES).any(axis=1)
    return np.where(good & ~tied, carried, 0.0)


def _extrapolations(
    prices: Prices, shocked: Flags, moves: Floats, deviations: Floats, correlation: Floats, relief: Floats
) -> list[Caution]:
    lowest, highest = prices.extremes
    records = np.expm1(np.where(moves < 0, lowest, highest))
    cautions, followers = [], tuple(compress(prices.assets, ~shocked))
    if len(beyond := np.flatnonzero(shocked & ((moves < lowest - 1e-6) | (moves > highest + 1e-6)))):
        named: dict[str, str] = {}
        for i in beyond:  # of a curve, one tenor stands for all
            factor = prices.factors[i]
            named[factor.currency + " curve" if factor.is_rate else factor.name] = (
                f"{factor.name} (record {factor.worded(records[i])})"
            )
        names = listed(named.values(), most=4)
        text = (
            f"The shock to {names} lies beyond any day in the history. It is applied in full, but the other assets' "
            "response is extrapolated."
        )
        if spared := [prices.assets[i] for i in np.flatnonzero(relief)]:
            text += (
                f" Beyond the record, the rise in rates brings no more good news for {listed(spared, most=3)}, "
                "since shares have also fallen in long rises."
            )
        cautions.append(Caution("extrapolation", text, followers))
    twins = Twins.in_correlation(correlation)
    given = twins.standing_for(shocked)
    sizes = twins.averaged(moves / deviations)[given]
    distance = np.sqrt(sizes @ np.linalg.solve(correlation[np.ix_(given, given)], sizes))
    if distance > 10 + np.sqrt(2 * sizes @ sizes):
        text = (
            f"Together, the shocks to {listed(np.array(prices.assets)[shocked])} are all but impossible under "
            "these correlations, so the other assets' response is extrapolated."
        )
        cautions.append(Caution("extrapolation", text, followers))
    return cautions
