"""The Gaussian and Student t copulas."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.models.copulas.base import Copula
from engine.models.copulas.t_fit import GAUSSIAN_DOF, fit_t_copula, t_log_density, tail_dependence
from engine.runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Elliptical(Copula):
    """With `GAUSSIAN_DOF` degrees of freedom it is the Gaussian copula."""

    correlation: Floats
    dof: float = GAUSSIAN_DOF

    @property
    def name(self) -> str:
        return "gaussian" if self.dof >= GAUSSIAN_DOF else "t"

    @property
    def _pairs(self) -> Floats:
        return self.correlation[np.triu_indices(len(self.correlation), 1)]

    @property
    def parameters(self) -> dict[str, float]:
        name = "correlation" if len(self._pairs) == 1 else "mean correlation"
        parameters = {name: float(self._pairs.mean())}
        if self.name == "t":
            parameters["degrees of freedom"] = self.dof
        return parameters

    @property
    def parameter_count(self) -> int:
        return len(self._pairs) + 1 if self.name == "t" else len(self._pairs)

    def log_density(self, uniforms: Floats) -> Floats:
        return t_log_density(uniforms, self.correlation, self.dof)

    def sample(self, count: int, assets: int, rng: np.random.Generator) -> Floats:
        scores = rng.standard_normal((count, assets)) @ np.linalg.cholesky(self.correlation).T
        if self.name == "gaussian":
            return special.ndtr(scores)
        return special.stdtr(self.dof, scores * np.sqrt(self.dof / rng.chisquare(self.dof, (count, 1))))

    def tail_dependence(self) -> tuple[float, float]:
        both = float(tail_dependence(self._pairs, self.dof).mean())
        return both, both


def fit_t(uniforms: Floats) -> Elliptical:
    fit = fit_t_copula(uniforms)
    return Elliptical(fit.correlation, fit.dof)


def fit_gaussian(uniforms: Floats) -> Elliptical:
    return Elliptical(fit_t_copula(uniforms, GAUSSIAN_DOF).correlation)
