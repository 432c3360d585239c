"""Archimedean copulas: C(u) = ψ(Σ ψ⁻¹(uᵢ)), with one parameter θ for every pair.

copulae's densities are the cross-check in the tests. It lacks Joe and Ali-Mikhail-Haq, and its Gumbel
log-likelihood was NaN for 200 assets.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy import optimize

from engine.models.copulas.base import Copula
from engine.runtime.arrays import Floats

WEAKEST_TAU, STRONGEST_TAU = 0.01, 0.85


@dataclass(frozen=True)
class Archimedean(Copula):
    """The `survival` form is the mirror image: the copula of 1 − u."""

    theta: float = 2.0
    survival: bool = False

    family: ClassVar[str]
    bounds: ClassVar[tuple[float, float]]

    @abstractmethod
    def generator(self, t: Floats) -> Floats:
        """Return ψ(t)."""

    @abstractmethod
    def inverse(self, u: Floats) -> Floats:
        """Return ψ⁻¹(u)."""

    @abstractmethod
    def log_derivative(self, t: Floats, order: int) -> Floats:
        """Return ln |ψ⁽ᵒʳᵈᵉʳ⁾(t)|."""

    def own_tails(self) -> tuple[float, float]:
        """Return the lower and upper tail dependence, before any mirroring."""
        return 0.0, 0.0

    @property
    def name(self) -> str:
        return f"survival-{self.family}" if self.survival else self.family

    @property
    def parameters(self) -> dict[str, float]:
        return {"θ": self.theta}

    def mirrored(self, uniforms: Floats) -> Floats:
        return 1 - uniforms if self.survival else uniforms

    def tail_dependence(self) -> tuple[float, float]:
        lower, upper = self.own_tails()
        return (upper, lower) if self.survival else (lower, upper)

    def log_density(self, uniforms: Floats) -> Floats:
        t = self.inverse(self.mirrored(uniforms))
        return self.log_derivative(t.sum(axis=1), t.shape[1]) - self.log_derivative(t, 1).sum(axis=1)

    def sample(self, count: int, assets: int, rng: np.random.Generator) -> Floats:
        """Draw pairs. The second of each solves ∂C/∂u₁ = w, by bisection."""
        first, chance = rng.uniform(1e-12, 1 - 1e-12, (2, count))
        t = self.inverse(first)
        target, second = np.log(chance) + self.log_derivative(t, 1), np.full(count, 0.5)
        for step in 0.5 ** np.arange(2, 32):
            second += np.where(self.log_derivative(t + self.inverse(second), 1) < target, step, -step)
        return self.mirrored(np.column_stack([first, second]))

    def fit(self, uniforms: Floats, negative: bool = False) -> Self:
        """Fit θ by maximum likelihood. `negative` lets a pair's dependence be negative, in the families that can."""
        bounds = (-self.bounds[1] if negative else self.bounds[0], self.bounds[1])
        best = optimize.minimize_scalar(
            lambda theta: -replace(self, theta=theta or 1e-9).log_density(uniforms).sum(),
            bounds=bounds,
            options={"xatol": 1e-4},
        )
        return replace(self, theta=float(best.x))


@dataclass(frozen=True)
class Frailty(Archimedean):
    """A family for any number of assets: uᵢ = ψ(Eᵢ/V), with Eᵢ exponential and V shared (Marshall and Olkin 1988)."""

    @abstractmethod
    def complement(self, t: Floats) -> Floats:
        """Return 1 − ψ(t), exact where ψ rounds to 1."""

    @abstractmethod
    def frailty(self, given: int = 0, total: float = 0.0) -> tuple[Floats, Floats]:
        """Return a rising grid of ln V and its log weights, given that many uniforms with Σψ⁻¹(u) = `total`."""

    @property
    @abstractmethod
    def tau(self) -> float:
        """Kendall's rank correlation."""

    def with_tau(self, tau: float) -> Self:
        return replace(self, theta=optimize.brentq(lambda theta: replace(self, theta=theta).tau - tau, *self.bounds))

    def frailty_quantile(self, below: Floats, above: Floats, given: int = 0, total: float = 0.0) -> Floats:
        """Return ln V with these probabilities below and above it. Each tail is summed from its own end."""
        values, log_weights = self.frailty(given, total)
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        from_below = np.searchsorted(np.cumsum(weights), below)
        from_above = len(values) - 1 - np.searchsorted(np.cumsum(weights[::-1]), above)
        return values[np.clip(np.where(below < 0.5, from_below, from_above), 0, len(values) - 1)]

    def conditional_median(self, given: int, total: float) -> float:
        """Return the median of one more uniform, given that many with Σψ⁻¹(u) = `total`."""
        chances = (np.arange(400) + 0.5) / 400
        log_v = self.frailty_quantile(chances, 1 - chances, given, total)
        log_t = optimize.brentq(lambda log_t: np.exp(-np.exp(np.minimum(log_t + log_v, 50))).mean() - 0.5, -700, 700)
        return float(self.mirrored(self.generator(np.exp([log_t])))[0])

    def sample(self, count: int, assets: int, rng: np.random.Generator) -> Floats:
        if self.theta < 0:
            return super().sample(count, assets, rng)
        chance = rng.random((count, 1))
        shared = np.exp(self.frailty_quantile(chance, 1 - chance))
        return self.mirrored(self.generator(rng.standard_exponential((count, assets)) / shared))


def tilted(log_values: Floats, log_weights: Floats, given: int, total: float) -> tuple[Floats, Floats]:
    """Apply Bayes' rule to the frailty. Each uniform that is known multiplies the weights by V·exp(−V·ψ⁻¹(u))."""
    return log_values, log_weights + given * log_values - total * np.exp(log_values)
