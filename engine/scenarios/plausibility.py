"""How likely a day's move is.

A multivariate t of daily simple returns gives its distance and direction (Breuer and others 2009). One t for a whole
book gets the rarity wrong, so that comes from history's own days, projected on the direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.market.filled_parts import FilledPart, filled_parts
from engine.market.prices import Prices
from engine.models.copulas.shrinkage import shrunk_correlation
from engine.models.copulas.t_fit import DAYS_AN_ASSET, squared_distances
from engine.models.rarity import HistoryTail, Rarity
from engine.models.twins import Twins
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered
from engine.scenarios.schema import Scenario, by_asset
from engine.scenarios.shocks import factor_shocks
from engine.scenarios.stressed import StressedModel

_NU_RANGE = (2.5, 200.0)
_FEWEST_REAL = 100
_LEAST_OWN_VARIANCE = 1e-8
"""The share of a twin's variance that is its own, so that moving twins apart is far off, but not infinitely."""


@dataclass(frozen=True)
class Plausibility:
    """A move's Mahalanobis `distance`, and the `rarity` of going at least as far in its direction.

    `chance_any_way` is the t's, and counts every direction, so it grows with the number of assets. `contrary` gives,
    for each shock that runs against the correlations, the move that the other shocks imply. `filled` are the parts of
    the moved series' histories that the rarity takes in although they are not real.
    """

    distance: float
    rarity: Rarity
    chance_any_way: float
    contrary: dict[str, float]
    filled: tuple[FilledPart, ...] = ()

    @property
    def chance(self) -> float:
        return self.rarity.chance


@dataclass(frozen=True, eq=False)
class MarketDays:
    """A multivariate t with this mean and covariance, fitted to `returns` (days, assets), of which the
    `real` ones were not filled, and the `filled` parts were.
    """

    assets: tuple[str, ...]
    mean: Floats
    covariance: Floats
    nu: float
    returns: Floats
    days_a_year: float
    real: Flags
    filled: tuple[FilledPart, ...]
    twins: Twins

    def plausibility(self, moves: dict[str, float], named: Sequence[str] = ()) -> Plausibility:
        """Judge some assets' moves, whatever the rest do. The `named` ones are checked against each other.

        The rarity rests on the days when all those moves were real, unless that would cost most of a long history.
        """
        surprise, precision = self._surprise(moves)
        distance = float(np.sqrt(max(float(surprise @ precision @ surprise), 0)))
        square = distance**2 * self.nu / (self.nu - 2)
        columns = [self.assets.index(asset) for asset in moves]
        directions = len(set(self.twins.places[columns]))
        any_way = float(special.fdtrc(directions, self.nu, square / directions))
        direction = precision @ surprise
        projected, real = self.returns[:, columns] @ direction, self.real[:, columns].all(axis=1)
        filled = tuple(part for part in self.filled if part.asset in moves)
        if real.sum() >= max(len(projected) / 2, _FEWEST_REAL):
            projected, filled = projected[real], ()
        rarity = HistoryTail.of(projected, self.days_a_year).rarity(float(direction @ list(moves.values())))
        return Plausibility(distance, rarity, any_way, self._contrary({asset: moves[asset] for asset in named}), filled)

    def _surprise(self, moves: dict[str, float]) -> tuple[Floats, Floats]:
        rows = [self.assets.index(asset) for asset in moves]
        return np.array(list(moves.values())) - self.mean[rows], np.linalg.inv(self.covariance[np.ix_(rows, rows)])

    def _contrary(self, moves: dict[str, float]) -> dict[str, float]:
        """Find the moves of the opposite sign to what the others imply, with what they imply.

        Both must be more than half a usual day's move.
        """
        if len(moves) < 2:
            return {}
        surprise, precision = self._surprise(moves)
        implied, spread = surprise - precision @ surprise / np.diag(precision), 1 / np.sqrt(np.diag(precision))
        against = (surprise * implied < 0) & (np.minimum(np.abs(surprise), np.abs(implied)) > 0.5 * spread)
        order = np.argsort(-np.abs(surprise - implied) / spread, kind="stable")
        names = list(moves)
        return {names[i]: float(moves[names[i]] + implied[i] - surprise[i]) for i in order if against[i]}


