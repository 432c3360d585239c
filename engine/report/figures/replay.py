"""A window of history, day by day."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from engine.analyses.replay import Replay
from engine.positions.book.loss_limit import LossLimit
from engine.report.figures.parts import parts_figure
from engine.report.figures.prices import extremes_kept, real_and_filled, with_filled_key
from engine.report.figures.style import GREY, RED, figure, limit_line, line, percent_axis, tint
from engine.report.formats import measure_name


def replay_figure(replay: Replay, limits: Sequence[LossLimit], value: float, height: int = 380) -> go.Figure:
    """Draw the cumulative P&L over the drawdown, with the limits that it comes near."""
    days, kept = replay.window.dates, extremes_kept(replay.drawdown, 400)
    shade = {"fill": "tozeroy", "fillcolor": tint(GREY, 0.22)}
    drawdown = line(days[kept], -replay.drawdown[kept].round(6), "Drawdown", {"width": 0}, **shade)
    pnl = real_and_filled(
        days, replay.pnl.round(6), replay.filled_days, "Cumulative P&L", {"color": RED, "width": 2.2}, 400
    )
    near = [limit for limit in limits if limit.fraction(value) < 2 * replay.drawdown.max()]
    rules = [
        limit_line(-limit.fraction(value), f"{measure_name(limit.measure, limit.level)} limit", upright=False)
        for limit in near
    ]
    y_axis = percent_axis("% of net asset value")
    return figure(
        with_filled_key([drawdown, *pnl]),
        height,
        xaxis={"type": "date", "automargin": True},
        yaxis=y_axis,
        shapes=rules,
        hovermode="x unified",
    )


def losers_figure(losers: Mapping[str, float], replay: Replay) -> go.Figure:
    title = f"Loss up to {replay.day(replay.low)}, % of value"
    return parts_figure(list(losers), {"Loss": -np.array(list(losers.values()))}, title, height=380)
