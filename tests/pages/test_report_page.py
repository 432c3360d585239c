"""The Report page and `stressboard report` give the same report."""

import json

from streamlit.testing.v1 import AppTest

from engine import Scenario, Settings
from engine.desk.books.source import Source
from engine.desk.editors.draft import Draft
from engine.desk.server.locations import DASHBOARD
from engine.desk.values import LossLimit
from pages.parts.answers import downloads
from pages.parts.shell.drafts import _Kept
from pages.parts.state import Session
from tests.samples import known_table

FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.2}})


def test_the_page_and_the_command_give_the_same_report(cli, tmp_path, monkeypatch):
    known_table(330, 2).to_csv(prices := tmp_path / "prices.csv")
    (scenario := tmp_path / "fall.json").write_text(FALL.to_json())
    offered = []
    monkeypatch.setattr(downloads, "report_downloads", lambda report, worded: offered.append((report, worded)))
    app = AppTest.from_file(DASHBOARD / "pages" / "shell.py", default_timeout=300)
    book = Source([prices]).book().with_limits([LossLimit("es", 0.99, 0.15)])
    app.session_state.session = state = Session(Draft(book, FALL), Settings(5, 1000))
    app.session_state.kept, state.chosen = _Kept("test"), ["draft"]
    app.run().switch_page("report.py").run()
    assert offered[-1][0].waiting, "the page is drawn before its backtests are done"
    for name in ("evidence", "backtest"):
        state.jobs[name].job.wait()
        app.run()
    report, worded = offered[-1]
    state.titles[state.draft.book_key], state.comments[state.draft.book_key] = "June", "Typed after the last run."
    report = worded(report)
    assert (report.title, report.waiting) == ("June", False)

    flags = "--scenario", scenario, "--limit", "es99=15%", "--paths", 1000, "--horizon", 5, "--out", tmp_path / "r.csv"
    record = cli.json("report", prices, *flags, "--comment", "Typed after the last run.")
    assert record["backtest"]
    assert record["trades"]["within_limits"]["met"]
    assert json.loads(json.dumps(report.record())) == record
