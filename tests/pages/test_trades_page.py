"""The Trades page."""

import pytest

from engine import Scenario
from engine.desk.saved.shelves import Shelves
from engine.positions.book.loss_limit import LossLimit
from tests.pages.test_pages import assert_sound, opened, words


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_a_trial_leaves_the_book_until_it_is_applied_and_undo_takes_that_back():
    app = opened("trades.py")
    state = app.session_state.session
    book = state.book
    assert "The best single hedge there is to sell" in words(app)
    press(app, "Add")
    assert "This trade takes ES 99%" in words(app)
    assert state.book is book
    press(app, "Apply to the book")
    assert state.book.portfolio.weights["A"] == pytest.approx(1 / 3 - 0.05)
    assert not state.draft.trades.trades
    press(app, "Undo")
    assert (state.book, state.draft.trades.changes) == (book, {"A": -0.05})


@pytest.mark.parametrize("way", ["Sell a future", "Buy a put", "Sell a call"])
def test_a_derivative_on_a_book_of_shares_is_saved_and_survives_a_reload(way):
    app = opened("trades.py")
    app.selectbox(key="trade-way").select(way).run()
    press(app, "Add")
    assert_sound(app)
    assert "held, not rebalanced daily" in words(app)
    app.text_input(key="trades-name").input("Hedge").run()
    press(app, "Save the list")
    shelves, listed = Shelves(), app.session_state.session.draft.trades
    assert listed.trades[0].instrument
    assert shelves.open(shelves.saved("trade list")[0]) == listed
    assert shelves.kept_tab("", "test")[1].draft.trades == listed


def test_the_search_fills_the_list_shows_the_fresh_figure_and_is_applied_in_place():
    app = opened("trades.py", paths=10_000)
    state = app.session_state.session
    state.change(book=state.book.with_limits([LossLimit("es", 0.99, 0.1)]))
    for _ in range(2):
        app.session_state.trading = "Get within limits"
        app.run()
    app.session_state.trading = "Get within limits"
    press(app, "Find the least trading")
    assert "Every limit then holds" in words(app)
    assert any("On fresh draws" in table.value for table in app.dataframe)
    book, changes = state.book, state.draft.trades.changes
    assert all(change < 0 for change in changes.values())
    app.session_state.trading = "Get within limits"
    press(app, "Apply to the book")
    assert state.book.portfolio.weights == pytest.approx({name: 1 / 3 + changes.get(name, 0) for name in "ABC"})
    assert not state.draft.trades.trades
    assert "Every limit holds" in words(app)
    press(app, "Undo")
    assert (state.book, state.draft.trades.changes) == (book, changes)


def test_the_hedge_on_offer_is_the_one_that_the_sentence_names():
    app = opened("trades.py")
    state = app.session_state.session
    for asset in "AB":
        state.edit(Scenario(name="Fall", prices={"shocks": {asset: -0.9}, "others": "flat"}))
        state.chosen, app.session_state.trading = ["draft"], "Best single hedges"
        assert f"is to sell {asset}" in words(app.run())
        assert app.selectbox(key="hedge-chosen").value == f"Sell 5.0% {asset}"
