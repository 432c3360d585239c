"""What the pages that design a scenario share."""

from collections.abc import Callable

import streamlit as st

from engine import Scenario
from pages.parts.shell.saving import open_scenario

SIDES = {"long": "Long: as it is", "short": "Short: reversed"}


def adopt_button(scenario: Callable[[], Scenario], label: str = "Make this the scenario", primary: bool = True) -> None:
    """Draw a button that makes the page's answer the current scenario, and shows it on the Overview."""
    meaning = "Replaces the current scenario; Undo brings that back."
    if st.button(label, type="primary" if primary else "secondary", icon=":material/arrow_forward:", help=meaning):
        open_scenario(scenario())
        st.switch_page("overview.py")


def side_caution(side: str) -> None:
    if side == "short":
        st.caption("A scenario applies these moves to the book as it is, not to the reversed book.")
