"""Checks on a fitted asset: is anything left in the residuals, and do the tails fit?"""

from dataclasses import dataclass

import numpy as np

from engine.models.garch import Garch
from engine.runtime.arrays import Floats

LAGS = 20


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """At lags 1 to `LAGS`, with the 95% `band` around zero and the Ljung-Box test over all of them."""

    values: Floats
    band: float
    statistic: float
    p_value: float


def autocorrelations(garch: Garch) -> tuple[Autocorrelation, Autocorrelation]:
    """Return those of the residuals, with a degree of freedom off for the AR term, and those of their squares."""
    return _autocorrelation(garch.residuals, fitted=1), _autocorrelation(garch.residuals**2, fitted=0)


def _autocorrelation(series: Floats, fitted: int) -> Autocorrelation:
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.tsa.stattools import acf

    test = acorr_ljungbox(series, lags=[LAGS], model_df=fitted).iloc[0]
    band = 1.96 / np.sqrt(len(series))
    return Autocorrelation(acf(series, nlags=LAGS)[1:], float(band), float(test["lb_stat"]), float(test["lb_pvalue"]))


def thinned_sample(sample: Floats, points: int = 300) -> tuple[Floats, Floats]:
    """Return some of the sorted sample with their plotting positions (k − ½)/n. Every one of the extremes is kept."""
    count = len(sample)
    half = np.geomspace(1, count / 2, points // 2).astype(int) - 1
    ranks = np.unique(np.concatenate([half, count - 1 - half]))
    return np.sort(sample)[ranks], (ranks + 0.5) / count
