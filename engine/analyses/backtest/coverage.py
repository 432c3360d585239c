"""Tests of VaR: are there as many exceptions as promised, and do they come at random?"""

from typing import NamedTuple

import numpy as np
from scipy import special

from engine.runtime.arrays import Flags, Floats
from engine.runtime.memory import remembered

SIGNIFICANCE = 0.05
BASEL_DAYS = 250
ZONES = ("green", "yellow", "red")
SIMULATIONS = 4000


class Test(NamedTuple):
    statistic: float
    p: float


class Christoffersen(NamedTuple):
    independence: Test
    conditional_coverage: Test


def _as_arch_input(exceptions: Flags) -> tuple[Floats, Floats]:
    return -1.0 * exceptions, np.full(len(exceptions), 0.5)


def kupiec(exceptions: Flags, chance: float) -> Test:
    """Test the proportion of failures."""
    from arch.univariate.backtest import kupiec_pof

    test = kupiec_pof(*_as_arch_input(exceptions), p=chance)
    return Test(float(test.stat), float(test.pval))


def christoffersen(exceptions: Flags, chance: float) -> Christoffersen:
    from arch.univariate import backtest

    series = _as_arch_input(exceptions)
    alone = backtest.christoffersen_independence(*series)
    both = backtest.christoffersen_conditional_coverage(*series, chance)
    return Christoffersen(Test(float(alone.stat), float(alone.pval)), Test(float(both.stat), float(both.pval)))


@remembered()
def accepted_counts(days: int, chance: float) -> tuple[int, int]:
    """Return the fewest and the most exceptions that Kupiec's test does not reject."""
    counts = np.arange(days + 1)
    statistic = 2 * (special.rel_entr(counts, days * chance) + special.rel_entr(days - counts, days * (1 - chance)))
    accepted = counts[statistic <= special.chdtri(1, SIGNIFICANCE)]
    return int(accepted[0]), int(accepted[-1])


def time_between_failures(exceptions: Flags, chance: float) -> Test | None:
    """Test the waits between exceptions by Haas's (2001) statistic. Return None if there is no exception.

    The p-value is simulated, since the usual chi-square rejects a right model far too often over long histories.
    """
    waits = np.diff(np.flatnonzero(exceptions), prepend=-1)
    if not len(waits):
        return None
    statistic, null = float(_wait_statistics(waits, chance).mean()), _null_of_waits(len(exceptions), chance)
    return Test(statistic * len(waits), float((1 + np.sum(null >= statistic)) / (1 + len(null))))


def _wait_statistics(waits: np.ndarray, chance: float) -> Floats:
    return 2 * (special.xlog1py(waits - 1, -1 / waits) - (waits - 1) * np.log1p(-chance) - np.log(chance * waits))


@remembered()
def _null_of_waits(days: int, chance: float) -> Floats:
    """Simulate the mean statistic of a wait, in histories from a right model that have an exception."""
    most = int(days * chance + 6 * np.sqrt(days * chance) + 5)
    waits = np.random.default_rng(0).geometric(chance, (SIMULATIONS, most))
    inside = waits.cumsum(axis=1) <= days
    counts = inside.sum(axis=1)
    table = _wait_statistics(np.arange(1, waits.max() + 1), chance)
    return (table[waits - 1] * inside).sum(axis=1)[counts > 0] / counts[counts > 0]


def recent_exceptions(exceptions: Flags) -> np.ndarray:
    """Count, for each day, the exceptions in the 250 days that end with it."""
    total = np.cumsum(exceptions)
    return total - np.concatenate([np.zeros(BASEL_DAYS, int), total])[: len(total)]


def zones(counts: np.ndarray, days: int, chance: float) -> np.ndarray:
    """Return Basel's traffic light for many counts at once, as places in `ZONES`."""
    return np.where(counts == 0, 0, np.searchsorted([0.95, 0.9999], special.bdtr(counts, days, chance), side="right"))
