"""A book before and after trades, on the same draws, in several scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analyses.trades.probe import Changes, probe_of
from engine.positions.valuation.sizing import resized
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import Shelf
from engine.simulation.measures import Measures, measure
from engine.simulation.mixes import Mix, compounded, of_mixes, returns_in
from engine.simulation.run import Result, result_key

_MOST_APART = 3
"""Positions whose gains are kept beside the book's."""
_MOST_KEPT_VALUES = 3_000_000

_gains = Shelf(size=lambda gains: gains.nbytes)


@dataclass(frozen=True, eq=False)
class Effect:
    """One scenario's result `before` the trades, and after them its sorted `returns`, measures and P&L `at_once`."""

    before: Result
    returns: Floats
    after: Measures
    at_once: float | None

    def figures(self, measure: str, level: float) -> tuple[float, float]:
        """Return the "var" or "es" before and after."""
        return self.before.stress.measures.figure(measure, level), self.after.figure(measure, level)


@dataclass(frozen=True, eq=False)
class Tryout:
    """`effects` are by scenario. Pass `near` to the next tryout, which is quick if few of its trades differ."""

    changes: Changes
    effects: dict[str, Effect]
    near: Changes


def try_out(
    results: Mapping[str, Result], changes: Changes, near: Changes | None = None, progress: Progress = silent
) -> Tryout:
    """Measure the effect of trades. The `results` share a book, which has every position that the `changes` name."""
    portfolio = next(iter(results.values())).portfolio
    if portfolio.linear:
        resized(portfolio, changes)  # refuses a book that is emptied or too leveraged
    if near is None or not near.keys() <= portfolio.weights.keys() or len(_apart(changes, near)) > _MOST_APART:
        near = changes if len(changes) > _MOST_APART else {}
    return Tryout(changes, {name: _effect(result, changes, near, progress) for name, result in results.items()}, near)


def _apart(changes: Changes, near: Changes) -> dict[str, float]:
    differences = {name: changes.get(name, 0.0) - near.get(name, 0.0) for name in {**near, **changes}}
    return {name: difference for name, difference in differences.items() if difference}


def _effect(result: Result, changes: Changes, near: Changes, progress: Progress) -> Effect:
    returns = np.sort(_returns(result, changes, near, progress)) if changes else result.stress.returns
    return Effect(result, returns, measure(returns), _at_once(result, changes))


def _returns(result: Result, changes: Changes, near: Changes, progress: Progress) -> Floats:
    """Return each path's P&L after the trades.

    It comes from gains that are kept, unless they would take too much room, or specific risk keeps them from adding up.
    """
    steps = result.settings.horizon + 1 if result.rebalanced else 1
    if result.valuer.slots or steps * result.settings.paths > _MOST_KEPT_VALUES:
        after = resized(result.portfolio, changes)
        return returns_in(result.model, after, result.scenario, result.settings, progress)
    apart = _apart(changes, near)
    book, *units = _kept_gains(result, near, list(apart), progress)
    gains = book.copy()
    for difference, unit in zip(apart.values(), units, strict=True):
        gains += np.float32(difference) * unit
    return compounded(gains).astype(float)


def _kept_gains(result: Result, near: Changes, names: Sequence[str], progress: Progress) -> list[Floats]:
    """List gains of shape (steps, paths): the book's after the trades `near`, then a unit's of each position."""
    probe, run = probe_of(result.portfolio), result_key(result)
    keys = [(run, tuple(near.items())), *((run, name) for name in names)]
    kept = [_gains.get(key) for key in keys]
    if missing := [place for place, gains in enumerate(kept) if gains is None]:
        mixes: list[Mix] = [probe.mix({names[place - 1]: 1.0}) if place else probe.whole(near) for place in missing]

        def figures(gains: Floats) -> Floats:
            return gains.transpose(1, 0, 2).reshape(-1, gains.shape[2])

        rows = of_mixes(result.model, probe.portfolio, result.scenario, result.settings, mixes, figures, progress)
        for place, gains in zip(missing, np.split(rows, len(missing)), strict=True):
            kept[place] = _gains[keys[place]] = gains.astype(np.float32)
    return kept


def _at_once(result: Result, changes: Changes) -> float | None:
    if not result.scenario.has_shocks:
        return None
    probe = probe_of(result.portfolio)
    valuer, mix = probe.portfolio.valuer(result.model.assets).shifted(result.stressed.shifts), probe.whole(changes)
    parts = valuer.by_position(result.stressed.first_day.returns)
    return float(parts @ np.array([mix.get(name, 0.0) for name in valuer.positions]))
