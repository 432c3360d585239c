"""Trades as mixes of positions, so that one pass over the paths prices many of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.sizing import resized, sizes_of
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress
from engine.runtime.memory import remembered
from engine.simulation.mixes import Mix, compounded, of_mixes, slopes
from engine.simulation.run import Result

Changes = Mapping[str, float]
"""By position, what is added to its size."""

_LITTLE = 0.01
_MOST_PATHS = 100_000


@dataclass(frozen=True, eq=False)
class Probe:
    """A `book`, and a `portfolio` like it that has a little of each position of size zero, which makes it a unit."""

    book: Portfolio

    @cached_property
    def _empty(self) -> dict[str, float]:
        return {name: _LITTLE for name, size in sizes_of(self.book).items() if not size}

    @cached_property
    def portfolio(self) -> Portfolio:
        return resized(self.book, self._empty)

    def mix(self, changes: Changes) -> dict[str, float]:
        """Return the mix that holds these trades alone."""
        sizes = sizes_of(self.book)
        return {name: change / (sizes[name] or _LITTLE) for name, change in changes.items()}

    def whole(self, changes: Changes) -> dict[str, float]:
        """Return the mix that holds the book after these trades."""
        trades = self.mix(changes)
        return {name: (name not in self._empty) + trades.get(name, 0.0) for name in self.book.weights}


@remembered(key=lambda portfolio: (portfolio.key, portfolio.value), size=lambda probe: 500 * len(probe.book.weights))
def probe_of(portfolio: Portfolio) -> Probe:
    return Probe(portfolio)


def linearised(result: Result, start: Changes, trades: Sequence[Changes], progress: Progress) -> tuple[Floats, Floats]:
    """Return the book's P&L after `start`, and what each of the `trades` adds, on the first paths of a `result`.

    The sum is exact for a book that is held. For one that is rebalanced, it is to first order.
    """
    probe = probe_of(result.portfolio)
    mixes: list[Mix] = [probe.whole(start), *map(probe.mix, trades)]

    def figures(gains: Floats) -> Floats:
        return np.vstack([compounded(gains[:, 0]), slopes(gains[:, 0], gains[:, 1:])])

    settings = replace(result.settings, paths=min(result.settings.paths, _MOST_PATHS))
    rows = of_mixes(result.model, probe.portfolio, result.scenario, settings, mixes, figures, progress)
    return rows[0], rows[1:]
