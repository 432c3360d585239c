"""Which days a table with gaps is modelled on, and which of its series cannot be filled."""

import math
from calendar import SATURDAY
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.market.checks import LONG_GAP
from engine.market.factors import Factor
from engine.runtime.arrays import Dates, Flags, Floats

FEWEST_MOVES = 30
"""A series with fewer real daily moves is not filled: its beta and its own noise would be guesses."""
MOST_UNCHANGED = 0.4
"""Above this share of zero returns, a t likelihood grows without bound as volatility collapses onto them. Such a
price is refused as stale, which filling must not hide."""
YEARS_SOUGHT = 10


def days_of(table: pd.DataFrame) -> Dates:
    return pd.DatetimeIndex(table.index).tz_localize(None).to_numpy().astype("datetime64[D]")


def absences(present: Flags, days: Dates) -> Flags:
    """Mark the cells, of shape (days, series), whose series has had no price for longer than any holiday."""
    numbers, absent = days.astype(int), np.zeros(present.shape, bool)
    for column in np.flatnonzero(~present.all(axis=0)):
        missing = ~present[:, column]
        priced = np.concatenate([numbers[:1] - 1, numbers[~missing], numbers[-1:] + 1])
        after = np.searchsorted(priced, numbers[missing])
        absent[missing, column] = priced[after] - priced[after - 1] > LONG_GAP
    return absent


def trading_days(table: pd.DataFrame, factors: Sequence[Factor]) -> Flags:
    """Mark the rows to model. They end on the last day that all series have, and include every such day.

    A weekday counts if half of the series that exist by then traded, and a Saturday or Sunday if most of all did.
    """
    present, days = table.notna().to_numpy(), days_of(table)
    existing, votes = ~absences(present, days), _votes(factors)
    traded = np.einsum("ij,j->i", present, votes)
    enough = traded >= np.einsum("ij,j->i", existing, votes) / 2 - 1e-9
    only_currencies = ~existing[:, votes > 0].any(axis=1)
    enough[only_currencies] = 2 * present[only_currencies].sum(axis=1) >= existing[only_currencies].sum(axis=1)
    weekend = np.asarray(table.index.dayofweek >= SATURDAY)
    enough[weekend] = traded[weekend] > votes.sum() / 2 + 1e-9
    last = days[present.all(axis=1)][-1]
    first = _first_day(days[present.argmax(axis=0)], last, factors)
    return enough & present.any(axis=1) & (days >= first) & (days <= last)


def _votes(factors: Sequence[Factor]) -> Floats:
    """Weigh the series. A curve is one. Exchange rates, quoted on most holidays, count only among themselves."""
    if all(factor.kind == "fx" for factor in factors):
        return np.ones(len(factors))
    tenors = Counter(factor.currency for factor in factors if factor.is_rate)
    votes = [1 / tenors[factor.currency] if factor.is_rate else factor.kind != "fx" for factor in factors]
    return np.array(votes, float)


def _first_day(starts: Dates, last: np.datetime64, factors: Sequence[Factor]) -> np.datetime64:
    """Find the day when half the series, and at least two, have begun, or earlier to cover `YEARS_SOUGHT`."""
    votes, order = _votes(factors), np.argsort(starts, kind="stable")
    count = round(float(votes.sum()))
    needed = max(math.ceil(count / 2), min(count, 2))
    most_have_begun = starts[order][np.searchsorted(votes[order].cumsum(), needed - 1e-9)]
    sought = last - np.timedelta64(round(365.25 * YEARS_SOUGHT), "D")
    return min(most_have_begun, max(sought, starts[votes > 0].min()))


def unfillable(table: pd.DataFrame, factors: Sequence[Factor], fewest: int = FEWEST_MOVES) -> dict[str, str]:
    """Say by name why a series cannot be filled on the table's days, in words that follow its name."""
    days, reasons = days_of(table), {}
    for factor, quotes in zip(factors, table.to_numpy(dtype=float).T, strict=True):
        present = ~np.isnan(quotes)
        moves = np.diff(quotes)[present[1:] & present[:-1]]
        if present.sum() > 2 and np.mean(np.diff(days[present]).astype(int) > 3) > 0.5:
            reasons[factor.name] = "is not daily"
        elif len(moves) < fewest:
            reasons[factor.name] = f"has only {len(moves)} of the {fewest} daily moves needed"
        elif not factor.in_basis_points and np.mean(moves == 0) > MOST_UNCHANGED:
            reasons[factor.name] = f"is unchanged on {np.mean(moves == 0):.0%} of its days"
    return reasons


def unfit(table: pd.DataFrame, factors: Sequence[Factor]) -> dict[str, str]:
    """Add to the `unfillable` series those that end long before most, which would take today back with them."""
    table = table[~table.index.duplicated(keep="last")]
    ends = table.notna().iloc[::-1].idxmax()
    early = ends[ends < ends.median() - pd.Timedelta(days=LONG_GAP)] if len(ends) > 2 else ends[:0]
    return unfillable(table, factors) | {str(name): f"ends on {end:%Y-%m-%d}" for name, end in early.items()}
