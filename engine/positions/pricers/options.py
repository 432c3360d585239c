"""Option prices, on many paths at once.

Not QuantLib's: it prices one path at a time, at about 9 µs each through Python, and these loops take several at once.
"""

import numpy as np
from scipy import optimize

from engine.positions.pricers.american import early_exercise_premiums, may_exercise
from engine.positions.pricers.elementary import exp, inlined, log, normal_density, plain_floats, times_normal
from engine.runtime.arrays import Floats
from engine.runtime.compute import compiled, compiled_in_place
from engine.runtime.errors import StressboardError

LOWEST_VOLATILITY, HIGHEST_VOLATILITY = 0.001, 5.0
"""The range in which an implied volatility is sought."""

_LEAST_SPOT = 1e-14  # of the strike
_LEAST_DEVIATION = 1e-8
_BLOCK = 512  # paths, so that the American option's several loops stay in the fastest cache


def option_prices(
    call: bool,
    american: bool,
    spot: Floats,
    strike: float,
    years: float,
    rate: Floats,
    carry: Floats,
    volatility: Floats,
) -> Floats:
    """Price by Black-Scholes-Merton. `carry` is the underlying's yield. The arrays have one value a path, as decimals.

    Before expiry, a spot of zero or less counts as a tiny one. An American option is within 1% of its exact price, or
    0.02% of the strike, up to 3 years at volatilities of 5% to 150% and rates and yields of −2% to 12%.
    """
    if years <= 0:
        return np.maximum(spot - strike if call else strike - spot, 0.0, dtype=np.float64)
    spot, rate, carry, volatility = map(plain_floats, (spot, rate, carry, volatility))
    if not spot.shape == rate.shape == carry.shape == volatility.shape:  # the kernel checks no bounds
        raise ValueError("The spot, rate, carry and volatility need one value for each path.")
    return _prices(bool(call), bool(american), spot, float(strike), float(years), rate, carry, volatility)


@compiled
def _prices(
    call: bool,
    american: bool,
    spot: Floats,
    strike: float,
    years: float,
    rate: Floats,
    carry: Floats,
    volatility: Floats,
) -> Floats:
    prices, sign = np.empty(len(spot)), 1.0 if call else -1.0
    _european(sign, spot, strike, years, rate, carry, volatility, prices)
    if american:
        for start in range(0, len(spot), _BLOCK):
            block = slice(start, start + _BLOCK)
            _make_american(
                call, spot[block], strike, years, rate[block], carry[block], volatility[block], prices[block]
            )
    return prices


@inlined
def _positive(spot: float, strike: float) -> float:
    return max(spot, _LEAST_SPOT * strike)


@inlined
def _deviation(volatility: float, years: float) -> float:
    return max(volatility * np.sqrt(years), _LEAST_DEVIATION)


@compiled_in_place
def _european(
    sign: float, spot: Floats, strike: float, years: float, rate: Floats, carry: Floats, volatility: Floats, out: Floats
) -> None:
    for p in range(len(out)):
        held, paid = _positive(spot[p], strike) * exp(-carry[p] * years), strike * exp(-rate[p] * years)
        deviation = _deviation(volatility[p], years)
        d1 = log(held / paid) / deviation + deviation / 2
        density = held * normal_density(d1)  # which is also paid × the density at d2
        price = times_normal(held, sign * d1, density) - times_normal(paid, sign * (d1 - deviation), density)
        out[p] = max(sign * price, 0.0)


@compiled
def _make_american(
    call: bool, spot: Floats, strike: float, years: float, rate: Floats, carry: Floats, volatility: Floats, out: Floats
) -> None:
    """Raise the European prices in `out`.

    A call is a put with the spot and strike swapped, and the rate and carry too (McDonald and Schroder, 1998).
    """
    put_rate, put_carry = (carry * years, rate * years) if call else (rate * years, carry * years)
    put_spot, deviation, premiums = np.empty(len(out)), np.empty(len(out)), np.zeros(len(out))
    exercisable = 0
    for p in range(len(out)):
        level = _positive(spot[p], strike)
        put_spot[p] = strike / level if call else level / strike
        deviation[p] = _deviation(volatility[p], years)
        exercisable += may_exercise(put_rate[p], put_carry[p])
    if exercisable:  # a call on a share without dividends is not
        early_exercise_premiums(put_spot, put_rate, put_carry, deviation, premiums)
    for p in range(len(out)):
        level = _positive(spot[p], strike)
        put_strike, payoff = (level, level - strike) if call else (strike, strike - level)
        out[p] = max(out[p] + put_strike * premiums[p], payoff)


def implied_volatility(
    call: bool, american: bool, spot: float, strike: float, years: float, rate: float, carry: float, price: float
) -> float:
    """Find the volatility, as a decimal, that gives `price`. If many do, as for exercise at once, take the highest."""
    spots, rates, carries = np.array([spot]), np.array([rate]), np.array([carry])

    def price_at(volatility: float) -> float:
        return float(option_prices(call, american, spots, strike, years, rates, carries, np.array([volatility]))[0])

    lowest, highest = price_at(LOWEST_VOLATILITY), price_at(HIGHEST_VOLATILITY)
    rounding = 1e-12 * max(spot, strike)
    unit = "Give the price for one unit of the underlying, in the same unit as the strike."
    if price < lowest - rounding:
        raise StressboardError(
            f"no volatility can give a price of {price:,.8g}. The lowest possible is {lowest:,.8g}. {unit}"
        )
    if not price <= highest + rounding:
        raise StressboardError(
            f"no volatility can give a price of {price:,.8g}. The highest possible is {highest:,.8g}, "
            f"at a volatility of {HIGHEST_VOLATILITY:.0%}. {unit}"
        )
    target = max(price, lowest + rounding)
    if target >= highest:
        return HIGHEST_VOLATILITY
    return optimize.brentq(lambda tried: price_at(tried) - target, LOWEST_VOLATILITY, HIGHEST_VOLATILITY, maxiter=500)
