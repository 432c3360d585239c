"""The one way from the market's moves to a book's P&L."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from engine.market.paths import FactorPaths, Marks
from engine.market.prices import Prices
from engine.market.shifts import Shifts
from engine.runtime.arrays import Flags, Floats


class Paths(ABC):
    """A book's outcomes, as fractions of its starting value. `capped` paths met the cap on a day's move."""

    returns: Floats
    capped: int = 0
    values: Floats | Callable[[], Floats]
    """At each day's end (days, paths), of the first paths only if there are many; or what works that out."""

    def daily_values(self) -> Floats:
        return self.values() if callable(self.values) else self.values

    @abstractmethod
    def parts(self, chosen: np.ndarray) -> Floats:
        """Return each position's P&L on these paths, shape (positions, chosen)."""

    def mean_parts(self, chosen: np.ndarray) -> Floats:
        return self.parts(chosen).mean(axis=1, dtype=np.float64)

    @abstractmethod
    def currency_part(self, chosen: np.ndarray) -> float | None:
        """Return the mean P&L that these paths would not have if exchange rates stood still, if the book has any."""


@dataclass(eq=False)
class StoredPaths(Paths):
    """With every position's P&L on every path, shape (positions, paths), and that `from_currencies` (paths)."""

    returns: Floats
    by_position: Floats
    values: Floats
    from_currencies: Floats | None = None
    capped: int = field(default=0, kw_only=True)

    def parts(self, chosen: np.ndarray) -> Floats:
        return self.by_position[:, chosen]

    def currency_part(self, chosen: np.ndarray) -> float | None:
        return None if self.from_currencies is None else float(self.from_currencies[chosen].mean())


class Valuer(ABC):
    """A book on a list of factors. A move is a factor's simple change, and P&L is a fraction of net asset value."""

    factors: tuple[str, ...]
    positions: tuple[str, ...]
    weights: Floats
    """Each position's value today."""
    exposures: Floats
    """The P&L for each unit of a factor's move, while that is small."""
    rebalance: bool
    linear: bool = False
    """Whether P&L is exactly the `exposures` times the moves."""
    slots: int = 0
    """How many draws of specific risk a simulated path needs."""

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """What tells books apart in a cache."""

    @property
    def exposed(self) -> Flags:
        """Whether each factor's move changes the book's value."""
        return np.abs(self.exposures) > 1e-12

    @abstractmethod
    def by_position(self, moves: Floats) -> Floats:
        """Return each position's P&L if the factors move at once: from shape (..., factors) to (..., positions)."""

    def pnl(self, moves: Floats) -> Floats:
        """Return the whole book's P&L if the factors move at once: from shape (..., factors) to (...)."""
        return self.by_position(moves).sum(axis=-1)

    @abstractmethod
    def marks(self, horizon: int, daily: bool = False) -> Marks:
        """Mark what `along` will ask for, which a simulation must keep. With `daily`, mark enough for each day too."""

    @abstractmethod
    def along(self, paths: FactorPaths) -> Paths:
        """Value the book on each path, as time passes."""

    @abstractmethod
    def gains(self, paths: FactorPaths, mix: sparse.csr_array) -> Floats:
        """Return the P&L of mixes of the positions. `mix` has multiples of them, shape (mixes, positions).

        Shape (steps, mixes, paths), as fractions of the book's value at each step's start. A book that is held takes
        one step, and one that is rebalanced a step a day.
        """

    @abstractmethod
    def held(self) -> "Valuer":
        """Return the same book, never rebalanced."""

    @abstractmethod
    def reversed(self) -> "Valuer":
        """Return the book with every position the other way round."""

    def shifted(self, shifts: Shifts) -> "Valuer":
        """Return the book under the part of a scenario that no factor carries."""
        return self

    def systematic(self) -> "Valuer":
        """Return the book without the specific risk of positions on stand-ins."""
        return self

    def daily_log_returns(self, prices: Prices) -> Floats:
        """Return the log returns of today's book on each past day's moves."""
        return prices.logs_of(self.pnl(prices.moves))