@remembered(key=lambda prices: prices.digest, size=lambda days: days.covariance.nbytes + days.returns.nbytes, wait=True)
def market_days(prices: Prices) -> MarketDays:
    """Fit the t to the distinct series, and tie each twin to its first."""
    prices.require_returns(100)
    returns = np.expm1(prices.changes)
    if returns.std(axis=0).min() < 1e-10:
        raise StressboardError(f"{prices.assets[returns.std(axis=0).argmin()]} never moves. Leave it out of the book.")
    twins = Twins.in_returns(prices.changes)
    mean, covariance, nu = _fit_t(returns.take(twins.distinct, axis=1))
    if twins:
        mean, covariance = _with_twins(mean, covariance, returns, twins)
    parts = tuple(filled_parts(prices))
    return MarketDays(
        prices.assets, mean, covariance, nu, returns, prices.days_a_year, prices.real_changes, parts, twins
    )


def _with_twins(mean: Floats, covariance: Floats, returns: Floats, twins: Twins) -> tuple[Floats, Floats]:
    """Extend the distinct series' moments to all, by each twin's regression on its first."""
    mean, covariance = mean[twins.places], twins.expanded(covariance)
    for first, *later in twins.groups:
        for column in later:
            slope, intercept = np.polyfit(returns[:, first], returns[:, column], 1)
            own_share = np.var(returns[:, column] - slope * returns[:, first]) / np.var(returns[:, column])
            mean[column] = intercept + slope * mean[first]
            covariance[column] *= slope
            covariance[:, column] *= slope
            covariance[column, column] *= 1 + max(own_share, _LEAST_OWN_VARIANCE)
    return mean, covariance


def _fit_t(returns: Floats) -> tuple[Floats, Floats, float]:
    """Return the mean, covariance and ν, by EM. The correlations are shrunk if there are few days for the assets."""
    (days, assets), weights, nu, previous = returns.shape, np.ones(len(returns)), 0.0, np.inf
    for _ in range(60):
        mean = weights @ returns / weights.sum()
        weighted = (returns - mean) * np.sqrt(weights / weights.sum())[:, None]
        scatter, deviations = weighted.T @ weighted, np.linalg.norm(weighted, axis=0)
        if days < DAYS_AN_ASSET * assets:
            scatter = shrunk_correlation(weighted)[0] * np.outer(deviations, deviations)
        if deviations.min() < 1e-10 or np.linalg.eigvalsh(scatter / np.outer(deviations, deviations))[0] < 1e-10:
            raise StressboardError("Some assets are stale, or combinations of others. Leave one of them out.")
        squares, log_root = squared_distances(returns - mean, scatter)
        size = _size_and_nu(squares, assets)
        (stretch, nu), misfit = np.exp(size.x), days * (size.fun + log_root)
        weights = (nu + assets) / (nu + squares / stretch)
        if previous - misfit < 1e-4:
            break
        previous = misfit
    return mean, scatter * stretch * nu / (nu - 2), float(nu)


def _size_and_nu(squares: Floats, assets: int) -> optimize.OptimizeResult:
    """Find the logarithms of the scatter's best multiple and of ν, given its shape."""

    def misfit(point: Floats) -> float:
        stretch, nu = np.exp(point)
        constant = special.gammaln((nu + assets) / 2) - special.gammaln(nu / 2) - assets / 2 * np.log(nu * stretch)
        return float((nu + assets) / 2 * np.log1p(squares / (stretch * nu)).mean() - constant)

    return optimize.minimize(misfit, [0.0, 1.6], bounds=[(-6, 6), np.log(_NU_RANGE)], options={"ftol": 1e-13})


def scenario_plausibility(prices: Prices, scenario: Scenario, stressed: StressedModel) -> Plausibility | None:
    """Judge the moves that the scenario sets, if it has price shocks."""
    section = factor_shocks(scenario, prices)
    named = by_asset(section.shocks, prices.assets) if section else {}
    if not named:
        return None
    day = stressed.first_day
    moves = {
        asset: float(move) for asset, move, fixed in zip(prices.assets, day.returns, day.fixed, strict=True) if fixed
    }
    by_itself = [name for name in named if not prices.factor(name).is_rate]  # a curve's tenors come as one shock
    return market_days(prices).plausibility(moves, by_itself)
