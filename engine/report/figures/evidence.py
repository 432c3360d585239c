"""Where real outcomes fell in the scenarios' own forecasts."""

import numpy as np
import plotly.graph_objects as go
from scipy import stats

from engine.analyses.backtest.crashes import CrashReplays
from engine.analyses.backtest.scores import Scores
from engine.analyses.backtest.stretches import ScenarioReview
from engine.report.figures.style import BLUE, GREY, LINES, RED, axis, bars, dots, figure, line, percent_axis, tint
from engine.report.formats import measure_name


def tenths_figure(scores: Scores) -> go.Figure:
    """Draw the outcomes by tenth of the forecast. A right model has every bar within the band."""
    low, high = stats.binom.interval(0.95, scores.count, 0.1)
    edges, band = [0, 1], {"width": 0, "color": BLUE}
    traces = [
        bars(np.arange(10) / 10 + 0.05, scores.tenths, "Real outcomes", GREY, width=0.085, hovertemplate="%{y}"),
        line(edges, [low, low], "", band, showlegend=False, hoverinfo="skip"),
        line(edges, [high, high], "Within chance", band, fill="tonexty", fillcolor=tint(BLUE, 0.14), hoverinfo="skip"),
        line(edges, [scores.count / 10] * 2, "Expected", LINES["baseline"]),
    ]
    x_axis = percent_axis("Place in the forecast, worst first", range=edges, dtick=0.1)
    return figure(traces, height=330, xaxis=x_axis, yaxis=axis("Stretches", rangemode="tozero"))


def stretches_figure(review: ScenarioReview) -> go.Figure:
    hit = review.exceptions
    traces = [
        dots(review.dates, review.pnl.round(6), "Real P&L", GREY, 5 if review.days < 600 else 2),
        line(review.dates, -review.var.round(6), measure_name("var", review.level), LINES["baseline"] | {"width": 1.4}),
        dots(review.dates[hit], review.pnl[hit], f"Beyond it ({review.count})", RED, 9),
    ]
    y_axis = percent_axis(f"{review.horizon}-day P&L, % of value")
    return figure(traces, height=330, xaxis={"type": "date"}, yaxis=y_axis, showlegend=True)


def crashes_figure(replays: CrashReplays) -> go.Figure:
    outcomes, places = replays.scores.outcomes, range(len(replays.dates))
    traces = [dots(places, [outcome.case.pnl for outcome in outcomes], "What happened", GREY, 11)]
    for level, symbol in ((0.95, "triangle-up-open"), (0.99, "triangle-up")):
        forecast = dots(places, [-outcome.var[level] for outcome in outcomes], measure_name("var", level), RED, 11)
        forecast["marker"]["symbol"] = symbol
        traces.append(forecast)
    x_axis = axis("Day of the fall", tickmode="array", tickvals=list(places), ticktext=list(map(str, replays.dates)))
    return figure(traces, height=330, xaxis=x_axis, yaxis=percent_axis("P&L with the fall, % of value"))
