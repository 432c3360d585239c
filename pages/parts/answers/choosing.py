"""The list of scenarios that Compare, Presentation and Report share."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from engine import Scenario, StressboardError
from engine.desk.editors.ready import all_ready_scenarios, ready_scenarios
from engine.desk.questions import library, results
from engine.desk.saved.shelves import Shelves
from engine.report.notices import unfit_caption
from engine.report.topics.comparison import Comparison
from pages.parts.running import progress_shown
from pages.parts.shell.unsaved import has_changes
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import bound

_USUAL = 4


class Option(NamedTuple):
    title: str
    scenario: Scenario


def available() -> dict[str, Option]:
    """List by key the saved scenarios, the draft, the ready ones with those on rates first, and the library."""
    state, shelves = session(), Shelves()
    try:
        options = {
            saved.id: Option(f"{saved.name} (saved)", shelves.open(saved)) for saved in shelves.saved("scenario")
        }
    except StressboardError as error:
        options = {}
        show_warnings([str(error)])
    status = "being edited, unsaved" if has_changes(state.scenario) else "being edited"
    options["draft"] = Option(f"{state.scenario.name or 'Untitled'} ({status})", state.scenario)
    for ready in sorted(ready_scenarios(state.book.prices), key=lambda ready: not (ready.rates or ready.spreads)):
        options[f"ready {ready.name}"] = Option(f"{ready.name} (ready)", ready)
    for name, entry in current_library().entries.items():
        options[f"library {name}"] = Option(f"{name} (library)", entry)
    for ready in all_ready_scenarios():
        if f"ready {ready.name}" in (state.chosen or ()):  # it was chosen for another book
            options.setdefault(f"ready {ready.name}", Option(f"{ready.name} (ready)", ready))
    return options


def current_library() -> library.Library:
    return library.library(adjustment=session().options.get("adjustment", 0.0) / 100)


def usual_keys(options: dict[str, Option]) -> list[str]:
    """Return the user's choice, or else the open scenario and the latest saved ones that fit, or else ready ones."""
    state = session()
    if state.chosen is not None:
        return [key for key in state.chosen if key in options]
    fitting = {
        key: option.scenario
        for key, option in options.items()
        if not (key.startswith("library ") or option.scenario.missing_assets(state.book.nameable))
    }
    saved = [key for key in fitting if key != "draft" and not key.startswith("ready ")]
    ready = [key for key in fitting if key.startswith("ready ")]
    is_blank = state.scenario == Scenario()
    opened = [] if is_blank and saved else [key for key in (*saved, "draft") if fitting.get(key) == state.scenario][:1]
    others = [key for key in saved or ready if fitting[key].name.casefold() != state.scenario.name.casefold()]
    return [*opened, *others][:_USUAL]


def add_to_chosen(key: str) -> None:
    state, options = session(), available()
    state.chosen = list(dict.fromkeys([*usual_keys(options), key]))
    state.notices.append(f'"{options[key].scenario.name}" is now among the scenarios to compare, present and report.')


def choose_scenarios() -> list[Scenario]:
    state, options = session(), available()
    keys = usual_keys(options)
    st.multiselect(
        "Scenarios",
        options,
        format_func=lambda key: options[key].title,
        help="Compare, Presentation and Report share this list. Save a scenario to add it here.",
        **bound("chosen", keys, partial(setattr, state, "chosen"), "default"),
    )
    without_story = (option.scenario for option in options.values() if not option.scenario.about)
    unfit = [scenario.name for scenario in without_story if scenario.missing_assets(state.book.nameable)]
    if unfit and state.chosen is None:
        st.caption(plain(unfit_caption(unfit, state.book)))
    return [options[key].scenario for key in keys]


def draft_caution(scenarios: list[Scenario]) -> None:
    """Say so if the open scenario is not among these, or another version stands under its name."""
    state = session()
    draft = state.scenario
    if draft in scenarios or draft == Scenario():
        return
    if not any(scenario.name.casefold() == draft.name.casefold() for scenario in scenarios):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f'The open scenario, "{draft.name or "Untitled"}", is not counted here.'), width="content")
            st.button("Add it", on_click=add_to_chosen, args=("draft",), type="tertiary")
        return

    def swap() -> None:
        options = available()
        shown = [key for key, (_, scenario) in options.items() if scenario in scenarios and key != "draft"]
        shown.sort(key=lambda key: scenarios.index(options[key].scenario))
        name = draft.name.casefold()
        state.chosen = ["draft" if options[key].scenario.name.casefold() == name else key for key in shown]

    show_warnings([f'"{draft.name}" is shown here as it was saved. The version that you are editing differs.'])
    st.button("Show the edited version", on_click=swap, help="Or save it, in the sidebar.")


def compared(scenarios: list[Scenario]) -> Comparison:
    """Run and compare the scenarios. Those that cannot run on this book are named and left out."""
    state = session()
    with progress_shown("Calculating") as progress:
        runs = results.run_each(state.setup, scenarios, progress)
    with st.container():
        draft_caution(scenarios)
        show_warnings([*runs.left_out, *state.setup.book.warnings])
    if not runs.results:
        raise StressboardError("Choose at least one scenario that fits this book.")
    return Comparison(runs.results, state.level, state.book.limits, runs.left_out)
