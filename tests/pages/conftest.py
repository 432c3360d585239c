import sys

import pytest

from engine.runtime.jobs import Job


@pytest.fixture(autouse=True)
def _keep_main_module(monkeypatch):
    """Streamlit replaces it with the page, which any process spawned later would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def _skip_the_search_for_components(monkeypatch):
    """Each `AppTest` would read every installed package's metadata, and the pages use no installed component."""
    monkeypatch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", list)


@pytest.fixture(autouse=True)
def _cancel_jobs(monkeypatch):
    """A page's background work would otherwise go on for minutes, and slow the tests that follow."""
    jobs = []

    def start(steps):
        jobs.append(Job(steps))
        return jobs[-1]

    monkeypatch.setattr("pages.parts.running.Job", start)
    yield
    for job in jobs:
        job.cancel()
        job.wait()
