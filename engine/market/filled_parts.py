"""How much of each series is filled, holidays apart, and the words for that."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.market.cautions import Caution
from engine.market.gaps import either_end
from engine.market.prices import Prices
from engine.runtime.errors import listed


@dataclass(frozen=True)
class FilledPart:
    """The `share` of a series' daily moves that are filled, which lie from `first` to `last`, and its `real` ones."""

    asset: str
    share: float
    first: date
    last: date
    real: int

    @property
    def in_percent(self) -> str:
        """The share in words, never rounded to all or nothing."""
        return "all" if self.share == 1 else f"{min(max(self.share, 0.01), 0.99):.0%}"


def filled_parts(prices: Prices, among: Collection[str] | None = None) -> list[FilledPart]:
    """List the filled part of each series that has one, the largest first."""
    if not prices.gaps:
        return []
    moves, parts = either_end(prices.absent), []
    for column in np.flatnonzero(moves.any(axis=0)).tolist():
        if among is None or prices.assets[column] in among:
            first, last = prices.dates[prices.absent[:, column]][[0, -1]].tolist()
            share, real = float(moves[:, column].mean()), int(prices.real_changes[:, column].sum())
            parts.append(FilledPart(prices.assets[column], share, first, last, real))
    return sorted(parts, key=lambda part: -part.share)


def filled_window(parts: Sequence[FilledPart], window: str) -> str:
    """Write a sentence on the `window` that has these parts, or "" if there are none."""
    if not parts:
        return ""
    shares = (f"{part.asset} ({part.in_percent}{'' if part.share == 1 else ' of'} days)" for part in parts)
    return f"In {window}, the moves of {listed(shares, most=4)} are not real, but filled from the other series."


def filled_cautions(parts: Sequence[FilledPart], window: Prices) -> list[Caution]:
    """Caution that a `window` of history has these filled parts, if it has any."""
    text = filled_window(parts, f"the window from {window.first_date} to {window.last_date}")
    return [Caution("filled history", text, tuple(part.asset for part in parts))] if parts else []
