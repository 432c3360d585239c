"""A figure from one day to another, and through a book's saved runs."""

from collections.abc import Sequence

import plotly.graph_objects as go

from engine.analyses.change import Change
from engine.report.figures.sensitivity import steps_figure
from engine.report.figures.style import BLUE, PALETTE, figure, label, limit_line, line, percent_axis
from engine.report.formats import measure_name
from engine.report.topics.change import step_titles
from engine.report.topics.runs import by_scenario
from engine.workspace.runs import RunRow

_SHORT = {"Market levels": "Levels", "Scenario or settings": "Scenario"}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star")


def change_figure(change: Change, measure: str, level: float, height: int = 340) -> go.Figure:
    titles = [_SHORT.get(title, title) for title in step_titles(change, level)]
    return steps_figure(titles, change, measure, level, height)


def runs_figure(rows: Sequence[RunRow], measure: str, level: float, height: int = 320) -> go.Figure:
    """Draw a line for each scenario: of "var", of "es", or of the "use" of its fullest limit."""
    traces = []
    for turn, (name, runs) in enumerate(by_scenario(rows).items()):
        if measure == "use":
            figures = {str(row.as_of): row.limit_use.share for row in runs if row.limit_use}
        else:
            figures = {str(row.as_of): row.figure(measure, level) for row in runs}
        style = {"color": BLUE if name == "Baseline" else PALETTE[turn % len(PALETTE)], "width": 2.2}
        marker = {"symbol": _SYMBOLS[turn % len(_SYMBOLS)], "size": 8}
        points = list(figures), list(figures.values())
        traces.append(line(*points, label(name, 70), style, mode="lines+markers", marker=marker))
    title = "Fullest limit, share used" if measure == "use" else f"{measure_name(measure, level)}, % of net asset value"
    rules = [limit_line(1, "Limit", upright=False)] if measure == "use" else []
    y_axis = percent_axis(title, rangemode="tozero", autorangeoptions={"include": [1.1] if rules else []})
    return figure(
        traces, height, xaxis={"type": "date", "automargin": True}, yaxis=y_axis, shapes=rules, showlegend=True
    )
