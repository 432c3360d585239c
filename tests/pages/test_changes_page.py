"""The Changes page."""

from engine.desk.saved.shelves import Shelves
from tests.pages.test_pages import assert_sound, opened, words


def on_tab(app, tab):
    app.session_state.changes = tab
    return app.run()


def test_one_action_records_the_runs_which_can_then_be_compared_and_drawn():
    app = opened("changes.py")
    assert "From 2007-12-11 to 2008-01-11, ES 99%" in words(app)
    on_tab(app, "New prices and positions")
    app.session_state.changes = "New prices and positions"
    next(button for button in app.button if button.label.startswith("Update")).click().run()
    rows = Shelves().runs("Book")
    assert "Baseline" in [row.scenario for row in rows]
    assert Shelves().saved("book")[0].name == "Book"
    assert "the worst of the latest runs" in words(on_tab(app, "Through time"))
    assert_sound(app)
    on_tab(app, "Why it changed").selectbox(key="change-from").select(rows[0].saved.id).run()
    assert "On the prices of 2008-01-11" in words(app)
    assert "Also changed: the scenario" in words(app)
    assert_sound(app)
