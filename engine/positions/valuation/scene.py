"""The market on one day of some paths, and the price there of each leg that is priced by itself."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.market.factors import Factor
from engine.market.paths import Columns, FactorPaths
from engine.market.shifts import Shifts
from engine.positions.legs import Contract, Units
from engine.positions.valuation.fund import Fund
from engine.positions.valuation.pool import curve_left_out, plain_legs_of
from engine.positions.valuation.specific import Single, specific_of
from engine.runtime.arrays import Floats

SERIES_LIFE = 30 / 365
"""Series of implied volatility are for a month. Longer options move less, by the square root of time."""

VOLATILITY_RANGE = (0.005, 5.0)


class Form(NamedTuple):
    """A constant, plus a weighted sum of some factors' log changes."""

    columns: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()
    constant: float = 0.0


class SingleLeg(NamedTuple):
    """A leg that is priced by itself, with all that is the same on every path of one day.

    A price of 1 is worth `size`, as a fraction of net asset value, at today's exchange rate. A contract has `life`
    trading days from today, and `years` left on that day. `points` is the shock to its volatility, if it has one.
    An underlying on a stand-in has its `own` moves too, and a `jump` if it is shocked.
    """

    holding: int
    leg: Units | Contract
    size: float
    currency: Form
    underlying: Form
    life: int = 0
    years: float = 0.0
    rate: Form = Form()
    carry: Form = Form()
    points: float | None = None
    own: Single | None = None
    jump: float = 1.0


def legs_apart(fund: Fund, columns: Mapping[str, int], shifts: Shifts, day: int) -> list[SingleLeg]:
    market, single, legs = fund.market, specific_of(fund).single, []

    def form(terms: Iterable[tuple[str, float]], constant: float = 0.0) -> Form:
        weights = dict(terms)
        return Form(tuple(columns[name] for name in weights), tuple(weights.values()), constant)

    def on_curve(currency: str, years: float, today: float) -> Form:
        left_out = curve_left_out(market, shifts, currency, np.array([years])).item()
        return form(market.tenors_at(currency, years), today + left_out)

    for holding, quantity, leg in plain_legs_of(fund).apart:
        size = quantity * leg.amount * leg.underlying.unit * market.exchange_rate(leg.currency) / fund.value
        name, route = leg.underlying.name, leg.underlying.route
        currency, jump = form(market.route(leg.currency)), shifts.jump(name, route)
        apart = SingleLeg(holding, leg, size, currency, form(route), own=single.get(name), jump=jump)
        if isinstance(leg, Contract):
            years, foreign = (leg.expiry - market.date_of(day)).days / 365, leg.underlying.foreign
            rate, carry = leg.rates(market, years)
            apart = apart._replace(
                life=market.trading_day_of(leg.expiry),
                years=years,
                rate=on_curve(leg.currency, years, rate) if leg.rate is None else Form(constant=rate),
                carry=on_curve(foreign, years, carry) if foreign else Form(constant=carry),
                points=shifts.implied_shock(name, leg.implied),
            )
        legs.append(apart)
    return legs


class Scene:
    """With `flat`, the shocks leave a volatility alone unless they name it. With `still_currencies`, exchange rates
    stay as they are today.
    """

    def __init__(
        self, factors: Sequence[Factor], paths: FactorPaths, day: int, flat: bool, still_currencies: bool = False
    ) -> None:
        self._factors, self._paths, self._day, self._flat = factors, paths, day, flat
        self._still = np.array([still_currencies and factor.kind == "fx" for factor in factors])
        self._known: dict[object, Floats] = {}
        self.changes = self._changes(day, slice(None))

    def worth(self, apart: SingleLeg) -> Floats:
        """Value the leg on each path, as a fraction of net asset value."""
        leg = apart.leg
        prices = self._prices(leg, apart) if isinstance(leg, Contract) else self._spot(apart, self._day)
        return prices * (apart.size * self._grown(apart.currency) if apart.currency.columns else apart.size)

    def _changes(self, day: int, columns: Columns) -> Floats:
        changes = np.log(self._paths.levels(day, columns) / self._paths.start(columns))
        changes[self._still[columns]] = 0
        return changes

    def _sum(self, form: Form) -> Floats:
        if form not in self._known:
            total = self._known[form] = np.full(self._paths.count, form.constant)
            for column, weight in zip(form.columns, form.weights, strict=True):
                total += weight * self.changes[column]
        return self._known[form]

    def _grown(self, form: Form) -> Floats:
        if ("grown", form) not in self._known:
            self._known["grown", form] = np.exp(self._sum(form))
        return self._known["grown", form]

    def _spot(self, apart: SingleLeg, day: int) -> Floats:
        form, underlying = apart.underlying, apart.leg.underlying
        key = "spot", underlying.name, day
        if key not in self._known:
            change = form.weights @ self._changes(day, list(form.columns))
            if apart.own:
                change += apart.own.change(self._paths, day, form.columns[0])
            factor = self._factors[form.columns[0]]
            if factor.kind == "signed-price":
                self._known[key] = underlying.spot + factor.scale * change
            else:
                self._known[key] = underlying.spot * apart.jump * np.exp(change)
        return self._known[key]

    def _prices(self, contract: Contract, apart: SingleLeg) -> Floats:
        """Price a contract. One that has expired was settled at its path's level on that day, and is cash since."""
        nothing = self._sum(Form())
        if apart.life <= self._day:
            return contract.prices(self._spot(apart, apart.life), 0.0, nothing, nothing, nothing)
        volatility = nothing if contract.payoff == "forward" else self._volatility(contract, apart)
        spot, rate, carry = self._spot(apart, self._day), self._sum(apart.rate), self._sum(apart.carry)
        return contract.prices(spot, apart.years, rate, carry, volatility)

    def _volatility(self, option: Contract, apart: SingleLeg) -> Floats:
        """Return each path's volatility. A shock in points is its whole move on landing, and then it moves as usual."""
        pinned, shocked = apart.points is not None, option.volatility + (apart.points or 0) / 100
        if option.implied:
            damping = min(1.0, (SERIES_LIFE / apart.years) ** 0.5)
            volatility = shocked * damping * self._series_ratio(option.implied, pinned)
            volatility += shocked * (1 - damping)
        else:
            pinned |= self._flat and self._day == 0
            columns = apart.underlying.columns
            ratios = [self._paths.forecast(self._day, column, apart.life, pinned) for column in columns]
            volatility = shocked / len(columns) * sum(ratios[1:], ratios[0])
        return np.clip(volatility, *VOLATILITY_RANGE, out=volatility)

    def _series_ratio(self, series: str, pinned: bool) -> Floats:
        if (series, pinned) not in self._known:
            paths, column = self._paths, [[factor.name for factor in self._factors].index(series)]
            since = paths.levels(paths.landed, column) if pinned else paths.start(column)
            (self._known[series, pinned],) = paths.levels(self._day, column) / since
        return self._known[series, pinned]
