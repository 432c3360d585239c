"""Scenarios as bars against the limits."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from engine.positions.book.loss_limit import LimitUse, LossLimit
from engine.report.figures.style import BLUE, GREY, RED, bars, figure, limit_line, percent_axis, whole_name_axis
from engine.report.formats import measure_name, percent


def ranking_figure(
    figures: Mapping[str, float], measure: str, level: float, limits: Sequence[LossLimit], value: float, row: int = 26
) -> go.Figure:
    """Draw the `figures` as bars in the order given, with the limits on that measure."""
    limits = [limit for limit in limits if (limit.measure, limit.level) == (measure, level)]
    drawn = [limit.fraction(value) for limit in limits]
    names, losses = list(figures), list(figures.values())
    trace = bars(
        losses,
        range(len(names)),
        measure_name(measure, level),
        ranking_colours(figures, limits, value),
        orientation="h",
        hovertemplate="%{x:.2%}<extra></extra>",
    )
    trace |= {
        "text": list(map(percent, losses)),
        "textposition": "auto",
        "insidetextanchor": "start",  # clear of a limit's line
        "insidetextfont": {"color": "white"},
        "cliponaxis": False,
        "constraintext": "none",
    }
    span = [1.2 * min(0, *losses), 1.12 * max(1e-4, *losses, *drawn)]
    return figure(
        [trace],
        85 + row * len(names),
        xaxis=percent_axis(f"{measure_name(measure, level)}, % of net asset value", range=span),
        yaxis=whole_name_axis(names, 44, range=[len(names) - 0.5, -1.2 if drawn else -0.5]),
        shapes=[limit_line(limit, "Limit") for limit in drawn],
    )


def ranking_colours(figures: Mapping[str, float], limits: Sequence[LossLimit], value: float) -> list[str]:
    """Colour the baseline blue and the scenarios red, or grey if they are within the `limits` on these figures."""

    def colour(loss: float) -> str:
        breached = any(LimitUse(limit, loss, limit.fraction(value)).breached for limit in limits)
        return RED if breached or not limits else GREY

    return [BLUE if name == "Baseline" else colour(loss) for name, loss in figures.items()]


def limited_measure(level: float, limits: Sequence[LossLimit]) -> tuple[str, float]:
    """Return the measure and level to rank by: ES at this `level`, unless only something else has a limit."""
    limited = [(limit.measure, limit.level) for limit in limits]
    return limited[0] if limited and ("es", level) not in limited else ("es", level)
