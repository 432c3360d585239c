"""The editor of implied volatility."""

import pandas as pd
import streamlit as st

from engine.desk.editors import implied
from engine.desk.values import Assessment
from engine.report.topics.factors import implied_text, shocks_sentence
from pages.parts.editors.selectors import selector_buttons
from pages.parts.editors.shocks import response, shock_slider
from pages.parts.grids import Edits, Typed, grid
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import shown_column


def implied_editor(result: Assessment | None) -> None:
    state = session()
    selector_buttons("implied", state.scenario.implied)
    rows = implied.levels(state.setup, state.scenario, result)
    mean, mixed = implied.overall(state.setup, state.scenario)
    shock_slider(
        "Move every implied volatility by" + (" (now mixed; this is the average)" if mixed else ""),
        "implied",
        mean,
        lambda points: state.edit(implied.shock_all(state.setup, state.scenario, points or None)),
        reach=50.0,
        step=0.5,
        format="%+.1f points",
        help="Adds this to every option's volatility, so 10 points take 20% to 30%; at zero none is shocked.",
    )

    def edit(edits: Edits) -> None:
        changes = {rows[row].name: value for (row, _), value in edits.items()}
        state.edit(implied.shock(state.setup, state.scenario, changes))

    frame = pd.DataFrame(
        {
            "name": [row.name if row.is_series else f"Options on {row.name}" for row in rows],
            "today": [implied_text(row.today) for row in rows],
            "shock": pd.Series([row.shock for row in rows], dtype=float),
            "after": [implied_text(row.after, row.follows) for row in rows],
        }
    )
    columns = {
        "name": st.column_config.TextColumn("Implied volatility", disabled=True),
        "today": shown_column("Today", "The series' level, or the lowest and highest among the options."),
        "shock": Typed("Shock, points", "+z.1f", help="Type 10 to take 20% to 30%; empty is no shock of its own."),
        "after": shown_column("After", "With the shock, or else with a series' median move."),
    }
    grid("implied-points", frame, edit, most_rows=6, column_config=columns, alt="Shocks to implied volatility")
    sentences = []
    if any(row.is_series for row in rows):
        sentences.append("A series' shock goes in full to the options that follow it, unless they have their own.")
    for name in implied.among_prices(state.setup, state.scenario):
        sentences.append(f"{name} is shocked in percent on the Price shocks page; points typed here replace that.")
    if any(row.floored for row in rows):
        sentences.append("The shock would take a volatility to about zero or below, so it stops short, as After shows.")
    if result and state.scenario.implied:
        sentences.append(shocks_sentence(result))
    st.caption(plain(" ".join(sentences)))
    if state.scenario.implied:
        response()
