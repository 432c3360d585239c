"""Every page, without a browser."""

import json
import re
from dataclasses import replace

import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from engine import Portfolio, Scenario, Settings
from engine.desk.books.files import GivenFile
from engine.desk.editors.draft import Draft
from engine.desk.server.locations import DASHBOARD
from engine.market.estimation import Estimation
from engine.workspace.store import Workspace
from pages.parts.shell.drafts import _Kept
from pages.parts.state import Session
from tests.samples import book_with, known_table

PAGES = sorted(file.name for file in (DASHBOARD / "pages").glob("[a-z]*.py") if file.stem != "shell")
TABS = {
    "backtest.py": ("evidence", ["Crash replays", "Methods and windows"]),
    "changes.py": ("changes", ["Through time", "New prices and positions"]),
    "history.py": ("history", ["Day by day, and the worst stretches"]),
    "library.py": ("library", ["From and to a spreadsheet"]),
    "overview.py": ("bad", [True]),
    "prices.py": ("similar", [True]),
    "sensitivity.py": ("sensitivity", ["Tornado", "Ladder", "Heatmap"]),
    "trades.py": ("trading", ["Best single hedges", "Get within limits"]),
    "workspace.py": ("shelves", ["Books", "Runs", "Trade lists", "Export and import"]),
}
SCENARIO = Scenario(name="Test", volatility={"current": {"*": 2}}, prices={"shocks": {"A": -0.1}})


def opened(page, assets=3, scenario=SCENARIO, paths=1000):
    table = known_table(530, assets)
    app = AppTest.from_file(DASHBOARD / "pages" / "shell.py", default_timeout=120)
    book = book_with("Book", table, replace(Portfolio.equal(list(table)), groups={"A": "Banks"}))
    app.session_state.session = Session(Draft(book, scenario), Settings(5, paths))
    app.session_state.kept = _Kept("test")
    app.run()
    return app.switch_page(page).run()


def words(app):
    return " ".join(text.value for text in (*app.markdown, *app.caption)).replace("\\", "").replace("\u2060", "")


def assert_sound(app):
    """No error, no NaN or infinity in words, and charts that pass Plotly's validation, which the pages skip."""
    for _, job in app.session_state.session.jobs.values():
        job.wait()
        assert not job.errors
    assert not app.exception
    assert not [error.value for error in app.error]
    assert not re.search(r"\b(nan|inf|None)\b", words(app))
    for chart in app.get("plotly_chart"):
        go.Figure(json.loads(chart.proto.spec))


@pytest.mark.parametrize("assets", [1, 3])
@pytest.mark.parametrize("page", PAGES)
def test_every_page_and_tab(page, assets):
    app = opened(page, assets)
    assert app.title
    assert_sound(app)
    key, tabs = TABS.get(page, ("why", [True]))
    for tab in tabs:
        for _ in range(2 if page == "backtest.py" else 1):  # once to start the work, once to show it
            app.session_state[key] = tab
            assert_sound(app.run())


@pytest.mark.parametrize("assets", [1, 3])
def test_every_tab_of_the_one_day_models(assets):
    app = opened("backtest.py", assets)
    app.session_state.tested = "book"
    for tab in ("League table", "Through time", "Every setting", "Dependence", "Regimes", "Books"):
        for _ in range(2):
            app.session_state.backtest = tab
            assert_sound(app.run())


def test_a_method_and_window_are_adopted_with_a_click():
    app = opened("backtest.py")
    for _ in range(2):
        app.session_state.evidence = "Methods and windows"
        assert_sound(app.run())
    assert "robust method on the whole history, passes on 55 separate 5-day stretches" in words(app)
    app.session_state.evidence = "Methods and windows"
    next(button for button in app.button if button.label == "Classic, last 500 days").click().run()
    assert app.session_state.session.book.estimation == Estimation("classic", 500)
    assert "by the classic method on the last 500 days" in words(app.switch_page("overview.py").run())


