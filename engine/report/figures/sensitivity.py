"""What drives a scenario's risk: the waterfall, the tornado, the ladder and the heatmap."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from engine.analyses.attribution import Attribution
from engine.analyses.change import Change
from engine.analyses.levers import Lever
from engine.analyses.nudges import PRICE_STEP, VOLATILITY_STEP
from engine.report.figures.dependence import heatmap
from engine.report.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    LINES,
    PALETTE,
    RED,
    axis,
    bars,
    figure,
    label,
    line,
    name_axis,
    percent_axis,
)
from engine.report.formats import measure_name, percent
from engine.report.topics.sensitivity import lever_value, points, step_titles
from engine.runtime.arrays import Floats
from engine.simulation.measures import Measures


def waterfall_figure(attribution: Attribution, measure: str, level: float) -> go.Figure:
    return steps_figure(step_titles(attribution, level), attribution, measure, level, height=340)


def steps_figure(
    titles: Sequence[str], split: Attribution | Change, measure: str, level: float, height: int
) -> go.Figure:
    """Draw a waterfall of a measure, from one end of a `split` through its parts to the other."""
    baseline, stress = split.ends(measure, level)
    name, parts = measure_name(measure, level), list(split.parts(measure, level).values())
    trace = bars(
        range(len(parts) + 2),
        [baseline, *parts, stress],
        name,
        [BLUE, *(AMBER if part > 0 else GREEN for part in parts), RED],
        base=[0, *np.cumsum([baseline, *parts[:-1]]).tolist(), 0],
        text=[percent(baseline), *(points(part) if abs(part) > 1e-7 else "none" for part in parts), percent(stress)],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="text",
    )
    y_axis = percent_axis(f"{name}, % of net asset value")
    return figure([trace], height, xaxis=name_axis(titles), yaxis=y_axis)


def tornado_figure(swings: Mapping[str, tuple[float, float]], level: float, own_steps: bool = False) -> go.Figure:
    """Draw the change in ES when each lever is lowered and raised. With `own_steps`, each title gives its step."""
    down, up = np.array(list(swings.values())).T
    names = (
        f"Price {PRICE_STEP * 100:g} points lower, or volatility ÷ {VOLATILITY_STEP:g}",
        f"Price {PRICE_STEP * 100:g} points higher, or volatility × {VOLATILITY_STEP:g}",
    )
    if own_steps:
        names = ("Lowered", "Raised")
    traces = [
        bars(side, range(len(swings)), name, colour, orientation="h", hovertemplate="%{x:+.2%}")
        for side, name, colour in zip((down, up), names, (PALETTE[1], AMBER), strict=True)
    ]
    x_axis = percent_axis(f"Change in {measure_name('es', level)}, points of net asset value", showgrid=True)
    y_axis = name_axis(list(swings), 64 if own_steps else 36, autorange="reversed")
    return figure(traces, 110 + 27 * len(swings), xaxis=x_axis, yaxis=y_axis)


def ladder_figure(lever: Lever, values: Sequence[float], runs: Sequence[Measures], level: float) -> go.Figure:
    traces = []
    for measure, dash in (("es", "solid"), ("var", "dash")):
        losses, style = [run.figure(measure, level) for run in runs], LINES["stress"] | {"dash": dash}
        traces.append(line(range(len(runs)), losses, measure_name(measure, level), style, mode="lines+markers"))
    x_axis = axis(label(lever.title)) | name_axis([lever_value(lever, value) for value in values])
    return figure(
        traces, height=360, xaxis=x_axis, yaxis=percent_axis("Loss, % of net asset value", rangemode="tozero")
    )


def levers_figure(
    shortfalls: Floats,
    rows: Lever,
    row_values: Sequence[float],
    columns: Lever,
    column_values: Sequence[float],
    height: int = 460,
) -> go.Figure:
    names = [lever_value(rows, value) for value in row_values], [lever_value(columns, value) for value in column_values]
    texts = [[percent(figure) for figure in row] for row in shortfalls]
    chart = heatmap(shortfalls, *names, texts, height, colorscale=[[0, "#fdf3ec"], [1, "#e8686c"]])
    return chart.update_layout(xaxis=axis(label(columns.title)), yaxis=axis(label(rows.title)))
