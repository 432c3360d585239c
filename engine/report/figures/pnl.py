"""The P&L distribution: CDFs, the loss tail, densities, the fan of value, and who causes the loss."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go
from scipy import special

from engine.positions.book.loss_limit import LEVELS
from engine.report.figures.style import (
    LEGEND,
    LINES,
    PALETTE,
    RED,
    Trace,
    axis,
    dots,
    figure,
    label,
    limit_line,
    line,
    percent_axis,
    tint,
)
from engine.report.formats import percent, short_percent
from engine.report.topics.comparison import Comparison
from engine.runtime.arrays import Floats
from engine.runtime.errors import counted
from engine.simulation.distribution import FAN_PROBABILITIES
from engine.simulation.measures import quantile
from engine.simulation.run import Result

View = Literal["CDF", "Loss tail", "Density"]

# Dense in the tails, and passing through every VaR exactly.
PROBABILITIES = np.union1d(special.expit(np.linspace(-9.2, 7, 110)), [1 - level for level in LEVELS])
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "pentagon", "star", "cross", "hexagram")
_DASHES = ("longdash", "dashdot", "longdashdot", "5px,3px", "11px,3px,2px,3px,2px,3px", "24px,4px", "2px,7px")


@dataclass(frozen=True, eq=False)
class Curve:
    """Sorted returns, and how to draw them. `name` is already escaped."""

    name: str
    returns: Floats
    style: dict[str, Any]


def curves_of(result: Result, log: bool = False) -> list[Curve]:
    curves = []
    for name, distribution in result.distinct.items():
        returns = distribution.in_logs[0] if log and distribution.in_logs else distribution.returns
        curves.append(Curve(name.capitalize(), returns, LINES[name]))
    return curves


def cdf_range(samples: Sequence[Floats]) -> tuple[float, float]:
    """Return the span of P&L to draw, by quantiles, since a rare path can gain several hundredfold.

    Losses take at least half of it, and a long tail of gains is cut off. Only a median gain widens both sides, as far
    as a loss of everything.
    """
    lows, medians, highs = np.array([quantile(ordered, [0.002, 0.5, 0.995]) for ordered in samples]).T
    reach = max(-lows.min(), min(1.2 * medians.max(), 1.0), 1e-4)
    return float(-reach), float(np.clip(highs.max(), 0, reach))


def distribution_figure(
    curves: Sequence[Curve], horizon: int, level: float, view: View = "CDF", log: bool = False, height: int = 380
) -> go.Figure:
    if view == "Loss tail":
        lows, highs = np.array([quantile(curve.returns, [0.001, 0.12]) for curve in curves]).T
        low = float(lows.min())
        high = min(float(highs.max()), abs(low))
    else:
        low, high = cdf_range([curve.returns for curve in curves])
    pad = max(0.03 * (high - low), 1e-4)
    traces = []
    for index, curve in enumerate(curves):
        var = float(quantile(curve.returns, 1 - level))
        name = f"{curve.name}: VaR {percent(-var)}"
        if view == "Density":
            x, y = _density(curve.returns, low - pad, high + pad)
            hover, marked = "%{y:.2%} of outcomes within half a point of %{x:.1%}", float(np.interp(var, x, y))
        else:
            x, y = quantile(curve.returns, PROBABILITIES), PROBABILITIES
            hover, marked = "%{y:.2%} chance of %{x:.1%} or worse", 1 - level
        shared = {"legendgroup": str(index)}
        hover += f"<extra>{curve.name}</extra>"
        traces.append(line(x.round(7), y.round(7), name, curve.style, hovertemplate=hover, showlegend=False, **shared))
        mark = dots([var], [marked], name, curve.style["color"], 11, **shared)
        mark["marker"]["symbol"] = _SYMBOLS[index % len(_SYMBOLS)]
        keyed = {"mode": "lines+markers", "line": curve.style}  # one point, so its line shows only in the legend
        traces.append(mark | keyed | {"hovertemplate": f"VaR {short_percent(level)}: {percent(-var)}<extra></extra>"})
    if view == "Density":
        y_axis = percent_axis("Share of outcomes per point of P&L", rangemode="tozero")
    else:
        y_axis = percent_axis(
            "Chance of this P&L or worse", range=[-0.002, 0.12] if view == "Loss tail" else [-0.02, 1.01]
        )
    title = f"{'Log return' if log else 'P&L'} over {counted(horizon, 'day')}, % of net asset value"
    x_axis = percent_axis(title, range=[low - pad, high + pad], showgrid=True)
    # With margins that are already wide enough, Plotly draws the chart once instead of twice.
    margin = {"l": 66, "r": 12, "t": 46, "b": 52}
    return figure(traces, height, xaxis=x_axis, yaxis=y_axis, legend=LEGEND | {"itemwidth": 44}, margin=margin)


def comparison_styles(comparison: Comparison) -> list[dict[str, Any]]:
    """Return a line style for each entry: the worst scenario red, the baseline blue, history grey, no dash twice."""
    styles, seen, dashes = [], Counter[str](), cycle(_DASHES)
    for entry in comparison.entries:
        style, turn = LINES[entry.kind], seen[entry.kind]
        if entry.kind == "stress":
            style = style | {"color": PALETTE[turn % len(PALETTE)], "width": 2.4}
        if turn:
            style = style | {"dash": next(dashes)}
        styles.append(style)
        seen[entry.kind] += 1
    return styles


def comparison_figure(comparison: Comparison, view: View = "CDF", height: int = 420) -> go.Figure:
    """Draw every scenario with the baseline and history. A limit on the VaR that is marked is drawn as a line."""
    pairs = zip(comparison.entries, comparison_styles(comparison), strict=True)
    curves = [Curve(label(entry.name, 70), entry.distribution.returns, style) for entry, style in pairs]
    chart = distribution_figure(curves, comparison.results[0].settings.horizon, comparison.level, view, height=height)
    drawn = [
        -limit.fraction(comparison.portfolio.value)
        for limit in comparison.limits
        if limit.measure == "var" and limit.level == comparison.level
    ]
    return chart.update_layout(shapes=[limit_line(pnl, "VaR limit") for pnl in drawn])


def _density(ordered: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Return a Gaussian-smoothed histogram, as probability per percentage point."""
    edges = np.linspace(low, high, 241)
    width = edges[1] - edges[0]
    share = np.diff(np.searchsorted(ordered, edges)) / len(ordered)
    spread = np.diff(quantile(ordered, [0.25, 0.75]))[0] / 1.349
    weights = np.exp(-0.5 * (np.arange(-60, 61) / max(1.06 * spread * len(ordered) ** -0.2 / width, 0.8)) ** 2)
    return edges[:-1] + width / 2, np.convolve(share, weights / weights.sum(), "same") * 0.01 / width


