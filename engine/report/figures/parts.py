"""Who causes the loss: bars by position or by group."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.analyses.breakdown import Breakdown
from engine.positions.valuation.portfolio import holding
from engine.report.figures.style import BLUE, RED, bars, dots, figure, percent_axis, whole_name_axis
from engine.report.formats import percent, short_percent
from engine.report.topics.breakdown import MOST_BARS, largest
from engine.runtime.arrays import Floats


def parts_figure(
    names: Sequence[str], series: dict[str, Floats], title: str, height: int = 320, most: int = MOST_BARS
) -> go.Figure:
    """Draw horizontal bars of the `largest`: the first series in red, and a second in hatched blue."""
    rows = np.array(list(series.values()))
    top = largest(rows[0], most)
    shown, rows = [names[place] for place in top], rows[:, top]
    traces = [
        bars(row, range(len(shown)), name, colour, orientation="h", hovertemplate="%{x:.2%}")
        for name, row, colour in zip(series, rows, (RED, BLUE), strict=False)
    ]
    for trace in traces[1:]:
        trace["marker"]["pattern"] = {"shape": "/", "solidity": 0.6, "size": 5}
    places = np.arange(len(shown)) - 0.2 * (len(series) - 1)
    written = {"mode": "text", "text": [f" {percent(part)}" for part in rows[0]], "textposition": "middle right"}
    unlisted = {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
    traces.append(dots(np.maximum(rows[0], 0), places, "", RED, 0) | written | unlisted)  # never on the names' side
    low, high = rows.min(initial=0), rows.max(initial=0)
    span = [1.03 * low, high + 0.24 * (high - low)]
    y_axis = whole_name_axis(shown, 24, range=[max(len(shown), 3) - 0.5, -0.5])
    return figure(traces, height, xaxis=percent_axis(title, range=span), yaxis=y_axis, showlegend=len(series) > 1)


def shortfall_figure(parts: Breakdown, rebalanced: bool, height: int = 320, most: int = MOST_BARS) -> go.Figure:
    title = f"Part of ES {short_percent(parts.level)}, % of value<br>({holding(rebalanced)})"
    return parts_figure(parts.names, {"Stress": parts.stress, "Baseline": parts.baseline}, title, height, most)


def at_once_figure(names: Sequence[str], losses: Floats, height: int = 320, most: int = MOST_BARS) -> go.Figure:
    return parts_figure(names, {"Loss at once": losses}, "Loss at once, % of value", height, most)
