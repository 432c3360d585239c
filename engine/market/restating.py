"""How two versions of one series differ on the days that both have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.market.factors import Factor
from engine.runtime.errors import listed

_SAME = 2e-4
"""Prices this close, in proportion, differ only by rounding."""
_ANOTHER_SERIES = 0.01
"""If a day's move typically differs by more, the two are not prices of one asset."""
_SAME_RATE = 0.0051
"""In percentage points: what rounding to a basis point can change."""
_ANOTHER_RATE = 0.02
"""If two rates typically differ by more percentage points, they are not one series."""
_FEWEST_TO_JUDGE = 4
_JUMP = 0.1
_MOST_NAMED = 12


@dataclass(frozen=True)
class Rescaling:
    """The prices up to the day `until` were multiplied by `size`, or moved by it if they are `signed`."""

    size: float
    until: pd.Timestamp
    signed: bool

    def applied(self, prices: pd.Series) -> pd.Series:
        rescaled = prices + self.size if self.signed else prices * self.size
        return rescaled.where(prices.index <= self.until, prices)


@dataclass(frozen=True, eq=False)
class Restatement:
    """`changed` has the columns "was" and "now" for each day that differs, apart from any `rescaling`.

    They are daily returns if the series is `indexed`. `is_another` says that the two are not one series at all.
    """

    name: str
    changed: pd.DataFrame
    rescaling: Rescaling | None = None
    is_another: bool = False
    indexed: bool = False

    @property
    def note(self) -> str:
        """Say what changed, or nothing."""
        return " ".join(filter(None, (self._rescaled_sentence(), self._restated_sentence())))

    def _rescaled_sentence(self) -> str:
        if not self.rescaling:
            return ""
        size = self.rescaling.size
        if self.rescaling.signed:
            return f"The vendor has moved {self.name} by {size:+.4g}, as for a roll, so its earlier prices were too."
        return (
            f"The vendor has multiplied {self.name} by {size:.4g}, as for a dividend or a split, so its earlier prices "
            "were too."
        )

    def _restated_sentence(self) -> str:
        days, form = self.changed.index, ".3%" if self.indexed else ".6g"
        if len(days) > _MOST_NAMED:
            return f"The vendor has restated {self.name} on {len(days):,} days from {days[0]:%F} to {days[-1]:%F}."
        changes = [f"{day:%F} from {was:{form}} to {now:{form}}" for day, was, now in self.changed.itertuples()]
        return f"The vendor has restated {self.name}: {listed(changes, _MOST_NAMED)}." if changes else ""


def restatement(old: pd.Series, new: pd.Series, indexed: bool = False, factor: Factor | None = None) -> Restatement:
    """Compare the `old` and the `new` values of a series. An `indexed` one came as returns, so only its moves count."""
    name, old, new = str(old.name), last_of_each_day(old), last_of_each_day(new)
    both = pd.DataFrame({"was": old, "now": new}).dropna()
    if factor and factor.in_basis_points:
        gaps = (both["now"] - both["was"]).abs()
        is_another = len(both) >= _FEWEST_TO_JUDGE and gaps.median() > _ANOTHER_RATE
        return Restatement(name, both[gaps > _SAME_RATE], is_another=is_another)
    signed = bool(factor and factor.is_signed)
    unit = old.abs().median() or 1.0
    old_levels, new_levels = (prices / unit if signed else np.log(prices.where(prices > 0)) for prices in (old, new))
    gaps = (new_levels - old_levels).dropna()
    is_another = _is_another(gaps)
    if indexed:
        moves = both.pct_change().dropna()
        return Restatement(name, moves[(moves["now"] - moves["was"]).abs() > _SAME], None, is_another, indexed)
    same, rescaling = gaps.abs() <= _SAME, None
    if _is_rescaled(gaps, old_levels):
        as_first = (gaps - gaps.iloc[0]).abs() <= _SAME
        size = gaps.iloc[0] * unit if signed else np.exp(gaps.iloc[0])
        same, rescaling = same | as_first, Rescaling(float(size), gaps.index[as_first][-1], signed)
    changed = (both["now"] != both["was"]) & ~same.reindex(both.index, fill_value=False)
    return Restatement(name, both[changed], rescaling, is_another)


def last_of_each_day(prices: pd.Series) -> pd.Series:
    prices = prices.dropna()
    return prices[~prices.index.duplicated(keep="last")]


def _is_another(gaps: pd.Series) -> bool:
    """Tell another asset from a few corrections, which leave most days agreeing."""
    if len(gaps) < _FEWEST_TO_JUDGE:
        return False
    half_agree = (gaps.abs() <= _SAME).mean() >= 0.5 or (gaps - gaps.median()).abs().median() <= _SAME
    return not half_agree and bool(gaps.diff().abs().median() > _ANOTHER_SERIES)


def _is_rescaled(gaps: pd.Series, old_levels: pd.Series) -> bool:
    """Tell whether the first days differ alike, unless that only takes back a jump in the old prices."""
    if len(gaps) < 2 or abs(gaps.iloc[0]) <= _SAME or abs(gaps.iloc[1] - gaps.iloc[0]) > _SAME:
        return False
    old_move = old_levels.dropna().diff()[gaps.index[0]]
    return not (abs(old_move) > _JUMP and abs(old_move + gaps.iloc[0]) < abs(old_move) / 2)
