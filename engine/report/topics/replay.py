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
from engine.report.tables import Kind, Table, in_currency
from engine.report.topics.breakdown import rest_caption
from engine.report.topics.limits import limit_name
from engine.runtime.errors import counted


def replay_sentence(found: Replay, book: Portfolio) -> str:
    end, (depth, peak, trough) = float(found.pnl[-1]), found.worst_drawdown
    sentences = [
        f"Held from {found.window.first_date} to {found.window.last_date}, today's positions would have "
        f"{'lost' if end < 0 else 'gained'} {cost(abs(end), book)}."
    ]
    if depth > 0:
        sentences.append(f"The worst drawdown was {percent(depth)}, from {peak} to {trough}.")
    if found.pnl[found.low] < 0 and len(found.parts) > 1:
        loser = found.valuer.positions[found.parts.argmin()]
        sentences.append(f"At the low, {loser} had lost most: {percent(-found.parts.min())}.")
    return " ".join(sentences)


def replay_cautions(found: Replay, book: Portfolio) -> list[str]:
    notes = [filled_window(found.filled, "this window")]
    if ruin := found.ruin:
        notes.append(f"The book would have lost its whole value on {ruin}. The replay goes on as if it were funded.")
    if book.expires_within(len(found.pnl) - 1):
        notes.append("Options and forwards expire on the way and are not renewed, so they hedge only its start.")
    if found.valuer.slots:
        notes.append("Positions on stand-ins make only their series' moves: their own are not known.")
    return list(filter(None, notes))


def breaks_table(found: Replay, limits: Sequence[LossLimit], book: Portfolio, horizon: int) -> Table:
    """A limit is on a forecast. Here it is set against the loss that came."""
    within, rows = f"Lost within {counted(horizon, 'day')}", []
    for limit in limits:
        days = (found.first_breach(limit, book.value, span) for span in (None, horizon))
        rows.append((limit_name(limit, book), *(str(day or "Never") for day in days)))
    return Table.from_rows(
        "The day each limit would have broken", dict.fromkeys(("Limit", "Lost since the start", within)), rows
    )


def losers_table(losers: Mapping[str, float], found: Replay, book: Portfolio, noun: str = "Position") -> Table:
    kinds: dict[str, Kind | None] = {f"{noun} (group)" if noun == "P&L" else noun: None, "P&L": "change"}
    kinds[in_currency("P&L", book.currency)] = "money"
    rows = ((name, part, part * book.value) for name, part in losers.items())
    return Table.from_rows(f"Who lost it, up to {found.day(found.low)}", kinds, rows)


def losers_caption(losers: Mapping[str, float]) -> str:
    return rest_caption(-np.array(list(losers.values())))


def length_title(days: int) -> str:
    return counted(days, "day")


def days_table(found: Replay) -> Table:
    dates = found.window.dates.astype(str)
    return Table.of(
        "Day by day", {"Date": (None, dates), "P&L": ("change", found.pnl), "Drawdown": ("percent", found.drawdown)}
    )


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
    kinds: dict[str, Kind | None] = {"From": None, "To": None, "Loss": "percent"}
    kinds |= {in_currency("Loss", book.currency): "money", "Lost most": None, "During": None}
    rows = ((str(x.first), str(x.last), x.loss, x.loss * book.value, x.loser, _during(x)) for x in stretches)
    return Table.from_rows(f"The book's worst stretches of {counted(days, 'day')}", kinds, rows)


def _during(stretch: Stretch) -> str:
    middle = stretch.first + (stretch.last - stretch.first) / 2
    names = [crisis.name for crisis in CRISES if crisis.first <= middle <= crisis.last]
    return "; ".join([*names[:1], *(["partly filled, not real"] if stretch.filled else [])])


def replay_record(found: Replay, limits: Sequence[LossLimit], book: Portfolio, horizon: int) -> dict[str, Any]:
    depth, peak, trough = found.worst_drawdown

    def broken(limit: LossLimit, within: int | None) -> str | None:
        day = found.first_breach(limit, book.value, within)
        return str(day) if day else None

    return {
        "dates": found.window.dates.astype(str).tolist(),
        "pnl": found.pnl.tolist(),
        "worst_drawdown": depth,
        "peak": str(peak),
        "trough": str(trough),
        "low": str(found.day(found.low)),
        "parts": dict(zip(found.valuer.positions, found.parts.tolist(), strict=True)),
        "limits": [
            {"limit": limit_name(x, book), "broken": broken(x, None), "broken_within_horizon": broken(x, horizon)}
            for x in limits
        ],
    }


def stretches_record(stretches: Sequence[Stretch]) -> list[dict[str, Any]]:
    return [{"from": str(x.first), "to": str(x.last), "loss": x.loss, "filled": x.filled} for x in stretches]
