"""A fund's money, shares and cash flows on one day, pooled so that 3,000 bonds cost little more than 30.

Each of those is a fixed weight times e to a linear form of the factors' log changes. Legs with the same form share a
row: a currency, a share in its currency, or a date on a curve.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.market.shifts import Shifts
from engine.market.snapshot import Snapshot
from engine.positions.legs import Contract, Flows, Money, Underlying, Units, worth
from engine.positions.pricers.elementary import exponentiate, plain_floats
from engine.positions.valuation.fund import Fund
from engine.positions.valuation.specific import specific_of
from engine.runtime.arrays import Floats
from engine.runtime.memory import remembered

GRID = np.concatenate([np.arange(24) / 12, np.arange(8, 40) / 4, np.arange(20, 100) / 2, np.arange(50, 152)])
"""In years. With more dates than these, each payment is shared between its two neighbours."""

Row = tuple[tuple[str, float], ...]


class Payments(NamedTuple):
    """Many positions' payments that move alike. `amounts` are in base money, as fractions of net asset value."""

    currency: str
    credit: str
    floating: bool
    beta: float
    holdings: np.ndarray
    years: Floats
    amounts: Floats
    spreads: Floats


@remembered(key=lambda fund: fund.digest, size=lambda groups: sum(4 * group.years.nbytes for group in groups))
def payments_of(fund: Fund) -> list[Payments]:
    groups: dict[tuple[str, str, bool, float], list[tuple[int, float, Flows]]] = defaultdict(list)
    for number, quantity, leg in fund.legs:
        if isinstance(leg, Flows):
            groups[leg.currency, leg.credit, leg.floating, leg.beta].append((number, quantity, leg))
    return [
        Payments(
            currency,
            credit,
            floating,
            beta,
            holdings=np.concatenate([np.full(len(leg.years), number) for number, _, leg in legs]),
            years=np.concatenate([leg.years for _, _, leg in legs]),
            amounts=np.concatenate([quantity * leg.amounts for _, quantity, leg in legs])
            * (fund.market.exchange_rate(currency) / fund.value),
            spreads=np.concatenate([np.full(len(leg.years), leg.spread) for _, _, leg in legs]),
        )
        for (currency, credit, floating, beta), legs in groups.items()
    ]


class PlainLegs(NamedTuple):
    """Money and shares: each one's holding, its place among the `rows`, and its amount as a fraction of value.

    By their place in those, the currencies of the ones that are `accruing`, and the prices that are `stood_in` for.
    `apart` are the legs that no pool takes.
    """

    rows: dict[Row, int]
    holdings: np.ndarray
    places: np.ndarray
    amounts: Floats
    accruing: dict[int, str]
    stood_in: dict[int, Underlying]
    apart: list[tuple[int, float, Units | Contract]]


@remembered(key=lambda fund: fund.digest, size=lambda legs: 100 * len(legs.holdings))
def plain_legs_of(fund: Fund) -> PlainLegs:
    market, single = fund.market, specific_of(fund).single
    rows: dict[Row, int] = {}
    entries: list[tuple[int, int, float]] = []
    accruing, stood_in, apart = {}, {}, []
    for number, quantity, leg in fund.legs:
        if isinstance(leg, Flows):
            continue
        route = () if isinstance(leg, Money) else leg.underlying.route
        signed = any(market.by_name[name].kind == "signed-price" for name, _ in route)
        if isinstance(leg, Contract) or (isinstance(leg, Units) and (signed or leg.underlying.name in single)):
            apart.append((number, quantity, leg))
            continue
        if isinstance(leg, Money) and leg.accruing:
            accruing[len(entries)] = leg.currency
        if isinstance(leg, Units) and leg.underlying.name in market.proxies:
            stood_in[len(entries)] = leg.underlying
        row = rows.setdefault((*market.route(leg.currency), *route), len(rows))
        entries.append((number, row, quantity / fund.value * worth(leg, market)))
    holdings, places, amounts = np.array(entries).reshape(-1, 3).T
    return PlainLegs(rows, holdings.astype(int), places.astype(int), amounts, accruing, stood_in, apart)


