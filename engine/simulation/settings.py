"""The size and seed of a simulation."""

from dataclasses import dataclass
from numbers import Integral

from engine.errors import StressboardError

HORIZON_RANGE = (1, 250)
PATHS_RANGE = (100, 5_000_000)
SEED_RANGE = (0, 2**53 - 1)


@dataclass(frozen=True)
class Settings:
    """`horizon` is in trading days."""

    horizon: int = 20
    paths: int = 100_000
    seed: int = 1

    def __post_init__(self) -> None:
        for name, value, (low, high) in (
            ("horizon", self.horizon, HORIZON_RANGE),
            ("number of paths", self.paths, PATHS_RANGE),
            ("seed", self.seed, SEED_RANGE),
        ):
            if not (isinstance(value, Integral) and low <= value <= high):
                raise StressboardError(f"The {name} must be a whole number from {low:,} to {high:,}, not {value}.")
