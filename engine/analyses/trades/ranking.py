"""The best single hedges: how much ES one trade takes off for each unit traded, and what it does elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.analyses.trades.probe import Changes, linearised
from engine.positions.valuation.sizing import sizes_of
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.simulation.mixes import shortfall
from engine.simulation.run import Result, result_key

MOST_HELD = 100
"""Of a larger book, only those with the largest parts of ES are tried."""
_SLIVER = 0.2


@dataclass(frozen=True)
class SingleHedge:
    """A `change` in one position, and by scenario the ES that it has `removed`."""

    name: str
    change: float
    removed: dict[str, float]
    is_swap: bool = False

    def for_each_unit(self, scenario: str) -> float:
        return self.removed[scenario] / abs(self.change)


def rank_hedges(
    results: Mapping[str, Result], lead: str, level: float, size: float, start: Changes, progress: Progress = silent
) -> list[SingleHedge]:
    """Rank the hedges that help in the `lead` scenario, on top of the trades in `start`, by ES removed a unit.

    Each is of this `size`, or what closes the position; those too small to matter come last.
    The `results` share a book that has every candidate.
    """
    sizes = {name: held + start.get(name, 0.0) for name, held in sizes_of(results[lead].portfolio).items()}
    ways = _ways(results[lead], sizes, level, size)
    removed = {
        scenario: _removed(result, tuple(start.items()), ways, level, progress) for scenario, result in results.items()
    }
    best: dict[str, SingleHedge] = {}
    swaps = results[lead].portfolio.ids_where(lambda holding: holding.position.instrument.is_swap)
    for place, (name, change) in enumerate(ways):
        by_scenario = {scenario: float(by_way[place]) for scenario, by_way in removed.items()}
        hedge = SingleHedge(name, change, by_scenario, name in swaps)
        if hedge.for_each_unit(lead) > (best[name].for_each_unit(lead) if name in best else 1e-5):
            best[name] = hedge
    return sorted(best.values(), key=lambda hedge: (abs(hedge.change) < _SLIVER * size, -hedge.for_each_unit(lead)))


def _ways(result: Result, sizes: Changes, level: float, size: float) -> tuple[tuple[str, float], ...]:
    """List each candidate sold and bought. Only a future, a forward or a swap is taken through zero."""
    book_sizes = sizes_of(result.portfolio)
    options = result.portfolio.ids_where(lambda holding: holding.exposure.options)
    either_way = result.portfolio.ids_where(lambda holding: holding.position.instrument.unfunded)
    parts = dict(zip(result.valuer.positions, np.abs(result.stress.es_by_asset[level]).tolist(), strict=True))
    held = sorted((name for name in book_sizes if book_sizes[name]), key=lambda name: -parts[name])[:MOST_HELD]
    ways = []
    for name in [*held, *(name for name in book_sizes if not book_sizes[name])]:
        now = sizes[name] if abs(sizes[name]) > 1e-9 and name not in either_way else 0.0
        if now > 0 or name not in options:
            ways.append((name, -min(size, now) if now > 0 else -size))
        ways.append((name, min(size, -now) if now < 0 else size))
    return tuple(ways)


@remembered(key=lambda result, start, ways, level, progress: (result_key(result), start, ways, level))
def _removed(
    result: Result,
    start: tuple[tuple[str, float], ...],
    ways: tuple[tuple[str, float], ...],
    level: float,
    progress: Progress,
) -> Floats:
    names = list(dict.fromkeys(name for name, _ in ways))
    returns, slopes = linearised(result, dict(start), [{name: 1.0} for name in names], progress)
    units, before = dict(zip(names, slopes, strict=True)), shortfall(returns, level)
    return np.array([before - shortfall(returns + change * units[name], level) for name, change in ways])
