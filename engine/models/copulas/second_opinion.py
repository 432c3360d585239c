"""The t copula fitted again by the copulae library, for a validator who wants a fit that is not ours."""

import warnings
from dataclasses import replace

import numpy as np

from engine.models.copulas.t_fit import EDGE, TCopula
from engine.models.twins import Twins
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import Progress, in_processes, silent
from engine.runtime.errors import StressboardError

MOST_ASSETS = 8
"""copulae searches over every correlation at once, which takes minutes beyond this."""


def copulae_fit(uniforms: Floats, progress: Progress = silent, twins: Twins | None = None) -> TCopula:
    """Return copulae's fit and own log-likelihood, on the same uniforms (days, assets) as ours. `twins` count once."""
    if twins:
        distinct = copulae_fit(uniforms[:, twins.distinct], progress)
        return replace(distinct, correlation=frozen(twins.expanded(distinct.correlation)))
    if not 2 <= uniforms.shape[1] <= MOST_ASSETS:
        raise StressboardError(f"copulae's fit is offered for 2 to {MOST_ASSETS} assets, not {uniforms.shape[1]}.")
    progress(0, "Fitting with copulae")
    (copula,) = in_processes(_fit, [np.clip(uniforms, EDGE, 1 - EDGE)], fewest=1)
    return copula


def _fit(uniforms: Floats) -> TCopula:
    from copulae import StudentCopula

    copula = StudentCopula(dim=uniforms.shape[1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            copula.fit(uniforms, to_pobs=False, verbose=0)
        except (ArithmeticError, AssertionError, RuntimeError, ValueError) as error:
            raise StressboardError(f"copulae could not fit these days: {error!s:.200}") from None
        loglik = float(copula.log_lik(uniforms, to_pobs=False))
    return TCopula(float(copula.params.df), frozen(copula.sigma), loglik)
