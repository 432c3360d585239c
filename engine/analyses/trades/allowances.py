"""What may be traded, how much and at what cost."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.positions.valuation.portfolio import MOST_LEVERAGE, Portfolio
from engine.positions.valuation.sizing import sizes_of
from engine.runtime.errors import StressboardError
from engine.simulation.run import Result

MOST_MOVES = 200


class Allowance(NamedTuple):
    """The most to `sell` and to `buy`, as fractions of net asset value, and the `cost` as a share of what is traded."""

    sell: float
    buy: float
    cost: float


@dataclass(frozen=True)
class TradingRules:
    """Each position, or each `among` some, may be reduced by up to this `share` of it.

    The `hedges` may also be bought or sold, up to `most`. No option is written. An `own` allowance overrules all that.
    """

    share: float = 1.0
    among: Collection[str] | None = None
    hedges: Collection[str] = ()
    most: float = 1.0
    cost: float = 0.001
    own: Mapping[str, Allowance] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.share <= 1:
            raise StressboardError(f"A position can be reduced by 0 to 100% of itself, not {self.share:.0%}.")
        for name, (sell, buy, cost) in {"a hedge": (self.most, self.most, self.cost), **self.own}.items():
            if not (0 <= sell <= MOST_LEVERAGE / 2 and 0 <= buy <= MOST_LEVERAGE / 2):
                raise StressboardError(f"The most to trade of {name} must be from 0 to 50 times net asset value.")
            if not 0 <= cost <= 1:
                raise StressboardError(f"The cost of trading {name} must be from 0 to 10,000 bp.")


def allowances(portfolio: Portfolio, rules: TradingRules) -> dict[str, Allowance]:
    """Return the allowance for every position that can be traded."""
    options = portfolio.ids_where(lambda holding: holding.exposure.options)
    allowed = {}
    for name, size in sizes_of(portfolio).items():
        share = rules.share if rules.among is None or name in rules.among else 0.0
        sell, buy = share * max(size, 0), share * max(-size, 0)
        if name in rules.hedges:
            sell, buy = min(max(size, 0), rules.most) if name in options else rules.most, rules.most
        allowed[name] = rules.own.get(name, Allowance(sell, buy, rules.cost))
    return allowed


class Move(NamedTuple):
    """`changes` that are made together, wholly or in part. `cost` is for each unit of their `size`."""

    changes: dict[str, float]
    cost: float

    @property
    def size(self) -> float:
        return sum(map(abs, self.changes.values()))


def moves_of(allowed: Mapping[str, Allowance], result: Result, level: float) -> list[Move]:
    """List a move for each way that each position may go.

    Each takes a figure for every path. So beyond `MOST_MOVES`, the smaller ones go in bundles that take off about as
    much of the ES of this `result` for their cost.
    """
    singles = [
        Move({name: change}, cost) for name, (sell, buy, cost) in allowed.items() for change in (-sell, buy) if change
    ]
    if len(singles) <= MOST_MOVES:
        return singles
    sizes = sizes_of(result.portfolio)
    parts = dict(zip(result.valuer.positions, result.stress.es_by_asset[level].tolist(), strict=True))

    def added(move: Move) -> float:
        ((name, change),) = move.changes.items()
        return parts[name] * change / sizes[name] if sizes[name] else -np.inf

    singles.sort(key=lambda move: -abs(added(move)))
    alone, rest = singles[: MOST_MOVES // 2], singles[MOST_MOVES // 2 :]
    rest.sort(key=lambda move: added(move) / move.size / max(move.cost, 1e-7))
    runs = np.array_split(np.arange(len(rest)), MOST_MOVES // 2)
    return [*alone, *(_bundle([rest[place] for place in run]) for run in runs)]


def _bundle(moves: list[Move]) -> Move:
    changes: dict[str, float] = {}
    for move in moves:
        for name, change in move.changes.items():
            changes.setdefault(name, change)  # of a position's two ways, the better comes first
    return Move(changes, sum(move.cost * move.size for move in moves) / sum(move.size for move in moves))
