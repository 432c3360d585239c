import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH (or set CHROMIUM to its path)")
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with driver.serving() as process:
        yield process


@pytest.fixture
def open_tab(browser, server):
    """Opens tabs as one new user, and checks afterwards that the server met no unexpected error."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    logged = len(server.log.read_text())
    yield lambda path="": driver.Tab(context, f"{server.url}/{path}?draft=none")
    context.close()
    assert "Traceback" not in server.log.read_text()[logged:]
