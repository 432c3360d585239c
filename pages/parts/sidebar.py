"""The sidebar: which scenario is open, and how it is simulated and shown."""

from dataclasses import replace
from functools import partial

import streamlit as st

from engine import Scenario
from engine.report.formats import money, short_percent
from engine.scenarios.ready import ready_scenarios
from engine.simulation.measures import LEVELS
from engine.simulation.settings import HORIZON_RANGE, SEED_RANGE
from pages.parts.state import session
from pages.parts.text import file_name, plain
from pages.parts.widgets import bound, guarded

PATH_CHOICES = (1_000, 10_000, 25_000, 50_000, 100_000, 200_000, 400_000, 1_000_000)


def sidebar() -> None:
    book = session().book
    with st.sidebar:
        value = money(book.portfolio.value, book.portfolio.currency)
        st.caption(f"**{plain(book.name)}**  \n{plain(value)}, as of {book.prices.last_date}")
        _scenario()
        _simulation()


def _scenario() -> None:
    state = session()
    st.text_input(
        "Scenario",
        placeholder="Untitled",
        help="The name that the scenario is shown and saved under.",
        **bound("name", state.scenario.name, lambda name: state.edit(state.scenario.replace(name=name.strip()))),
    )
    ready = {scenario.name: scenario for scenario in ready_scenarios(state.book.prices)}
    st.menu_button(
        "Ready scenarios",
        list(ready),
        key="ready",
        on_click=guarded(lambda: state.load(ready[st.session_state.ready])),
        icon=":material/bolt:",
        width="stretch",
        help="Start from a scenario that suits this book.",
    )
    with st.popover("Scenario file", icon=":material/description:", width="stretch"):
        st.download_button(
            "Download this scenario",
            state.scenario.to_json(),
            file_name(state.scenario.name or "scenario", "json"),
            "application/json",
            on_click="ignore",
            icon=":material/download:",
        )
        key = f"scenario-file-{st.session_state.setdefault('scenario-files', 0)}"
        st.file_uploader("Load a scenario", type="json", key=key, on_change=guarded(_load_file, key))
    st.toggle(
        "Matlab editor",
        help="That editor's conventions: long-run volatility only, last returns on day 1, no aftershock, log returns.",
        **bound("matlab", state.draft.matlab, state.switch_matlab),
    )


def _load_file(key: str) -> None:
    st.session_state["scenario-files"] += 1  # an empty uploader, so that the same file can be loaded again
    if file := st.session_state[key]:
        session().load(Scenario.from_json(file.getvalue(), file.name))


def _simulation() -> None:
    state = session()

    def setting(name: str) -> dict:
        def change(value: int) -> None:
            state.settings = replace(state.settings, **{name: value})

        return bound(name, getattr(state.settings, name), change)

    st.number_input(
        "Horizon, trading days", *HORIZON_RANGE, help="How far ahead P&L is measured.", **setting("horizon")
    )
    st.selectbox(
        "Confidence",
        LEVELS,
        format_func=short_percent,
        help="The level of the VaR and ES that are shown first.",
        **bound("level", state.level, partial(setattr, state, "level")),
    )
    st.selectbox(
        "Paths",
        sorted({*PATH_CHOICES, state.settings.paths}),
        format_func="{:,}".format,
        help="More paths are more precise and slower.",
        **setting("paths"),
    )
    st.number_input("Seed", *SEED_RANGE, help="The same seed always gives the same numbers.", **setting("seed"))
    st.toggle(
        "Log returns",
        help="Show percentages as log returns; money is always actual P&L.",
        **bound("log", state.log, partial(setattr, state, "log")),
    )
