"""Saving scenarios, opening saved ones, and links to them."""

from urllib.parse import urljoin

import streamlit as st

from engine import Scenario, StressboardError
from engine.errors import listed
from engine.workspace.store import Saved, Workspace
from pages.parts.sign_in import author
from pages.parts.state import session
from pages.parts.widgets import guarded


def save_scenario() -> None:
    state, workspace = session(), Workspace()
    saved = workspace.save(state.scenario, author())
    unseen = [one for one in workspace.versions(saved.id) if state.seen.get(saved.id, 0) < one.number < saved.number]
    state.seen[saved.id] = saved.number
    other = f" Version {unseen[0].number} by {unseen[0].author} came before it, and is kept too." if unseen else ""
    state.notices.append(f'Saved "{saved.name}" as version {saved.number}.{other}')


def open_scenario(scenario: Scenario) -> None:
    """If it names assets that the book lacks, say which, and offer to open it without them."""
    state = session()
    if missing := scenario.missing_assets(state.assets):
        st.session_state.unfit = scenario
        raise StressboardError(
            f'"{scenario.name or "The scenario"}" was not opened: it names {listed(missing, most=20)}, which '
            f"{state.book.name} does not hold."
        )
    state.load(scenario)


def open_version(saved: Saved) -> None:
    workspace = Workspace()
    open_scenario(workspace.open(saved))
    session().seen[saved.id] = workspace.versions(saved.id)[0].number


def open_saved(item: str) -> None:
    """The latest version of a saved scenario."""
    saved = Workspace().versions(item)[0]
    if saved.deleted or saved.kind != "scenario":
        raise StressboardError(f'The scenario "{saved.name}" was deleted. The Workspace page can bring it back.')
    open_version(saved)


def link_to(saved: Saved) -> str:
    return urljoin(st.context.url or "", f"./?scenario={saved.id}")


def follow_link() -> None:
    if item := st.query_params.get("scenario"):
        del st.query_params["scenario"]
        guarded(open_saved, item)()
