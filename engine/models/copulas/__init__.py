"""Copula families. A new one is a file and a line in a registry here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.models.copulas.ali_mikhail_haq import AliMikhailHaq
from engine.models.copulas.base import Copula
from engine.models.copulas.clayton import Clayton
from engine.models.copulas.elliptical import fit_gaussian, fit_t
from engine.models.copulas.frank import Frank
from engine.models.copulas.gumbel import Gumbel
from engine.models.copulas.joe import Joe
from engine.models.copulas.mixture import fit_mixture
from engine.models.copulas.t_fit import EDGE
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError

Fit = Callable[[Floats], Copula]

FAMILIES: dict[str, Fit] = {
    "t": fit_t,
    "gaussian": fit_gaussian,
    "clayton": Clayton().fit,
    "survival-clayton": Clayton(survival=True).fit,
    "gumbel": Gumbel().fit,
    "survival-gumbel": Gumbel(survival=True).fit,
    "frank": Frank().fit,
}
"""For any number of assets."""

PAIR_FAMILIES: dict[str, Fit] = {
    **FAMILIES,
    "frank": partial(Frank().fit, negative=True),
    "joe": Joe().fit,
    "survival-joe": Joe(survival=True).fit,
    "ali-mikhail-haq": partial(AliMikhailHaq().fit, negative=True),
    **{
        f"{first.name} + {second.name}": partial(fit_mixture, first, second)
        for first, second in (
            (Gumbel(), Gumbel(survival=True)),
            (Gumbel(), Clayton()),
            (Gumbel(), Joe(survival=True)),
            (Clayton(survival=True), Gumbel(survival=True)),
            (Clayton(survival=True), Clayton()),
            (Joe(), Joe(survival=True)),
            (Joe(), Clayton()),
        )
    },
}


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family's fit, or the reason why it `failed`."""

    name: str
    copula: Copula | None
    loglik: float = np.nan
    failed: str = ""

    @property
    def aic(self) -> float:
        return 2 * (self.copula.parameter_count - self.loglik) if self.copula else np.inf


def fit_family(name: str, fit: Fit, uniforms: Floats) -> Candidate:
    inside = np.clip(uniforms, EDGE, 1 - EDGE)
    try:
        copula = fit(inside)
    except (StressboardError, np.linalg.LinAlgError) as error:
        return Candidate(name, None, failed=str(error))
    loglik = float(copula.log_density(inside).sum())
    return Candidate(name, copula, loglik) if np.isfinite(loglik) else Candidate(name, None, failed="no likelihood")


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Sort the best by AIC first, and those that failed last."""
    return sorted(candidates, key=lambda candidate: candidate.aic)


def best_copula(uniforms: Floats) -> Copula:
    """Fit every family for this many assets, and return the best by AIC."""
    families = PAIR_FAMILIES if uniforms.shape[1] == 2 else FAMILIES
    best = ranked(fit_family(name, fit, uniforms) for name, fit in families.items())[0]
    if best.copula is None:
        raise StressboardError(f"No copula can be fitted: {best.failed}")
    return best.copula


def family_title(name: str) -> str:
    """Return a family's name in words, as in "Survival Gumbel"."""
    return "Student t" if name == "t" else name.replace("survival-", "survival ").title()
