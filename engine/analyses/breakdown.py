"""Where a scenario's loss lies, by position or by group, and what holding more or none of each would do to ES."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.positions.valuation.sizing import sizes_of
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.simulation.mixes import compounded, of_mixes, shortfall, slopes, worst_paths
from engine.simulation.run import Result, result_key

NO_GROUP = "(none)"
MOST_MARGINS = 100
_MOST_PATHS = 100_000


@dataclass(frozen=True, eq=False)
class Breakdown:
    """A row for each position, or under a `heading` each group, with its `members`. The largest part of ES is first.

    `stress` and `baseline` are parts of ES at `level`, and `at_once` the P&L of the shocks, if there are any.
    """

    heading: str
    level: float
    members: dict[str, list[str]]
    weights: Floats
    stress: Floats
    baseline: Floats
    at_once: Floats | None

    @property
    def names(self) -> list[str]:
        return list(self.members)


def breakdown(
    result: Result,
    level: float,
    heading: str = "",
    groups: Mapping[str, str] | None = None,
    among: Collection[str] | None = None,
) -> Breakdown:
    """Split ES by position, or by these `groups` of them.

    With `among`, only those positions count. A series that is modelled but not held gets no row.
    """
    valuer, rows = result.valuer, defaultdict[str, list[int]](list)
    for place, name in enumerate(valuer.positions):
        if (among is None or name in among) and (valuer.weights[place] or not valuer.linear):
            rows[name if groups is None else groups.get(name, NO_GROUP)].append(place)
    places = np.array([place for group in rows.values() for place in group], int)
    row_of = np.repeat(np.arange(len(rows)), [len(group) for group in rows.values()]).astype(int)

    def sums(figures: Floats) -> Floats:
        return np.bincount(row_of, figures[places], len(rows)).astype(float)

    stress, at_once, names = sums(result.stress.es_by_asset[level]), result.shock_parts, list(rows)
    order = np.argsort(-stress, kind="stable")
    return Breakdown(
        heading,
        level,
        {names[row]: [valuer.positions[place] for place in rows[names[row]]] for row in order},
        sums(valuer.weights)[order],
        stress[order],
        sums(result.baseline.es_by_asset[level])[order],
        None if at_once is None else sums(at_once)[order],
    )


@dataclass(frozen=True, eq=False)
class Margins:
    """By row, from so many `paths`. `incremental` is ES less the ES with that row sold for cash.

    `marginal` is the ES that buying a little adds, for each unit bought. A group of longs and shorts has none.
    """

    marginal: dict[str, float]
    incremental: dict[str, float]
    paths: int


def margins(result: Result, parts: Breakdown, progress: Progress = silent) -> Margins:
    """Measure only the rows with the largest parts of ES either way, since each costs a pass over all the paths."""
    names, largest = parts.names, np.argsort(-np.abs(parts.stress), kind="stable")[:MOST_MARGINS]
    rows = tuple((names[row], tuple(parts.members[names[row]])) for row in sorted(largest))
    return _margins(result, rows, parts.level, progress)


@remembered(key=lambda result, rows, level, progress: (result_key(result), rows, level))
def _margins(result: Result, rows: Sequence[tuple[str, Sequence[str]]], level: float, progress: Progress) -> Margins:
    settings = replace(result.settings, paths=min(result.settings.paths, _MOST_PATHS))
    mixes = [dict.fromkeys(members, 1.0) for members in (result.valuer.positions, *(names for _, names in rows))]

    def figures(gains: Floats) -> Floats:
        book, by_row = gains[:, 0], gains[:, 1:]
        return np.vstack([compounded(book), compounded(book[:, None] - by_row), slopes(book, by_row)])

    rows_of_figures = of_mixes(result.model, result.portfolio, result.scenario, settings, mixes, figures, progress)
    (returns,), without, more = np.split(rows_of_figures, [1, 1 + len(rows)])
    whole, tail, sizes = shortfall(returns, level), worst_paths(returns, level), sizes_of(result.portfolio)
    marginal, incremental = {}, {}
    for (name, members), pnl_without, row_slopes in zip(rows, without, more, strict=True):
        incremental[name] = whole - shortfall(pnl_without, level)
        held = [size for member in members if (size := sizes.get(member))]
        if held and min(held) * max(held) > 0:
            marginal[name] = -float(row_slopes[tail].mean(dtype=np.float64)) / sum(held)
    return Margins(marginal, incremental, len(returns))
