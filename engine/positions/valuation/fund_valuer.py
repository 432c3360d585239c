"""Full revaluation of a fund: each path is priced once, at the horizon, a block of paths at a time."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import sparse

from engine.market.outlook import Outlook
from engine.market.paths import Chosen, Columns, FactorPaths, Instant, Marks
from engine.market.shifts import Shifts
from engine.positions.valuation.fund import Fund
from engine.positions.valuation.linear import LinearValuer
from engine.positions.valuation.pool import Pool
from engine.positions.valuation.scene import Scene, SingleLeg, legs_apart
from engine.positions.valuation.specific import specific_of
from engine.positions.valuation.valuer import Paths, StoredPaths, Valuer
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import in_threads
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import remembered

_CELLS_A_BLOCK = 600_000
_BUMP = 1e-5
_NO_SHIFTS = Shifts()


class FundValuer(Valuer):
    def __init__(self, fund: Fund, factors: Sequence[str], rebalance: bool, shifts: Shifts = _NO_SHIFTS) -> None:
        if set(factors) != set(fund.market.by_name):
            raise StressboardError(f"These positions need exactly the series {listed(fund.market.by_name, most=20)}.")
        self.fund, self.factors, self.rebalance, self.shifts = fund, tuple(factors), rebalance, shifts
        self.positions, self.weights = fund.ids, fund.weights
        self._columns = {name: column for column, name in enumerate(factors)}
        self._specific = specific_of(fund)
        self.slots = self._specific.slots
        self._kinds = [fund.market.by_name[name] for name in factors]
        self._days: dict[int, tuple[Pool, list[SingleLeg]]] = {}

    @property
    def key(self) -> Hashable:
        return self.fund.digest, self.rebalance, repr(self.shifts)

    @cached_property
    def exposures(self) -> Floats:  # type: ignore[override]
        bumps = _BUMP * np.eye(len(self.factors))
        return frozen((self.pnl(bumps) - self.pnl(-bumps)) / (2 * _BUMP))

    @cached_property
    def has_currencies(self) -> bool:
        return any(factor.kind == "fx" for factor in self.fund.market.factors)

    def by_position(self, moves: Floats) -> Floats:
        return self.parts_on(self._instant(moves)).T.reshape(*moves.shape[:-1], -1)

    def pnl(self, moves: Floats) -> Floats:
        return self.returns_on(self._instant(moves), 0).reshape(moves.shape[:-1])

    def marks(self, horizon: int, daily: bool = False) -> Marks:
        marks, column = Marks(*np.zeros((2, horizon + 1, len(self.factors)), bool)), self.factors.index
        days = slice(None) if daily or self.rebalance else -1
        marks.levels[days] = True
        for contract in self.fund.contracts:
            series = [column(name) for name, _ in contract.underlying.route]
            marks.levels[min(self.fund.market.trading_day_of(contract.expiry), horizon), series] = True
            if contract.implied:
                marks.levels[:2, column(contract.implied)] = True  # as the shocks land, by either method
            elif contract.payoff != "forward":
                marks.variances[days, series] = True
        for name in self._specific.series:
            marks.variances[horizon // 2, column(name)] = True
        return marks

    def along(self, paths: FactorPaths) -> Paths:
        return self._rebalanced(paths) if self.rebalance else _Revalued(self, paths)

    def gains(self, paths: FactorPaths, mix: sparse.csr_array) -> Floats:
        if self.rebalance:
            return LinearValuer(self.positions, self.weights).gains(_InBaseMoney(paths, self._own_forms), mix)
        (pool, apart), specific = self._on(paths.horizon), self._specific
        pooled, singly = mix @ pool.weights, mix[:, [leg.holding for leg in apart]]
        shape = len(self.positions), len(specific.groups)
        variances = mix @ sparse.csr_array((specific.variances, (specific.holdings, specific.members)), shape=shape)
        by_block = []
        for block in self._blocks(paths, pool):
            scene = Scene(self._kinds, block, paths.horizon, self.shifts.flat)
            values = pooled @ pool.rows(scene.changes)
            if apart:
                values += singly @ np.array([scene.worth(leg) for leg in apart])
            if specific.groups:
                values += variances @ specific.pooled(block, paths.horizon, scene.changes, self._columns)
            by_block.append(values)
        return (np.hstack(by_block) - (mix @ self.weights)[:, None])[None]

    def held(self) -> "FundValuer":
        return FundValuer(self.fund, self.factors, False, self.shifts) if self.rebalance else self

    def reversed(self) -> "FundValuer":
        return FundValuer(self.fund.reversed, self.factors, self.rebalance, self.shifts)

    def systematic(self) -> "FundValuer":
        return FundValuer(self.fund.systematic, self.factors, self.rebalance, self.shifts) if self.slots else self

    def shifted(self, shifts: Shifts) -> "FundValuer":
        return self if shifts == self.shifts else FundValuer(self.fund, self.factors, self.rebalance, shifts)

    def returns_on(self, paths: FactorPaths, day: int, still_currencies: bool = False) -> Floats:
        """Return the book's P&L up to that day."""
        (pool, apart), specific = self._on(day), self._specific

        def of_block(block: FactorPaths) -> Floats:
            scene = Scene(self._kinds, block, day, self.shifts.flat, still_currencies)
            value = np.einsum("i,ij->j", pool.total, pool.rows(scene.changes))
            for leg in apart:
                value += scene.worth(leg)
            if specific.groups:
                units = specific.pooled(block, day, scene.changes, self._columns)
                value += np.einsum("i,ij->j", specific.by_group, units)
            return value - self.weights.sum()

        blocks = list(self._blocks(paths, pool))
        return np.concatenate(list(in_threads(of_block, blocks) if len(blocks) > 1 else map(of_block, blocks)))

    def parts_on(self, paths: FactorPaths, mean: bool = False) -> Floats:
        """Return each position's P&L at the horizon, shape (positions, paths), or its `mean` over them (positions, 1).

        A bond's mean follows exactly from the mean discount factors.
        """
        (pool, apart), specific = self._on(paths.horizon), self._specific
        by_block = []
        for block in self._blocks(paths, pool):
            scene = Scene(self._kinds, block, paths.horizon, self.shifts.flat)
            rows = pool.rows(scene.changes)
            values = pool.weights @ (rows.sum(axis=1, keepdims=True) if mean else rows)
            for leg in apart:
                worth = scene.worth(leg)
                values[leg.holding] += worth.sum() if mean else worth
            if specific.groups:
                units = specific.pooled(block, paths.horizon, scene.changes, self._columns)
                units = units.sum(axis=1, keepdims=True) if mean else units
                values[specific.holdings] += specific.variances[:, None] * units[specific.members]
            by_block.append(values)
        values = np.sum(by_block, axis=0) / paths.count if mean else np.hstack(by_block)
        return values - self.weights[:, None]

    def _on(self, day: int) -> tuple[Pool, list[SingleLeg]]:
        """Return the legs as they stand on that day. Only today's and the latest other day's are kept."""
        days, market = self._days, self.fund.market
        if day not in days:
            pool = Pool(self.fund, self._columns, self.shifts, market.years_to(market.date_of(day)))
            kept = {other: legs for other, legs in days.items() if day == 0 or other == 0}
            days = self._days = kept | {day: (pool, legs_apart(self.fund, self._columns, self.shifts, day))}
        return days[day]

    def _blocks(self, paths: FactorPaths, pool: Pool) -> Iterator[FactorPaths]:
        size = int(np.clip(_CELLS_A_BLOCK / (len(pool.total) + len(self.factors)), 4096, 12_800))
        return (paths.take(slice(first, first + size)) for first in range(0, paths.count, size))

    def _instant(self, moves: Floats) -> Instant:
        recent, long_run = np.array([self.fund.market.variances[name] for name in self.factors]).T
        return Instant(moves.reshape(-1, len(self.factors)), Outlook.usual(recent, long_run))

    def _rebalanced(self, paths: FactorPaths) -> StoredPaths:
        """Value shares and cash in any currency as a linear book in their own prices in base money."""
        forms, book = self._own_forms, LinearValuer(self.positions, self.weights)
        outcomes = book.along(_InBaseMoney(paths, forms))
        if self.has_currencies:
            moving = [factor.kind != "fx" for factor in self._kinds]
            still = book.along(_InBaseMoney(paths, forms.multiply(np.array(moving, float)).tocsr()))
            outcomes.from_currencies = outcomes.returns - still.returns
        return outcomes

    @cached_property
    def _own_forms(self) -> sparse.csr_array:
        """Each position's form, shape (positions, factors). Each has one row in the pool, even with no weight."""
        pool, _ = self._on(0)
        return pool.forms[pool.weights.indices]


