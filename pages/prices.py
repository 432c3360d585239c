"""Price shocks: move prices and exchange rates before the simulation goes on."""

from collections.abc import Mapping, Sequence
from statistics import fmean

import pandas as pd
import streamlit as st

from engine.desk.books import kinds
from engine.desk.editors import editing
from engine.desk.editors.targets import Target
from engine.desk.values import Assessment
from engine.report.captions import PAIRS_CAPTION
from engine.report.sentences import first_day_caption
from engine.report.topics.factors import meaning, shocks_sentence
from pages.parts.editors.drivers import drivers_control
from pages.parts.editors.editor import editor_page
from pages.parts.editors.selectors import selector_buttons
from pages.parts.editors.shocks import ask_about_typed, outcome_caption, precedents, response, take_typed
from pages.parts.grids import Edits, Typed, grid
from pages.parts.state import session
from pages.parts.widgets import bound, choose_target, guarded, has_chosen, rows_for

state = session()
WHEN = "At once" if state.estimation.robust else "Day 1"


def shock(percents: Mapping[str, float | None]) -> None:
    state.edit(editing.shock_prices(state.setup, state.scenario, percents))


def slider(target: Target, percents: Mapping[str, float]) -> None:
    """Draw the slider. A currency's move is not its pair's, so it shows what the scenario has for the chosen key."""
    chosen, written = target.members, state.scenario.prices.shocks if state.scenario.prices else {}
    shown = round(fmean(percents.get(asset, 0.0) for asset in chosen), 1)
    if is_currency := all(key.startswith(("currency:", "class:currency")) for key in target.keys):
        shown = round(100 * fmean(written.get(key, 0.0) for key in target.keys), 1)
    subject = "exchange rate" if set(chosen) <= set(kinds.named(state.book, "fx")) else "price"
    subject = "currency" if is_currency else subject
    label = f"Move the {subject} {'at once' if state.estimation.robust else 'on day 1'} by"
    if len({percents.get(asset) for asset in chosen}) > 1 and not is_currency:
        label += " (now mixed; this is the average)"
    st.slider(
        label,
        min(-50.0, shown),
        max(50.0, shown),
        step=0.5,
        format="%+.1f%%",
        help="Sets the shock of every chosen asset; at zero they are not shocked.",
        **bound("shock", shown, lambda value: shock(dict.fromkeys(target.keys, value or None))),
    )


def table(shocks: editing.Shocks, percents: Mapping[str, float], listed: Sequence[str]) -> None:
    def edit(edits: Edits) -> None:
        take_typed({listed[row]: value for (row, _), value in edits.items()}, shock)

    frame = pd.DataFrame({"Asset": shocks.assets, "weight": (100 * shocks.weights).round(4)})
    frame["shock"] = pd.Series([percents.get(asset) for asset in shocks.assets], dtype=float)
    frame["move"] = 100 * shocks.moves
    frame = frame[frame["Asset"].isin(listed)].reset_index(drop=True)
    number = st.column_config.NumberColumn
    decimals = 2 if frame["shock"].abs().between(0, 1, "neither").any() else 1
    columns = {
        "Asset": st.column_config.TextColumn(disabled=True),
        "weight": number("Weight", format="%.1f%%", disabled=True),
        "shock": Typed("Shock, %", f"+.{decimals}f", "%", "Type -20 for a fall of 20%. Empty is no shock."),
        "move": number(WHEN, format="%+.1f%%", disabled=True, help="The shock, or else the median move."),
    }
    if not state.book.portfolio.linear:
        frame.insert(1, "meaning", [meaning(state.book.prices.factor(asset)) for asset in listed])
        columns["meaning"] = st.column_config.TextColumn("Meaning", disabled=True, help="What a shock moves.")
        exposure = "The share of net asset value that moves with it, net of hedges and by delta for options."
        columns["weight"] = number("Exposure", format="%.1f%%", disabled=True, help=exposure)
    grid("shocks", frame, edit, most_rows=8, column_config=columns, alt="Price shocks by asset")
    with st.container():
        ask_about_typed(shock)


def editor(result: Assessment | None) -> None:
    shocks, priced = editing.shocks(state.setup, state.scenario, result), state.book.prices.priced
    if not shocks.assets:
        st.info("No position in this book depends on a price or an exchange rate.", icon=":material/info:")
        drivers_control()
        return
    percents = {asset: 100 * value for asset, value in (shocks.given | shocks.stood_in).items()}
    everyone = "All assets"
    if kinds.is_mixed(state.book):
        everyone = "All prices" if priced else "All exchange rates"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_target("price-assets", among=shocks.assets, usual=priced, placeholder=everyone, shocks=True)
        written = state.scenario.prices.shocks if state.scenario.prices else {}
        meant = chosen if has_chosen("price-assets") else Target("", (*shocks.assets, *written), shocks.assets)
        st.button(
            "Remove shocks",
            on_click=guarded(shock, dict.fromkeys(meant.keys)),
            disabled=not any(key in percents or key in written for key in (*meant.keys, *meant.members)),
            help="Take the shocks off the chosen assets, or with none chosen off the whole table.",
        )
    slider(chosen, percents)
    selector_buttons("prices", written)
    if listed := [name for name in rows_for(meant.members, shocks.assets) if name in shocks.assets]:
        table(shocks, percents, listed)
    if shocks.stood_in:
        st.caption(f"Positions on stand-ins with a shock of their own: {len(shocks.stood_in):,}.")
    if len(kinds.named(state.book, "fx")) > 1:
        st.caption(PAIRS_CAPTION)
    drivers_control()
    response()
    if result and state.scenario.has_shocks:
        outcome_caption(result, first_day_caption(result) if state.book.portfolio.linear else shocks_sentence(result))


editor_page("Price shocks", editor, precedents)
