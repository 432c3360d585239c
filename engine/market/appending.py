"""Newer or corrected prices merged into older ones, without the loss of a day."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from engine.market.factors import Factor
from engine.market.restating import last_of_each_day, restatement

_LONGEST_WEEKEND = 4


@dataclass(frozen=True, eq=False)
class Continued:
    """`note` says what the newer prices changed in the older, if anything."""

    prices: pd.Series
    note: str = ""


def continued(old: pd.Series, new: pd.Series, indexed: bool = False, factor: Factor | None = None) -> Continued | None:
    """Merge two parts of a series. Where both have a day, the new price stands. Return None if they do not fit.

    An `indexed` series came as returns, so only its moves mean anything, and the two must meet.
    """
    old, new = old.dropna(), new.dropna()
    if old.empty or new.empty:
        return Continued(new if old.empty else old)
    changes = restatement(old, new, indexed, factor)
    if changes.is_another:
        return None
    if not changes.note and new.index.isin(old.index).all() and not new.index.has_duplicates:
        return Continued(old)
    if indexed:
        chained = _chained(last_of_each_day(old), last_of_each_day(new))
        return None if chained is None else Continued(chained, changes.note)
    if changes.rescaling:
        if changes.rescaling.until == new.index[-1] < old.index[-1]:  # the later days would be left on another scale
            return None
        old = changes.rescaling.applied(old)
    return Continued(overwritten(old, new), changes.note)


def overwritten(old: pd.Series, new: pd.Series) -> pd.Series:
    """Take the new prices, and the old ones of all other days."""
    old, new = old.dropna(), new.dropna()
    parts = [part for part in (old[~old.index.isin(new.index)], new) if len(part)]
    return pd.concat(parts).sort_index(kind="stable").rename(old.name)


def _chained(old: pd.Series, new: pd.Series) -> pd.Series | None:
    """Put the new moves in place of the old, keeping the moves before and after them."""
    first, last = new.index[0], new.index[-1]
    if first < old.index[0] and last >= old.index[-1]:
        return new.rename(old.name)
    starts_earlier = first < old.index[0]
    start = _level_on(new, old.index[0]) if starts_earlier else _level_on(old, first)
    if start is None:
        return None
    if starts_earlier:
        old = old * start / old.iloc[0]
    else:
        new = new * start / new.iloc[0]
    before_end = old[:last]
    later = old[old.index > last] * (new.iloc[-1] / before_end.iloc[-1] if len(before_end) else 1)
    return overwritten(overwritten(old, later), new)


def _level_on(levels: pd.Series, day: pd.Timestamp) -> float | None:
    earlier = levels[:day]
    return None if earlier.empty or (day - earlier.index[-1]).days > _LONGEST_WEEKEND else float(earlier.iloc[-1])


def table_of(series: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Set series side by side. A date with two prices keeps both, for the data check to find."""
    if any(prices.index.has_duplicates for prices in series.values()):
        numbered = {
            name: prices.set_axis([prices.index, prices.groupby(level=0).cumcount().to_numpy()])
            for name, prices in series.items()
        }
        return pd.DataFrame(numbered).sort_index().droplevel(1)
    return pd.DataFrame(series).sort_index()


def appended(
    old: pd.DataFrame,
    new: pd.DataFrame,
    indexed: Collection[str],
    factors: Mapping[str, Factor],
    replacing: bool = False,
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Merge the `new` table into the `old`. Return that, notes on what was restated, and the series that differ.

    A series that differs takes the new prices on their days. With `replacing`, it loses its other days.
    """
    series = {name: old[name].dropna() for name in old}
    notes: list[str] = []
    differing = []
    for name in new:
        prices = new[name].dropna()
        if name not in series:
            series[name] = prices
        elif merged := continued(series[name], prices, name in indexed, factors.get(name)):
            series[name] = merged.prices
            notes += filter(None, [merged.note])
        else:
            differing.append(name)
            series[name] = prices if replacing else _forced(series[name], prices, name in indexed)
    return table_of(series), notes, differing


def _forced(old: pd.Series, new: pd.Series, indexed: bool) -> pd.Series:
    """Merge two parts that do not fit. Returns that do not meet the old ones are taken to start where those ended."""
    if not indexed:
        return overwritten(old, new)
    old, new = last_of_each_day(old), last_of_each_day(new)
    if (chained := _chained(old, new)) is not None:
        return chained
    earlier, later = sorted((old, new), key=lambda levels: levels.index[0])
    return overwritten(earlier, later * earlier[: later.index[0]].iloc[-1] / later.iloc[0]).rename(old.name)
