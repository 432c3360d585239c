"""A setting stays until it is changed and belongs to something, and the open scenario counts on every page."""

import pytest

from engine import Scenario
from engine.desk.books.files import GivenFile
from engine.desk.saved.shelves import Shelves
from engine.positions.book.loss_limit import LossLimit
from engine.workspace.store import Workspace
from tests.pages.test_pages import SCENARIO, opened, words
from tests.pages.test_unsaved import click

MILD = Scenario(name="Mild", prices={"shocks": {"A": -0.01}})


def stored_tab():
    return Shelves().kept_tab("", "test")[1]


def report_page():
    app = opened("overview.py")
    app.session_state.session.options["report-backtest"] = False
    return app.switch_page("report.py").run()


def test_a_title_and_a_comment_stay_with_their_book_and_are_stored():
    app = report_page()
    app.text_area("report-comment").set_value("Hedged since May").run()
    app.text_input("report-title").set_value("For the board").run()
    assert (stored_tab().comments, stored_tab().titles) == ({"Book": "Hedged since May"}, {"Book": "For the board"})
    state = app.session_state.session
    first = state.book
    state.open_another(first.named("Other"), "Other")
    assert app.run().text_area("report-comment").value == ""
    assert app.text_input("report-title").value != "For the board"
    state.open_another(first, "Book")
    assert app.run().text_area("report-comment").value == "Hedged since May"
    assert app.text_input("report-title").value == "For the board"


def test_the_symmetric_adjustment_is_stored_with_the_tab():
    opened("library.py").number_input("library-adjustment").set_value(4.5).run()
    assert stored_tab().options["adjustment"] == 4.5


def test_severity_belongs_to_a_scenario_and_not_to_its_place():
    mild = Workspace().save(MILD, "x")
    app = opened("presentation.py")
    app.slider("severity").set_value(150).run()
    app.multiselect("chosen").set_value([mild.id, "draft"]).run()
    assert (app.title[0].value, app.slider("severity").value) == ("Mild", 100)
    assert click(app, "Next").slider("severity").value == 150


def test_the_rules_for_trading_stay_with_their_book_when_it_is_saved():
    app = opened("trades.py")
    state = app.session_state.session
    state.change(book=state.book.with_limits([LossLimit("es", 0.99, 0.01)]))
    app.session_state.trading = "Get within limits"
    app.run().multiselect("rules-among").set_value(["B"])
    app.session_state.trading = "Get within limits"
    click(app.run(), "Keep the book").session_state.trading = "Get within limits"
    assert app.run().multiselect("rules-among").value == ["B"]
    state.open_another(state.book.named("Other"), "Other")
    app.session_state.trading = "Get within limits"
    assert app.run().multiselect("rules-among").value == []


def test_the_sidebar_names_an_estimation_window():
    app = opened("overview.py")
    app.session_state.session.estimate(window=500)
    assert "Set: fitted to the last 500 days, 1,000 paths" in [caption.value for caption in app.run().sidebar.caption]


@pytest.mark.parametrize("page", ["trades.py", "compare.py"])
def test_the_open_scenario_is_counted_beside_saved_ones(page):
    mild = Workspace().save(MILD, "x")
    Workspace().save(SCENARIO.replace(prices=None), "x")
    app = opened(page)
    assert app.multiselect("chosen").value == ["draft", mild.id]
    app.multiselect("chosen").set_value([mild.id]).run()
    assert 'The open scenario, "Test", is not counted here.' in words(app)
    assert click(app, "Add it").multiselect("chosen").value == [mild.id, "draft"]


def test_a_refused_edit_is_explained_beside_its_control():
    app = opened("overview.py")
    app.session_state.session.refusals["seed"] = "Not that one."
    assert [error.value for error in app.run().sidebar.error] == [r"Not that one\."]
    assert not app.main.error
    assert not app.run().error


def test_a_table_of_scenarios_asks_before_it_replaces_saved_ones():
    Workspace().save(MILD, "x")
    app = opened("library.py")
    app.session_state["scenario-table"] = GivenFile("table.csv", b"Scenario,A (%)\nMild,-30\nNew,-20\n")
    app.session_state.library = "From and to a spreadsheet"
    click(app.run(), "Save them in the workspace")
    assert [saved.name for saved in Workspace().saved("scenario")] == ["Mild"]
    click(app, "Save these as copies")
    shocks = sorted(Workspace().open(saved).prices.shocks["A"] for saved in Workspace().saved("scenario"))
    assert shocks == [-0.3, -0.2, -0.01]
