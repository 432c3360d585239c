"""What putting a book's series on one calendar cost or filled, in words."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.market.filled_parts import FilledPart
from engine.market.prices import Prices
from engine.runtime.errors import counted, listed

AMPLE_MOVES = 120
"""A series that is filled from fewer real moves gets a caution."""
_SLACK = 10
"""Series that start or end within so many days of each other do so together."""


def days_left_out(traded: pd.DataFrame, prices: Prices) -> str:
    """Say how many days are lost by keeping only those that all series have."""
    lost = traded.index.nunique() - len(prices.dates)
    if not lost:
        return ""
    first, last = prices.first_date, prices.last_date
    missing = traded.loc[str(first) : str(last)].isna().sum().sort_values(ascending=False, kind="stable")
    worst = listed((f"{asset} ({count:,})" for asset, count in missing.items() if count), most=4)
    text = (
        f"{lost:,} of {traded.index.nunique():,} days are left out because not every asset has a price on them; "
        f"{len(prices.dates):,} remain, from {first} to {last}. {limiting(traded)}"
    ).rstrip()
    return f"{text} Days missing in between: {worst}." if worst else text


def limiting(table: pd.DataFrame) -> str:
    starts, ends = table.apply(pd.Series.first_valid_index), table.apply(pd.Series.last_valid_index)
    causes = []
    if (starts.max() - starts.min()).days > _SLACK:
        causes.append(f"{starts.idxmax()} starts last, on {starts.max():%Y-%m-%d}")
    if (ends.max() - ends.min()).days > _SLACK:
        causes.append(f"{ends.idxmin()} ends first, on {ends.min():%Y-%m-%d}")
    return f"What limits the history: {listed(causes)}." if causes else ""


def shortening(table: pd.DataFrame) -> str:
    """Say which asset to leave out for a longer history, if one starts late or ends early."""
    limit = limiting(table)
    if not limit:
        return ""
    counts = table.count()
    longest = list(counts.index[counts == counts.max()])
    return (
        f"{limit} {listed(longest, most=4)} {'has' if len(longest) == 1 else 'have'} {counts.max():,} days. "
        "To use those, leave the shorter assets out of the positions."
    )


def not_filled(obstacles: Mapping[str, str]) -> str:
    if not obstacles:
        return ""
    reasons = listed((f"{name} {reason}" for name, reason in obstacles.items()), most=3)
    return f"The missing days are not filled, because {reasons}."


def what_is_filled(parts: Sequence[FilledPart]) -> str:
    if not parts:
        return ""
    series = listed((f"{part.asset} ({part.in_percent} of days, up to {part.last})" for part in parts), most=4)
    text = f"Missing history is filled from the other series, with random noise of its own, for {series}."
    brief = sorted((part for part in parts if part.real < AMPLE_MOVES), key=lambda part: part.real)
    if not brief:
        return text
    few = listed((f"{part.asset} ({part.real})" for part in brief), most=3)
    return f"{text} That rests on few real days for {few}, so the risk may be far off."


def late_start(traded: pd.DataFrame, prices: Prices) -> str:
    if (prices.first_date - traded.index[0].date()).days <= _SLACK:
        return ""
    return f"The history starts on {prices.first_date}, since before then most of it would be filled."


def early_end(traded: pd.DataFrame, prices: Prices) -> str:
    if (traded.index[-1].date() - prices.last_date).days <= _SLACK:
        return ""
    ends = traded.apply(pd.Series.last_valid_index)
    return f"{ends.idxmin()} ends first, so the history stops on {prices.last_date}: today's prices are never filled."


def holidays(traded: pd.DataFrame, prices: Prices) -> str:
    counts = np.sum(prices.filled & ~prices.absent, axis=0)
    most = [column for column in np.argsort(-counts, kind="stable").tolist() if counts[column]]
    if not most:
        return ""
    series = listed((f"{prices.assets[column]} ({counted(int(counts[column]), 'day')})" for column in most), most=4)
    text = f"The real move over a holiday is shared among its days, as the open markets moved, for {series}"
    skipped = len(traded.loc[str(prices.first_date) : str(prices.last_date)]) - len(prices.dates)
    if skipped:
        return f"{text}; moves on {counted(skipped, 'day')} when most were shut count towards the next."
    return f"{text}."
