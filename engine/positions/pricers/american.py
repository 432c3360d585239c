"""What the right to exercise early adds to a put with a strike of 1, in closed form.

It is the quadratic approximation of Ju and Zhong (1999), with the exercise boundary of Li's QD+ (2010), so that the
price leaves the payoff without a kink. Their premium is a power of the spot over 1 − χ, which has poles and far too
fat a tail at long expiries. Here it is that power times e^χ, with three small terms fitted to binomial trees.

Time is counted in the option's remaining life, so `rate` is rT, `carry` is qT and `deviation` is σ√T.
"""

from typing import NamedTuple

import numpy as np

from engine.positions.pricers.elementary import exp, inlined, log, normal_density, times_normal
from engine.runtime.arrays import Floats
from engine.runtime.compute import compiled_in_place

NEWTON_STEPS = 4
"""A fixed number, so that the loops vectorise. What more would gain is far below the approximation's error."""

# Fitted for the least worst error on 30,000 puts: up to 3 years, volatility 5% to 150%, rates and yields −2% to 12%.
_STEEPER, _STEEPER_BY_DRIFT = 0.42, -0.39
_BEND, _BEND_BY_DRIFT = 0.42, 0.71
_TAIL = 0.06


class _Put(NamedTuple):
    """The terms that do not depend on the spot.

    The premium falls about as the spot to the power −`power`. At the boundary its slope in the log of the spot is
    −`steepness` × itself + `per_theta` × the European put's growth with time. `bend` is χ's square term.
    """

    rate: float
    carry: float
    deviation: float
    discount: float
    carry_discount: float
    power: float
    steepness: float
    per_theta: float
    bend: float


@inlined
def may_exercise(rate: float, carry: float) -> bool:
    """Tell whether exercise can pay: it earns the rate on the strike and gives up the carry on a spot below it."""
    return (rate > 0) | (carry < rate)


@inlined
def _put(rate: float, carry: float, deviation: float) -> _Put:
    discount, precision = exp(-rate), 1 / (deviation * deviation)
    # The paper's rT / h, whose limit at a rate of zero is 1.
    pace = 1 + rate * (1 / 2 + rate * (1 / 12)) if abs(rate) < 1e-3 else rate / (1 - discount)
    late_pace = pace * discount
    drift = 2 * (rate - carry) * precision - 1
    root = np.sqrt(drift * drift + 8 * pace * precision)
    per_root = 1 / root
    power, lean, per_theta = (drift + root) / 2, drift * per_root, 2 * precision * per_root
    fading = pace * late_pace * per_theta  # how fast the power falls with time
    fitted = (_STEEPER + _STEEPER_BY_DRIFT * lean) * rate * late_pace
    steepness = power - per_theta * (late_pace - fading * per_root - fitted)
    bend = fading * per_theta / 2 * max(_BEND + _BEND_BY_DRIFT * lean, 0.0)
    return _Put(rate, carry, deviation, discount, exp(-carry), power, steepness, per_theta, bend)


@inlined
def _at_boundary(put: _Put, boundary: float) -> tuple[float, float, float]:
    """Return the premium at this log of a boundary, how fast it falls there, and Newton's step to the true one."""
    level, per_deviation = exp(boundary), 1 / put.deviation
    d2 = (boundary + put.rate - put.carry) * per_deviation - put.deviation / 2
    density = put.discount * normal_density(d2)
    strike_term = times_normal(put.discount, -d2, density)
    spot_term = times_normal(level * put.carry_discount, -d2 - put.deviation, density)
    premium, fall = 1 - level - strike_term + spot_term, level - spot_term
    theta = density * put.deviation / 2 + put.carry * spot_term - put.rate * strike_term
    theta_slope = density * ((put.rate - put.carry) * per_deviation - d2 / 2) + put.carry * spot_term
    kink = fall - put.steepness * premium + put.per_theta * theta
    kink_slope = fall * (1 + put.steepness) + density * per_deviation + put.per_theta * theta_slope
    return premium, fall, min(max(kink / max(kink_slope, 1e-200), -put.deviation), put.deviation)


@inlined
def _highest_boundary(rate: float, carry: float) -> float:
    """Return the boundary at expiry, which is its highest, as a share of the strike."""
    return max(rate / carry, 1e-100) if (carry > rate) & (rate > 0) else 1.0


@inlined
def _first_boundary(put: _Put) -> float:
    """Guess the boundary's log: as many deviations down as make the normal density as small as the gain from exercise.

    It stays near the boundary of a put that never expires, since Newton's method overshoots from far below.
    """
    highest = _highest_boundary(put.rate, put.carry)
    gain = max(put.rate / highest - put.carry, 0.0) + abs(put.carry) * put.deviation / 2 + 1e-12
    odds = 0.1 * put.deviation / gain
    depth = put.deviation * np.sqrt(log(1 + odds * odds))
    perpetual_depth = log(1 + 1 / max(put.steepness, 1e-12))
    return log(highest) - min(depth, 3 * perpetual_depth, perpetual_depth + 1)


@compiled_in_place
def early_exercise_premiums(spot: Floats, rate: Floats, carry: Floats, deviation: Floats, out: Floats) -> None:
    """Write each premium to `out`, or zero for exercise at once. Until the last loop, `out` is the boundary's log.

    With carry < rate < 0 there is a second boundary, far in the money. Below it the European price is close enough.
    """
    for p in range(len(out)):
        out[p] = _first_boundary(_put(rate[p], carry[p], deviation[p]))
    for _ in range(NEWTON_STEPS):
        for p in range(len(out)):
            step = _at_boundary(_put(rate[p], carry[p], deviation[p]), out[p])[2]
            out[p] = min(out[p] - step, 0.0)
    for p in range(len(out)):
        put = _put(rate[p], carry[p], deviation[p])
        premium, fall, _step = _at_boundary(put, out[p])
        above = log(spot[p]) - out[p]
        deviations = above / put.deviation
        # The floor matters only at negative rates, as the two boundaries meet and the premium vanishes.
        slope = max(fall / premium, put.power / 2)
        decay = exp(-above * (slope + put.bend * above) - _TAIL * deviations * deviations * deviations)
        out[p] = premium * decay if may_exercise(put.rate, put.carry) & (premium > 0) & (above > 0) else 0.0
