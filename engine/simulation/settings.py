"""The size and seed of a simulation."""

from dataclasses import dataclass, replace
from numbers import Integral

from engine.runtime import limits
from engine.runtime.errors import StressboardError

HORIZON_RANGE = (1, limits.HORIZON)
PATHS_RANGE = (100, limits.PATHS)
SEED_RANGE = (0, 2**53 - 1)
_QUICK_WORK = 1.5e9
"""A path's day costs about assets × (assets + 60) steps: the correlations, and the rest of the kernel."""

_OPTION_WORK = 600


@dataclass(frozen=True)
class Settings:
    """The size of a simulation.

    Args:
        horizon: Trading days ahead, up to 250.
        paths: How many are simulated.
        seed: The same seed gives the same numbers.

    >>> Settings(horizon=10)
    Settings(horizon=10, paths=100000, seed=1)
    """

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

    def quick(self, assets: int, options: int = 0) -> "Settings":
        """Cut the paths for a first answer in a fraction of a second, unless these are quick already."""
        paths = int(_QUICK_WORK / (self.horizon * assets * (assets + 60) + options * _OPTION_WORK))
        return self if self.paths <= 4 * max(paths, 500) else replace(self, paths=max(paths // 1000, 1) * 1000)
