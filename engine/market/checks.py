"""The data check: what looks wrong in a price table, by asset and date. Nothing is changed until a fix is asked for."""

from calendar import FRIDAY, SUNDAY
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.market.factors import Factor
from engine.runtime.errors import StressboardError, listed

FIXES = {
    "zero": "Skip those days",
    "duplicates": "Keep each day's last price",
    "spikes": "Skip those days",
    "splits": "Adjust the earlier prices",
    "stale": "Skip the repeated prices",
    "gaps": "Start after the last gap",
    "weekdays": "Move its dates a day later",
}
LONG_GAP, STALE_RUN = 14, 5
_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000])
_UNUSUAL_SPLITS = np.concatenate([np.arange(3, 20), np.arange(20, 100, 5), np.arange(100, 10_001, 25)])
_BEYOND_A_MARKET = 3.5
"""A lone jump by more than this ratio is taken for a split, whether or not the ratio is a usual one."""
_RATE_SPIKE = 1.0
"""In percentage points: a rate or a spread must jump by more than this to be doubted."""


@dataclass(frozen=True, eq=False)
class Finding:
    """`dates` are those that the fix acts on, and `factors` the split on each."""

    kind: str
    asset: str
    text: str
    dates: pd.DatetimeIndex
    factors: tuple[float, ...] = ()

    @property
    def blocking(self) -> bool:
        """Whether there are no returns until it is fixed."""
        return self.kind in ("zero", "duplicates")

    @property
    def fix(self) -> str | None:
        return FIXES.get(self.kind)


def check_prices(table: pd.DataFrame, factors: Mapping[str, Factor] | None = None) -> list[Finding]:
    """List the findings, those that block first. A series that is not in `factors` is a plain price."""
    findings: list[Finding] = []
    for asset in table:
        factor = (factors or {}).get(asset) or Factor(str(asset))
        findings += _check(str(asset), table[asset].dropna(), factor)
    findings += _early_weeks(table)
    return sorted(findings, key=lambda finding: not finding.blocking)


def apply_fix(table: pd.DataFrame, finding: Finding) -> tuple[pd.DataFrame, str]:
    """Return the table with the finding fixed, and a sentence that records it. No price is invented."""
    prices, index = table[finding.asset].to_numpy(copy=True), table.index
    if finding.kind == "splits":
        for day, factor in zip(finding.dates, finding.factors, strict=True):
            prices[index < day] *= factor
    elif finding.kind == "duplicates":
        present = np.flatnonzero(~np.isnan(prices))
        prices[present[index[present].duplicated(keep="last")]] = np.nan
    elif finding.kind == "weekdays":
        moved = table[finding.asset].dropna()
        later = moved.set_axis(moved.index + pd.Timedelta(days=1))
        table = table.drop(columns=finding.asset).join(later, how="outer")[list(table)]
        prices = table[finding.asset].to_numpy()
    elif finding.kind == "zero":
        prices[prices <= 0] = np.nan
    elif finding.kind == "gaps":
        prices[index < finding.dates[-1]] = np.nan
    else:
        prices[index.isin(finding.dates)] = np.nan
    fixed = table.copy()
    fixed[finding.asset] = prices
    if index.has_duplicates and not fixed.groupby(level=0).count().gt(1).any(axis=None):
        fixed = fixed.groupby(level=0).last()
    return fixed.dropna(how="all"), f"Fixed on request ({FIXES[finding.kind].lower()}): {finding.text}"


