"""Specific risk: what positions on stand-ins do apart from their series, and independently of each other.

The largest, and those that options are on, get fat-tailed draws of their own. The sum of all the others is as good as
normal, so it takes one draw a path, however many they are.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.market.paths import FactorPaths
from engine.positions.valuation.fund import Fund, Holding
from engine.runtime.arrays import Floats
from engine.runtime.memory import remembered

DAYS_A_YEAR = 252
MOST_SINGLE = 10
_LARGEST_RISE = np.log(4)
"""Unbounded, e to a Student t has no mean."""


class Single(NamedTuple):
    """A price with draws of its own, in this `slot`. Its daily `deviation` swells with the volatility of `series`."""

    slot: int
    series: str
    deviation: float

    def change(self, paths: FactorPaths, day: int, column: int) -> Floats:
        """Return the log change up to that day, which on average gains nothing."""
        deviation = self.deviation * paths.turbulence(column)
        return np.minimum(deviation * paths.noise(day, self.slot) - day * deviation**2 / 2, _LARGEST_RISE)


class Specific(NamedTuple):
    """The prices that are drawn `single`, by name, and the others in `groups` of one series and beta.

    Each of the pooled `holdings` is in the group at its place in `members`, and adds `variances` to the book's a day.
    """

    single: dict[str, Single]
    groups: list[tuple[str, float]]
    holdings: np.ndarray
    members: np.ndarray
    variances: Floats

    @property
    def slots(self) -> int:
        """How many draws a path needs. The pool's is the first."""
        return 1 + len(self.single) if self.single or self.groups else 0

    @property
    def series(self) -> set[str]:
        return {series for series, _ in self.groups} | {price.series for price in self.single.values()}

    def pooled(self, paths: FactorPaths, day: int, changes: Floats, columns: Mapping[str, int]) -> Floats:
        """Return the P&L for each unit of variance, shape (groups, paths), on paths with these factor `changes`."""
        groups = [(columns[series], beta) for series, beta in self.groups]
        sizes = np.array([paths.turbulence(column) * np.exp(beta * changes[column]) for column, beta in groups])
        deviation = np.sqrt(np.einsum("i,ij->j", self.by_group, sizes**2))
        return sizes**2 * (paths.noise(day, 0) / np.maximum(deviation, 1e-300))

    @property
    def by_group(self) -> Floats:
        return np.bincount(self.members, self.variances, len(self.groups)).astype(float)


@remembered(key=lambda fund: fund.digest, size=lambda specific: 30 * len(specific.holdings))
def specific_of(fund: Fund) -> Specific:
    """Divide a fund's specific risk into single draws and the pool. Positions in one price are netted first."""
    by_price: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for number, holding in enumerate(fund.holdings):
        if holding.follows and holding.follows.specific:
            by_price[holding.exposure.underlying or holding.position.id].append((number, _exposure(holding, fund)))
    first = {name: fund.holdings[parts[0][0]] for name, parts in by_price.items()}
    rules = {name: holding.follows for name, holding in first.items() if holding.follows}
    daily = {name: rule.specific / 100 / DAYS_A_YEAR**0.5 for name, rule in rules.items()}
    net = {name: sum(exposure for _, exposure in parts) for name, parts in by_price.items()}

    prices = [name for name in by_price if name in fund.market.proxies]
    largest = sorted(prices, key=lambda name: -abs(net[name]) * daily[name])[:MOST_SINGLE]
    chosen = dict.fromkeys([*largest, *(option.underlying for option in fund.options if option.underlying in by_price)])
    single = {name: Single(slot, rules[name].series, daily[name]) for slot, name in enumerate(chosen, 1)}

    groups: dict[tuple[str, float], int] = {}
    entries = []
    for name, parts in by_price.items():
        if name not in single:
            proxy = fund.market.proxies.get(name)
            group = groups.setdefault((rules[name].series, proxy.beta if proxy else 0.0), len(groups))
            entries += [(number, group, exposure * net[name] * daily[name] ** 2) for number, exposure in parts]
    holdings, members, variances = np.array(entries).reshape(-1, 3).T
    return Specific(single, list(groups), holdings.astype(int), members.astype(int), variances)


def _exposure(holding: Holding, fund: Fund) -> float:
    """Return the notional as a fraction of net asset value, or 0 for an option, whose underlying is drawn singly."""
    return 0.0 if holding.exposure.options else holding.quantity * holding.exposure.notional / fund.value
