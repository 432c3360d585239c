"""A bad outcome, factor by factor."""

import math
from typing import Any

import plotly.graph_objects as go

from engine.analyses.bad_outcomes import BadOutcomes, Outcome
from engine.report.figures.style import LINES, RED, Trace, figure, line, tint, two_lines

_ACROSS, _GAP = 3, 0.07


def outcome_figure(bad_outcomes: BadOutcomes, chosen: Outcome) -> go.Figure:
    """Draw a panel for the book and each factor: the `chosen` path, the others like it, and its nearest stretch."""
    others = [outcome for outcome in bad_outcomes.outcomes if outcome.around == chosen.around and outcome is not chosen]
    panels = [("The book's P&L", ".1~%", [outcome.pnl for outcome in (*others, chosen)], chosen.nearest.pnl)]
    for column in bad_outcomes.factors:
        factor = bad_outcomes.result.model.prices.factors[column]
        title, digits = (f"{factor.name}, bp", ",.0f") if factor.in_basis_points else (factor.name, ".1~%")
        paths = [factor.shock(outcome.moves[:, column]) for outcome in (*others, chosen)]
        panels.append((two_lines(title, 26), digits, paths, factor.shock(chosen.real_moves[:, column])))
    window, faint = chosen.nearest.window, {"color": tint(RED, 0.35), "width": 1.3}
    styles: list[tuple[str, Trace]] = [("Others with that loss", faint)] * len(others)
    styles += [("This path", LINES["stress"]), (f"{window.first_date} to {window.last_date}", LINES["historical"])]
    rows, traces = math.ceil(len(panels) / _ACROSS), []
    layout: dict[str, Any] = {"annotations": []}
    for place, (title, digits, paths, real) in enumerate(panels):
        (row, column), number = divmod(place, _ACROSS), str(place + 1) if place else ""
        for turn, (values, (name, style)) in enumerate(zip((*paths, real), styles, strict=True)):
            keyed = not place and turn >= len(others) - 1
            more = {"xaxis": f"x{number}", "yaxis": f"y{number}", "showlegend": keyed, "legendgroup": name}
            traces.append(line(range(len(values)), values.round(5), name, style, **more))
        left, top = column / _ACROSS, 1 - row / rows - _GAP
        x_title = {"text": "Trading days" if place + _ACROSS >= len(panels) else "", "standoff": 4}
        across = [left + (0.04 if column else 0), left + 1 / _ACROSS - 0.03]
        up = [max(top - 1 / rows + _GAP + (_GAP if row < rows - 1 else 0), 0), top]
        layout[f"xaxis{number}"] = {"domain": across, "anchor": f"y{number}", "title": x_title, "automargin": True}
        layout[f"yaxis{number}"] = {"domain": up, "anchor": f"x{number}", "tickformat": digits, "automargin": True}
        heading = {"text": f"<b>{title}</b>", "x": across[0], "y": top, "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append(heading | {"xref": "paper", "yref": "paper", "showarrow": False})
    return figure(traces, 440 if rows > 1 else 293, **layout)
