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
    SERIES_COLOURS,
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

_SHADES = {"too few": 0, "": 1, "clustered": 2, "too regular": 2, "too many": 3}
_DASHES = ("solid", "dash", "dashdot", "longdash")


def _style(index: int, width: float = 1.5) -> dict[str, Any]:
    turn, place = divmod(index, len(SERIES_COLOURS))
    return {"color": SERIES_COLOURS[place], "width": width, "dash": _DASHES[turn % len(_DASHES)]}


def _name(review: Review) -> str:
    return label(model_title(review.model), 32)


def _thinned(dates: Dates, values: Floats, name: str, style: dict[str, Any], buckets: int = 400) -> Trace:
    known = np.isfinite(values)
    kept = extremes_kept(values[known], buckets)
    return line(dates[known][kept], values[known][kept].round(7), name, style)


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


def exceptions_figure(reviews: Sequence[Review], fractions: bool = True) -> go.Figure:
    """Draw the first review's P&L, ES and exceptions, and every review's VaR."""
    main = reviews[0]
    traces = [_thinned(main.dates, main.pnl, "Daily P&L", {"color": tint(GREY, 0.7), "width": 0.8}, 700)]
    for index, review in enumerate(reviews):
        traces.append(_thinned(review.dates, -review.var, f"VaR, {_name(review)}", _style(index)))
    if main.es is not None:
        traces.append(_thinned(main.dates, -main.es, "ES", _style(0, 1) | {"dash": "dot"}))
    hit = main.exceptions
    traces.append(dots(main.dates[hit], main.pnl[hit], f"Exceptions ({main.count})", RED, 7))
    return _through_time(traces, main.dates, _amount_axis("Daily P&L", fractions), height=380, named=True)


def light_figure(reviews: Sequence[Review]) -> go.Figure:
    """Draw the exceptions of the last 250 days over Basel's zones. The reviews must have at least 250 days."""
    traces, start = [], BASEL_DAYS - 1
    for index, review in enumerate(reviews):
        changes = np.flatnonzero(np.diff(review.recent[start:], prepend=-1, append=-1))
        steps = start + changes.clip(max=review.days - BASEL_DAYS)
        name, style = _name(review), _style(index, 1.8) | {"shape": "hv"}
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
    return _through_time(traces, reviews[0].dates[start:], y_axis, height=280, shapes=bands)


def capital_figure(reviews: Sequence[Review], fractions: bool = True) -> go.Figure:
    traces = [
        _thinned(review.dates, review.capital, _name(review), _style(index, 1.8), 200)
        for index, review in enumerate(reviews)
    ]
    return _through_time(traces, reviews[0].dates, _amount_axis("Capital", fractions, rangemode="tozero"), height=280)


def grid_figure(
    reviews: Mapping[Any, Review], models: Sequence[str], columns: Sequence[tuple[int, float, str]]
) -> go.Figure:
    """Draw exceptions ÷ expected in cells coloured by fault. `reviews` are by (model, window, level, side)."""
    names = [f"{side} {window} days {short_percent(level)}" for window, level, side in columns]
    shape = len(models), len(columns)
    shades, texts, hovers = np.full(shape, None), np.full(shape, "", object), np.full(shape, "", object)
    for row, column in np.ndindex(shape):
        if review := reviews.get((models[row], *columns[column])):
            shades[row, column] = _SHADES[review.faults[0] if review.faults else ""]
            texts[row, column] = f"{review.count / review.expected:.1f}{'' if review.passed else '*'}"
            counts = f"{review.count} of {review.expected:.1f} expected"
            hovers[row, column] = f"{model_title(review.model)}, {names[column]}: {counts}. {review.verdict}"
    scale = [[shade / 3, colour] for shade, colour in enumerate(("#a9c6f3", "#a8dcc3", "#f6d596", "#f0a3a5"))]
    style = {"colorscale": scale, "zmin": 0, "zmax": 3, "hovertext": hovers.tolist(), "hoverongaps": False}
    chart = heatmap(shades, list(map(model_title, models)), names, texts.tolist(), 30 * len(models) + 100, **style)

    groups: dict[str, list[int]] = {}
    for column, (window, _, side) in enumerate(columns):
        groups.setdefault(f"{side.capitalize()}, {window:,} days", []).append(column)
    above = {"y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
    titles = [above | {"x": float(np.mean(places)), "text": f"<b>{name}</b>"} for name, places in groups.items()]
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": GREY, "width": 2}}
    rules = [upright | {"x0": first - 0.5, "x1": first - 0.5} for first, *_ in list(groups.values())[1:]]
    levels = name_axis([short_percent(level) for _, level, _ in columns], tickfont={"size": 10})
    return chart.update_layout(annotations=titles, shapes=rules, xaxis=levels)


def copulas_figure(copulas: Mapping[date, Copula]) -> go.Figure:
    dates, names = np.array(list(copulas), "datetime64[D]"), [family_title(copula.name) for copula in copulas.values()]
    lower, upper = np.array([copula.tail_dependence() for copula in copulas.values()]).T
    hover = {"mode": "lines+markers", "text": names, "hovertemplate": "%{x}: %{y:.2f}, %{text}"}
    traces = [
        line(dates, lower, "Falling together", {"color": RED, "width": 2.2, "shape": "hv"}, **hover),
        line(dates, upper, "Rising together", {"color": BLUE, "width": 2, "dash": "dash", "shape": "hv"}, **hover),
    ]
    padded = dates + np.linspace(-30, 30, len(dates)).astype(int)
    return _through_time(traces, padded, axis("Tail dependence, 0 to 1", range=[-0.14, 1.1]), height=320, named=True)


def regimes_figure(dates: Dates, regimes: Floats, height: int = 300) -> go.Figure:
    """Draw the regimes' weekly mean probabilities, stacked with the most volatile at the bottom."""
    known = np.isfinite(regimes[:, 0])
    starts = np.arange(0, known.sum(), max(5, len(dates) // 800))
    means = np.add.reduceat(regimes[known], starts) / np.diff(starts, append=known.sum())[:, None]
    calm, unsettled, turbulent = ("Calm", BLUE), ("Unsettled", AMBER), ("Turbulent", RED)
    kinds = [calm, unsettled, turbulent] if regimes.shape[1] == 3 else [calm, turbulent]
    traces = []
    for (name, colour), share in zip(reversed(kinds), reversed(means.T), strict=True):
        fill = {"stackgroup": "all", "fillcolor": tint(colour, 0.25 if name == "Calm" else 0.75)}
        traces.append(line(dates[known][starts], share.round(4), name, {"color": colour, "width": 0}, **fill))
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
