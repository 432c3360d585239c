"""The part of a scenario that no factor carries."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.market.prices import EVERY_OTHER
from engine.runtime.arrays import Floats


@dataclass(frozen=True)
class Shifts:
    """`rates` are basis points by currency and years, `spreads` by credit, and `implied` volatility points by series
    or underlying. All are the whole shock: a valuer adds what its factors' moves leave out.

    With `flat`, a volatility that is not named stays as it is while the shocks land. `prices` are the shocks of
    positions on stand-ins, and `landed` the log moves that their series make meanwhile.
    """

    rates: Mapping[str, Mapping[float, float]] = field(default_factory=dict)
    spreads: Mapping[str, float] = field(default_factory=dict)
    implied: Mapping[str, float] = field(default_factory=dict)
    flat: bool = False
    prices: Mapping[str, float] = field(default_factory=dict)
    landed: Mapping[str, float] = field(default_factory=dict)

    def landing(self, factors: Sequence[str], moves: Floats) -> "Shifts":
        return replace(self, landed=dict(zip(factors, np.log1p(moves).tolist(), strict=True))) if self.prices else self

    def jump(self, name: str, route: Sequence[tuple[str, float]]) -> float:
        """Return what a price that follows this `route` is multiplied by, so that it makes its own shock."""
        if name not in self.prices:
            return 1.0
        return (1 + self.prices[name]) / math.exp(sum(power * self.landed.get(series, 0.0) for series, power in route))

    def rate_shock(self, currency: str, years: Floats) -> Floats:
        """Return the shock at these times, in basis points: linear between the tenors given, and flat outside."""
        points = self.rates.get(currency, self.rates.get(EVERY_OTHER, {1.0: 0.0}))
        tenors = sorted(points)
        return np.interp(years, tenors, [points[tenor] for tenor in tenors])

    def spread_shock(self, credit: str) -> float | None:
        return self.spreads.get(credit, self.spreads.get(EVERY_OTHER))

    def implied_shock(self, *names: str) -> float | None:
        """Return the shock, in volatility points, of the first of these names that has one."""
        return next((self.implied[name] for name in (*names, EVERY_OTHER) if name in self.implied), None)
