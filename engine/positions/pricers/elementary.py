"""The exponential, logarithm and normal distribution as plain arithmetic. The library's do not vectorise."""

import math

import numpy as np

from engine.runtime.arrays import Floats
from engine.runtime.compute import Function, compiled

_LN2 = math.log(2)
_LN2_HIGH = 0.693145751953125  # so few bits that its multiples are exact
_LN2_LOW = 1.4286068203094173e-06
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest whole number in the last bits
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def plain_floats(values: Floats) -> Floats:
    """Return writable, contiguous doubles, copied only if need be. numba compiles again for any other kind of array."""
    return np.require(values, np.float64, ("C", "W"))


def inlined(function: Function) -> Function:
    """Compile a step into the loop over paths that calls it, which vectorises only if no call is left in it."""
    return compiled(function, _nrt=False, forceinline=True)


@inlined
def exp(x: float) -> float:
    """Return eˣ to 1e-15 of itself, as 2ᵏ times a Taylor series. It is flat beyond ±300, so products stay normal."""
    x = min(max(x, -300.0), 300.0)
    rounded = x * (1 / _LN2) + _ROUNDER
    k = rounded - _ROUNDER
    y = x - k * _LN2_HIGH - k * _LN2_LOW
    high = 1 / 40320 + y * (1 / 362880 + y * (1 / 3628800 + y * (1 / 39916800 + y * (1 / 479001600))))
    middle = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * high)))
    series = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * middle)))
    return series * np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)


@compiled
def exponentiate(values: Floats) -> None:
    """Replace each value of a flat array with its exponential."""
    for place in range(len(values)):
        values[place] = exp(values[place])


@inlined
def log(x: float) -> float:
    """Return ln x for x > 0, to 1e-15. With x = 2ᵏm and m within √2 of 1, ln m is 2 artanh((m − 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    z = (m - 1) / (m + 1)
    y = z * z
    high = 1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15 + y * (1 / 17))))
    return np.int32(k) * _LN2 + 2 * z * (1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * high))))


@inlined
def normal_density(x: float) -> float:
    return exp(-0.5 * x * x) * (1 / _ROOT_TWO_PI)


@inlined
def times_normal(amount: float, x: float, times_density: float) -> float:
    """Return `amount` × N(x), to 1e-15 of the amount, given `amount` × the density at x, which an option's terms share.

    The tail over the density is Hart's rational function 5666 (Computer Approximations, 1968).
    """
    y = min(abs(x), 40.0)
    top = 6.37396220353165 + y * (0.700383064443688 + y * 0.0352624965998911)
    top = 220.206867912376 + y * (221.213596169931 + y * (112.079291497871 + y * (33.912866078383 + y * top)))
    bottom = 86.7807322029461 + y * (16.064177579207 + y * (1.75566716318264 + y * 0.0883883476483184))
    bottom = 440.413735824752 + y * (793.826512519948 + y * (637.333633378831 + y * (296.564248779674 + y * bottom)))
    tail = times_density * _ROOT_TWO_PI * top / bottom
    return tail if x < 0 else amount - tail
