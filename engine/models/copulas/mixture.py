"""A mixture of two copulas for a pair, w·C₁ + (1 − w)·C₂, so that each tail has its own dependence."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from engine.models.copulas.archimedean import Archimedean
from engine.models.copulas.base import Copula
from engine.runtime.arrays import Floats


@dataclass(frozen=True)
class Mixture(Copula):
    weight: float
    first: Archimedean
    second: Archimedean

    @property
    def name(self) -> str:
        return f"{self.first.name} + {self.second.name}"

    @property
    def parameters(self) -> dict[str, float]:
        return {"weight": self.weight, "θ₁": self.first.theta, "θ₂": self.second.theta}

    def log_density(self, uniforms: Floats) -> Floats:
        return np.logaddexp(
            np.log(self.weight) + self.first.log_density(uniforms),
            np.log1p(-self.weight) + self.second.log_density(uniforms),
        )

    def sample(self, count: int, assets: int, rng: np.random.Generator) -> Floats:
        firsts = rng.binomial(count, self.weight)
        parts = self.first.sample(firsts, assets, rng), self.second.sample(count - firsts, assets, rng)
        return rng.permutation(np.vstack(parts))

    def tail_dependence(self) -> tuple[float, float]:
        tails = [self.first.tail_dependence(), self.second.tail_dependence()]
        lower, upper = np.array([self.weight, 1 - self.weight]) @ tails
        return float(lower), float(upper)


def fit_mixture(first: Archimedean, second: Archimedean, uniforms: Floats) -> Mixture:
    """Fit by maximum likelihood, starting from each family's own fit."""

    def mixture(point: Floats) -> Mixture:
        weight, first_theta, second_theta = map(float, point)
        return Mixture(weight, replace(first, theta=first_theta), replace(second, theta=second_theta))

    best = optimize.minimize(
        lambda point: -mixture(point).log_density(uniforms).mean(),
        [0.5, first.fit(uniforms).theta, second.fit(uniforms).theta],
        bounds=[(0.01, 0.99), first.bounds, second.bounds],
        method="SLSQP",
        options={"ftol": 1e-8},
    )
    return mixture(best.x)
