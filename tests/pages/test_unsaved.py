"""Work is marked until it is saved, and never dropped without a question."""

import pytest

from engine import Scenario, demo_book
from engine.desk.editors.ready import ready_scenarios
from engine.desk.questions import results
from engine.desk.saved.shelves import Shelves
from engine.positions.book.loss_limit import LossLimit
from engine.workspace.store import Workspace
from tests.pages.test_pages import SCENARIO, opened, words


def click(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def with_a_limit_set_after_saving():
    app = opened("overview.py")
    state = app.session_state.session
    assert " (unsaved)" in words(app)
    assert " (unsaved)" not in words(click(app, "Keep the book"))
    Workspace().save(state.book.named("Other"), "x")
    state.change(book=state.book.with_limits([LossLimit("es", 0.99, 0.3)]))
    app.switch_page("workspace.py").session_state.shelves = "Books"
    assert " (unsaved)" in words(app.run())
    app.session_state.shelves = "Books"
    app.button("shelf-open").click().run()
    assert state.book.name == "Book"
    assert "would drop your unsaved changes to the book" in app.warning[0].value
    return app


@pytest.mark.parametrize(
    ("answer", "name", "stored_limits"),
    [("Save, then open", "Other", 1), ("Open without saving", "Other", 0), ("Keep what is open", "Book", 0)],
)
def test_opening_another_book_asks_first(answer, name, stored_limits):
    app = click(with_a_limit_set_after_saving(), answer)
    workspace = Workspace()
    (saved,) = (one for one in workspace.saved("book") if one.name == "Book")
    assert (app.session_state.session.book.name, len(workspace.open(saved).limits)) == (name, stored_limits)
    assert not app.warning


def test_a_link_asks_before_it_drops_an_edited_scenario():
    saved = Workspace().save(Scenario(name="Linked", dependence={"dof": 3}), "x")
    app = opened("overview.py")
    assert app.title[0].value.replace("\\", "") == "Test (unsaved)"
    app.query_params["scenario"] = saved.id
    assert app.run().session_state.session.scenario == SCENARIO
    assert click(app, "Save, then open").title[0].value == "Linked"
    assert Workspace().holds(SCENARIO)


def test_compare_says_when_it_shows_the_saved_version():
    saved = Workspace().save(SCENARIO.replace(prices=None), "x")
    app = opened("compare.py")
    app.multiselect(key="chosen").set_value([saved.id]).run()
    assert "is shown here as it was saved" in app.warning[0].value
    assert click(app, "Show the edited version").session_state.session.chosen == ["draft"]
    assert not [warning for warning in app.warning if "as it was saved" in warning.value]


def test_an_edit_during_the_write_of_the_draft_is_written_too(monkeypatch):
    app = opened("overview.py")
    state, write = app.session_state.session, Workspace.keep_draft

    def interrupted(*arguments):
        write(*arguments)
        state.edit(state.scenario.replace(name="Later"))

    state.edit(state.scenario.replace(name="Earlier"))
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "keep_draft", interrupted)
        app.run()
    app.run()
    assert Workspace().draft("").content["scenario"]["name"] == "Later"


def test_a_click_from_a_tab_whose_user_is_no_longer_admitted_saves_nothing(monkeypatch):
    app = opened("overview.py")
    monkeypatch.setattr("pages.parts.shell.sign_in.is_admitted", lambda: False)
    assert "no longer signed in" in click(app, "Save").error[0].value
    assert not Workspace().saved("scenario")


def versions(kind):
    return [(saved.name, saved.number) for saved in Workspace().saved(kind)]


def test_a_ready_scenario_is_saved_edited_and_saved_again_as_one_item():
    app = opened("overview.py", scenario=Scenario())
    state, ready = app.session_state.session, ready_scenarios(app.session_state.session.book.prices)[0]
    state.load(ready)
    app = click(click(app.run(), "Save"), "Save")
    assert "already saved as it is" in app.info[0].value
    state.edit(state.scenario.replace(dependence={"dof": 7}))
    app = click(app.run(), "Save")
    assert versions("scenario") == [(ready.name, 2)]
    state.undo()
    assert "Unsaved changes" in words(app.run())
    app = click(app, "Save")
    assert (Workspace().holds(ready), versions("scenario"), list(app.warning)) == (True, [(ready.name, 3)], [])


def test_a_demo_book_edited_back_to_its_default_is_unsaved():
    app = opened("overview.py", scenario=Scenario())
    state = app.session_state.session
    state.open_another(demo_book().with_limits([LossLimit("es", 0.99, 0.3)]), "demo")
    app = click(app.run(), "Keep the book")
    state.change(book=demo_book())
    assert " (unsaved)" in words(app.run())


def test_reset_asks_and_a_taken_name_is_asked_about_before_it_goes_on():
    Workspace().save(SCENARIO.replace(prices=None), "Ann")
    app = click(click(opened("overview.py"), "Reset"), "Save, then open")
    assert (app.session_state.session.scenario, "is saved as" in app.warning[0].value) == (SCENARIO, True)
    click(app, "Save mine as a copy")
    assert (app.session_state.session.scenario, versions("scenario")) == (Scenario(), [("Test (copy)", 1), ("Test", 1)])


def test_a_save_takes_in_anothers_change_and_shows_it():
    app = click(opened("overview.py"), "Keep the book")
    state, limit = app.session_state.session, LossLimit("es", 0.99, 0.3)
    Workspace().save(state.book.with_limits([limit]), "Ann")
    state.change(book=state.book.with_amounts("weight", {"A": 1}))
    app = click(app.run(), "Keep the book")
    assert "changes of version 2" in app.info[0].value
    assert (state.book.limits, state.book.holdings.weights, Workspace().holds(state.book)) == ((limit,), {"A": 1}, True)


@pytest.mark.parametrize(
    ("answer", "books", "runs"), [("Rename it", [("New", 1)], 1), ("Save as a new book", [("New", 1), ("Book", 1)], 0)]
)
def test_a_new_name_for_a_saved_book_is_asked_about_and_keeps_its_comment(answer, books, runs):
    app = opened("portfolio.py")
    state = app.session_state.session
    state.comments[state.draft.book_key] = "Hedged"
    Shelves().save_run(state.book, results.run(state.setup, SCENARIO), "x")
    app = click(click(app, "Save book").text_input("book-name").set_value("New").run(), answer)
    assert (state.book.name, versions("book"), len(Shelves().runs("New"))) == ("New", books, runs)
    assert (state.comments[state.draft.book_key], " (unsaved)" in words(app)) == ("Hedged", False)
