"""From a table with gaps to prices without any."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from engine.market.calendars import absences, days_of, trading_days, unfillable
from engine.market.factors import Factor
from engine.market.filling import filled_levels
from engine.market.gaps import Gaps
from engine.market.prices import Prices
from engine.runtime.errors import StressboardError

FEWEST_DRIVER_MOVES = 60
"""All that a driver is for is its link to the book, which fewer days cannot tell."""


def obstacles(table: pd.DataFrame, factors: Sequence[Factor]) -> dict[str, str]:
    """Name the series that keep this table from being filled, each with its reason. They must have a day in common."""
    used = table[trading_days(table, factors)]
    return unfillable(used, factors) if used.isna().any(axis=None) else {}


def completed(table: pd.DataFrame, factors: Sequence[Factor], drivers: Collection[str] = ()) -> Prices:
    """Fill every gap on the `trading_days`. If there are `obstacles`, keep only the days that all series have.

    The `drivers` are filled last, and have no say in the days or in the others' prices.
    """
    held = np.array([factor.name not in drivers for factor in factors])
    held_table, held_factors = table.loc[:, held], [factor for factor in factors if factor.name not in drivers]
    rows = trading_days(held_table, held_factors)
    if held_table[rows].isna().any(axis=None) and unfillable(held_table[rows], held_factors):
        rows = held_table.notna().all(axis=1).to_numpy()
    used = table[rows]
    days, quotes = days_of(used), used.to_numpy(dtype=float)
    levels = np.column_stack([factor.levels(column) for factor, column in zip(factors, quotes.T, strict=True)])
    filled = np.isnan(levels)
    absent = absences(~filled, days)
    if filled[:, held].any():
        levels[:, held] = filled_levels(levels[:, held], absent[:, held], days, held_factors)
    if filled[:, ~held].any():
        _require_linked(used, [factor for factor, gaps in zip(factors, (filled & ~held).T, strict=True) if gaps.any()])
        levels = filled_levels(levels, absent & ~held, days, factors)
    gaps = Gaps(filled, absent) if filled.any() else None
    return Prices(tuple(factor.name for factor in factors), days, levels, factors=tuple(factors), gaps=gaps)


def _require_linked(table: pd.DataFrame, drivers: Sequence[Factor]) -> None:
    reasons = unfillable(table[[factor.name for factor in drivers]], drivers, FEWEST_DRIVER_MOVES)
    if reasons:
        name, reason = next(iter(reasons.items()))
        raise StressboardError(
            f"{name} cannot drive the book: on the book's days, from {table.index[0]:%Y-%m-%d} to "
            f"{table.index[-1]:%Y-%m-%d}, it {reason}. Give it daily prices for those days, or shock another series."
        )
