"""The historical scenario: today's book, taken through every overlapping stretch of a window."""

from engine.market.paths import Stretches
from engine.market.prices import Prices
from engine.positions.valuation.valuer import Paths, Valuer


def replay(prices: Prices, valuer: Valuer, horizon: int, window: Prices | None = None) -> Paths:
    """One path for each stretch of `horizon` days in the `window` of these prices, or in all, from its first day on."""
    return valuer.along(Stretches(prices, horizon, window))
