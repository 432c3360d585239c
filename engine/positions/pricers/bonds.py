"""A bond's coupons, spread, yield and duration.

Not QuantLib's: it is a development dependency only, and the valuer needs the cash flows as arrays, for thousands of
bonds at each upload.
"""

import math
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.positions.pricers.elementary import plain_floats
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import compiled_in_place

DayCount = Literal["30/360", "30E/360", "ACT/ACT", "ACT/360", "ACT/365"]
Integers = NDArray[np.int64]

HUGE_SPREAD = 1e4
"""A million percent: the answer, with either sign, where no spread gives the price."""


@dataclass(frozen=True, eq=False)
class Coupons:
    """For a face of 1: the `amounts` still to come, in so many `years` of 365 days, and the interest `accrued`.

    `periods` is the time to each payment again, in coupon periods on the bond's own day count.
    """

    years: Floats
    amounts: Floats
    accrued: float
    frequency: int
    periods: Floats


class _Dates(NamedTuple):
    """Each date's month, as `_month_of` counts, its day of that month, and its number as in `date.toordinal`."""

    months: Integers
    days: Integers
    ordinals: Integers


def coupons_of(today: date, maturity: date, rate: float, frequency: int, day_count: DayCount) -> Coupons:
    """List the coupons after `today` of a bond that matures later, at a yearly `rate` as a decimal.

    ACT/ACT is ICMA's, as for government bonds, and 30/360 the US bond basis.
    """
    dates = _schedule(today, maturity, 12 // frequency)
    years = (dates.ordinals[1:] - today.toordinal()) / 365
    lengths, elapsed = _accruals(dates, today, frequency, day_count)
    return Coupons(years, rate * lengths, rate * elapsed, frequency, (lengths.cumsum() - elapsed) * frequency)


def _month_of(day: date) -> int:
    return 12 * day.year + day.month - 1


@cache
def _month_starts() -> Integers:
    """Return the ordinal of each month's first day, from the year 0 to beyond the last that a `date` can have."""
    months = np.datetime64("0000-01") + np.arange(12 * (date.max.year + 2))
    return frozen((months.astype("datetime64[D]") - np.datetime64("0000-12-31")).astype(np.int64), np.int64)


def _schedule(today: date, maturity: date, step: int) -> _Dates:
    """List the dates every `step` months back from maturity, unadjusted, from the last that is not after today.

    A bond that matures on a month's last day pays on last days, as US Treasuries do.
    """
    starts, last = _month_starts(), _month_of(maturity)
    first = last - step * ((last - _month_of(today)) // step + 1)
    months = np.arange(first, last + 1, step)
    before = starts[months] - 1
    at_month_end = maturity.toordinal() + 1 == starts[last + 1]
    ordinals = np.minimum(before + (31 if at_month_end else maturity.day), starts[months + 1] - 1)
    paid = 1 if ordinals[1] <= today.toordinal() else 0
    return _Dates(months[paid:], (ordinals - before)[paid:], ordinals[paid:])


def _accruals(dates: _Dates, today: date, frequency: int, day_count: DayCount) -> tuple[Floats, float]:
    """Return each period's length, and how much of the first has passed, in years on that day count."""
    if day_count in ("30/360", "30E/360"):
        starts = np.minimum(dates.days[:-1], 30)
        # A period that ends on the 31st ends on the 30th, but on the bond basis only if it began on the 30th or 31st.
        latest = np.where((starts == 30) | (day_count == "30E/360"), 30, 31)
        days = 360 // frequency + np.minimum(dates.days[1:], latest) - starts
        passed = 30 * (_month_of(today) - dates.months[0]) + min(today.day, latest[0]) - starts[0]
        return days / 360, float(passed / 360)
    days, passed = dates.ordinals[1:] - dates.ordinals[:-1], today.toordinal() - dates.ordinals[0]
    if day_count == "ACT/ACT":
        return np.full(len(days), 1 / frequency), float(passed / days[0] / frequency)
    year = 360 if day_count == "ACT/360" else 365
    return days / year, float(passed / year)


def spread_for(years: Floats, amounts: Floats, rates: Floats, price: float) -> float:
    """Find the spread over continuously compounded `rates`, as a decimal, at which the amounts are worth `price`.

    The last amount includes the face. Coupons may be negative, as a floating bond's are on a negative curve.
    """
    if not price > 0:
        return HUGE_SPREAD
    if years[-1] <= 0:  # 30/360 counts no time from the 30th to the 31st
        return 0.0
    return _spread(plain_floats(years), plain_floats(amounts * np.exp(-rates * years)), float(price))


@compiled_in_place
def _spread(years: Floats, worth: Floats, price: float) -> float:
    """Solve by Newton's method on the log of what is received over what is paid, which is always nearly linear."""
    spread = 0.0
    for _ in range(50):
        day = years[-1] if spread < 0 else 0.0  # valued on that day, no discount factor overflows
        received, paid = 0.0, price * np.exp(spread * day)
        received_years, paid_years = 0.0, 0.0
        for i in range(len(years)):
            value = worth[i] * np.exp(spread * (day - years[i]))
            if value > 0:
                received += value
                received_years += value * years[i]
            else:
                paid -= value
                paid_years -= value * years[i]
        gap = np.log(received / paid)
        spread += gap / (received_years / received - paid_years / paid)
        if not abs(spread) < HUGE_SPREAD:
            return -HUGE_SPREAD if gap < 0 and received > 0 else HUGE_SPREAD
        if abs(gap) < 1e-10:
            return spread
    return HUGE_SPREAD


def yield_and_duration(coupons: Coupons, clean_price: float) -> tuple[float, float]:
    """Return the yield as a decimal, compounded at each coupon, and the modified duration in years, for a face of 1."""
    amounts, years = coupons.amounts.copy(), coupons.periods / coupons.frequency
    amounts[-1] += 1
    continuous = spread_for(years, amounts, np.zeros(len(years)), clean_price + coupons.accrued)
    growth = math.exp(min(max(continuous / coupons.frequency, -100), 100))
    exponents = -continuous * years
    worth = amounts * np.exp(np.maximum(exponents - exponents.max(), -600))
    return coupons.frequency * (growth - 1), float(worth @ years / worth.sum() / growth)
