"""How well the model fits one asset."""

import numpy as np
import plotly.graph_objects as go
from scipy import special

from engine.market.prices import Prices
from engine.models.diagnostics import Autocorrelation, thinned_sample
from engine.models.garch import Garch, annualised
from engine.models.margin import Margin
from engine.report.figures.prices import real_and_filled, with_filled_key
from engine.report.figures.style import AMBER, BLUE, GREY, RED, axis, bars, dots, figure, line, percent_axis, tint
from engine.report.formats import p_value

HEIGHT = 280


def volatility_figure(garch: Garch, sample: Prices, asset: str) -> go.Figure:
    volatility, y_axis = annualised(garch.variance), percent_axis("Volatility, % a year", rangemode="tozero")
    if sample.factor(asset).in_basis_points:
        volatility, y_axis = 1e4 * volatility, axis("Volatility, bp a year", rangemode="tozero", hoverformat=",.0f")
    days, filled = sample.dates[-len(volatility) :], sample.absent[-len(volatility) :, sample.position(asset)]
    traces = real_and_filled(days, volatility, filled, "Volatility", {"color": BLUE, "width": 1.3}, 400)
    return figure(with_filled_key(traces), HEIGHT, yaxis=y_axis)


def autocorrelation_figure(test: Autocorrelation) -> go.Figure:
    lags = np.arange(1, len(test.values) + 1)
    name = f"Ljung-Box Q {test.statistic:.1f}, p {p_value(test.p_value).replace('<', '&lt;')}; shaded: 95% band"
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -test.band, "y1": test.band, "layer": "below"}
    band |= {"fillcolor": tint(GREY, 0.18), "line": {"width": 0}}
    trace = bars(lags, test.values, name, BLUE, showlegend=True, hovertemplate="Lag %{x}: %{y:.3f}<extra></extra>")
    return figure([trace], HEIGHT, xaxis=axis("Lag, days"), yaxis=axis("Autocorrelation"), shapes=[band])


def qq_figure(garch: Garch, margin: Margin) -> go.Figure:
    observed, positions = thinned_sample(garch.residuals)
    fitted = margin.quantile(positions)
    traces = [
        line(fitted[[0, -1]], fitted[[0, -1]], "Perfect fit", {"color": GREY, "width": 1}),
        dots(special.ndtri(positions), observed, "Normal", AMBER, 4),
        dots(fitted, observed, "Fitted distribution", BLUE, 5),
    ]
    return figure(traces, HEIGHT, xaxis=axis("Model's quantile, deviations"), yaxis=axis("Residual, deviations"))


def tail_figure(garch: Garch, margin: Margin) -> go.Figure:
    """Draw both tails on a log scale, where a poor fit shows."""
    traces = []
    for name, sign, tail, colour in (("Lower", -1, margin.lower, RED), ("Upper", 1, margin.upper, BLUE)):
        sizes, positions = thinned_sample(sign * garch.residuals)
        beyond = sizes > sign * tail.threshold
        chances = np.geomspace(margin.fraction, 0.3 / len(garch.residuals), 50)
        fitted = sign * tail.threshold + tail.excess(chances / margin.fraction)
        traces.append(dots(sizes[beyond], 1 - positions[beyond], f"{name} tail", colour, 5, showlegend=False))
        style = {"color": colour, "width": 1.8, "dash": "solid" if sign < 0 else "dash"}
        traces.append(line(fitted, chances, f"{name} tail, shape {tail.shape:.2f}", style))
    y_axis = percent_axis("Chance of a larger move", type="log", dtick=1, tickformat=".3~%")
    return figure(traces, HEIGHT, xaxis=axis("Size of residual, deviations"), yaxis=y_axis)


def margin_figure(garch: Garch, margin: Margin) -> go.Figure:
    """Draw the composite CDF, piece by piece, over the residuals."""
    observed, positions = thinned_sample(garch.residuals, 160)
    low, high = margin.quantile([0.0005, 0.9995])
    pieces = (
        ("Lower Pareto", low, margin.lower.threshold, RED),
        ("Kernel", margin.lower.threshold, margin.upper.threshold, AMBER),
        ("Upper Pareto", margin.upper.threshold, high, BLUE),
    )
    traces = [dots(observed, positions, "Residuals", GREY, 4)]
    for name, start, end, colour in pieces:
        grid = np.linspace(start, end, 50)
        traces.append(line(grid, margin.cdf(grid), name, {"color": colour, "width": 2.4}))
    x_axis = axis("Residual, deviations", range=[low, high])
    return figure(traces, HEIGHT, xaxis=x_axis, yaxis=percent_axis("Cumulative probability"))
