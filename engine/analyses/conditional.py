"""Conditional stress: shock the core assets and let the others follow (Kupiec 1998; Kim and Finger 1999).

Moves are daily log returns, and a loss is their weighted sum. A fund is priced again on them instead.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.backtest import coverage
from engine.market.factors import Factor
from engine.market.prices import Prices
from engine.models.rarity import HistoryTail, Rarity
from engine.models.regimes import hectic_probabilities, weighted_moments
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed
from engine.scenarios.schema import PriceShocks, Scenario
from engine.scenarios.shocks import shock_scenario

DEFAULT_ALPHA = 0.002


@dataclass(frozen=True, eq=False)
class Regime:
    """A normal distribution of the assets' log returns, and the `share` of days that it describes."""

    share: float
    mean: Floats
    covariance: Floats

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> Floats:
        return self.covariance / np.maximum(np.outer(self.deviations, self.deviations), 1e-300)


@dataclass(frozen=True, eq=False)
class Answer:
    """One model's `moves` and `loss`. `spread` is the deviation that the other assets add to that loss.

    `simple_loss` is what the moves cost as a fraction of value, where `loss` is a sum of log returns.
    `exceedances` are the days that lost more, where a share `chance` of all days should have. `rarity` is that of
    `simple_loss` by history's own tail.

    The model's chance of a given loss rests on the book's slopes. Options have curvature, so there it is not `tested`.
    """

    moves: Floats
    loss: float
    simple_loss: float
    spread: float
    chance: float
    days: int
    exceedances: int
    kupiec_p: float
    accepted: tuple[int, int]
    rarity: Rarity
    tested: bool = True

    def loss_at(self, level: float) -> float:
        """Return the loss if the other assets also do as badly as this confidence level allows."""
        return self.simple_loss + float(special.ndtri(level)) * self.spread

    @property
    def verdict(self) -> str:
        if not self.tested:
            return "Not tested: options"
        if self.kupiec_p >= coverage.SIGNIFICANCE:
            return "Not rejected" if min(self.chance, 1 - self.chance) * self.days >= 1 else "Too rare to test"
        return "Rejected: too mild" if self.exceedances > self.chance * self.days else "Rejected: too severe"


@dataclass(frozen=True, eq=False)
class ConditionalStress:
    """`answers` are by side ("long" is the book as it is), then by model. If the mixture `failed`, it is absent."""

    assets: tuple[str, ...]
    core: tuple[str, ...]
    answers: dict[str, dict[str, Answer]]
    regimes: dict[str, Regime]
    factors: tuple[Factor, ...]
    failed: str = ""

    def scenario(self, model: str, side: str = "long") -> Scenario:
        moves = np.expm1(self.answers[side][model].moves)
        first = float(moves[self.assets.index(self.core[0])])
        times = "hectic" if model == "mixture" else "normal"
        name = f"{listed(self.core, most=3)} {'down' if first < 0 else 'up'} in {times} times"
        return shock_scenario(name, dict(zip(self.assets, moves, strict=True)), self.factors)


def conditional_moves(
    regime: Regime, weights: Floats, core: list[int], alpha: float, shocks: Floats | None = None
) -> tuple[Floats, float]:
    """Return every asset's move, and the deviation of the book given the core's.

    Without `shocks`, the core moves as far as the probability `alpha` allows, in the direction that hurts most.
    """
    within, across = regime.covariance[np.ix_(core, core)], regime.covariance[:, core]
    slopes = np.linalg.solve(within, across.T).T
    exposure = weights @ slopes
    explained = float(exposure @ within @ exposure)
    if shocks is None:
        shocks = regime.mean[core] + special.ndtri(alpha) * within @ exposure / max(np.sqrt(explained), 1e-300)
    left = max(float(weights @ regime.covariance @ weights) - explained, 0.0)
    return regime.mean + slopes @ (shocks - regime.mean[core]), float(np.sqrt(left))


