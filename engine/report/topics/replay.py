"""A window of history, day by day, in words and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.analyses.replay import Replay, Stretch
from engine.market.crises import CRISES
from engine.market.filled_parts import filled_window
from engine.positions.book.loss_limit import LossLimit
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import cost, percent
from engine.report.tables import Kinds, Table, in_currency
from engine.report.topics.breakdown import rest_caption
from engine.report.topics.limits import limit_name
from engine.runtime.errors import counted


def replay_sentence(replay: Replay, book: Portfolio) -> str:
    end, (depth, peak, trough) = float(replay.pnl[-1]), replay.worst_drawdown
    sentences = [
        f"Held from {replay.window.first_date} to {replay.window.last_date}, today's positions would have "
        f"{'lost' if end < 0 else 'gained'} {cost(abs(end), book)}."
    ]
    if depth > 0:
        sentences.append(f"The worst drawdown was {percent(depth)}, from {peak} to {trough}.")
    if replay.pnl[replay.low] < 0 and len(replay.parts) > 1:
        loser = replay.valuer.positions[replay.parts.argmin()]
        sentences.append(f"At the low, {loser} had lost most: {percent(-replay.parts.min())}.")
    return " ".join(sentences)


def replay_cautions(replay: Replay, book: Portfolio) -> list[str]:
    notes = [filled_window(replay.filled, "this window")]
    if ruin := replay.ruin:
        notes.append(f"The book would have lost its whole value on {ruin}. The replay goes on as if it were funded.")
    if book.expires_within(len(replay.pnl) - 1):
        notes.append("Options and forwards expire on the way and are not renewed, so they hedge only its start.")
    if replay.valuer.slots:
        notes.append("Positions on stand-ins make only their series' moves: their own are not known.")
    return list(filter(None, notes))


def breaks_table(replay: Replay, limits: Sequence[LossLimit], book: Portfolio, horizon: int) -> Table:
    """Tabulate the day on which the real loss passed each limit, although a limit is set on a forecast."""
    within, rows = f"Lost within {counted(horizon, 'day')}", []
    for limit in limits:
        days = (replay.first_breach(limit, book.value, span) for span in (None, horizon))
        rows.append((limit_name(limit, book), *(str(day or "Never") for day in days)))
    return Table.from_rows(
        "The day each limit would have broken", dict.fromkeys(("Limit", "Lost since the start", within)), rows
    )


def losers_table(losers: Mapping[str, float], replay: Replay, book: Portfolio, noun: str = "Position") -> Table:
    kinds: Kinds = {f"{noun} (group)" if noun == "P&L" else noun: None, "P&L": "change"}
    kinds[in_currency("P&L", book.currency)] = "money"
    rows = ((name, part, part * book.value) for name, part in losers.items())
    return Table.from_rows(f"Who lost it, up to {replay.day(replay.low)}", kinds, rows)


def losers_caption(losers: Mapping[str, float]) -> str:
    return rest_caption(-np.array(list(losers.values())))


def length_title(days: int) -> str:
    return counted(days, "day")


def days_table(replay: Replay) -> Table:
    rows = zip(replay.window.dates.astype(str), replay.pnl, replay.drawdown, strict=True)
    return Table.from_rows("Day by day", {"Date": None, "P&L": "change", "Drawdown": "percent"}, rows)


def stretch_title(stretch: Stretch) -> str:
    return f"{stretch.first} to {stretch.last}: {percent(stretch.loss)}"


def as_scenario_caption(stretch: Stretch, at_once: float) -> str:
    sentence = "As a scenario, its moves land at once, and the horizon's usual risk comes on top."
    if abs(at_once - stretch.loss) < 0.05 * stretch.loss:
        return sentence
    return (
        f"{sentence} They then cost {percent(at_once)}, not {percent(stretch.loss)}, since no time passes: no option "
        "expires, and no bond pays."
    )


def stretches_table(stretches: Sequence[Stretch], days: int, book: Portfolio) -> Table:
    kinds: Kinds = {"From": None, "To": None, "Loss": "percent"}
    kinds |= {in_currency("Loss", book.currency): "money", "Lost most": None, "During": None}
    rows = []
    for stretch in stretches:
        losses = stretch.loss, stretch.loss * book.value
        rows.append((str(stretch.first), str(stretch.last), *losses, stretch.loser, _during(stretch)))
    return Table.from_rows(f"The book's worst stretches of {counted(days, 'day')}", kinds, rows)


def _during(stretch: Stretch) -> str:
    middle = stretch.first + (stretch.last - stretch.first) / 2
    names = [crisis.name for crisis in CRISES if crisis.first <= middle <= crisis.last]
    return "; ".join([*names[:1], *(["partly filled, not real"] if stretch.filled else [])])


def replay_record(
    replay: Replay, stretches: Sequence[Stretch], limits: Sequence[LossLimit], book: Portfolio, horizon: int
) -> dict[str, Any]:
    depth, peak, trough = replay.worst_drawdown

    def broken(limit: LossLimit, within: int | None) -> str | None:
        day = replay.first_breach(limit, book.value, within)
        return str(day) if day else None

    return {
        "dates": replay.window.dates.astype(str).tolist(),
        "pnl": replay.pnl.tolist(),
        "worst_drawdown": depth,
        "peak": str(peak),
        "trough": str(trough),
        "low": str(replay.day(replay.low)),
        "parts": dict(zip(replay.valuer.positions, replay.parts.tolist(), strict=True)),
        "limits": [
            {
                "limit": limit_name(limit, book),
                "broken": broken(limit, None),
                "broken_within_horizon": broken(limit, horizon),
            }
            for limit in limits
        ],
        "worst_stretches": [
            {"from": str(stretch.first), "to": str(stretch.last), "loss": stretch.loss, "filled": stretch.filled}
            for stretch in stretches
        ],
    }
