"""Frank: ψ(t) = −ln(1 − (1 − e^(−θ))·e^(−t))/θ. Symmetric, with no tail dependence."""

import numpy as np
from scipy import integrate, special

from engine.models.copulas.archimedean import Frailty, tilted
from engine.runtime.arrays import Floats
from engine.runtime.memory import remembered


class Frank(Frailty):
    family = "frank"
    bounds = (0.01, 26.0)

    def _rest(self, t: Floats) -> Floats:
        """Compute 1 − (1 − e^(−θ))·e^(−t), without cancellation."""
        return np.exp(-self.theta - t) - np.expm1(-t)

    def generator(self, t: Floats) -> Floats:
        z = -np.expm1(-self.theta) * np.exp(-t)
        return -np.where(z < 0.5, np.log1p(-np.minimum(z, 0.5)), np.log(self._rest(t))) / self.theta

    def complement(self, t: Floats) -> Floats:
        return np.log1p(-np.expm1(self.theta) * np.expm1(-t)) / self.theta

    def inverse(self, u: Floats) -> Floats:
        return np.log1p(np.exp(-self.theta * u) * np.expm1(-self.theta * (1 - u)) / np.expm1(-self.theta * u))

    def log_derivative(self, t: Floats, order: int) -> Floats:
        """Compute a polylogarithm of z = (1 − e^(−θ))·e^(−t), written with the Eulerian numbers."""
        log_z = np.log(abs(np.expm1(-self.theta))) - t
        series = special.logsumexp(_eulerian(order - 1) + log_z[:, None] * np.arange(order - 1), 1) if order > 2 else 0
        return log_z + series - order * np.log(self._rest(t)) - np.log(abs(self.theta))

    @property
    def tau(self) -> float:
        debye = integrate.quad(lambda x: 1 / special.exprel(x), 0, self.theta)[0] / self.theta
        return float(1 + 4 * (debye - 1) / self.theta)

    def frailty(self, given: int = 0, total: float = 0.0) -> tuple[Floats, Floats]:
        """Give each whole number v the weight pᵛ/v. Large values stand for their neighbours."""
        log_p = np.log1p(-np.exp(-self.theta))
        values = np.unique(np.geomspace(1, (60 + 3 * given) / -log_p, 8000).round())
        return tilted(np.log(values), values * log_p - np.log(values) + np.log(np.gradient(values)), given, total)


@remembered()
def _eulerian(n: int) -> Floats:
    """Return the logarithms of the Eulerian numbers of row n."""
    row = np.zeros(1)
    for size in range(2, n + 1):
        rising = row + np.log(np.arange(1, size))
        row = np.logaddexp(np.append(rising, -np.inf), np.append(-np.inf, rising[::-1]))
    return row
