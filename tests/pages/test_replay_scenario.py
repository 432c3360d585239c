"""A scenario that only replays history has the replay as its result on every page."""

import numpy as np
import pytest

from engine import Scenario, StressboardError
from engine.desk.questions import results, sensitivity
from engine.desk.saved.shelves import Shelves, repeat_run
from engine.report.formats import percent
from tests.pages.test_pages import assert_sound, opened, words
from tests.samples import known_table

REPLAY = Scenario(name="Replay", historical={"from": "2006-06-01", "to": "2007-06-01"})


def replayed_shortfall():
    prices = known_table(530)["2006-06-01":"2007-06-01"].to_numpy()
    returns = np.sort((prices[5:] / prices[:-5] - 1).mean(axis=1))
    return percent(-returns[: round(0.01 * len(returns))].mean())


@pytest.mark.parametrize("page", ["prices.py", "volatility.py", "dependence.py", "history.py"])
def test_an_editors_cards_show_the_replay(page):
    app = opened(page, scenario=REPLAY)
    assert_sound(app)
    assert {card.label: card.value for card in app.metric}["Replay ES 99%"] == replayed_shortfall()


def test_sensitivity_sets_the_replay_against_the_baseline_and_varies_nothing():
    app = opened("sensitivity.py", scenario=REPLAY)
    assert_sound(app)
    assert f"to {replayed_shortfall()}: history instead of the model" in words(app)
    assert not app.tabs
    with pytest.raises(StressboardError, match="no levers to vary"):
        sensitivity.tornado(app.session_state.session.setup, REPLAY, 0.99)


def test_a_saved_replay_is_repeated_with_the_same_figures():
    state, shelves = opened("overview.py", scenario=REPLAY).session_state.session, Shelves()
    saved = shelves.save_run(state.book, results.run(state.setup, REPLAY), "")
    assert repeat_run(shelves.run(saved.id)) < 1e-9