def apply_fixes(
    table: pd.DataFrame, kinds: Iterable[str], assets: Iterable[str], factors: Mapping[str, Factor] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Fix these assets' findings of these kinds."""
    records = []
    for kind in (kind for kind in FIXES if kind in set(kinds)):
        for finding in (finding for finding in check_prices(table[list(assets)], factors) if finding.kind == kind):
            table, record = apply_fix(table, finding)
            records.append(record)
    return table, records


def require_usable(findings: Iterable[Finding]) -> None:
    if blocking := [finding for finding in findings if finding.blocking]:
        flags = " ".join(f"--fix {kind}" for kind in dict.fromkeys(finding.kind for finding in blocking))
        sentences = [*(finding.text for finding in blocking[:5]), f"Correct the file, or add {flags}."]
        if any(finding.kind == "zero" for finding in blocking):
            sentences.append(
                'For a future that really traded below zero, give the kind "signed-price" in a factors file '
                "(--factors); a rate or a spread needs its kind there too."
            )
        raise StressboardError(" ".join(sentences))


def _days(dates: pd.DatetimeIndex) -> str:
    return listed((f"{day:%Y-%m-%d}" for day in dates.unique()), most=4)


def _check(asset: str, prices: pd.Series, factor: Factor) -> Iterator[Finding]:
    sound = (prices > 0) | factor.is_signed
    bad = prices[~sound]
    if len(bad):
        price = f"a price of {bad.iloc[0]:g}" if bad.nunique() == 1 else "zero or negative prices"
        yield Finding("zero", asset, f"{asset} has {price} on {_days(bad.index)}.", bad.index)
    twice = prices.index[prices.index.duplicated()]
    if len(twice):
        intraday = " These may be intraday data, not daily." if len(twice) > len(prices) / 3 else ""
        yield Finding(
            "duplicates", asset, f"{asset} has duplicate dates with different prices: {_days(twice)}.{intraday}", twice
        )
    prices = prices[sound & ~prices.index.duplicated(keep="last")]
    if len(prices) < 3:
        return
    dates = prices.index
    gaps = np.diff(dates.to_numpy()).astype("timedelta64[D]").astype(int)
    spacing = np.median(gaps)
    if spacing > 3:
        text = f"{asset} is not daily: its prices are {_rhythm(spacing)}. The models need daily ones."
        yield Finding("not daily", asset, text, dates[:0])
        return
    long = np.flatnonzero(gaps > LONG_GAP)
    if len(long) and not factor.is_rate:  # a curve's tenors come and go
        spans = listed((f"{dates[at]:%Y-%m-%d} to {dates[at + 1]:%Y-%m-%d}" for at in long), most=3)
        yield Finding("gaps", asset, f"{asset} has a long gap without prices: {spans}.", dates[long + 1])
    if factor.in_basis_points:
        yield from _rate_spikes(asset, dates, np.diff(prices.to_numpy()))
    elif not factor.is_signed:
        moves = np.diff(np.log(prices.to_numpy()))
        yield from _stale(asset, dates, moves)
        yield from (jump for jump in _jumps(asset, dates, moves) if factor.is_price or jump.kind != "splits")


def _stale(asset: str, dates: pd.DatetimeIndex, moves: np.ndarray) -> Iterator[Finding]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], moves == 0, [0]]))).reshape(-1, 2)
    runs = [(first, last) for first, last in edges if last - first >= STALE_RUN]
    if runs:
        spans = listed((f"{dates[first]:%Y-%m-%d} to {dates[last]:%Y-%m-%d}" for first, last in runs), most=3)
        repeats = np.concatenate([np.arange(first + 1, last + 1) for first, last in runs])
        yield Finding("stale", asset, f"{asset} is stale: its price does not move from {spans}.", dates[repeats])


def _rhythm(spacing: float) -> str:
    if 5 <= spacing <= 9:
        return "weekly"
    return "monthly" if 26 <= spacing <= 33 else f"{spacing:g} days apart"


def _early_weeks(table: pd.DataFrame) -> list[Finding]:
    """Find assets whose week runs from Sunday to Thursday, if others' runs from Monday to Friday."""
    present, weekday = table.notna(), table.index.dayofweek
    sundays, fridays = (present[weekday == day].sum() / present.sum().clip(lower=1) for day in (SUNDAY, FRIDAY))
    if not ((fridays > 0.1) & (sundays < 0.02)).any():
        return []
    return [
        Finding(
            "weekdays",
            str(asset),
            f"{asset} has prices from Sunday to Thursday, beside others from Monday to Friday. Unless its market "
            "trades on Sundays, its dates are a day early, which makes its correlations far too low.",
            table.index[present[asset]],
        )
        for asset in table.columns[(sundays > 0.1) & (fridays < 0.02)]
    ]


