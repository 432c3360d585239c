"""What every figure shares. The colours are legible on a light and on a dark page."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

Trace = dict[str, Any]

RED, BLUE, GREY, AMBER, GREEN = "#d93a3f", "#2f74e0", "#868b94", "#d98a06", "#23986a"
PALETTE = (RED, "#8e5bd6", AMBER, "#11a0a8", "#d4569f", GREEN, "#a06a3c", "#6677aa")
SERIES_COLOURS = (BLUE, *PALETTE[1:])
"""For lines that are no stress, and so must not be red."""

LINES = {
    "stress": {"color": RED, "width": 2.8},
    "replay": {"color": RED, "width": 2.8},
    "baseline": {"color": BLUE, "width": 2.2, "dash": "dash"},
    "historical": {"color": GREY, "width": 2.2, "dash": "dot"},
}
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top", "traceorder": "normal"}
DIVERGING = [[0, "#5b93e8"], [0.5, "#f4f4f2"], [1, "#e8686c"]]
INK = "#1b2433"
"""For text on a heatmap's cells, which are light in either theme."""


def label(text: str, most: int = 200) -> str:
    """Shorten and escape users' text for a chart, where tags, `%{...}` and `$` would otherwise be markup."""
    short = text if len(text) <= most else text[: most - 1] + "…"
    return html.escape(short, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(x: ArrayLike, y: ArrayLike, name: str, style: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "lines", "x": _plain(x), "y": _plain(y), "name": name, "line": style} | more


def dots(x: ArrayLike, y: ArrayLike, name: str, colour: str, size: int = 6, **more: Any) -> Trace:
    marker = {"color": colour, "size": size}
    return {"type": "scatter", "mode": "markers", "x": _plain(x), "y": _plain(y), "name": name, "marker": marker} | more


def bars(x: ArrayLike, y: ArrayLike, name: str, colour: str | list[str], **more: Any) -> Trace:
    return {"type": "bar", "x": _plain(x), "y": _plain(y), "name": name, "marker": {"color": colour}} | more


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 8}, "automargin": True} | more


def percent_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, tickformat=",.2~%", hoverformat=",.2%") | more


def name_axis(names: Sequence[str], most: int = 26, **more: Any) -> dict[str, Any]:
    """Label the places 0, 1, ... of an axis with names, which may look like numbers or clash when shortened."""
    return _ticks([label(name, most) for name in names]) | more


def whole_name_axis(names: Sequence[str], width: int, **more: Any) -> dict[str, Any]:
    """Label an axis with names on up to two lines, for bars that are high enough."""
    return _ticks([two_lines(name, width) for name in names]) | more


def two_lines(text: str, width: int) -> str:
    """Make a `label` that is broken, if it is longer than `width`, at the space nearest its middle."""
    spaces = [place for place, letter in enumerate(text) if letter == " "]
    if len(text) <= width or not spaces:
        return label(text, 2 * width)
    at = min(spaces, key=lambda place: abs(2 * place - len(text)))
    return f"{label(text[:at], 2 * width)}<br>{label(text[at + 1 :], 2 * width)}"


def _ticks(texts: list[str]) -> dict[str, Any]:
    ticks = {"tickmode": "array", "tickvals": list(range(len(texts))), "ticktext": texts}
    return ticks | {"automargin": True, "showgrid": False, "zeroline": False}


def shaded(first: object, last: object, colour: str, text: str = "", position: str = "top center") -> Trace:
    """Draw a band over the full height of a chart."""
    box = {"type": "rect", "xref": "x", "yref": "paper", "x0": str(first), "x1": str(last), "y0": 0, "y1": 1}
    fill = {"fillcolor": tint(colour, 0.14), "line": {"width": 0}, "layer": "below"}
    return box | fill | {"label": {"text": text, "textposition": position, "font": {"size": 11, "color": colour}}}


def limit_line(at: float, text: str, upright: bool = True) -> Trace:
    """Draw a labelled line across the whole chart."""
    span = {"yref": "paper", "y0": 0, "y1": 1, "x0": at, "x1": at}
    caption = {"textposition": "end", "xanchor": "left", "yanchor": "top"}
    if not upright:
        span = {"xref": "paper", "x0": 0, "x1": 1, "y0": at, "y1": at}
        caption = {"textposition": "start", "xanchor": "left", "yanchor": "bottom"}
    caption |= {"text": text}
    style = {"color": AMBER, "width": 1.5}
    return {"type": "line", "line": style, "label": {**caption, "textangle": 0, "font": {"color": AMBER}}} | span


def figure(traces: list[Trace], height: int, **layout: Any) -> go.Figure:
    """Build a figure unvalidated. Plotly's validation costs more than a simulation, so only the tests do it."""
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 28, "b": 8},
        "legend": LEGEND,
        "hoverlabel": {"namelength": -1},
    }
    if layout.get("showlegend", len(traces) > 1):  # the legend adds its own height to the margin
        shared["margin"] = {"l": 8, "r": 12, "t": 8, "b": 8}
    return go.Figure({"data": traces, "layout": shared | layout}, _validate=False)


def _plain(values: ArrayLike) -> list[Any]:
    array = np.asarray(values)
    return array.astype(str).tolist() if array.dtype.kind == "M" else array.tolist()


def enlarged(chart: go.Figure) -> go.Figure:
    """Set a chart in type that can be read across a room."""
    font = {"size": 15}
    sized = {"tickfont": font, "title": {"font": font}}
    return chart.update_layout(font=font, legend={"font": {"size": 16}}, xaxis=sized, yaxis=sized)
