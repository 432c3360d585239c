"""A curve of interest rates, before and after the shocks."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.report.figures.style import LINES, axis, figure, line
from engine.runtime.arrays import Floats

_NARROWEST = 0.5
"""In percentage points, so that a flat curve or a slight move is not drawn as a large one."""


def curve_figure(tenors: Sequence[str], years: Floats, today: Floats, after: Floats, shocked: bool) -> go.Figure:
    """Draw rates, given in percent, on a square-root scale of time, which gives the short tenors room."""
    places = np.sqrt(years)
    curves = {"Today": (today, "baseline")}
    if shocked or (np.abs(after - today) > 1e-6).any():
        curves["After the shock" if shocked else "Median after the other shocks"] = (after, "stress")
    marks = {"mode": "lines+markers", "text": list(tenors), "hovertemplate": "%{text}: %{y:.2f}%"}
    traces = [line(places, rates, name, LINES[style], **marks) for name, (rates, style) in curves.items()]
    drawn = np.concatenate([rates for rates, _ in curves.values()])
    middle, half = (drawn.max() + drawn.min()) / 2, 0.6 * max(np.ptp(drawn), _NARROWEST)
    y_axis = axis("Zero rate, % a year", range=[float(middle - half), float(middle + half)])
    named = _spaced(places)
    x_axis = axis("Tenor", tickmode="array", tickvals=places[named].tolist(), ticktext=[tenors[i] for i in named])
    return figure(traces, height=200, xaxis=x_axis, yaxis=y_axis, showlegend=True)


def _spaced(places: Floats) -> list[int]:
    """Return the indices of the tenors whose labels have room, from the shortest on."""
    kept = [0]
    for i in range(1, len(places)):
        if places[i] - places[kept[-1]] >= np.ptp(places) / 14:
            kept.append(i)
    return kept
