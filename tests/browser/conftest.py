import os

import pytest

from tests.browser import driver

FLAGS = (
    # A page lives for seconds, too short for optimising its scripts or collecting their garbage to pay.
    "--js-flags=--no-opt --no-maglev --single-threaded-gc --min-semi-space-size=64 --initial-old-space-size=512",
    # The mock provider's pages name styles on the internet. Playwright's own blocking would switch off the cache.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
)
WINDOW = {"width": 1440, "height": 900}


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH (or set CHROMIUM to its path)")
    with driver.chromium(*FLAGS) as browser:
        yield browser


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    """The shared server's workspace. Another server can link to its `fits`, and need not fit the demo book again."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "fits").mkdir()
    return folder


@pytest.fixture(scope="session")
def server(browser, server_folder):
    with driver.serving(env={"STRESSBOARD_WORKSPACE": str(server_folder)}) as process:
        yield process


@pytest.fixture(scope="session")
def kept_page(browser):
    """One page serves test after test, since a new one takes seconds to compile the dashboard's scripts."""
    return browser.new_context(viewport=WINDOW, reduced_motion="reduce").new_page()


class User:
    """Somebody whom no server has seen yet. The first tab is the kept page."""

    def __init__(self, page):
        self.page, self.tabs = page, []

    def open(self, url):
        self.tabs.append(driver.Tab(self.page.context, url, None if self.tabs else self.page))
        return self.tabs[-1]

    def leave(self):
        """Close every tab and forget all that the browser has stored, so that the next tab is a new user's."""
        while self.tabs:
            self.tabs.pop().stop_listening()
        for page in self.page.context.pages:
            if page != self.page:
                page.close()
        if self.page.url.startswith("http"):
            self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.context.clear_cookies()
        self.page.set_viewport_size(WINDOW)


@pytest.fixture
def user(kept_page):
    user = User(kept_page)
    yield user
    user.leave()


@pytest.fixture
def open_tab(user, server):
    """Opens tabs as one new user, and checks afterwards that the server met no unexpected error."""
    logged = len(server.log.read_text())
    yield lambda path="": user.open(f"{server.url}/{path}?draft=none")
    assert "Traceback" not in server.log.read_text()[logged:]
