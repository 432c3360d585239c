"""The market on one day, as pricers see it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.market.curves import curve_of
from engine.market.exchange import Route, routes_to
from engine.market.factors import Factor
from engine.market.outlook import long_run_variances, recent_variances
from engine.market.prices import Prices
from engine.market.proxies import Proxy
from engine.runtime.arrays import Floats


@dataclass(frozen=True)
class Snapshot:
    """`quotes` are by factor name, in its own unit, and a curve's are zero rates. Money is counted in `base`.

    `variances` are each factor's recent and long-run daily variance. `pairs` are those of exchange-rate series by
    name, also of series that no route needs. `proxies` are the prices that have no series, by name.
    """

    as_of: date
    base: str
    factors: tuple[Factor, ...]
    quotes: Mapping[str, float]
    variances: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    pairs: Mapping[str, str] = field(default_factory=dict)
    proxies: Mapping[str, Proxy] = field(default_factory=dict)

    @classmethod
    def of(cls, prices: Prices, base: str, pairs: Mapping[str, str] | None = None) -> "Snapshot":
        """Take the market on the last day of these prices."""
        levels = zip(prices.factors, prices.values[-1], strict=True)
        quotes = {factor.name: float(factor.quotes(level)) for factor, level in levels}
        variances = zip(recent_variances(prices)[-1].tolist(), long_run_variances(prices).tolist(), strict=True)
        by_name = dict(zip(prices.assets, variances, strict=True))
        return cls(prices.last_date, base, prices.factors, quotes, by_name, pairs or {})

    @cached_property
    def by_name(self) -> dict[str, Factor]:
        return {factor.name: factor for factor in self.factors}

    @cached_property
    def routes(self) -> dict[str, Route]:
        return routes_to(self.base, self.factors)

    @cached_property
    def _curves(self) -> dict[str, list[Factor]]:
        currencies = {factor.currency for factor in self.factors if factor.is_rate}
        return {currency: curve_of(self.factors, currency) for currency in currencies}

    def years_to(self, day: date) -> float:
        return (day - self.as_of).days / 365

    def date_of(self, trading_day: int) -> date:
        """Return the date so many trading days from today. Trading days are weekdays."""
        day = np.busday_offset(self.as_of, trading_day, roll="backward")
        return date.fromisoformat(str(day)) if trading_day else self.as_of

    def trading_day_of(self, day: date) -> int:
        """Count the trading days from today to the first one on or after that date."""
        return int(np.busday_count(np.datetime64(self.as_of) + 1, day)) + 1

    def route(self, currency: str, to: str = "") -> Route:
        """Return the exchange rates that lead from a currency to the base, or `to` another."""
        powers = dict(self.routes[currency])
        for name, power in self.routes[to or self.base]:
            powers[name] = powers.get(name, 0) - power
        return tuple((name, power) for name, power in powers.items() if power)

    def exchange_rate(self, currency: str, to: str = "") -> float:
        return math.prod((self.quotes[name] ** power for name, power in self.route(currency, to)), start=1.0)

    def curve(self, currency: str) -> list[Factor]:
        return self._curves[currency]

    def tenors_at(self, currency: str, years: float) -> list[tuple[str, float]]:
        """Return the one or two series that the curve is read from at that time, with their weights."""
        tenors = self.curve(currency)
        place = float(np.interp(years, [tenor.years for tenor in tenors], range(len(tenors))))
        before, share = int(place), place % 1
        if not share:
            return [(tenors[before].name, 1)]
        return [(tenors[before].name, 1 - share), (tenors[before + 1].name, share)]

    def zero_rates(self, currency: str, years: ArrayLike) -> Floats:
        """Read the curve at these times: continuously compounded rates, as decimals."""
        tenors = self.curve(currency)
        rates = [self.quotes[tenor.name] / 100 for tenor in tenors]
        return np.interp(np.asarray(years), [tenor.years for tenor in tenors], rates)
