"""Scenarios from a spreadsheet, and into one."""

from functools import partial

import streamlit as st

from engine import Scenario
from engine.desk.books.files import GivenFile
from engine.desk.editors import scenario_tables
from engine.desk.saved import saving
from engine.desk.saved.saving import Way
from engine.desk.saved.shelves import Shelves
from engine.report.notices import names_in_use
from engine.report.topics.library import meanings_table
from pages.parts.answers.choosing import available, usual_keys
from pages.parts.questions import answered
from pages.parts.shell.sign_in import author, require_admitted
from pages.parts.state import Answer, Asking, session
from pages.parts.text import show_warnings
from pages.parts.widgets import contained, download, guarded, remember, show_table, take_file

_EXAMPLE = (
    "A row for each scenario and a column for each factor, or the other way round. Headings give the unit, as in "
    "*Banks (%)*, *USD 10Y (bp)*, *IG spread (bp)* or *VIX (points)*, and one may be *Description*."
)
_MOST_CHOSEN = 8


def spreadsheet() -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader("Import", anchor=False)
        st.markdown(_EXAMPLE)
        take = partial(remember, "scenario-table")
        take_file("A table of scenarios", "scenario-table-file", take, "CSV or a workbook. Nothing is saved yet.")
        if file := st.session_state.get("scenario-table"):
            contained(lambda: _preview(file))
    with right:
        _export()


def _preview(file: GivenFile) -> None:
    state = session()
    notes: list[str] = []
    scenarios = answered(file, lambda file: scenario_tables.scenarios_in(file, state.book, notes))
    if not scenarios:
        return
    show_table(meanings_table(scenarios), most_rows=8)
    show_warnings([*notes, *scenario_tables.cautions(scenarios, state.book)])
    st.button("Save them in the workspace", on_click=guarded(_save, scenarios), type="primary")


def _save(scenarios: list[Scenario], way: Way | None = None) -> None:
    """Save them all or none. If that would hide saved scenarios of the same names, ask which `way` first."""
    require_admitted()
    state, shelves = session(), Shelves()
    taken = saving.names_taken(shelves, scenarios)
    if taken and not way:
        answers = [
            Answer("Save these as copies", partial(_save, scenarios, "copy"), "They get names of their own."),
            Answer("Replace them", partial(_save, scenarios, "replace"), "They stay as earlier versions."),
            Answer("Cancel"),
        ]
        state.asking = Asking(names_in_use(taken), answers)
        return
    with shelves.together() as together:
        saves = [
            saving.save(together, scenario, None, author(), way if scenario.name in taken else None)
            for scenario in scenarios
        ]
    state.chosen = [kept.saved.id for kept in saves][:_MOST_CHOSEN]
    state.notices.append(
        f"Saved {len(scenarios)} scenarios. The first {len(state.chosen)} are chosen on the Compare page."
    )
    del st.session_state["scenario-table"]


def _export() -> None:
    st.subheader("Export", anchor=False)
    options = available()
    saved = [key for key in options if key != "draft" and " " not in key]
    keys = st.multiselect(
        "Scenarios",
        options,
        saved or usual_keys(options),
        format_func=lambda key: options[key].title,
        help="The table holds all of each, so it can be edited and imported again.",
    )
    with st.container(horizontal=True):
        for label, suffix in (("Workbook", "xlsx"), ("CSV", "csv")):
            table = partial(scenario_tables.as_table, [options[key].scenario for key in keys], f".{suffix}")
            download(label, table, "scenarios", suffix, disabled=not keys)
