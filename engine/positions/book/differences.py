"""What an update of its prices changes in a book."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.market.restating import Restatement, last_of_each_day, restatement
from engine.positions.book.book import Book


@dataclass(frozen=True, eq=False)
class Differences:
    """`added_days` are the dates that the table gains, and `filled` counts the new prices on dates that it had.

    `dropped_days` counts, for each series that stays, the days that it loses.
    """

    added_days: pd.DatetimeIndex
    filled: int
    added_series: tuple[str, ...]
    restated: tuple[Restatement, ...]
    dropped_days: dict[str, int]
    dropped_series: tuple[str, ...]
    dropped_stand_ins: int
    dropped_limits: int

    @property
    def drops(self) -> bool:
        """Whether anything is taken away."""
        return bool(self.dropped_days or self.dropped_series or self.dropped_stand_ins or self.dropped_limits)

    @property
    def is_empty(self) -> bool:
        return not (len(self.added_days) or self.filled or self.added_series or self.restated or self.drops)


def differences(before: Book, after: Book) -> Differences:
    """Compare the tables, stand-ins and limits of two books, whichever way one was made from the other."""
    restated, dropped, filled = [], {}, 0
    for name in _changed_series(before.table, after.table):
        old, new = last_of_each_day(before.table[name]), last_of_each_day(after.table[name])
        if lost := len(old.index.difference(new.index)):
            dropped[name] = lost
        filled += int(new.index.difference(old.index).isin(before.table.index).sum())
        changes = restatement(old, new, name in (*before.indexed, *after.indexed), after.series[name])
        if changes.note:
            restated.append(changes)
    return Differences(
        added_days=pd.DatetimeIndex(after.table.index.difference(before.table.index)),
        filled=filled,
        added_series=tuple(name for name in after.table if name not in before.table),
        restated=tuple(restated),
        dropped_days=dropped,
        dropped_series=tuple(name for name in before.table if name not in after.table),
        dropped_stand_ins=len(set(before.policy.stand_ins) - set(after.policy.stand_ins)),
        dropped_limits=max(len(before.limits) - len(after.limits), 0),
    )


def _changed_series(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """Name the shared series that differ on the old days. Most updates change few, and a book may have thousands."""
    shared = [name for name in old if name in new]
    if old.index.has_duplicates or new.index.has_duplicates:
        return shared
    was, now = old[shared].to_numpy(dtype=float), new[shared].reindex(old.index).to_numpy(dtype=float)
    same = (was == now) | (np.isnan(was) & np.isnan(now))
    return [name for name, is_same in zip(shared, same.all(axis=0), strict=True) if not is_same]
