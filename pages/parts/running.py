"""Calling the engine from a page, with progress on screen."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from engine import Scenario, fit_model, run_scenario
from engine.compute import Progress
from engine.models.core import Model
from engine.scenarios.schema import Window
from engine.simulation.run import Result
from pages.parts.state import session
from pages.parts.text import plain

_PATIENCE = 0.5
"""Seconds before progress is shown, so that quick work does not flicker."""


@contextmanager
def progress_shown(doing: str) -> Iterator[Progress]:
    """A spinner, and a bar once the work reports progress. An edit meanwhile cancels the work at its next report."""
    place, started = st.empty(), time.monotonic()

    def progress(fraction: float, step: str) -> None:
        if time.monotonic() - started > _PATIENCE:
            place.progress(fraction, plain(step))

    try:
        with st.spinner(doing):
            yield progress
    finally:
        place.empty()


def current_model(window: Window | None = None) -> Model:
    """The model of the draft's book, on the whole history or on a window."""
    draft = session().draft
    prices = draft.book.prices.between(window.first, window.last) if window else draft.book.prices
    with progress_shown("Fitting the model") as progress:
        return fit_model(prices, draft.tail, progress)


def current_result(scenario: Scenario | None = None) -> Result:
    """The result of the draft, or of another scenario on the draft's book."""
    state = session()
    with progress_shown("Calculating") as progress:
        model = fit_model(state.book.prices, state.draft.tail, progress)
        return run_scenario(model, state.book.portfolio, scenario or state.scenario, state.settings, progress)
