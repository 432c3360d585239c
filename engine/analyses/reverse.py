"""Reverse stress: from a loss, or a plausibility, back to the moves that cause it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.worst_move import Search
from engine.market.factors import Factor
from engine.market.prices import Prices
from engine.models.core import Model
from engine.models.rarity import HistoryTail
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered
from engine.scenarios.plausibility import MarketDays, Plausibility, market_days
from engine.scenarios.schema import Scenario
from engine.scenarios.shocks import shock_scenario
from engine.scenarios.stressed import apply_scenario
from engine.simulation.paths import simulate
from engine.simulation.settings import Settings

NEAR, FEWEST_PATHS = 0.1, 20
"""Paths count as losing "about that much" within this share of the loss."""


@dataclass(frozen=True, eq=False)
class ReverseStress:
    """One day's `moves` of the `factors`, and each position's weight and part of the loss, as fractions of value.

    `sizes` rank the factors: a linear book's by their part of the loss, and a fund's by what each move alone costs.
    `deviations` are those of the factors' daily moves.
    """

    factors: tuple[Factor, ...]
    moves: Floats
    sizes: Floats
    positions: tuple[str, ...]
    weights: Floats
    parts: Floats
    plausibility: Plausibility
    deviations: Floats

    @property
    def assets(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.factors)

    @property
    def loss(self) -> float:
        return float(self.parts.sum())

    @property
    def scores(self) -> Floats:
        """The moves in daily standard deviations, which compare across units."""
        return self.moves / self.deviations

    def largest(self, count: int, hedges: bool = False) -> list[str]:
        """Name the factors whose moves cost most, and with `hedges` also those that gain most."""
        sizes = np.abs(self.sizes) if hedges else self.sizes
        return [self.assets[row] for row in np.argsort(-sizes, kind="stable")[:count]]

    def scenario(self, name: str) -> Scenario:
        return shock_scenario(name, dict(zip(self.assets, self.moves, strict=True)), self.factors)


@dataclass(frozen=True, eq=False)
class SimilarPaths:
    """The baseline's paths that lose about as much over the horizon: how many, each position's mean part of the loss,
    how often each loses, and the mean loss of their worst day. `chance` is that of losing at least as much.
    """

    count: int
    chance: float
    parts: Floats
    losing: Floats
    worst_day: float


def worst_within(prices: Prices, portfolio: Portfolio, distance: float) -> ReverseStress:
    """Find the worst move within this Mahalanobis distance."""
    days, valuer, distance = market_days(prices), portfolio.valuer(prices.assets), max(distance, 1e-6)
    moves = _along_the_book(days, valuer, distance) if valuer.linear else Search(days, valuer).worst_within(distance)
    return _answer(prices, portfolio, moves)


def most_plausible_loss(prices: Prices, portfolio: Portfolio, loss: float) -> ReverseStress:
    """Find the nearest move that loses this fraction of value in a day. A negative loss is a gain."""
    days, valuer = market_days(prices), portfolio.valuer(prices.assets)
    if valuer.linear:
        weights = valuer.exposures
        distance = float((loss + weights @ days.mean) / np.sqrt(weights @ days.covariance @ weights))
        return _answer(prices, portfolio, _along_the_book(days, valuer, distance))
    return _answer(prices, portfolio, _searched(prices, valuer, loss))


@remembered(key=lambda prices, valuer, loss: (prices.digest, valuer.key, loss), size=lambda moves: moves.nbytes)
def _searched(prices: Prices, valuer: Valuer, loss: float) -> Floats:
    search = Search(market_days(prices), valuer.reversed() if loss < 0 else valuer)
    return frozen(search.nearest_losing(abs(loss), gain=loss < 0))


def _along_the_book(days: MarketDays, valuer: Valuer, distance: float) -> Floats:
    """Return a linear book's worst move at distance k: μ − k·Σw/√(wᵀΣw)."""
    pull = days.covariance @ valuer.exposures
    moves = days.mean - distance * pull / np.sqrt(valuer.exposures @ pull)
    if not moves.min() > -1:
        raise StressboardError(
            f"No such day exists: {days.assets[moves.argmin()]} would have to lose more than its whole price. "
            "Ask for a smaller loss or a likelier day."
        )
    return moves


def _answer(prices: Prices, portfolio: Portfolio, moves: Floats) -> ReverseStress:
    valuer = portfolio.valuer(prices.assets)
    parts = sizes = 0 - valuer.by_position(moves)
    plausibility = market_days(prices).plausibility(dict(zip(prices.assets, moves, strict=True)))
    if not valuer.linear:  # its loss is no projection of the moves, so its rarity is that of its own losses
        sizes = 0 - valuer.pnl(np.diag(moves))
        plausibility = replace(plausibility, rarity=loss_tail(prices, portfolio).rarity(float(parts.sum())))
    deviations = np.sqrt(np.diag(market_days(prices).covariance))
    positions, weights = valuer.positions, valuer.weights
    return ReverseStress(prices.factors, moves, sizes, positions, weights, parts, plausibility, deviations)


def loss_tail(prices: Prices, portfolio: Portfolio) -> HistoryTail:
    """Fit the tail of the book's daily losses, as fractions of value."""
    prices.require_returns(100)
    return HistoryTail.of(-portfolio.valuer(prices.assets).pnl(prices.moves), prices.days_a_year)


def worst_at_chance(prices: Prices, portfolio: Portfolio, chance: float) -> ReverseStress:
    """Find the move behind the loss that is exceeded on this share of days."""
    if not 0 < chance < 0.5:
        raise StressboardError("The return period must be longer than two trading days.")
    return most_plausible_loss(prices, portfolio, loss_tail(prices, portfolio).size_at(chance))


def similar_paths(
    model: Model, portfolio: Portfolio, loss: float, settings: Settings, progress: Progress = silent
) -> SimilarPaths | None:
    """Describe the baseline's paths that lose about this much, or return None if too few do."""
    paths = simulate(apply_scenario(model, Scenario()), portfolio.valuer(model.assets), settings, progress=progress)
    near = np.flatnonzero(np.abs(paths.returns + loss) <= NEAR * loss)
    values = paths.daily_values()
    followed = near[near < values.shape[1]]
    if len(near) < FEWEST_PATHS or not len(followed):
        return None
    parts, steps = 0 - paths.parts(near).astype(float), np.diff(values[:, followed], axis=0, prepend=1)
    chance = float(np.mean(paths.returns <= -loss))
    return SimilarPaths(
        len(near), chance, parts.mean(axis=1), (parts > 0).mean(axis=1), float(-steps.min(axis=0).mean())
    )
