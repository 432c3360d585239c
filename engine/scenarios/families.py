"""The copula family as a lever: each family fitted to the model's residuals."""

import numpy as np

from engine.models.copulas import FAMILIES, Candidate, family_title, fit_family, ranked
from engine.models.copulas.base import Copula
from engine.models.copulas.elliptical import Elliptical
from engine.models.core import Model
from engine.runtime.arrays import frozen
from engine.runtime.compute import Progress, collected, silent
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered


@remembered(
    key=lambda model, family: (model.key, family),
    size=lambda candidate: getattr(candidate.copula, "correlation", np.empty(0)).nbytes,
)
def _candidate(model: Model, family: str) -> Candidate:
    """Fit the family to the distinct series: twins count once."""
    if family == "t":
        fitted = Elliptical(model.twins.reduced(model.copula.correlation), model.copula.dof)
        return Candidate("t", fitted, model.copula.loglik)
    return fit_family(family, FAMILIES[family], model.uniforms.take(model.twins.distinct, axis=1))


def rank_families(model: Model, progress: Progress = silent) -> list[Candidate]:
    """Fit every family, and list the best by AIC first."""
    fits = (_candidate(model, family) for family in FAMILIES)
    return ranked(collected(fits, len(FAMILIES), progress, "Fitting the copula families"))


def fitted_copula(model: Model, family: str) -> Copula:
    """Return a family's fit. With one distinct series there is no dependence, and every family is the fitted t."""
    candidate = _candidate(model, family if len(model.twins.distinct) > 1 else "t")
    if candidate.copula is None:
        raise StressboardError(f"The {family_title(family)} copula cannot be fitted: {candidate.failed}")
    if isinstance(candidate.copula, Elliptical):
        return Elliptical(frozen(model.twins.expanded(candidate.copula.correlation)), candidate.copula.dof)
    return candidate.copula
