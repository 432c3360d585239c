"""The evidence behind a designed scenario: moves by asset, fitted distributions, and losses day by day."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from engine.analyses.backtest.forecasters import model_title
from engine.analyses.model_based import ModelStress
from engine.analyses.shock_sizes import ShockSizes
from engine.market.factors import Factor
from engine.models.diagnostics import thinned_sample
from engine.models.distributions import FAMILIES
from engine.report.figures.style import (
    BLUE,
    GREY,
    LINES,
    PALETTE,
    RED,
    axis,
    bars,
    dots,
    figure,
    line,
    name_axis,
    percent_axis,
    tint,
)
from engine.report.formats import move_text
from engine.report.moves import unlike
from engine.runtime.arrays import Floats

_COLOURS = dict(zip(FAMILIES, (BLUE, PALETTE[2], RED, PALETTE[3], PALETTE[1]), strict=True))
_DASHES = dict(zip(FAMILIES, ("dot", "dash", "solid", "dashdot", "longdash"), strict=True))


def moves_figure(
    factors: Sequence[Factor], deviations: Floats, shown: Sequence[str], moves: Mapping[str, Floats], height: int = 340
) -> go.Figure:
    """Draw one or two sets of moves, for the factors `shown`, each labelled in its own unit.

    Where those units differ, the bars' lengths are in daily standard `deviations`.
    """
    names = [factor.name for factor in factors]
    rows = [names.index(name) for name in shown]
    in_deviations = unlike([factors[row] for row in rows])
    drawn = np.array([(values / deviations if in_deviations else values)[rows] for values in moves.values()])
    colours = [RED] if len(moves) == 1 else [PALETTE[2], RED]
    traces = [
        bars(
            lengths,
            range(len(rows)),
            name,
            colour,
            orientation="h",
            text=[move_text(factors[row], values[row]) for row in rows],
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{text}, %{x:.1f} standard deviations" if in_deviations else "%{x:.2%}",
        )
        for (name, values), lengths, colour in zip(moves.items(), drawn, colours, strict=True)
    ]
    low, high = float(drawn.min(initial=0)), float(drawn.max(initial=0))
    span = [low - 0.17 * (high - low), high + 0.17 * (high - low)]
    x_axis = percent_axis("Move in a day", range=span)
    if in_deviations:
        x_axis = axis("Move in a day, in each factor's daily standard deviations", range=span)
    return figure(
        traces,
        height,
        xaxis=x_axis,
        yaxis=name_axis(shown, range=[max(len(rows), 3) - 0.5, -0.5]),
        showlegend=len(moves) > 1,
    )


def densities_figure(sizes: ShockSizes) -> go.Figure:
    """Draw the observed and fitted densities on a log scale, where the tails show."""
    sample = sizes.best.sample
    heights, edges = np.histogram(sample, 70, density=True)
    grid, seen = np.linspace(1.15 * edges[0], 1.15 * edges[-1], 160), heights > 0
    traces = [dots(((edges[1:] + edges[:-1]) / 2)[seen], heights[seen] / 100, "Observed", GREY, 6)]
    for name, fit in sizes.fits.items():
        style = {"color": _COLOURS[name], "width": 1.8, "dash": _DASHES[name]}
        traces.append(line(grid, np.exp(np.maximum(fit.log_density(grid), -60)) / 100, FAMILIES[name].title, style))
    span = np.log10([heights[seen].min() / 3000, heights.max() / 50]).tolist()
    y_axis = percent_axis("Share of days per point, log scale", type="log", range=span, dtick=1, tickformat=".4~%")
    return figure(traces, height=340, xaxis=percent_axis("Daily log return"), yaxis=y_axis)


def quantiles_figure(sizes: ShockSizes) -> go.Figure:
    observed, positions = thinned_sample(sizes.best.sample, 120)
    traces = [line(observed[[0, -1]], observed[[0, -1]], "Perfect fit", {"color": GREY, "width": 1})]
    traces += [
        dots(fit.quantile(positions), observed, FAMILIES[name].title, tint(_COLOURS[name], 0.8), 5)
        for name, fit in sizes.fits.items()
    ]
    return figure(
        traces, height=340, xaxis=percent_axis("Distribution's quantile"), yaxis=percent_axis("Observed log return")
    )


def model_stress_figure(stress: ModelStress, height: int = 380) -> go.Figure:
    days = np.arange(1, len(stress.worst) + 1)
    traces = [line(days, stress.worst, "Worst in history", LINES["historical"] | {"width": 3})]
    for name, losses in stress.losses.items():
        kind, innovations = name.split("-")
        style = {
            "color": PALETTE[("fhs", "egarch", "garch").index(kind)],
            "width": 2,
            "dash": "solid" if innovations == "t" else "dash",
        }
        traces.append(line(days, losses, model_title(name), style))
    y_axis = percent_axis("Cumulative loss at 99%, % of net asset value", rangemode="tozero")
    return figure(
        traces,
        height,
        xaxis=axis("Trading days, with the shock on day 1", dtick=1 if len(days) < 16 else None),
        yaxis=y_axis,
        hovermode="x unified",
    )
