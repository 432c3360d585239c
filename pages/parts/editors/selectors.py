"""The selectors that a scenario has, each with a button that removes it."""

from collections.abc import Mapping

import streamlit as st

from engine.desk.editors import editing, targets
from engine.report.selectors import selector_title
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import guarded


def selector_buttons(place: str, values: Mapping[str, float]) -> None:
    state = session()

    def remove(key: str) -> None:
        state.edit(editing.without_selector(state.scenario, place, key))

    with st.container(horizontal=True, gap="xsmall"):
        for key, value in targets.selectors_in(values).items():
            meaning = "The scenario sets this by a selector. Click to remove it."
            label = plain(selector_title(place, key, value))
            st.button(label, f"selector-{place}-{key}", meaning, guarded(remove, key), icon=":material/close:")
