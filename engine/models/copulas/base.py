"""What every fitted copula offers."""

from abc import ABC, abstractmethod

import numpy as np

from engine.runtime.arrays import Floats


class Copula(ABC):
    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The parameters by name, to be shown. A matrix is given by its mean."""

    @property
    def parameter_count(self) -> int:
        return len(self.parameters)

    @abstractmethod
    def log_density(self, uniforms: Floats) -> Floats:
        """Return one value for each row of uniforms of shape (days, assets), strictly inside (0, 1)."""

    @abstractmethod
    def sample(self, count: int, assets: int, rng: np.random.Generator) -> Floats:
        """Draw uniforms of shape (count, assets)."""

    @abstractmethod
    def tail_dependence(self) -> tuple[float, float]:
        """Return the lower and the upper tail dependence, averaged over the pairs."""
