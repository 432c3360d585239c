"""Clayton: ψ(t) = (1 + t)^(−1/θ). Crashes come together, and booms do not."""

import numpy as np
from scipy import special

from engine.models.copulas.archimedean import Frailty
from engine.runtime.arrays import Floats


class Clayton(Frailty):
    family = "clayton"
    bounds = (0.001, 12.0)

    def generator(self, t: Floats) -> Floats:
        return np.exp(-np.log1p(t) / self.theta)

    def complement(self, t: Floats) -> Floats:
        return -np.expm1(-np.log1p(t) / self.theta)

    def inverse(self, u: Floats) -> Floats:
        return np.expm1(-self.theta * np.log(u))

    def log_derivative(self, t: Floats, order: int) -> Floats:
        power = order + 1 / self.theta
        return special.gammaln(power) - special.gammaln(1 / self.theta) - power * np.log1p(t)

    def own_tails(self) -> tuple[float, float]:
        return 2 ** (-1 / self.theta), 0.0

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2)

    def frailty(self, given: int = 0, total: float = 0.0) -> tuple[Floats, Floats]:
        """Tabulate V, which is gamma distributed, also given some uniforms."""
        shape = 1 / self.theta + given
        ends = np.log([special.gammaincinv(shape, 1e-17), special.gammainccinv(shape, 1e-17)])
        grid = np.linspace(ends[0], ends[1], 8000)
        return grid - np.log1p(total), shape * grid - np.exp(grid)