def curve_left_out(market: Snapshot, shifts: Shifts, currency: str, years: Floats) -> Floats:
    """Return what a rate shock does at these times beyond what the curve's own tenors carry, as decimals."""
    tenors = np.array([factor.years for factor in market.curve(currency)])
    carried = np.interp(years, tenors, shifts.rate_shock(currency, tenors))
    return (shifts.rate_shock(currency, years) - carried) / 1e4


class Pool:
    """After `elapsed` years, the holdings are worth `weights` @ exp(`forms` @ changes), as fractions of value.

    Contracts, prices that can be negative and those with draws of their own have no such form, and are not in it.
    """

    def __init__(self, fund: Fund, columns: Mapping[str, int], shifts: Shifts, elapsed: float) -> None:
        self._market, self._shifts, self._elapsed = fund.market, shifts, elapsed
        plain = plain_legs_of(fund)
        self._rows = dict(plain.rows)
        self._entries = [(plain.holdings, plain.places, plain.amounts * self._growth(plain))]
        for payments in payments_of(fund):
            self._add_payments(payments)
        holdings, rows, amounts = map(np.concatenate, zip(*self._entries, strict=True))
        self.weights = sparse.csr_array((amounts, (holdings, rows)), shape=(len(fund.holdings), len(self._rows)))
        self.total: Floats = self.weights.sum(axis=0)
        terms = np.array([(row, columns[name], power) for form, row in self._rows.items() for name, power in form])
        rows, places, powers = terms.reshape(-1, 3).T
        shape = len(self._rows), len(columns)
        self.forms = sparse.csr_array((powers, (rows.astype(int), places.astype(int))), shape=shape)

    def rows(self, changes: Floats) -> Floats:
        """Turn the factors' log `changes` (factors, paths) into each row's growth (rows, paths)."""
        rows = plain_floats(self.forms @ changes)
        exponentiate(rows.reshape(-1))
        return rows

    def _row(self, currency: str, form: Iterable[tuple[str, float]]) -> int:
        return self._rows.setdefault((*self._market.route(currency), *form), len(self._rows))

    def _growth(self, plain: PlainLegs) -> Floats:
        growth = np.ones(len(plain.amounts))
        for at, currency in plain.accruing.items():
            growth[at] = np.exp(self._market.zero_rates(currency, self._elapsed) * self._elapsed)
        if self._shifts.prices:
            for at, underlying in plain.stood_in.items():
                growth[at] = self._shifts.jump(underlying.name, underlying.route)
        return growth

    def _add_payments(self, payments: Payments) -> None:
        """Add the payments to the pool. Those that have been paid are at 0 years, where they are cash."""
        market, currency, credit = self._market, payments.currency, payments.credit
        years = np.maximum(payments.years - self._elapsed, 0)
        rates = market.zero_rates(currency, years) + payments.spreads
        if not payments.floating:
            rates += curve_left_out(market, self._shifts, currency, years)
        if credit and credit not in market.by_name:
            rates += (self._shifts.spread_shock(credit) or 0) / 1e4
        amounts = payments.amounts * np.exp(-rates * years)
        dates = self._dates(years, currency)
        rows = np.array([self._row(currency, self._discounting(payments, date)) for date in dates])
        place = np.interp(years, dates, np.arange(len(dates)))
        before = place.astype(int)
        after, share = np.minimum(before + 1, len(dates) - 1), place - before
        self._entries.append((payments.holdings, rows[before], amounts * (1 - share)))
        self._entries.append((payments.holdings, rows[after], amounts * share))

    def _dates(self, years: Floats, currency: str) -> Floats:
        distinct = np.unique(years)
        grid = np.union1d(GRID, [factor.years for factor in self._market.curve(currency)])
        grid = grid[: np.searchsorted(grid, distinct[-1]) + 1]
        return distinct if len(distinct) <= len(grid) else grid

    def _discounting(self, payments: Payments, years: float) -> list[tuple[str, float]]:
        form = []
        if years and not payments.floating:
            form += [(name, -years * weight) for name, weight in self._market.tenors_at(payments.currency, years)]
        if years and payments.credit in self._market.by_name:
            form.append((payments.credit, -years * payments.beta))
        return form
