"""Volatility shocks: multiply today's and long-run volatility, and move implied volatility."""

from collections.abc import Mapping
from statistics import fmean

import pandas as pd
import streamlit as st

from engine.desk.books import kinds
from engine.desk.editors import editing
from engine.desk.values import Assessment, VolatilityLever
from engine.report.topics.factors import volatility_text
from pages.parts.editors.editor import editor_page
from pages.parts.editors.implied import implied_editor
from pages.parts.editors.selectors import selector_buttons
from pages.parts.grids import Edits, Typed, grid
from pages.parts.state import session
from pages.parts.widgets import bound, choose_target, rows_for, shown_column

state = session()
LEVERS: tuple[VolatilityLever, ...] = ("constant",) if state.draft.matlab else ("current", "constant")


def change(changes: Mapping[VolatilityLever, Mapping[str, float | None]]) -> None:
    state.edit(editing.multiply_volatility(state.setup, state.scenario, changes))


def multipliers(result: Assessment | None) -> None:
    assets, horizon = state.assets, state.settings.horizon
    values = {lever: editing.multipliers(state.setup, state.scenario, lever) for lever in LEVERS}
    mixed, has_rates = kinds.is_mixed(state.book), state.book.prices.has_rates
    target = choose_target("volatility-assets", placeholder="All series, of every kind" if mixed else "All assets")
    chosen = target.members
    selected = [values[lever][asset] for lever in LEVERS for asset in chosen]
    shown = round(fmean(selected), 2)
    st.slider(
        "Multiply long-run volatility by" if state.draft.matlab else "Multiply volatility by",
        min(0.25, shown),
        max(5.0, shown),
        step=0.05,
        format="%.2f×",
        help="Sets the multipliers below for the chosen assets; 1 is no shock.",
        **bound("volatility", shown, lambda times: change(dict.fromkeys(LEVERS, dict.fromkeys(target.keys, times)))),
    )
    selector_buttons("volatility", state.scenario.volatility.constant | state.scenario.volatility.current)

    frame = pd.DataFrame({"Asset": assets} | {lever: list(values[lever].values()) for lever in LEVERS})
    if result:
        volatilities = editing.volatilities(result)
        outcomes = {"today": volatilities.today, "first": volatilities.first_day, "last": volatilities.last_day}
        for column, values_a_year in outcomes.items():
            if has_rates:
                frame[column] = list(map(volatility_text, state.book.prices.factors, values_a_year))
            else:
                frame[column] = 100 * values_a_year

    listed = rows_for(chosen)
    frame = frame[frame["Asset"].isin(listed)].reset_index(drop=True)

    def edit(edits: Edits) -> None:
        cells = [(column, listed[row], times) for (row, column), times in edits.items()]
        change({lever: {asset: times for column, asset, times in cells if column == lever} for lever in LEVERS})

    def outcome(label: str, meaning: str) -> object:
        if has_rates:
            return shown_column(label, meaning)
        return st.column_config.NumberColumn(label, help=meaning, format="%.1f%%", disabled=True)

    columns = {
        "Asset": st.column_config.TextColumn(disabled=True),
        "current": Typed("Current", ".2f", "×", "Multiplies the first day's volatility, so it acts at once."),
        "constant": Typed("Long-run", ".2f", "×", "Multiplies the level that volatility drifts to, so it acts slowly."),
        "today": outcome("Today", "Volatility a year, unstressed."),
        "first": outcome("Day 1", "Volatility a year on the scenario's first day."),
        "last": outcome(f"Day {horizon}", "Expected volatility a year on the last day, before any aftershock."),
    }
    most_rows = 6 if kinds.volatilities(state.book) else 12
    grid("volatilities", frame, edit, most_rows=most_rows, column_config=columns, alt="Volatility multipliers by asset")
    caption = (
        "Type in the table to shock one asset. Current volatility acts at once; the long-run level takes months to "
        "pull volatility up. The last three columns are volatility a year, before any aftershock."
    )
    if has_rates:
        caption += " That of rates and spreads is in basis points a year."
    if kinds.named(state.book, "volatility"):
        caption += " For a series of implied volatility it is how much that swings; its level is below."
    if mixed and len(listed) > most_rows:
        caption += f" Scroll the table for all {len(listed)} series."
    if len(set(selected)) > 1:
        caption += " The chosen assets' multipliers differ, so the slider shows their average."
    st.caption(caption)


def editor(result: Assessment | None) -> None:
    multipliers(result)
    if kinds.volatilities(state.book):
        implied_editor(result)


editor_page("Volatility shocks", editor)
