"""Backtests through time, and the grid of verdicts."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.analyses.backtest.coverage import BASEL_DAYS, zones
from engine.analyses.backtest.forecasters import model_title
from engine.analyses.backtest.review import Review
from engine.market.crises import CRISES
from engine.models.copulas import family_title
from engine.models.copulas.base import Copula
from engine.report.figures.dependence import heatmap
from engine.report.figures.prices import extremes_kept
from engine.report.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PALETTE,
    RED,
    Trace,
    axis,
    bars,
    dots,
    figure,
    label,
    line,
    name_axis,
    percent_axis,
    shaded,
    tint,
)
from engine.report.formats import short_percent
from engine.runtime.arrays import Dates, Floats

_COLOURS = (BLUE, *PALETTE[1:])
_DASHES = ("solid", "dash", "dashdot", "longdash")


def _style(index: int, width: float = 1.5) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "width": width, "dash": _DASHES[index // len(_COLOURS) % 4]}


def _thinned(dates: Dates, values: Floats, name: str, style: dict[str, Any], buckets: int = 400, **more: Any) -> Trace:
    known = np.isfinite(values)
    kept = extremes_kept(values[known], buckets)
    return line(dates[known][kept], values[known][kept].round(7), name, style, **more)


def _through_time(
    traces: list[Trace],
    dates: Dates,
    y_axis: dict[str, Any],
    height: int,
    named: bool = False,
    shapes: Sequence[Trace] | None = None,
) -> go.Figure:
    first, last = dates[0].item(), dates[-1].item()
    inside = [crisis for crisis in CRISES if crisis.first < last and crisis.last > first]
    bands = []
    for index, crisis in enumerate(inside):
        name = crisis.name.replace(" and ", " and<br>") if named else ""
        position = "bottom center" if index % 2 else "top center"
        bands.append(shaded(max(crisis.first, first), min(crisis.last, last), GREY, name, position))
    x_axis = {"type": "date", "range": [str(first), str(last)]}
    return figure(
        traces, height, xaxis=x_axis, yaxis=y_axis, shapes=bands if shapes is None else list(shapes), showlegend=True
    )


def _amount_axis(title: str, fractions: bool, **more: Any) -> dict[str, Any]:
    return percent_axis(f"{title}, % of value", **more) if fractions else axis(f"{title}, money", **more)


def exceptions_figure(reviews: Sequence[Review], fractions: bool = True, height: int = 380) -> go.Figure:
    """Draw the first review's P&L, ES and exceptions, and every review's VaR."""
    main = reviews[0]
    traces = [_thinned(main.dates, main.pnl, "Daily P&L", {"color": tint(GREY, 0.7), "width": 0.8}, 700)]
    traces += [
        _thinned(review.dates, -review.var, f"VaR, {label(model_title(review.model), 32)}", _style(i))
        for i, review in enumerate(reviews)
    ]
    if main.es is not None:
        traces.append(_thinned(main.dates, -main.es, "ES", _style(0, 1) | {"dash": "dot"}))
    hit = main.exceptions
    traces.append(dots(main.dates[hit], main.pnl[hit], f"Exceptions ({main.count})", RED, 7))
    return _through_time(traces, main.dates, _amount_axis("Daily P&L", fractions), height, named=True)


def light_figure(reviews: Sequence[Review], height: int = 280) -> go.Figure:
    """Draw the exceptions of the last 250 days over Basel's zones. The reviews must have at least 250 days."""
    traces, start = [], BASEL_DAYS - 1
    for index, review in enumerate(reviews):
        changes = np.flatnonzero(np.diff(review.recent[start:], prepend=-1, append=-1))
        steps = start + changes.clip(max=review.days - BASEL_DAYS)
        name, style = label(model_title(review.model), 32), _style(index, 1.8) | {"shape": "hv"}
        traces.append(line(review.dates[steps], review.recent[steps], name, style))
    yellow, red = np.searchsorted(zones(np.arange(BASEL_DAYS + 1), BASEL_DAYS, reviews[0].chance), [1, 2]).tolist()
    top = max(red + 2, *(int(review.recent.max()) + 1 for review in reviews))
    bands = [
        {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": low - 0.5, "y1": high - 0.5, "layer": "below"}
        | {"fillcolor": tint(colour, 0.16), "line": {"width": 0}}
        | {"label": {"text": name, "textposition": "top left", "font": {"size": 11, "color": colour}}}
        for name, colour, low, high in (
            ("Green", GREEN, 0, yellow),
            ("Yellow", AMBER, yellow, red),
            ("Red", RED, red, top + 1),
        )
    ]
    y_axis = axis("Exceptions in 250 days", range=[-0.5, top + 0.5], showgrid=False)
    return _through_time(traces, reviews[0].dates[start:], y_axis, height, shapes=bands)


def capital_figure(reviews: Sequence[Review], fractions: bool = True, height: int = 280) -> go.Figure:
    traces = [
        _thinned(review.dates, review.capital, label(model_title(review.model), 32), _style(i, 1.8), 200)
        for i, review in enumerate(reviews)
    ]
    return _through_time(traces, reviews[0].dates, _amount_axis("Capital", fractions, rangemode="tozero"), height)


def grid_figure(
    reviews: Mapping[Any, Review],
    models: Sequence[str],
    columns: Sequence[tuple[int, float, str]],
) -> go.Figure:
    """Draw exceptions ÷ expected in cells coloured by fault. `reviews` are by (model, window, level, side)."""
    shades = {"too few": 0, "": 1, "clustered": 2, "too regular": 2, "too many": 3}

    def shade(review: Review) -> int:
        return shades[review.faults[0] if review.faults else ""]

    cells = [[reviews.get((model, *column)) for column in columns] for model in models]
    values = np.array([[shade(review) if review else None for review in row] for row in cells], object)
    texts = [
        [f"{review.count / review.expected:.1f}{'' if review.passed else '*'}" if review else "" for review in row]
        for row in cells
    ]
    names = [f"{side} {window} days {short_percent(level)}" for window, level, side in columns]
    scale = [[at / 3, colour] for at, colour in enumerate(("#a9c6f3", "#a8dcc3", "#f6d596", "#f0a3a5"))]
    hover = [
        [
            f"{model_title(review.model)}, {name}: {review.count} of {review.expected:.1f} expected. {review.verdict}"
            if review
            else ""
            for review, name in zip(row, names, strict=True)
        ]
        for row in cells
    ]
    chart = heatmap(
        values,
        list(map(model_title, models)),
        names,
        texts,
        30 * len(models) + 100,
        colorscale=scale,
        zmin=0,
        zmax=3,
        hovertext=hover,
        hoverongaps=False,
    )
    groups: dict[str, list[int]] = {}
    for at, (window, _, side) in enumerate(columns):
        groups.setdefault(f"{side.capitalize()}, {window:,} days", []).append(at)
    titles = [
        {
            "x": float(np.mean(at)),
            "y": 1,
            "yref": "paper",
            "yanchor": "bottom",
            "showarrow": False,
            "text": f"<b>{name}</b>",
        }
        for name, at in groups.items()
    ]
    rules = [
        {
            "type": "line",
            "x0": at[0] - 0.5,
            "x1": at[0] - 0.5,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": GREY, "width": 2},
        }
        for at in list(groups.values())[1:]
    ]
    levels = name_axis([short_percent(level) for _, level, _ in columns], tickfont={"size": 10})
    return chart.update_layout(annotations=titles, shapes=rules, xaxis=levels)


def copulas_figure(copulas: Mapping[date, Copula], height: int = 320) -> go.Figure:
    dates, names = np.array(list(copulas), "datetime64[D]"), [family_title(copula.name) for copula in copulas.values()]
    lower, upper = np.array([copula.tail_dependence() for copula in copulas.values()]).T
    hover = {"mode": "lines+markers", "text": names, "hovertemplate": "%{x}: %{y:.2f}, %{text}"}
    traces = [
        line(dates, lower, "Falling together", {"color": RED, "width": 2.2, "shape": "hv"}, **hover),
        line(dates, upper, "Rising together", {"color": BLUE, "width": 2, "dash": "dash", "shape": "hv"}, **hover),
    ]
    return _through_time(
        traces,
        dates + np.linspace(-30, 30, len(dates)).astype(int),
        axis("Tail dependence, 0 to 1", range=[-0.14, 1.1]),
        height,
        named=True,
    )


def regimes_figure(dates: Dates, regimes: Floats, height: int = 300) -> go.Figure:
    """Draw the regimes' weekly mean probabilities, stacked with the most volatile at the bottom."""
    known = np.isfinite(regimes[:, 0])
    starts = np.arange(0, known.sum(), max(5, len(dates) // 800))
    means = np.add.reduceat(regimes[known], starts) / np.diff(starts, append=known.sum())[:, None]
    calm, unsettled, turbulent = ("Calm", BLUE), ("Unsettled", AMBER), ("Turbulent", RED)
    kinds = [calm, unsettled, turbulent] if regimes.shape[1] == 3 else [calm, turbulent]
    traces = [
        line(
            dates[known][starts],
            share.round(4),
            name,
            {"color": colour, "width": 0},
            stackgroup="all",
            fillcolor=tint(colour, 0.25 if name == "Calm" else 0.75),
        )
        for (name, colour), share in zip(reversed(kinds), reversed(means.T), strict=True)
    ]
    return _through_time(traces, dates, percent_axis("Probability of the regime", range=[0, 1]), height, shapes=[])


def books_figure(names: Sequence[str], var: Sequence[float], es: Sequence[float]) -> go.Figure:
    traces = [
        bars(values, range(len(names)), name, colour, orientation="h")
        for name, values, colour in (("VaR", var, BLUE), ("ES", es, PALETTE[1]))
    ]
    return figure(
        traces,
        110 + 50 * len(names),
        xaxis=percent_axis("One-day loss, % of net asset value"),
        yaxis=name_axis(names, autorange="reversed"),
    )
