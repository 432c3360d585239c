"""Ten browser sessions editing at once on loopback: no error, no leak between them, and flat memory.

python -m benchmarks.sessions [SECONDS]
"""

import re
import sys
import time

import numpy as np
import psutil

from benchmarks.timing import Scoreboard
from tests.browser.driver import PATIENCE, Tab, chromium, serving

SESSIONS = 10


def main(duration: float = 180) -> None:
    board, memory, leaks, rounds = Scoreboard(), [], 0, 0
    with chromium() as browser, serving() as server:
        tabs = [Tab.open(browser, f"{server.url}/dependence") for _ in range(SESSIONS)]
        for number, tab in enumerate(tabs):
            tab.fill("name", f"Session {number}")
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            rounds += 1
            dofs = [f"{2 + (rounds * SESSIONS + number) % 700 / 100:.3g}" for number in range(SESSIONS)]
            for tab, dof in zip(tabs, dofs, strict=True):  # no tab waits for its answer before the next one edits
                tab.widget("dof-exact").locator("input").fill(dof)
                tab.page.keyboard.press("Enter")
            for number, (tab, dof) in enumerate(zip(tabs, dofs, strict=True)):
                tab.page.get_by_text(re.compile(f"has {dof} degrees")).wait_for(timeout=PATIENCE)
                leaks += tab.widget("name").locator("input").input_value() != f"Session {number}"
            memory.append(psutil.Process(server.pid).memory_info().rss / 1e6)
        errors = sum(tab.page.get_by_test_id("stAlertContentError").count() for tab in tabs)
        errors += server.log.read_text().count("Traceback")
    board.check("errors", f"{errors} in {rounds * SESSIONS} edits over {duration:g} s", "none", not errors)
    board.check("another session's state shown", leaks, "never", not leaks)
    _, middle, last = (float(np.median(part)) for part in np.array_split(memory, 3))
    figure = f"{middle:,.0f} MB in the middle third, {last:,.0f} MB in the last"
    board.check("the server's memory", figure, "within 5%", last < 1.05 * middle)
    board.close()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
