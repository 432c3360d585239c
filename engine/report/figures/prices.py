"""Prices and rates through time."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.market.prices import Prices
from engine.positions.book.book import Book
from engine.report.figures.style import GREY, SERIES_COLOURS, Trace, axis, figure, label, line, tint
from engine.runtime.arrays import Dates, Flags, Floats


def asset_colours(book: Book) -> dict[str, str]:
    """Choose each series' colour for all of a book's charts. The largest prices differ, and so do the largest rates."""
    colours = {name: SERIES_COLOURS[place % len(SERIES_COLOURS)] for place, name in enumerate(book.table)}
    for is_rate in (False, True):
        family = [factor.name for factor in book.prices.factors if factor.in_basis_points == is_rate]
        largest = book.portfolio.largest(len(SERIES_COLOURS), family) if family else []
        colours |= zip((name for name in family if name in largest), SERIES_COLOURS, strict=False)
    return colours


def extremes_kept(values: Floats, buckets: int = 250) -> np.ndarray:
    """Return the indices of each stretch's lowest and highest value, so that a thinned line keeps its spikes."""
    if len(values) <= 2 * buckets:
        return np.arange(len(values))
    size = math.ceil(len(values) / buckets)
    rows = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(rows)) * size
    return np.unique(np.concatenate([[0, len(values) - 1], starts + rows.argmin(axis=1), starts + rows.argmax(axis=1)]))


def prices_figure(
    table: pd.DataFrame,
    bands: Sequence[Trace] = (),
    height: int = 300,
    filled: Prices | None = None,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """Draw each column as an index that starts at 100; a single column, or one that is not positive, as it is.

    What the book's prices have `filled` of these columns is drawn dotted.
    """
    indexed = table.shape[1] > 1 and not (table <= 0).any(axis=None)
    traces = _lines(table, indexed, filled, colours or {})
    y_axis = axis("Price, first day = 100" if indexed else "Price")
    drawn = [value for trace in traces for value in trace["y"] if value is not None]
    if indexed and max(drawn) > 8 * min(drawn):
        y_axis |= {"type": "log", "dtick": "D2", "tickformat": ",~r"}
    y_axis["hoverformat"] = ",.6~r"
    return figure(traces, height, xaxis={"type": "date"}, yaxis=y_axis, shapes=list(bands), showlegend=True)


def rates_figure(
    table: pd.DataFrame,
    bands: Sequence[Trace] = (),
    height: int = 300,
    filled: Prices | None = None,
    colours: Mapping[str, str] | None = None,
) -> go.Figure:
    """Draw zero rates and spreads, which are given in percent."""
    y_axis = axis("Zero rate or spread, % a year", ticksuffix="%", hoverformat=".2f")
    traces = _lines(table, False, filled, colours or {})
    return figure(traces, height, xaxis={"type": "date"}, yaxis=y_axis, shapes=list(bands), showlegend=True)


def real_and_filled(
    days: Dates, values: Floats, filled: Flags, name: str, style: Trace, buckets: int = 250
) -> list[Trace]:
    """Draw a thinned line that is faint and dotted on its `filled` days. `with_filled_key` explains that."""
    if not filled.any():
        kept = extremes_kept(values, buckets)
        return [line(days[kept], values[kept], name, style)]
    changes = np.flatnonzero(np.diff(filled))
    kept = np.union1d(extremes_kept(values, buckets), np.concatenate([changes, changes + 1]))
    joining = filled.copy()
    joining[changes] = joining[changes + 1] = True
    real, invented = (np.where(shown, values, np.array(None))[kept] for shown in (~filled, joining))
    faint = style | {"color": tint(style["color"], 0.6), "dash": "dot", "width": 1}
    return [
        line(days[kept], real, name, style, legendgroup=name),
        line(days[kept], invented, f"{name}, filled", faint, legendgroup=name, showlegend=False),
    ]


def with_filled_key(traces: list[Trace]) -> list[Trace]:
    """Add one entry to the legend for all the filled lines, if there are any."""
    if not any(trace["line"].get("dash") == "dot" for trace in traces):
        return traces
    style = {"color": GREY, "dash": "dot", "width": 1.3}
    return [*traces, line(traces[0]["x"][:1], np.array([None]), "Filled, not real", style)]


def _with_filled(quotes: pd.Series, prices: Prices | None) -> tuple[pd.Series, Flags]:
    """Return the real quotes with the filled history joined on, and a flag for each day that is filled."""
    name = str(quotes.name)
    if not (prices and prices.gaps and name in prices.assets):
        return quotes, np.zeros(len(quotes), bool)
    column, quotes = prices.position(name), quotes[~quotes.index.duplicated(keep="last")]
    modelled = pd.Series(prices.factors[column].quotes(prices.values[:, column]), pd.DatetimeIndex(prices.dates))
    filled = modelled[prices.absent[:, column] & ~modelled.index.isin(quotes.index)]
    if filled.empty:
        return quotes, np.zeros(len(quotes), bool)
    if not prices.factors[column].is_signed:  # a table can hold adjusted closes, and the prices traded ones
        filled = filled * (quotes / modelled).median()
    both = pd.concat([quotes, filled]).sort_index()
    return both, both.index.isin(filled.index)


def _lines(table: pd.DataFrame, indexed: bool, prices: Prices | None, colours: Mapping[str, str]) -> list[Trace]:
    traces = []
    for column, (name, series) in enumerate(table.items()):
        if not series.count():
            continue
        present, filled = _with_filled(series.dropna(), prices)
        values = present.to_numpy() * (100 / present.iloc[0] if indexed else 1)
        days = present.index.to_numpy().astype("datetime64[D]")
        style = {"color": colours.get(str(name), SERIES_COLOURS[column % len(SERIES_COLOURS)]), "width": 1.3}
        traces += real_and_filled(days, values, filled, label(str(name), 22), style)
    return with_filled_key(traces)
