"""The price that a series traded at, where its file's values are adjusted for dividends."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

Steps = tuple[tuple[str, float], ...]
"""From each date on, the traded price for one unit of the adjusted."""

_ROUNDING = 5e-4


def steps_between(adjusted: pd.Series, traded: pd.Series) -> Steps:
    """List the days on which the ratio of the traded price to the adjusted one changes, each with its new ratio."""
    adjusted, traded = (series.groupby(level=0).last() for series in (adjusted, traded))
    ratios = (traded / adjusted)[(traded > 0) & (adjusted > 0)].dropna()
    steps, last = [], 1.0
    for at, ratio in enumerate(ratios.tolist()):
        if abs(ratio / last - 1) > _ROUNDING:
            last = 1.0 if abs(ratio - 1) < _ROUNDING else ratio
            steps.append((f"{ratios.index[at]:%Y-%m-%d}", last))
    return tuple(steps)


def as_traded(table: pd.DataFrame, steps: Mapping[str, Steps], drivers: Sequence[str] = ()) -> pd.DataFrame:
    """Rescale adjusted series to their traded prices on the last day that all but the `drivers` reach. Moves stay."""
    adjusted = [name for name in table if name in steps and name not in drivers]
    if not adjusted:
        return table
    day = f"{table.drop(columns=list(drivers)).apply(pd.Series.last_valid_index).min():%Y-%m-%d}"
    ratios = pd.Series(1.0, table.columns)
    for name in adjusted:
        ratios[name] = next((ratio for start, ratio in reversed(steps[name]) if start <= day), 1.0)
    return table if np.all(ratios == 1) else table * ratios
