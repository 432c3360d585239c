"""Basel's market-risk capital from a VaR series."""

import numpy as np
import pandas as pd
from scipy import special

from engine.analyses.backtest.coverage import BASEL_DAYS, recent_exceptions
from engine.runtime.arrays import Flags, Floats

HORIZON, AVERAGED_DAYS = 10, 60
_ADD_ONS = np.array([0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.0])
_STEPS = np.array([0.95, *special.bdtr([6, 7, 8, 9], BASEL_DAYS, 0.01) - 1e-12, 0.9999])


def add_on(counts: np.ndarray, chance: float) -> Floats:
    """Return the multiplier's add-on for each count of exceptions in 250 days.

    Basel's table is for 99%; other levels step at counts that are as unlikely.
    """
    steps = np.searchsorted(_STEPS, special.bdtr(counts, BASEL_DAYS, chance), side="right")
    return np.where(counts > 0, _ADD_ONS[steps], 0.0)


def capital(var: Floats, exceptions: Flags, chance: float) -> Floats:
    """Compute each day's capital as known the evening before, scaled to 10 days by √10. The first 59 days are NaN."""
    multiplier = 3 + add_on(np.append(0, recent_exceptions(exceptions)[:-1]), chance)
    return np.sqrt(HORIZON) * np.maximum(var, multiplier * pd.Series(var).rolling(AVERAGED_DAYS).mean().to_numpy())
