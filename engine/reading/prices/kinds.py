"""Whether a file holds prices or returns, and turning returns into prices."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.market.factors import Factor
from engine.reading.cells.options import CHOICES, Account, Question
from engine.reading.prices.series import BlockSeries
from engine.runtime.errors import StressboardError, listed

INDEX_START = 100.0
_NAME_THE_KIND = "give its kind (par-rate, zero-rate, spread or signed-price) in a factors file, with --factors"


def _persistence(series: pd.Series) -> float:
    """Return about 1 for prices and about 0 for returns. It rests on medians, so that a bad tick does not move it."""
    values = series.dropna().sort_index().to_numpy()
    spread = np.median(np.abs(values - np.median(values)))
    return 1 - float(np.median(np.abs(np.diff(values))) / spread / 2**0.5) if spread > 0 and len(values) > 9 else np.nan


def _negative_share(values: pd.Series) -> float:
    return float((values < 0).sum() / values.count())


def scatters_around_zero(values: pd.Series) -> bool:
    """Tell whether the values scatter around zero, as returns do and no rate does."""
    return 0.25 < _negative_share(values) < 0.75 and _persistence(values) < 0.3


def settle_kind(
    all_series: list[BlockSeries], file: str, chosen: str | None, account: Account, factors: Mapping[str, Factor]
) -> tuple[str, list[BlockSeries]]:
    """Return the kind, as in `CHOICES`, and the series that are of it. What `factors` call signed is a level."""
    if chosen:
        return chosen, all_series
    signed = [series for series in all_series if series.name in factors and factors[series.name].is_signed]
    persistence = {series: _persistence(series.values) for series in all_series}
    wandering = [series for series in all_series if persistence[series] > 0.6 or series in signed]
    returns = [series for series in all_series if _negative_share(series.values) > 0.1 and series not in wandering]
    kept = [series for series in all_series if series not in returns]
    size = float(np.median([series.values.abs().mean() for series in returns])) if returns else 0.0
    levels = [series for series in kept if series.values.abs().median() > 0.3 * size]
    if returns and not levels and not signed:
        return _kind_of_returns(all_series, returns, file, account), all_series
    if returns:
        account.notes.append(f"Left out, as changes and not prices: {listed(series.name for series in returns)}.")
    _remark_on_yields([series for series in kept if series.name not in factors], account)
    if signed:
        return "prices", kept
    _refuse_yields(kept, file)
    if all(persistence[series] < 0.3 and abs(series.values.median() - 1) < 0.01 for series in all_series):
        raise Question(
            f"The values in {file} scatter around 1. Are they prices, or each day's ratio?", "kind", ["prices", "gross"]
        )
    if not returns and all(
        re.search(r"%|^\W*(log\W*)?ret(urns?)?\W*$", series.description, re.I) and not persistence[series] > 0.3
        for series in all_series
    ):
        raise Question(
            f"{file} is headed as returns, but hardly any is negative.", "kind", ["prices", "returns", "percent"]
        )
    return "prices", kept


def _kind_of_returns(all_series: list[BlockSeries], returns: list[BlockSeries], file: str, account: Account) -> str:
    marked = [series for series in returns if series.description.endswith("%")]
    fractions = [series for series in returns if series not in marked and series.values.abs().mean() < 0.12]
    if marked and fractions:
        raise StressboardError(
            f"In {file}, {marked[0].name} is in percent, but {fractions[0].name} seems to hold "
            "fractions. Write all returns one way, or put them in separate files."
        )
    described = " ".join(series.description for series in all_series).lower()
    log = bool(re.search(r"(?<![a-z])(log|ln)(?![a-z])|logret", described))
    size = float(np.median([series.values.abs().mean() for series in returns]))
    if not marked and all(series.fractions for series in returns):
        kind = "log" if log else "returns"
    elif (re.search(r"%|percent|prozent", described) and size > 0.02) or marked or size > 0.12:
        kind = "log-percent" if log else "percent"
    elif size < 0.02:
        kind = "log" if log else "returns"
    else:
        raise Question(
            f"{file} holds returns of typically {size:.3f}. Is that {size:.1%} a day, or {size:.3f}%?",
            "kind",
            ["log", "log-percent"] if log else ["returns", "percent"],
        )
    if size > 25:
        raise StressboardError(
            f"{file} holds gains and losses of typically {size:,.0f}, which are neither prices nor returns."
        )
    doubt = "" if log else " They are taken as simple returns; say so if they are log returns."
    account.notes.append(
        f"It holds {CHOICES['kind'][kind].lower()}, of typically {size * (1 if 'percent' in kind else 100):.2f}% a "
        f"day, which become an index from {INDEX_START:g}.{doubt}"
    )
    return kind


def _refuse_yields(levels: list[BlockSeries], file: str) -> None:
    """Refuse a file of only yields or spreads, whose percentage change is not what a holder gains or loses."""
    signed = [series for series in levels if _negative_share(series.values) > 0.01 and (series.values < 0).sum() > 5]
    if len(signed) == len(levels):
        spacing = np.median(np.diff(signed[0].values.dropna().index.sort_values()).astype("timedelta64[D]").astype(int))
        rhythm = "weekly" if 5 <= spacing <= 9 else "not daily"
        also = f" The data are also {rhythm}." if spacing > 3 else ""
        raise StressboardError(
            f"{file} holds yields or spreads, not prices: {listed(series.name for series in signed)} stays "
            f"negative for a time, down to {min(series.values.min() for series in signed):.3g}.{also} "
            f"For each daily series, {_NAME_THE_KIND}. Or use daily prices or a total return index."
        )


def _remark_on_yields(unknown: list[BlockSeries], account: Account) -> None:
    named = [series for series in unknown if re.search(r"(?<!high.)yield|\(RY\)", series.description, re.IGNORECASE)]
    if names := [series.name for series in named if series.values.max() < 30]:
        account.doubt(
            f"{listed(names)} may be a yield. The model would take its percentage "
            f"changes as P&L, which is wrong for a bond: {_NAME_THE_KIND}, or use a price or a total return index.",
            *names,
        )


def as_prices(values: pd.Series, kind: str, file: str) -> pd.Series:
    """Turn returns into an index that starts on the working day before the first. Prices stay as they are."""
    if kind == "prices":
        return values
    if values.index.has_duplicates:
        day = values.index[values.index.duplicated()][0].date()
        raise StressboardError(f"In {file}, {values.name} has two different returns on {day}. Remove one.")
    scaled = values / 100 if "percent" in kind else values
    if kind == "gross":
        scaled = scaled - 1
    if "log" not in kind and scaled.min() <= -1:
        raise StressboardError(
            f"In {file}, {values.name} has a return of {scaled.min():.0%} on {scaled.idxmin().date()}, which no price "
            "can make. Correct it, or say that the returns are in percent."
        )
    growth = (scaled if "log" in kind else np.log1p(scaled)).cumsum()
    if growth.abs().max() > 200:
        raise StressboardError(
            f"In {file}, {values.name} grows beyond any price when read as {CHOICES['kind'][kind].lower()}."
        )
    start = pd.Series([0.0], [values.index[0] - pd.offsets.BDay()])
    return (INDEX_START * np.exp(pd.concat([start, growth]))).rename(values.name)