def conditional_stress(
    prices: Prices,
    portfolio: Portfolio,
    core: Sequence[str],
    alpha: float = DEFAULT_ALPHA,
    shocks: Mapping[str, float] | None = None,
) -> ConditionalStress:
    """Shock the `core` assets by `shocks`, which are simple returns or a rate's basis points, or else at the daily
    probability `alpha`.
    """
    prices.require_returns(100)
    core = tuple(dict.fromkeys(core))
    if not core or (shocks and set(shocks) != set(core)):
        raise StressboardError("Choose at least one core asset, and give a shock for each of them or for none.")
    if not 1e-9 <= alpha < 0.5:
        raise StressboardError(f"The probability is a small fraction such as 0.002, not {alpha:g}.")
    columns, returns = [prices.position(asset) for asset in core], prices.changes
    given = _changes(shocks, core, prices) if shocks else None
    whole = Regime(1.0, returns.mean(axis=0), np.atleast_2d(np.cov(returns, rowvar=False)))
    if (
        whole.deviations[columns].min() < 1e-10
        or np.linalg.eigvalsh(whole.correlation[np.ix_(columns, columns)])[0] < 1e-9
    ):
        raise StressboardError(
            f"Among {listed(core)}, a price is constant or follows from the others. Choose other core assets."
        )
    regimes, models, failed = {"all": whole}, {"normal": [whole]}, ""
    try:
        hectic = hectic_probabilities(returns[:, columns])
        for name, share in (("quiet", 1 - hectic), ("hectic", hectic)):
            regimes[name] = Regime(float(share.mean()), *weighted_moments(returns, share))
        models["mixture"] = [regimes["quiet"], regimes["hectic"]]
    except StressboardError as error:
        failed = f"The mixture model failed: {error}."

    def answer(parts: list[Regime], book: Valuer) -> Answer:
        weights = book.exposures
        moves, spread = conditional_moves(parts[-1], weights, columns, alpha, given)
        if given is None and not book.linear:  # a sold option can lose most against its own delta
            mirrored = 2 * parts[-1].mean - moves
            moves = min(moves, mirrored, key=lambda changes: float(book.pnl(np.expm1(changes))))
        loss, chance = float(0 - weights @ moves), alpha
        if given is not None:  # the model's own chance of losing more
            scores = [
                (-loss - weights @ part.mean) / np.sqrt(weights @ part.covariance @ weights + 1e-300) for part in parts
            ]
            chance = float(np.clip(special.ndtr(scores) @ [part.share for part in parts], 1e-15, 1 - 1e-15))
        simple_loss, history = float(0 - book.pnl(np.expm1(moves))), book.pnl(prices.moves)
        beyond = returns @ weights < -loss
        if not book.linear:
            loss, beyond = -math.log1p(max(-simple_loss, -0.999999)), history < -simple_loss
            _, spread = conditional_moves(parts[-1], _slopes(book, moves), columns, alpha, moves[columns])
        real = prices.real_changes[:, book.exposed].all(axis=1)
        if not real.any():
            raise StressboardError("There is no day with a real move in all that is held. Choose a later window.")
        beyond = beyond[real]
        p_value = (coverage.kupiec(beyond, chance) if chance <= 0.5 else coverage.kupiec(~beyond, 1 - chance)).p
        return Answer(
            moves,
            loss,
            simple_loss,
            spread,
            chance,
            len(beyond),
            int(beyond.sum()),
            p_value,
            coverage.accepted_counts(len(beyond), chance),
            HistoryTail.of(-history, prices.days_a_year).rarity(simple_loss),
            tested=given is None or not portfolio.options,
        )

    valuer = portfolio.valuer(prices.assets)
    answers = {
        side: {name: answer(parts, book) for name, parts in models.items()}
        for side, book in (("long", valuer), ("short", valuer.reversed()))
    }
    return ConditionalStress(prices.assets, core, answers, regimes, prices.factors, failed)


def _slopes(book: Valuer, changes: Floats) -> Floats:
    """Return the P&L for each unit of a factor's further log change, once these have happened."""
    bumps = 1e-5 * np.eye(len(changes))
    return (book.pnl(np.expm1(changes + bumps)) - book.pnl(np.expm1(changes - bumps))) / 2e-5


def _changes(shocks: Mapping[str, float], core: Sequence[str], prices: Prices) -> Floats:
    """Return the core's log changes, once the shocks have passed a scenario's checks."""
    factors = [prices.factor(asset) for asset in core]
    PriceShocks().replace(shocks={factor.name: shocks[factor.name] for factor in factors if not factor.in_basis_points})
    for factor in factors:
        if factor.is_rate:
            Scenario().replace(rates={factor.currency: {factor.tenor: shocks[factor.name]}})
        elif factor.kind == "spread":
            Scenario().replace(spreads={factor.name: shocks[factor.name]})
    return np.log1p([factor.move(shocks[factor.name]) for factor in factors])
