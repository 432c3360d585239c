"""How large a one-day shock is, at a given rarity, under each of five distributions."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.reverse import most_plausible_loss
from engine.market.calendars import MOST_UNCHANGED
from engine.market.prices import Prices
from engine.models.distributions import FAMILIES, Fitted, fit_distribution
from engine.models.rarity import HistoryTail, Rarity
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import Floats, fingerprint
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered
from engine.scenarios.schema import Scenario
from engine.scenarios.shocks import shock_scenario
from engine.simulation.measures import quantile

LEVELS = (0.99, 0.995, 0.999, 0.9995, 0.9999)
TAILS = ("lower", "upper")


@dataclass(frozen=True, eq=False)
class ShockSizes:
    """`fits` are in order of AIC, and `failed` gives the reason for each that is absent. Shocks are simple returns."""

    fits: dict[str, Fitted]
    failed: dict[str, str]
    falls: HistoryTail
    rises: HistoryTail

    @property
    def best(self) -> Fitted:
        return next(iter(self.fits.values()))

    def shock(self, name: str, tail: str, level: float) -> float:
        return float(np.expm1(min(float(self.fits[name].quantile(1 - level if tail == "lower" else level)), 50)))

    def rarity(self, shock: float) -> Rarity:
        """Return a shock's rarity by history's own tail, as on every other page, and not by a fitted distribution."""
        return self.falls.rarity(-shock) if shock < 0 else self.rises.rarity(shock)

    def beyond_sample(self, level: float) -> bool:
        """Tell whether such a day is rarer than one in the whole sample."""
        return (1 - level) * len(self.best.sample) < 1 - 1e-9

    def observed(self, tail: str, level: float) -> float | None:
        at = 1 - level if tail == "lower" else level
        return None if self.beyond_sample(level) else float(np.expm1(quantile(self.best.sample, at)))


def shock_sizes(
    prices: Prices, portfolio: Portfolio, asset: str | None = None, progress: Progress = silent
) -> ShockSizes:
    """Fit the distributions to one asset on its real days, or else to the book."""
    prices.require_returns(100)
    if asset is not None and prices.factor(asset).is_signed:
        raise StressboardError(
            f"{asset} can be zero or negative, so it has no returns to fit these distributions to. "
            "Choose the whole book or a price."
        )
    valuer = portfolio.valuer(prices.assets)
    returns = valuer.daily_log_returns(prices) if asset is None else _real_returns(prices, asset)
    if np.ptp(returns) < 1e-10 or np.mean(np.abs(returns) < 1e-12) > MOST_UNCHANGED:
        raise StressboardError(f"{asset or 'The book'} is unchanged on too many days to fit a distribution to it.")
    return _fitted(returns, prices.days_a_year, progress)


def _real_returns(prices: Prices, asset: str) -> Floats:
    series = prices.select([asset]).unfilled
    series.require_returns(100)
    return series.changes[:, 0]


@remembered(
    key=lambda returns, days_a_year, progress: (fingerprint(returns), days_a_year),
    size=lambda sizes: 8 * sizes.best.sample.nbytes + 600_000,
)
def _fitted(returns: Floats, days_a_year: float, progress: Progress) -> ShockSizes:
    fits, failed = [], {}
    for done, (name, family) in enumerate(FAMILIES.items()):
        progress(done / len(FAMILIES), f"Fitting the {family.title} distribution")
        try:
            fits.append(fit_distribution(name, returns))
        except StressboardError as error:
            failed[name] = str(error)
    ranked = {fit.name: fit for fit in sorted(fits, key=lambda fit: fit.aic)}
    moves = np.expm1(returns)
    return ShockSizes(ranked, failed, HistoryTail.of(-moves, days_a_year), HistoryTail.of(moves, days_a_year))


def sized_scenario(name: str, prices: Prices, portfolio: Portfolio, asset: str | None, shock: float) -> Scenario:
    """Shock an asset and let the others follow, or else make the book's move in its most plausible way."""
    if asset is None:
        return most_plausible_loss(prices, portfolio, -shock).scenario(name)
    return shock_scenario(name, {asset: shock})
