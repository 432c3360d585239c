"""Interest-rate curves: linear in the zero rate between tenors, and flat outside."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.market.factors import Factor
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, listed

LONGEST_PAUSE = pd.Timedelta(days=14)
"""A tenor without a quote for longer than this before the curve's last day is no longer part of it."""


def tenor_weights(tenors: Sequence[float] | Floats, years: Floats) -> Floats:
    """Return what each tenor's rate counts for at each of these times, shape (years, tenors)."""
    return np.column_stack([np.interp(years, tenors, unit) for unit in np.eye(len(tenors))])


def curve_of(factors: Iterable[Factor], currency: str) -> list[Factor]:
    """List that currency's tenors, the shortest first."""
    tenors = [factor for factor in factors if factor.is_rate and factor.currency == currency]
    return sorted(tenors, key=lambda factor: factor.years)


def zero_curve(quotes: pd.DataFrame, tenors: Sequence[Factor]) -> tuple[pd.DataFrame, list[str]]:
    """Return one curve's zero rates in percent, and notes on what was done about missing tenors.

    It has each day with any quote, and ends when most of its tenors do.
    """
    _require_one_curve(quotes, tenors)
    quotes, tenors, notes = _once_each(quotes[[factor.name for factor in tenors]], tenors)
    quotes = quotes[: last_day(quotes)].dropna(how="all")
    lately = quotes[quotes.index >= quotes.index[-1] - LONGEST_PAUSE]
    ended = [name for name in quotes if lately[name].isna().all()]
    tenors = [factor for factor in tenors if factor.name not in ended]
    quotes, years = quotes.drop(columns=ended), np.array([factor.years for factor in tenors])
    missing = {name: count for name, count in quotes.isna().sum().items() if count > 10}
    rates = filled(quotes, years)
    if tenors[0].kind == "par-rate":
        rates[:] = 100 * bootstrap(years, rates.to_numpy() / 100)
        if rates.isna().any(axis=None):
            day = rates.index[rates.isna().any(axis=1)][0]
            raise StressboardError(f"No zero rates give the {tenors[0].currency} par yields of {day:%Y-%m-%d}.")
    if ended:
        notes.append(f"The {tenors[0].currency} curve does without {listed(ended)}, where the quotes have ended.")
    if missing:
        gaps = listed(f"{name} ({count:,} days)" for name, count in missing.items())
        notes.append(f"Without a quote, a tenor moves with its neighbours on the {tenors[0].currency} curve: {gaps}.")
    return rates, notes


def last_day(quotes: pd.DataFrame) -> pd.Timestamp:
    """Return the last day that at least half of these series reach."""
    ends = sorted(quotes[name].last_valid_index() for name in quotes if quotes[name].count())
    return ends[len(ends) // 2]


def _once_each(quotes: pd.DataFrame, tenors: Sequence[Factor]) -> tuple[pd.DataFrame, list[Factor], list[str]]:
    """Keep one series for each tenor: of two, the longer. Refuse two that disagree."""
    kept: dict[str, Factor] = {}
    notes = []
    for factor in sorted(tenors, key=lambda factor: -quotes[factor.name].count()):
        first = kept.setdefault(factor.tenor, factor)
        if first is factor:
            continue
        both = f"{first.name} and {factor.name} are both the {factor.currency} curve at {factor.tenor}"
        if not (quotes[first.name] - quotes[factor.name]).dropna().abs().le(0.02).mean() > 0.95:
            raise StressboardError(f"{both}, but they differ. Leave one of them out.")
        notes.append(f"{both}, and agree. {first.name} is used.")
    used = [factor for factor in tenors if kept[factor.tenor] is factor]
    return quotes[[factor.name for factor in used]], used, notes


def _require_one_curve(quotes: pd.DataFrame, tenors: Sequence[Factor]) -> None:
    for first, second in pairwise(tenors):
        both = f"{first.name} and {second.name}"
        if first.kind != second.kind:
            raise StressboardError(f"{both} mix par yields and zero rates in the {first.currency} curve. Use one kind.")
    largest = quotes[[factor.name for factor in tenors]].abs().max()
    if largest.max() > 300:
        raise StressboardError(
            f"{largest.idxmax()} reaches {largest.max():,.0f}, but rates are in percent, as in 4.25."
        )
    if largest.max() < 0.25 and quotes[largest.idxmax()].diff().std() < 0.002:
        raise StressboardError(
            f"The {tenors[0].currency} rates never exceed {largest.max():.3g}, so they look like fractions. "
            "Give them in percent, as in 4.25."
        )


def filled(quotes: pd.DataFrame, years: Floats) -> pd.DataFrame:
    """Fill each missing quote from its neighbours, plus the tenor's distance from them on the nearest days that it has.

    So a tenor that comes or goes makes no jump. The most complete tenors are done first.
    """
    rates, days = quotes.to_numpy(float, copy=True), np.arange(len(quotes))
    done: list[int] = []
    for column in np.argsort(np.isnan(rates).sum(axis=0), kind="stable").tolist():
        known = ~np.isnan(rates[:, column])
        neighbours = np.zeros(len(days))
        if done:
            neighbours = rates[:, done] @ tenor_weights(years[done], years[[column]])[0]
        distance = np.interp(days, days[known], (rates[:, column] - neighbours)[known])
        rates[~known, column] = (neighbours + distance)[~known]
        done = sorted([*done, column])
    return pd.DataFrame(rates, quotes.index, quotes.columns)


def bootstrap(years: Floats, par: Floats) -> Floats:
    """Find the zero rates, continuously compounded, at which bonds with these half-yearly coupons are worth par.

    Both have shape (days, tenors), as decimals. A first coupon for less than half a year is in proportion.
    """
    zero = np.array(par, dtype=float)
    for last, maturity in enumerate(years):
        times = np.arange(maturity, 1e-9, -0.5)[::-1]
        flows = np.outer(par[:, last], np.diff(times, prepend=0))
        flows[:, -1] += 1
        weights = tenor_weights(years[: last + 1], times)
        with np.errstate(all="ignore"):
            for _ in range(30):  # Newton's method
                worth = flows * np.exp(-(zero[:, : last + 1] @ weights.T) * times)
                step = (worth.sum(axis=1) - 1) / (worth @ (times * weights[:, last]))
                zero[:, last] += step
                if np.abs(step).max() < 1e-13:
                    break
        zero[~(np.abs(step) < 1e-9), last] = np.nan
    return zero
