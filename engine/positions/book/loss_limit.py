"""A limit on a book's loss, and how much of it a loss uses."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from engine.runtime.errors import StressboardError

LEVELS = (0.9, 0.95, 0.975, 0.99)
"""The confidence levels that every result is measured at."""


class Losses(Protocol):
    def figure(self, measure: str, level: float) -> float:
        """Return the "var" or "es" at this level, as a positive fraction of net asset value."""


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
        """Return the limit as a fraction of this net asset value."""
        return self.amount / value if self.in_money else self.amount

    def use(self, losses: Losses, value: float) -> "LimitUse":
        """Set the limit against the `losses` of a book with this net asset value."""
        return LimitUse(self, losses.figure(self.measure, self.level), self.fraction(value))


@dataclass(frozen=True)
class LimitUse:
    """A `loss` against the most that a `limit` has `allowed`. Both are fractions of net asset value."""

    limit: LossLimit
    loss: float
    allowed: float

    @property
    def share(self) -> float:
        """The share of the limit that is used. It is negative for a gain."""
        return self.loss / self.allowed

    @property
    def breached(self) -> bool:
        """Whether the loss is over the limit. A loss exactly at the limit is within it."""
        return self.loss > self.allowed


def fullest(limits: Iterable[LossLimit], losses: Losses, value: float) -> LimitUse | None:
    """Return the use of the limit with the least room left, or None if there are no limits."""
    return max((limit.use(losses, value) for limit in limits), key=lambda use: use.share, default=None)


def breaches(limits: Iterable[LossLimit], losses: Losses, value: float) -> list[LossLimit]:
    """List the limits that the `losses` breach."""
    return [limit for limit in limits if limit.use(losses, value).breached]
