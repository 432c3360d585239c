"""Calling the engine from a page, with progress on screen."""

import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st

from engine import Scenario
from engine.desk.questions import fitting, results
from engine.desk.setup import Setup, Work
from engine.desk.values import Assessment, Job, Model, Progress, Window
from engine.report.formats import percent
from pages.parts.state import Running, session
from pages.parts.text import plain

Key = TypeVar("Key", bound=Hashable)
Answer = TypeVar("Answer")

_PATIENCE = 0.5
"""Seconds before progress is shown, so that quick work does not flicker."""


@contextmanager
def progress_shown(doing: str) -> Iterator[Progress]:
    """Show a spinner, and a bar once the work reports progress. An edit cancels the work at its next report."""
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
    """Return the model of the draft's book, on the whole history or on a window."""
    with progress_shown("Fitting the model") as progress:
        return fitting.fit(session().setup, progress, window)


def full_result(scenario: Scenario) -> Assessment:
    """Run a scenario on the draft's book, with all the paths."""
    return _result(session().setup, scenario)


def _result(setup: Setup, scenario: Scenario) -> Assessment:
    with progress_shown("Calculating") as progress:
        return results.run(setup, scenario, progress)


def current_result(scenario: Scenario | None = None) -> Assessment:
    """Run the draft or another scenario. If that is slow, return a first answer, which `refine` replaces."""
    state = session()
    setup, scenario = state.setup, scenario or state.scenario
    notice, st.session_state.refining = st.container(), None
    if not setup.is_slow:
        return _result(setup, scenario)
    with progress_shown("Fitting the model") as progress:
        key = results.identify(setup, scenario, progress)
    if key in state.refined:
        return _result(setup, scenario)
    result = _result(setup.quick(), scenario)
    measures = (result.baseline if result.replayed else result.stress).measures  # a replay has no paths
    notice.info(
        f"First answer from {result.settings.paths:,} paths. Its standard error is "
        f"±{percent(measures.var_error[state.level])} of value for VaR and "
        f"±{percent(measures.es_error[state.level])} for ES.",
        icon=":material/hourglass_top:",
    )
    st.session_state.refining = key, scenario, notice
    return result


def refine() -> None:
    """Run all the paths once the page is drawn, and draw it again. An edit meanwhile cancels that."""
    if waiting := st.session_state.pop("refining", None):
        key, scenario, place = waiting
        with place:
            full_result(scenario)
        session().refined.append(key)
        st.rerun()


def started(name: str, work: Work[Key, Answer]) -> Job[Key, Answer]:
    """Return this tab's job of that name, and start it afresh if its work has changed."""
    jobs = session().jobs
    if name not in jobs or jobs[name].key != work.key:
        if name in jobs:
            jobs[name].job.cancel()
        jobs[name] = Running(work.key, Job(work.steps))
        jobs[name].job.wait(0.3)  # enough for what is cached
    return jobs[name].job


def background(name: str, work: Work[Key, Answer]) -> Job[Key, Answer]:
    """Start a job, and show its progress and a button to cancel it. The page is redrawn as each step finishes."""
    job = started(name, work)
    drawn = job.finished

    @st.fragment(run_every=0.7)
    def watch() -> None:
        job.wait(0)
        if job.finished != drawn or job.cancelled:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            step = work.doing(next(iter(work.steps)) if job.current is None else job.current)
            st.progress(job.fraction, plain(f"{step} ({drawn + 1} of {job.total})"))
            st.button("Cancel", key=f"cancel-{name}", on_click=job.cancel, help="Stop, and keep what is done.")

    with st.container():
        if drawn < job.total and not job.cancelled:
            watch()
        elif drawn < job.total:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(f"Cancelled after {drawn} of {job.total}.")
                st.button("Continue", key=f"continue-{name}", on_click=job.resume, help="Work out the rest.")
    return job
