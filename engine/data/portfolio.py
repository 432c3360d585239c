"""What is held, and the book that joins it to prices."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

import pandas as pd

from engine.arrays import Floats, frozen
from engine.data.prices import Prices
from engine.errors import StressboardError, listed, suggest

DEFAULT_VALUE = 1_000_000.0
MOST_LEVERAGE = 100.0


@dataclass(frozen=True)
class Portfolio:
    """Weights as fractions of net asset value (`value`). Negative is short, and what is left of 1 is cash.

    With `rebalance`, the weights are restored every day; without, the positions are held.
    """

    weights: Mapping[str, float]
    value: float = DEFAULT_VALUE
    rebalance: bool = True
    currency: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", MappingProxyType({k: float(v) for k, v in self.weights.items()}))
        for asset, weight in self.weights.items():
            if not abs(weight) <= MOST_LEVERAGE:
                raise StressboardError(
                    f"The weight of {asset} is {weight:g} times net asset value; the limit is {MOST_LEVERAGE:g}."
                )
        if not any(self.weights.values()):
            raise StressboardError("Every weight is zero. Give at least one asset a weight.")
        if not (math.isfinite(self.value) and self.value > 0):
            raise StressboardError(f"Net asset value must be a number above zero, not {self.value:g}.")

    @classmethod
    def equal(cls, assets: Sequence[str]) -> "Portfolio":
        """Fully invested, with the same weight in each asset."""
        return cls(dict.fromkeys(assets, 1 / len(assets)))

    @property
    def net_exposure(self) -> float:
        return math.fsum(self.weights.values())

    @property
    def gross_exposure(self) -> float:
        return math.fsum(map(abs, self.weights.values()))

    def largest(self, count: int, among: Sequence[str] | None = None) -> list[str]:
        """The assets with the largest weights, long or short, in the portfolio's own order."""
        top = set(sorted(among or self.weights, key=lambda asset: -abs(self.weights[asset]))[:count])
        return [asset for asset in self.weights if asset in top]

    def weights_for(self, assets: Sequence[str]) -> Floats:
        """The weights in the order of `assets`, with zero for those not held."""
        for asset in self.weights:
            if asset not in assets:
                raise StressboardError(f'The portfolio holds "{asset}", which has no prices. {suggest(asset, assets)}')
        return frozen([self.weights.get(asset, 0.0) for asset in assets])


@dataclass(frozen=True, eq=False)
class Book:
    """A portfolio and the price table it draws on.

    `table` has dates as its index and may have gaps and unused columns. Only the portfolio's assets are aligned
    and modelled, so an asset that is left out costs no history.
    """

    name: str
    table: pd.DataFrame
    portfolio: Portfolio
    source: str = ""

    @cached_property
    def assets(self) -> tuple[str, ...]:
        self.portfolio.weights_for(list(self.table.columns))
        return tuple(asset for asset in self.table.columns if asset in self.portfolio.weights)

    @cached_property
    def prices(self) -> Prices:
        return Prices.from_frame(self.table[list(self.assets)])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What aligning the calendars cost."""
        traded = self.table[list(self.assets)].dropna(how="all")
        lost = len(traded) - len(self.prices.dates)
        if not lost:
            return ()
        missing = traded.isna().sum().sort_values(ascending=False, kind="stable")
        worst = listed((f"{asset} ({count:,})" for asset, count in missing.items() if count), most=4)
        return (
            f"{lost:,} of {len(traded):,} days are left out because not every asset has a price on them. "
            f"Days missing: {worst}. The common days run from {self.prices.first_date} to {self.prices.last_date}.",
        )
