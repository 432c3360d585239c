"""Correlation matrices, and what the degrees of freedom do to joint crashes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.analyses.assessment import JointCrashes
from engine.report.figures.style import (
    BLUE,
    DIVERGING,
    INK,
    LINES,
    RED,
    axis,
    dots,
    figure,
    label,
    line,
    name_axis,
    percent_axis,
)
from engine.runtime.arrays import Floats


def heatmap(
    values: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    texts: Sequence[Sequence[str]],
    height: int,
    **style: Any,
) -> go.Figure:
    """Draw a heatmap whose cells show their text where there is room, and always on hover."""
    hover = [
        [f"{label(row)}, {label(column)}: {text}" for column, text in zip(columns, row_texts, strict=True)]
        for row, row_texts in zip(rows, texts, strict=True)
    ]
    cells = {"type": "heatmap", "z": values.tolist(), "hovertext": hover, "hoverinfo": "text", "xgap": 2, "ygap": 2}
    cells |= {"text": [list(row) for row in texts], "showscale": False, "colorscale": DIVERGING}
    if len(columns) <= 24:
        cells |= {"texttemplate": "%{text}", "textfont": {"color": INK, "size": 12 if len(columns) <= 12 else 10}}
    return figure(
        [cells | style], height, xaxis=name_axis(columns, 18), yaxis=name_axis(rows, 22, autorange="reversed")
    )


def matrix_figure(matrix: Floats, assets: Sequence[str], height: int = 340) -> go.Figure:
    texts = [[f"{value:z.2f}" for value in row] for row in matrix]
    return heatmap(matrix, assets, assets, texts, height, zmin=-1, zmax=1)


def joint_crash_figure(pair: JointCrashes) -> go.Figure:
    traces = []
    for name, crash, colour in (("stress", pair.stress, RED), ("baseline", pair.baseline, BLUE)):
        traces.append(line(*crash.by_dof(), f"{name.capitalize()}: correlation {crash.correlation:.2f}", LINES[name]))
        hover = f"%{{y:.0%}} at %{{x:.1f}}; tail dependence {crash.in_the_limit:.2f}<extra></extra>"
        point = [min(crash.dof, 200)], [crash.chance]
        traces.append(dots(*point, name, colour, 11, showlegend=False, hovertemplate=hover))
    x_axis = axis("Degrees of freedom", type="log", tickvals=[1, 2, 3, 5, 10, 20, 50, 100, 200], hoverformat=".1f")
    return figure(traces, height=280, xaxis=x_axis, yaxis=percent_axis("Chance that both crash", rangemode="tozero"))


def blocks_figure(rows: Sequence[str], columns: Sequence[str], entered: Floats, used: Floats) -> go.Figure:
    """Draw the correlations as used. A cell that the repair moved is boxed, and has what was entered in brackets.

    A heatmap reports no clicks, so unseen dots lie over it, row by row.
    """
    moved, has_room = np.abs(used - entered) >= 0.005, len(columns) <= 12
    texts = [
        [
            "" if np.isnan(new) else f"{new:z.2f}<br>({old:z.2f})" if is_moved and has_room else f"{new:z.2f}"
            for old, new, is_moved in zip(*row, strict=True)
        ]
        for row in zip(entered, used, moved, strict=True)
    ]
    height = 130 + (38 if has_room else 22) * len(rows)
    chart = heatmap(np.nan_to_num(used), rows, columns, texts, height, zmin=-1, zmax=1, hoverinfo="skip")
    down, across = np.indices(used.shape).reshape(2, -1)
    hovers = [
        f"{label(rows[y])} with {label(columns[x])}: {used[y, x]:z.2f}"
        + (f", entered as {entered[y, x]:z.2f}" if moved[y, x] else "")
        if texts[y][x]
        else ""
        for y, x in zip(down, across, strict=True)
    ]
    marker = {"color": "rgba(0,0,0,0)", "size": 24, "symbol": "square"}
    cells = dots(across, down, "", INK, hovertext=hovers, hoverinfo="text", showlegend=False) | {"marker": marker}
    boxes = [_box(x, y) for y, x in np.argwhere(moved).tolist()]
    x_axis = name_axis(columns, 22, side="top", tickangle=-40, range=[-0.5, len(columns) - 0.5], fixedrange=True)
    x_axis["ticklabeloverflow"] = "allow"
    y_axis = name_axis(rows, 22, range=[len(rows) - 0.5, -0.5], fixedrange=True)
    return figure([chart.data[0].to_plotly_json(), cells], height, xaxis=x_axis, yaxis=y_axis, shapes=boxes)


def _box(x: int, y: int) -> dict[str, Any]:
    corners = {"x0": x - 0.47, "x1": x + 0.47, "y0": y - 0.47, "y1": y + 0.47}
    return {"type": "rect", "line": {"color": INK, "width": 1}} | corners
