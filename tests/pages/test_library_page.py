"""The Library page, and blocks of correlations."""

import re
from dataclasses import replace

from engine import Portfolio, Scenario
from tests.pages.test_pages import assert_sound, opened, words
from tests.pages.test_trades_page import press
from tests.samples import book_with, known_table


def test_one_click_ranks_the_library_and_another_compares_its_worst():
    app = press(opened("library.py"), "Run the library on this book")
    assert_sound(app)
    assert '"Solvency II: type 2 equities" is the worst' in words(app.run())
    assert "not a regulatory filing" in words(app)
    press(app, "Compare the worst 4")
    assert 'Of 4 scenarios, "Solvency II: type 2 equities" is the worst' in words(app)


def test_the_button_adopts_the_entry_that_the_headline_names_until_another_is_chosen():
    app = press(opened("library.py", scenario=Scenario()), "Run the library on this book")
    assert_sound(app)
    worst = re.search(r'"([^"]+)" is the worst', words(app.run()))[1]
    assert app.selectbox(key="library-entry").value == worst
    other = app.selectbox(key="library-entry").options[1]
    assert app.selectbox(key="library-entry").select(other).run().run().selectbox(key="library-entry").value == other
    app.selectbox(key="library-entry").select(worst).run()
    press(app, "Make this the scenario")
    assert app.session_state.session.scenario.name == worst


def test_a_chosen_scenario_that_another_book_cannot_run_is_named_and_not_dropped():
    app = opened("compare.py")
    app.session_state.session.chosen = ["draft", "ready Oil collapses"]
    assert '"Oil collapses" is left out' in app.run().warning[0].value.replace("\\", "")


def test_one_control_sets_a_block_and_a_large_book_is_shown_by_group():
    app, table = opened("dependence.py"), known_table(400, 14)
    groups = {name: "Banks" if place < 4 else "Food" for place, name in enumerate(table)}
    state = app.session_state.session
    state.change(book=book_with("Large", table, replace(Portfolio.equal(list(table)), groups=groups)))
    app.run().multiselect(key="dependence-assets").select("Banks (group of 4)").run()
    app.selectbox(key="dependence-with").select("Everything else").run()
    press(app, "Move")
    assert state.scenario.dependence.correlations == (("group:Banks", "*", 0.9),)
    assert "Each cell is the mean of a block. Boxed cells were moved by the repair" in words(app)
    assert_sound(app)
