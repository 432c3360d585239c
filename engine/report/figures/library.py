"""The library's worst entries."""

from collections.abc import Sequence

import plotly.graph_objects as go

from engine.analyses.standing import Standing, ranked
from engine.positions.book.loss_limit import LossLimit
from engine.report.figures.ranking import limited_measure, ranking_figure

_MOST_BARS = 10


def library_figure(standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], value: float) -> go.Figure:
    measure, at = limited_measure(level, limits)
    worst = ranked(standings, level, limits, value)[:_MOST_BARS]
    figures = {standing.scenario.name: standing.figure(measure, at) for standing in worst}
    return ranking_figure(figures, measure, at, limits, value)
