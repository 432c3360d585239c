"""The sidebar: which scenario is open, and how it is simulated and shown."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from engine import Scenario, StressboardError
from engine.desk import choices
from engine.desk.books.files import GivenFile
from engine.desk.editors.ready import ready_scenarios
from engine.desk.saved.shelves import Shelves
from engine.report.captions import unusual_settings
from engine.report.formats import short_percent
from pages.parts.shell.books import book_switch
from pages.parts.shell.saving import open_saved, open_scenario
from pages.parts.shell.sign_in import sign_out, signed_in
from pages.parts.shell.unsaved import has_changes, save
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, download, guarded, take_file

PATH_CHOICES = (1_000, 10_000, 25_000, 50_000, 100_000, 200_000, 400_000, 1_000_000)


def sidebar() -> None:
    with st.sidebar:
        book_switch()
        _scenario()
        _simulation()
        if name := signed_in():
            st.caption(f"Signed in as {plain(name)}")
            st.button("Sign out", on_click=sign_out, type="tertiary")


def _scenario() -> None:
    state = session()
    st.text_input(
        "Scenario",
        placeholder="Untitled",
        help="The name that the scenario is shown and saved under.",
        **bound("name", state.scenario.name, lambda name: state.edit(state.scenario.replace(name=name.strip()))),
    )
    with st.container():
        if has_changes(state.scenario):
            st.caption("Unsaved changes")
    saved = {}
    with suppress(StressboardError):  # the Workspace page says what is wrong
        saved = {version.id: version for version in Shelves().saved("scenario")}
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.button(
            "Save",
            on_click=guarded(save, "scenario"),
            icon=":material/save:",
            width="stretch",
            help="Keep this version in the workspace.",
        )
        st.menu_button(
            "Open",
            list(saved) or [""],
            format_func=lambda item: plain(saved[item].name) if item else "",
            key="saved",
            on_click=guarded(lambda: open_saved(st.session_state.saved)),
            disabled=not saved,
            width="stretch",
            help="Open a saved scenario.",
        )
    ready = {scenario.name: scenario for scenario in ready_scenarios(state.book.prices)}
    st.menu_button(
        "Ready scenarios",
        list(ready),
        key="ready",
        on_click=guarded(lambda: open_scenario(ready[st.session_state.ready])),
        icon=":material/bolt:",
        width="stretch",
        help="Start from a scenario that suits this book.",
    )
    with st.popover("Scenario file", icon=":material/description:", width="stretch"):
        st.text_area(
            "Description",
            help="What the scenario is about. The report prints it.",
            width=380,
            **bound(
                "description",
                state.scenario.description,
                lambda text: state.edit(state.scenario.replace(description=text.strip())),
            ),
        )
        # The scenario is read at the click, since an edit does not redraw the sidebar.
        download("Download this scenario", lambda: state.scenario.to_json(), state.scenario.name or "scenario", "json")
        take_file("Load a scenario", "scenario-file", _load, "A JSON file.")


def _load(file: GivenFile) -> None:
    open_scenario(Scenario.from_json(file.content, file.name))


def _setting(name: str, start: str | list[int] = "value") -> dict[str, Any]:
    state = session()

    def change(value: int) -> None:
        state.settings = replace(state.settings, **{name: value})

    return bound(name, getattr(state.settings, name), change, start)


def _simulation() -> None:
    state = session()
    st.number_input(
        "Horizon, trading days", *choices.HORIZON_RANGE, help="How far ahead P&L is measured.", **_setting("horizon")
    )
    st.selectbox(
        "Confidence",
        choices.LEVELS,
        format_func=short_percent,
        help="The level of the VaR and ES that are shown first.",
        **bound("level", state.level, partial(setattr, state, "level"), list(choices.LEVELS)),
    )
    with st.expander("More settings", type="compact"):
        _more_settings()
    st.caption(unusual_settings(state.estimation, state.settings, state.draft.matlab, state.log))


def _more_settings() -> None:
    state = session()
    st.selectbox(
        "Method",
        choices.METHODS,
        format_func=str.capitalize,
        disabled=state.draft.matlab,
        help="Robust is tested against real crashes. Classic is the Matlab editor's model, which overshoots after a "
        "large shock.",
        **bound("method", state.estimation.method, lambda method: state.estimate(method=method), list(choices.METHODS)),
    )
    st.selectbox(
        "Paths",
        counts := sorted({*PATH_CHOICES, state.settings.paths}),
        format_func="{:,}".format,
        help="More paths are more precise and slower.",
        **_setting("paths", counts),
    )
    st.number_input(
        "Seed", *choices.SEED_RANGE, help="The same seed always gives the same numbers.", **_setting("seed")
    )
    st.toggle(
        "Log returns",
        help="Show percentages as log returns; money is always actual P&L.",
        **bound("log", state.log, partial(setattr, state, "log")),
    )
    st.toggle(
        "Matlab editor",
        help="That editor's classic method and conventions: long-run volatility only, last returns on day 1, no "
        "aftershock, log returns.",
        **bound("matlab", state.draft.matlab, state.switch_matlab),
    )
