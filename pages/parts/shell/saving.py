"""Saving scenarios, opening saved ones, and links to them."""

from urllib.parse import urljoin

import streamlit as st

from engine import Scenario, StressboardError
from engine.desk.books.holdings import priced
from engine.desk.editors.draft import Base
from engine.desk.saved.saving import base_of
from engine.desk.saved.shelves import Shelves
from engine.desk.values import Book, Saved
from engine.report.notices import not_opened
from pages.parts.shell.unsaved import replace_with
from pages.parts.shell.uploads import forget_uploads, upload
from pages.parts.state import session
from pages.parts.widgets import guarded


def open_scenario(scenario: Scenario, notice: str = "", base: Base | None = None) -> None:
    """Open a scenario. If it names assets that the book lacks, say which, and offer to open it without them."""
    state = session()
    if scenario.missing_assets(state.book.nameable):
        st.session_state.unfit = scenario
        raise StressboardError(not_opened(scenario, state.book))

    def load() -> None:
        state.load(scenario, base)
        if notice:
            state.notices.append(notice)

    replace_with(load, scenario=scenario)


def open_book(book: Book, notice: str = "", base: Base | None = None) -> None:
    """Open another book, in place of the one that is open."""

    def load() -> None:
        session().open_another(book, base.item if base else book.name, base)
        if upload().is_waiting or upload().unused:
            session().notices.append(
                "The upload that was waiting is discarded. Upload it again if it is for this book."
            )
        forget_uploads()
        if notice:
            session().notices.append(notice)

    replace_with(load, book=priced(book))


def open_version(saved: Saved, notice: str = "") -> None:
    """Open something saved. An earlier version counts as a change to the latest, which the user has passed over."""
    workspace = Shelves()
    thing, base = workspace.open(saved), base_of(workspace.versions(saved.id)[0])
    if saved.kind == "book":
        open_book(thing, notice, base)
    elif saved.kind == "scenario":
        open_scenario(thing, notice, base)
    else:
        session().change(trades=thing, bases=session().draft.bases._replace(trades=base))


def open_saved(item: str) -> None:
    """Open the latest version of a saved scenario."""
    open_version(Shelves().latest_scenario(item))


def link_to(saved: Saved) -> str:
    return urljoin(st.context.url or "", f"./?scenario={saved.id}")


def follow_link() -> None:
    if item := st.query_params.get("scenario"):
        del st.query_params["scenario"]
        guarded(open_saved, item)()
