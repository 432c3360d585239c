"""Gumbel: ψ(t) = exp(−t^(1/θ)). Booms come together; in its survival form, crashes."""

import numpy as np
from scipy import special

from engine.models.copulas.archimedean import Frailty, tilted
from engine.runtime.arrays import Floats
from engine.runtime.memory import remembered


class Gumbel(Frailty):
    family = "gumbel"
    bounds = (1.005, 7.0)

    def generator(self, t: Floats) -> Floats:
        return np.exp(-(t ** (1 / self.theta)))

    def complement(self, t: Floats) -> Floats:
        return -np.expm1(-(t ** (1 / self.theta)))

    def inverse(self, u: Floats) -> Floats:
        return (-np.log(u)) ** self.theta

    def log_derivative(self, t: Floats, order: int) -> Floats:
        """Take ln of ψ(t)·t⁻ⁿ·Σₖ aₙₖ·t^(k/θ), with aₙ₊₁,ₖ = aₙ,ₖ₋₁/θ + (n − k/θ)·aₙₖ. No term is below 0 to cancel."""
        alpha, log_t = 1 / self.theta, np.log(t)
        terms = np.log([alpha])
        for n in range(1, order):
            kept = terms + np.log(n - alpha * np.arange(1, n + 1))
            terms = np.logaddexp(np.append(kept, -np.inf), np.append(-np.inf, terms + np.log(alpha)))
        powers = np.multiply.outer(alpha * np.arange(1, order + 1), log_t) + terms.reshape(-1, *[1] * t.ndim)
        top = powers.max(axis=0)
        return top + np.log(np.exp(powers - top).sum(axis=0)) - order * log_t - np.exp(alpha * log_t)

    def own_tails(self) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / self.theta)

    @property
    def tau(self) -> float:
        return 1 - 1 / self.theta

    def frailty(self, given: int = 0, total: float = 0.0) -> tuple[Floats, Floats]:
        return tilted(*_positive_stable(self.theta), given, total)


@remembered(size=lambda grid: 2 * grid[0].nbytes)
def _positive_stable(theta: float) -> tuple[Floats, Floats]:
    """Tabulate ln V = (θ − 1)·(a(U) + G), with U uniform on (0, π) and G a standard Gumbel variable (Kanter 1975).

    So the density of y = a(U) + G is an integral over U, which is taken where G's density is not negligible.
    """
    alpha = 1 / theta
    depth = np.geomspace(1e-4, 60, 6000)  # U = π·(1 − exp(−depth))
    angle, rest = -np.pi * np.expm1(-depth), np.pi * np.exp(-depth)
    sine = np.sin(np.minimum(angle, rest))
    a = np.log(np.sin(alpha * angle) / sine) / (1 - alpha) + np.log(np.sin((1 - alpha) * angle) / np.sin(alpha * angle))
    least = alpha / (1 - alpha) * np.log(alpha) + np.log(1 - alpha)
    spaced = np.linspace(-1.4, np.arcsinh(10 / (1 - alpha)), 3000)
    y = 4 * np.sinh(spaced)[:, None]  # above `least`, as are the edges
    low, high = np.maximum(y - 30, 0), np.logaddexp(0, y + np.log(40))
    edges = low + (high - low) * np.linspace(0, 1, 121) ** 2
    roots = np.sqrt(np.maximum.accumulate(np.maximum(a - least, 0)))
    masses = -np.diff(np.exp(-np.interp(np.sqrt(edges), roots, depth)), axis=1)
    gumbel = y - (edges[:, 1:] + edges[:, :-1]) / 2
    log_density = special.logsumexp(-gumbel - np.exp(-gumbel), b=np.maximum(masses, 1e-300), axis=1)
    return (theta - 1) * (least + y[:, 0]), log_density + np.log(np.cosh(spaced))
