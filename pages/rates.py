"""Rates and spreads: shift and twist the curves, and widen credit spreads."""

from statistics import fmean

import pandas as pd
import streamlit as st

from engine.desk.books import kinds
from engine.desk.editors import rates
from engine.desk.values import Assessment
from engine.report.figures.curves import curve_figure
from engine.report.tables import in_currency
from engine.report.topics.factors import (
    basis_points_text,
    between_caption,
    dv01_text,
    level_text,
    no_series_caption,
    shocks_sentence,
)
from pages.parts.editors.editor import editor_page
from pages.parts.editors.selectors import selector_buttons
from pages.parts.editors.shocks import outcome_caption, precedents, response, shock_slider
from pages.parts.grids import Edits, Typed, grid
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, choice, guarded, shown_column

TITLE = "Rates and spreads"
NOTHING_TO_SHOCK = (
    "No position in this book depends on an interest-rate curve or a credit spread, so there is nothing to shock here. "
    "On the Portfolio page, add bonds or swaps with a history of their curve, or open the Multi-asset fund demo."
)

state = session()


def dv01_column(what: str) -> object:
    return shown_column(
        in_currency("DV01", state.book.portfolio.currency), f"The book's gain if {what} falls by one basis point."
    )


def curve_editor(result: Assessment | None) -> None:
    currencies = kinds.curves(state.book)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        titles = {currency: f"{currency} curve" for currency in currencies}
        key = f"curve-{'-'.join(currencies)}"
        currency = choice("Curve", titles, key, "The curve to see and shock.", label_visibility="collapsed")
    curve = rates.curve(state.setup, state.scenario, currency, result)
    if len(currencies) > 1:
        row.button(
            "Copy to all curves",
            on_click=guarded(lambda: state.edit(rates.copy_to_all(state.setup, state.scenario, currency))),
            disabled=not curve.shocked,
            help="Give every currency's curve this shock.",
        )
    row.button(
        "Remove shock",
        on_click=guarded(lambda: state.edit(rates.release(state.setup, state.scenario, currency))),
        disabled=not curve.shocked,
        help="Take the shock off this curve.",
    )
    shape_sliders(currency, curve)
    figure = curve_figure(curve.tenors, curve.years, curve.today, curve.after, curve.shocked)
    chart(figure, "curve", f"The {currency} zero curve, today and after the shocks")
    tenors_table(currency, curve)


def shape_sliders(currency: str, curve: rates.Curve) -> None:
    def reshape(**changes: float) -> None:
        state.edit(rates.reshape(state.setup, state.scenario, currency, **changes))

    left, right = st.columns(2, gap="medium")
    with left:
        shock_slider(
            "Shift in parallel",
            f"parallel-{currency}",
            curve.shape.parallel,
            lambda size: reshape(parallel=size),
            reach=400.0,
            step=5.0,
            format="%+g bp",
            help="Moves every tenor alike, and shows the average of the shocks at 2 and 10 years.",
        )
    with right:
        shock_slider(
            "Flatten (−) or steepen (+)",
            f"twist-{currency}",
            curve.shape.twist,
            lambda size: reshape(twist=size),
            reach=200.0,
            step=5.0,
            format="%+g bp",
            help="Changes the 10-year rate less the 2-year by this much, half at each end and flat beyond them.",
        )


def tenors_table(currency: str, curve: rates.Curve) -> None:
    def edit(edits: Edits) -> None:
        changes = {curve.tenors[row]: value for (row, _), value in edits.items()}
        state.edit(rates.shock_tenors(state.setup, state.scenario, currency, changes))

    frame = pd.DataFrame(
        {
            "tenor": curve.tenors,
            "today": map(level_text, curve.today),
            "shock": curve.moves if curve.shocked else float("nan"),
            "move": map(basis_points_text, curve.moves),
            "after": map(level_text, curve.after),
            "dv01": map(dv01_text, curve.dv01),
        }
    )
    columns = {
        "tenor": st.column_config.TextColumn("Tenor", disabled=True),
        "today": shown_column(
            "Today", "The zero rate a year, continuously compounded, which differs from a par yield."
        ),
        "shock": Typed(
            "Shock", "+z.1f", " bp", help="Type 50 for a rise of 0.5 points; the other tenors stay as shown."
        ),
        "move": shown_column("Move", "The shock, or else the median move."),
        "after": shown_column("After", "The zero rate after that move."),
        "dv01": dv01_column("the zero rate at this tenor"),
    }
    grid(f"tenors-{currency}", frame, edit, most_rows=16, column_config=columns, alt=f"{currency} rate shocks by tenor")
    if between := [tenor for tenor, dv01 in zip(curve.tenors, curve.dv01, strict=True) if pd.isna(dv01)]:
        st.caption(between_caption(between))
    if not curve.shocked:
        st.caption("This curve has no shock. Typing one at a tenor holds its other tenors still.")


def spreads_editor(result: Assessment | None) -> None:
    spreads = rates.spreads(state.setup, state.scenario, result)
    selector_buttons("spreads", state.scenario.spreads)

    def shock(changes: dict[str, float | None]) -> None:
        state.edit(rates.shock_spreads(state.setup, state.scenario, changes))

    mixed = " (now mixed; this is the average)" if len({spread.shock for spread in spreads}) > 1 else ""
    shock_slider(
        f"Widen every credit spread by{mixed}",
        "spread",
        fmean(spread.shock or 0.0 for spread in spreads),
        lambda size: shock({spread.credit: size or None for spread in spreads}),
        reach=500.0,
        step=5.0,
        format="%+g bp",
        help="Sets the shock of every credit below; at zero they are not shocked.",
    )
    frame = pd.DataFrame(
        {
            "credit": [spread.credit for spread in spreads],
            "today": ["No series" if spread.today is None else level_text(spread.today) for spread in spreads],
            "shock": pd.Series([spread.shock for spread in spreads], dtype=float),
            "move": [basis_points_text(spread.move) for spread in spreads],
            "after": [level_text(spread.after) for spread in spreads],
            "dv01": [dv01_text(spread.dv01) for spread in spreads],
        }
    )
    columns = {
        "credit": st.column_config.TextColumn("Credit", disabled=True),
        "today": shown_column("Today", "The level of the credit's series of spreads."),
        "shock": Typed("Shock", "+z.1f", " bp", help="Type 100 for a spread one point wider; empty is no shock."),
        "move": shown_column("Move", "The shock, or else the median move."),
        "after": shown_column("After", "The series' level after that move."),
        "dv01": dv01_column("this spread"),
    }

    def edit(edits: Edits) -> None:
        shock({spreads[row].credit: value for (row, _), value in edits.items()})

    grid("spreads", frame, edit, most_rows=6, column_config=columns, alt="Spread shocks by credit")
    if labels := [spread.credit for spread in spreads if spread.today is None]:
        st.caption(plain(no_series_caption(labels)))


def editor(result: Assessment | None) -> None:
    if kinds.curves(state.book):
        curve_editor(result)
    if kinds.credits(state.book):
        spreads_editor(result)
    response()
    if result and state.scenario.has_shocks:
        outcome_caption(result, shocks_sentence(result, rates.own_pnl(result)))


if kinds.curves(state.book) or kinds.credits(state.book):
    editor_page(TITLE, editor, precedents)
else:
    toolbar(TITLE, reset=False)
    st.info(NOTHING_TO_SHOCK, icon=":material/info:")
