"""A limit on a book's loss."""

from dataclasses import dataclass

from engine.runtime.errors import StressboardError

LEVELS = (0.9, 0.95, 0.975, 0.99)
"""The confidence levels that every result is measured at."""


@dataclass(frozen=True)
class LossLimit:
    """The most that `measure` ("var" or "es") may be at `level`: a fraction of net asset value, or else money."""

    measure: str
    level: float
    amount: float
    in_money: bool = False

    def __post_init__(self) -> None:
        if self.measure not in ("var", "es") or self.level not in LEVELS:
            raise StressboardError("A limit is on VaR or ES at 90, 95, 97.5 or 99%.")
        if not 0 < self.amount < 1e18:
            raise StressboardError(f"A limit must be a loss above zero, not {self.amount:g}.")

    def fraction(self, value: float) -> float:
        """As a fraction of this net asset value."""
        return self.amount / value if self.in_money else self.amount