class _Revalued(Paths):
    """Keeps the factors' paths, and prices single positions again on those that are asked for."""

    def __init__(self, valuer: FundValuer, paths: FactorPaths) -> None:
        self._valuer, self._paths = valuer, paths
        self.returns = valuer.returns_on(paths, paths.horizon)
        self.values = partial(daily_values, valuer, paths)

    def parts(self, chosen: np.ndarray) -> Floats:
        return self._valuer.parts_on(self._paths.take(chosen))

    def mean_parts(self, chosen: np.ndarray) -> Floats:
        return self._valuer.parts_on(self._paths.take(chosen), mean=True)[:, 0]

    def currency_part(self, chosen: np.ndarray) -> float | None:
        if not self._valuer.has_currencies:
            return None
        still = self._valuer.returns_on(self._paths.take(chosen), self._paths.horizon, still_currencies=True)
        return float(np.mean(self.returns[chosen] - still))


def daily_values(valuer: FundValuer, paths: FactorPaths) -> Floats:
    return 1 + np.array([valuer.returns_on(paths, day) for day in range(1, paths.horizon + 1)])


class _InBaseMoney(FactorPaths):
    """Paths of each position's own price."""

    def __init__(self, paths: FactorPaths, forms: sparse.csr_array) -> None:
        self.horizon, self.count, self._paths, self._forms = paths.horizon, paths.count, paths, forms

    def start(self, factors: Columns = slice(None)) -> Floats:
        return np.exp(self._forms @ np.log(self._paths.start()))[factors]

    def levels(self, day: int, factors: Columns = slice(None)) -> Floats:
        return np.exp(self._forms @ np.log(self._paths.levels(day)))[factors]

    def forecast(self, day: int, factor: int, life: int, pinned: bool = False) -> Floats:
        raise LookupError("A linear book needs no forecast of volatility.")

    def take(self, chosen: Chosen) -> Self:
        return type(self)(self._paths.take(chosen), self._forms)


@remembered(
    key=lambda fund, factors, rebalance: (fund.digest, tuple(factors), rebalance),
    size=lambda valuer: 3000 * len(valuer.positions),
)
def fund_valuer(fund: Fund, factors: Sequence[str], rebalance: bool) -> FundValuer:
    return FundValuer(fund, factors, rebalance)
