"""A series' own residuals, drawn again for the days that it lacks."""

import zlib

import numpy as np

from engine.runtime.arrays import Dates, Floats

_GOLDEN = (5**0.5 - 1) / 2


def redrawn(name: str, residuals: Floats, their_days: Dates, days: Dates) -> Floats:
    """Draw one residual for each of the `days`, from a distribution with mean 0 and the residuals' variance.

    The residuals lie round a circle, spaced evenly by their dates, and each day takes the next one after a point that
    its date and the `name` fix. So a newer week of residuals takes over its share of the days, and the rest stay.
    """
    weekdays = np.busday_count(np.datetime64("1900-01-01"), their_days) + 0.5 * ~np.is_busday(their_days)
    places = weekdays * _GOLDEN % 1
    order = np.argsort(places, kind="stable")
    places, ordered = places[order], residuals[order]
    chances = np.diff(places, prepend=places[-1] - 1)
    centred = ordered - chances @ ordered
    centred *= residuals.std() / max(np.sqrt(chances @ centred**2), 1e-300)
    return centred[np.searchsorted(places, _uniforms(name, days)) % len(places)]


def _uniforms(name: str, days: Dates) -> Floats:
    """Hash each date with the name, by SplitMix64, to a number from 0 to 1."""
    bits = days.astype(np.int64).view(np.uint64) + np.uint64(zlib.crc32(name.encode()) << 32)
    bits *= np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(multiplier)
    return (bits ^ (bits >> np.uint64(31))) / 2.0**64
