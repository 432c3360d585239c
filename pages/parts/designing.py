"""What the pages that design a scenario share."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from engine import Scenario
from pages.parts.state import session

SIDES = {"long": "Long: as it is", "short": "Short: reversed"}


def adopt_button(
    scenario: Callable[[], Scenario],
    label: str = "Make this the scenario",
    horizon: int | None = None,
    primary: bool = True,
) -> None:
    """One click makes the page's answer the current scenario, and shows it on the Overview."""
    state = session()
    meaning = "Replaces the current scenario; Undo brings that back."
    if st.button(label, type="primary" if primary else "secondary", icon=":material/arrow_forward:", help=meaning):
        state.load(scenario())
        if horizon and horizon != state.settings.horizon:
            state.settings = replace(state.settings, horizon=horizon)
            state.notices.append(f"The horizon is now {horizon} days, as in the stress that this scenario came from.")
        st.switch_page("overview.py")