def fan_figure(result: Result) -> go.Figure:
    """Draw the stress's bands and median, with the baseline's median and outer band."""
    days = np.arange(result.settings.horizon + 1)
    stress = result.stress.fan.T * result.portfolio.value
    baseline = result.baseline.fan.T * result.portfolio.value
    hover = {"hovertemplate": "Day %{x}: %{y:,.0f}"}
    traces: list[Trace] = []
    for band, opacity in enumerate((0.1, 0.14, 0.2)):
        name = f"{FAN_PROBABILITIES[band] * 100:g}–{FAN_PROBABILITIES[-1 - band]:.0%}"
        edge = {"width": 0, "color": RED}
        traces.append(line(days, stress[band], name, edge, showlegend=False, **hover))
        traces.append(line(days, stress[-1 - band], name, edge, fill="tonexty", fillcolor=tint(RED, opacity), **hover))
    lowest, median, highest = 0, len(FAN_PROBABILITIES) // 2, -1
    traces.append(line(days, stress[median], "Stress median", LINES["stress"], **hover))
    for row in (lowest, median, highest):
        style = LINES["baseline"] | {"width": 2.2 if row == median else 1.2}
        traces.append(line(days, baseline[row], "Baseline 1%, median, 99%", style, showlegend=row == median, **hover))
    unit = result.portfolio.currency or "money"
    x_axis = axis("Trading days from today", dtick=1 if len(days) < 8 else None)
    return figure(traces, height=320, xaxis=x_axis, yaxis=axis(f"Net asset value, {label(unit)}"))