def test_the_headline_gets_its_range_and_the_validator_a_second_fit():
    app = opened("overview.py")
    assert_sound(app)
    assert "2 estimation windows and 8 refits" in words(app.run())
    assert_sound(app.switch_page("model.py").run().toggle("copulae").set_value(True).run())
    assert "The correlations differ by at most 0.00" in words(app.run())


def test_own_figures_get_the_same_review():
    app = opened("backtest.py")
    pnl = 1e6 * known_table(400, 1).pct_change().dropna().set_axis(["P&L"], axis=1)
    app.session_state.own_file = GivenFile("own.csv", pnl.assign(**{"VaR 99%": 9000.0}).to_csv().encode())
    app.session_state.tested = "own"
    assert f"own.csv fails with {(pnl < -9000).sum().iloc[0]} exceptions" in app.run().markdown[0].value.replace(
        "\\", ""
    )
    assert_sound(app)


def test_the_matlab_switch_sets_and_restores_its_conventions():
    app = opened("overview.py")
    state = app.toggle("matlab").set_value(True).run().session_state.session
    assert (state.scenario.prices.others, state.scenario.prices.aftershock, state.scenario.volatility.current) == (
        "last",
        False,
        {},
    )
    assert app.metric[1].label.endswith("log")
    assert "by the classic method" in words(app)
    assert app.toggle("matlab").set_value(False).run().session_state.session.scenario == SCENARIO
    assert "by the robust method" in words(app)


def test_a_book_given_in_money_starts_as_held():
    app = opened("portfolio.py")
    app.segmented_control("amounts").set_value("value").run()
    assert not app.session_state.session.book.portfolio.rebalance
    app.toggle("rebalance").set_value(True).run()
    assert app.segmented_control("amounts").set_value("quantity").run().session_state.session.book.portfolio.rebalance


def test_a_group_is_shocked_as_one():
    app = opened("prices.py", scenario=Scenario())
    app.multiselect("price-assets").set_value(["Banks (group of 1)", "C"]).run()
    assert app.slider("shock").set_value(-20.0).run().session_state.session.scenario.prices.shocks == {
        "group:Banks": -0.2,
        "C": -0.2,
    }


def test_a_pasted_matrix_and_a_change_of_family():
    app = opened("dependence.py")
    app.text_area("pasted").set_value("\tc\ta\nc\t1\t0,8\na\t0,8\t1").run()
    next(button for button in app.button if button.label == "Use these cells").click().run()
    assert app.session_state.session.scenario.dependence.correlations == (("C", "A", 0.8),)
    app.selectbox("family").set_value("clayton").run()
    assert "no place for some" in app.info[0].value
    assert app.slider("tau").set_value(0.6).run().session_state.session.scenario.dependence.tau == 0.6
    assert_sound(app)


def test_a_link_says_which_assets_are_missing():
    saved = Workspace().save(SCENARIO.replace(prices={"shocks": {"A": -0.3, "Gold": 0.1, "Oil": 0.1}}), "x")
    app = opened("overview.py", scenario=Scenario())
    app.query_params["scenario"] = saved.id
    assert "Gold and Oil" in app.run().error[0].value
    next(button for button in app.button if button.label.startswith("Open it without")).click().run()
    assert app.session_state.session.scenario.prices.shocks == {"A": -0.3}


def test_a_slow_run_gets_a_first_answer_and_is_then_refined(monkeypatch):
    monkeypatch.setattr("engine.simulation.settings._QUICK_WORK", 1e6)
    with monkeypatch.context() as unrefined:
        unrefined.setattr("pages.parts.running.refine", lambda: None)
        app = opened("volatility.py", paths=50_000)
        assert re.match(r"First answer from 1,000 paths. Its standard error is ±", app.info[0].value)
        first = app.metric[1].value
    assert not app.run().info
    assert app.metric[1].value != first


def test_another_book_is_presented_from_its_first_scenario():
    app = opened("presentation.py")
    assert "2 of " in words(app.button("next").click().run())
    state = app.session_state.session
    state.open_another(state.book.named("Other"), "Other")
    assert "1 of " in words(app.run())
