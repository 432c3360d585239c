"""Before and after trades, in every scenario at once."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.analyses.trades.tryout import Tryout
from engine.positions.book.loss_limit import LossLimit
from engine.report.figures.pnl import PROBABILITIES
from engine.report.figures.style import (
    BLUE,
    GREY,
    PALETTE,
    Trace,
    bars,
    figure,
    label,
    limit_line,
    line,
    percent_axis,
    whole_name_axis,
)
from engine.report.formats import measure_name, percent
from engine.report.topics.tickets import book_of
from engine.runtime.arrays import Floats
from engine.runtime.errors import counted
from engine.simulation.measures import quantile

_TAIL = PROBABILITIES[(PROBABILITIES > 0.0009) & (PROBABILITIES < 0.13)]
_DOTTED: Trace = {"width": 1.6, "dash": "dot"}
_SOLID: Trace = {"width": 2.4}


def _colours(tryout: Tryout) -> list[str]:
    return [BLUE if name == "Baseline" else PALETTE[turn % len(PALETTE)] for turn, name in enumerate(tryout.effects)]


def shortfalls_figure(tryout: Tryout, level: float, limits: Sequence[LossLimit]) -> go.Figure:
    """Draw a pair of bars for each scenario, against the limit on this ES."""
    names = list(tryout.effects)
    before, after = np.array([effect.figures("es", level) for effect in tryout.effects.values()]).T
    series: list[tuple[str, Floats, str | list[str]]] = [("Before", before, GREY)] if tryout.changes else []
    series.append(("After", after, _colours(tryout)))
    traces = []
    for name, figures, colour in series:
        texts = [f"{name.lower()} {percent(figure)}" if tryout.changes else percent(figure) for figure in figures]
        trace = bars(figures, range(len(names)), name, colour, orientation="h", hovertemplate="%{x:.2%}")
        traces.append(trace | {"text": texts, "textposition": "outside", "cliponaxis": False, "constraintext": "none"})
    drawn = [limit.fraction(book_of(tryout).value) for limit in limits if (limit.measure, limit.level) == ("es", level)]
    low, high = min(0, before.min(), after.min()), max(1e-4, before.max(), after.max(), *drawn)
    return figure(
        traces,
        80 + 40 * len(names),
        xaxis=percent_axis(f"{measure_name('es', level)}, % of net asset value", range=[1.3 * low, 1.28 * high]),
        yaxis=whole_name_axis(names, 32, range=[len(names) - 0.5, -0.9 if drawn else -0.5]),
        showlegend=False,
        shapes=[limit_line(limit, "Limit") | {"layer": "below"} for limit in drawn],
    )


def tails_figure(tryout: Tryout, height: int = 320) -> go.Figure:
    """Draw each scenario's loss tail: dotted before the trades, and solid after them."""
    traces = []
    for (name, effect), colour in zip(tryout.effects.items(), _colours(tryout), strict=True):
        curves = [("before", effect.before.stress.returns, _DOTTED)] if tryout.changes else []
        for when, returns, style in (*curves, ("after", effect.returns, _SOLID)):
            title = f"{label(name, 70)}, {when}" if tryout.changes else label(name, 70)
            hover = f"%{{y:.2%}} chance of %{{x:.1%}} or worse<extra>{title}</extra>"
            x = quantile(returns, _TAIL).round(6)
            traces.append(line(x, _TAIL.round(6), title, style | {"color": colour}, hovertemplate=hover))
    horizon = next(iter(tryout.effects.values())).before.settings.horizon
    key = " (dotted: before; solid: after)" if tryout.changes else ""
    x_axis = percent_axis(f"P&L over {counted(horizon, 'day')}, % of net asset value{key}", showgrid=True)
    y_axis = percent_axis("Chance of this P&L or worse", range=[-0.002, 0.12])
    return figure(traces, height, xaxis=x_axis, yaxis=y_axis, showlegend=False)
