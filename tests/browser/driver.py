"""Starting the dashboard and working it in Chromium. Shared by the tests, the benchmarks and the screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.runs import Runs

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None
)
PATIENCE = 180_000
expect.set_options(timeout=15_000)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command=None, port=None, env=None, cwd=None, health="/_stcore/health"):
    """Yield the process of a fresh server, with its address as `url`. `{port}` in the command is filled in."""
    port = port or free_port()
    command = command or [sys.executable, "-m", "engine", "serve", "--no-browser", "--port", "{port}"]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder) / "log", "w+") as log:
        environment = os.environ | {"STRESSBOARD_WORKSPACE": folder} | (env or {})
        arguments = [str(part).replace("{port}", str(port)) for part in command]
        process = subprocess.Popen(arguments, cwd=cwd or ROOT, env=environment, stdout=log, stderr=log)
        process.url, process.log = f"http://127.0.0.1:{port}", Path(log.name)
        try:
            _wait_until_up(process, health)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _wait_until_up(process, health):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return direct.open(process.url + health, timeout=2).close()
        except OSError:
            time.sleep(0.03)
    raise RuntimeError(f"The server did not start:\n{process.log.read_text()}")


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-gpu", "--disable-software-rasterizer", *flags]
        )
        yield browser
        browser.close()


class Tab:
    """One browser tab on the dashboard."""

    def __init__(self, context, url, page=None):
        self.page = page or context.new_page()
        self.runs = Runs(self.page)
        self.requests = []
        self.page.on("request", self._note_request)
        self.page.goto(url)
        self.wait_for_page()

    def _note_request(self, request):
        self.requests.append(request.url)

    def stop_listening(self):
        """Free the page for another `Tab`."""
        self.page.remove_listener("request", self._note_request)
        self.page.remove_listener("websocket", self.runs.listen)

    def reload(self):
        self.page.reload()
        self.wait_for_page()

    def wait_for_page(self):
        self.page.get_by_test_id("stMain").locator("h1").first.wait_for(timeout=PATIENCE)
        self.settle()

    @classmethod
    def open(cls, browser, url, width=1440, height=900, **options):
        return cls(browser.new_context(viewport={"width": width, "height": height}, **options), url)

    def settle(self):
        """Wait until the server has finished all that was asked of it, and the page has drawn the answer."""
        asked = None
        while asked != self.runs.asked:
            asked = self.runs.asked
            self._wait_until(lambda: not self.runs.unfinished, "The server did not finish its run")
            self._wait_until_drawn()

    def _wait_until(self, done, failure):
        deadline = time.monotonic() + PATIENCE / 1000
        while not done():
            assert time.monotonic() < deadline, failure
            self.page.wait_for_timeout(25)  # Playwright delivers events only while it is being called

    def _wait_until_drawn(self):
        """Idle for longer than a widget holds back an edit, and for several frames, since one can take that long."""
        self.page.evaluate("window.idle = {since: performance.now(), frames: 0}")
        self.page.wait_for_function(
            """() => {
                const drawn = document.querySelector('[data-test-script-state="notRunning"]')
                    && !document.querySelector('[data-testid="stSkeleton"]')
                    && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
                        .every(chart => chart.querySelector('.main-svg'));
                if (!drawn) window.idle = {since: performance.now(), frames: 0};
                return ++window.idle.frames > 10 && performance.now() - window.idle.since > 450;
            }""",
            timeout=PATIENCE,
        )

    @contextmanager
    def _sending(self):
        """For an action that reaches the server only after a delay."""
        asked = self.runs.asked
        yield
        self._wait_until(lambda: self.runs.asked > asked, "The browser sent nothing to the server")

    def go(self, title, section=None):
        if section:
            self.page.get_by_test_id("stTopNavSection").filter(has_text=section).locator("visible=true").first.click()
        self.page.get_by_role("menuitem" if section else "link", name=title, exact=True).locator(
            "visible=true"
        ).first.click()
        self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).locator("visible=true").first.click()
        self.settle()

    def toggle(self, text):
        self.page.get_by_text(text, exact=True).click()
        self.settle()

    def widget(self, key):
        return self.page.locator(f".st-key-{key}")

    def fill(self, key, text):
        field = self.widget(key).locator("input")
        field.fill(text)
        field.press("Enter")
        self.settle()

    def choose(self, key, *options):
        for option in options:
            self.widget(key).locator("input").click()
            self.page.get_by_role("option", name=option).first.click()
            self.page.keyboard.press("Escape")
            self.settle()

    def upload(self, key, *paths):
        with self._sending():
            self.page.locator(f'[class*="st-key-{key}"] input[type=file]').set_input_files(paths)
        self.settle()

    def grid(self, name):
        return self.page.locator(f'[class*="st-key-{name}-"]')

    def type_in_cell(self, name, row, column, text, settle=True):
        """Columns count from 0, which holds the names."""
        place = {"x": 60, "y": 35 + 30 * row + 14}
        self.grid(name).locator(".dvn-scroller").hover(position=place)
        self.grid(name).locator(".dvn-scroller").click(position=place, delay=80)  # the grid misses an instant click
        expect(self.cell(name, row, 0)).to_have_attribute("aria-selected", "true")
        for passed in range(column):
            self.page.keyboard.press("ArrowRight")
            expect(self.cell(name, row, passed + 1)).to_have_attribute("aria-selected", "true")
        self.page.keyboard.press("Enter")
        field = self.page.locator(".gdg-input")
        expect(field).to_be_focused()
        field.fill(text)
        self.page.wait_for_timeout(100)
        expect(field).to_have_value(text)
        with self._sending():
            field.press("Enter")
            field.wait_for(state="detached")
        if settle:
            self.settle()

    def cell(self, name, row, column):
        return self.grid(name).get_by_test_id(f"glide-cell-{column}-{row}")

    def curves(self, key="distribution"):
        """The lines of a chart by the first part of their names, as x values."""
        traces = self.widget(key).locator(".js-plotly-plot").evaluate("chart => chart.data")
        return {trace["name"].split(":")[0]: trace["x"] for trace in traces if trace.get("mode") == "lines"}

    def clipped(self):
        return self.page.evaluate(Path(__file__).with_name("clipping.js").read_text().partition("\n")[2])

    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