def _split_terms(factor: float) -> str:
    return f"{1 / factor:g} for 1" if factor < 1 else f"1 for {factor:g}"


def _nearest(ratios: np.ndarray, move: float) -> float:
    return float(ratios[np.abs(np.log(ratios) - abs(move)).argmin()])


def _deviation_around(moves: np.ndarray, at: int, usual: float) -> float:
    around = np.abs(moves[max(at - 10, 0) : at + 11])
    return max(float(np.median(around)), usual) / 0.6745


def _days_until_reversed(moves: np.ndarray, at: int) -> int:
    """Count the days until one move undoes the move `at`. Return 0 if none does within three days."""
    size = abs(moves[at])
    for days in range(1, min(4, len(moves) - at)):
        if abs(moves[at + days]) > 0.7 * size and abs(moves[at : at + days + 1].sum()) < 0.25 * size:
            return days
    return 0


def _rate_spikes(asset: str, dates: pd.DatetimeIndex, moves: np.ndarray) -> Iterator[Finding]:
    """Find a rate's spikes that reverse at once. `moves` are in percentage points."""
    spikes: list[int] = []
    usual = float(np.median(np.abs(moves)))
    for at in np.flatnonzero(np.abs(moves) > _RATE_SPIKE).tolist():
        if at not in spikes and abs(moves[at]) >= 8 * _deviation_around(moves, at, usual):
            spikes += range(at + 1, at + 1 + _days_until_reversed(moves, at))
    if spikes:
        when = f"{_days(dates[spikes])} (first {100 * moves[spikes[0] - 1]:+,.0f} bp)"
        text = f"{asset} has a spike that reverses at once on {when}, perhaps a bad quote."
        yield Finding("spikes", asset, text, dates[spikes])


def _jumps(asset: str, dates: pd.DatetimeIndex, moves: np.ndarray) -> Iterator[Finding]:
    """Find bad prices and splits, which stand alone among calm days. A real crash has wild days around it."""
    spikes: list[int] = []
    splits, usual, ended = {}, float(np.median(np.abs(moves))), -1
    for at in np.flatnonzero(np.abs(moves) > max(0.03, 10 * usual)).tolist():
        calm = _deviation_around(moves, at, usual)
        if at <= ended or abs(moves[at]) < 8 * calm:
            continue
        back = _days_until_reversed(moves, at)
        ratio = _nearest(_SPLITS, moves[at])
        near_ratio = abs(np.log(ratio) - abs(moves[at])) < min(max(3 * calm, 0.02), 0.1 * (ratio - 1.3), 0.12)
        alone = np.sum(np.abs(moves[max(at - 3, 0) : at + 4]) > 5 * calm) == 1
        if back:
            spikes += range(at + 1, at + 1 + back)
            ended = at + back
        elif near_ratio and (ratio > 3 or alone):
            splits[at + 1] = 1 / ratio if moves[at] < 0 else ratio
        elif abs(moves[at]) > np.log(_BEYOND_A_MARKET):
            splits[at + 1] = _nearest(_UNUSUAL_SPLITS, moves[at]) ** np.sign(moves[at])
    if spikes:
        size = np.expm1(min(moves[spikes[0] - 1], 20))
        when = f"{_days(dates[spikes])} (first {size:+,.0%})"
        text = f"{asset} has a spike that reverses at once on {when}, perhaps a bad price."
        yield Finding("spikes", asset, text, dates[spikes])
    if splits:
        dated = (f"{dates[at]:%Y-%m-%d} ({_split_terms(factor)})" for at, factor in splits.items())
        text = f"{asset} jumps as by an unadjusted split on {listed(dated, most=4)}. If the move was real, leave it."
        yield Finding("splits", asset, text, dates[list(splits)], tuple(splits.values()))
