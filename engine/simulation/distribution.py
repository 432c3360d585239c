"""A P&L distribution: what is kept of a set of paths."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.positions.book.loss_limit import LEVELS
from engine.positions.valuation.valuer import Paths
from engine.runtime.arrays import Floats
from engine.simulation.measures import Measures, measure, quantile, tail_count

FAN_PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Distribution:
    """Simple `returns` sorted from worst to best, their measures, and by level each position's part of ES.

    `capped` paths met the cap on a day's move, and `wiped_out` paths lost the whole value or more. By level,
    `es_from_currencies` is the part of ES that its paths would not lose if exchange rates stood still.
    """

    returns: Floats
    measures: Measures
    es_by_asset: dict[float, Floats]
    capped: int
    wiped_out: int
    _values: Floats | Callable[[], Floats]
    es_from_currencies: dict[float, float] | None = None

    @classmethod
    def of(cls, paths: Paths) -> "Distribution":
        ordered = np.sort(paths.returns)
        ordered.flags.writeable = False
        counts = {level: tail_count(len(ordered), level) for level in LEVELS}
        tail = np.flatnonzero(paths.returns <= ordered[max(counts.values()) - 1])
        tail = tail[np.argsort(paths.returns[tail])]
        by_asset, currencies = _parts_of_es(paths, tail, counts)
        wiped_out = int(np.searchsorted(ordered, -1.0, side="right"))
        return cls(ordered, measure(ordered), by_asset, paths.capped, wiped_out, paths.values, currencies)

    @property
    def nbytes(self) -> int:
        return 2 * self.returns.nbytes + getattr(self._values, "nbytes", 1_000_000)

    @cached_property
    def in_logs(self) -> tuple[Floats, Measures] | None:
        """Log returns and their measures, or nothing if a path lost everything: zero has no logarithm."""
        if self.wiped_out:
            return None
        logs = np.log1p(self.returns)
        return logs, measure(logs)

    @cached_property
    def fan(self) -> Floats:
        """Quantiles of value as a fraction of today's, from today on: shape (days + 1, `FAN_PROBABILITIES`)."""
        values = self._values() if callable(self._values) else self._values
        earlier = quantile(np.sort(values[:-1], axis=1), FAN_PROBABILITIES)
        return np.vstack([np.ones(len(FAN_PROBABILITIES)), earlier, 1 + quantile(self.returns, FAN_PROBABILITIES)])


def _parts_of_es(
    paths: Paths, tail: np.ndarray, counts: dict[float, int]
) -> tuple[dict[float, Floats], dict[float, float] | None]:
    """Return the positions' and the currencies' parts by level. The tails are nested, so each path is read once."""
    by_position, currencies = {}, {}
    done, losses, from_currencies = 0, np.zeros(1), 0.0
    for level, count in sorted(counts.items(), key=lambda item: item[1]):
        more = tail[done:count]
        if len(more):
            losses = losses - len(more) * paths.mean_parts(more)
            part = paths.currency_part(more)
            from_currencies -= len(more) * (part or 0.0)
        done, by_position[level], currencies[level] = count, losses / count, from_currencies / count
    return dict(sorted(by_position.items())), None if part is None else dict(sorted(currencies.items()))
