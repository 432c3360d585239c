from dataclasses import replace

import pytest

from engine import Scenario, StressboardError
from engine.desk.editors.draft import Draft
from engine.desk.questions import results
from engine.desk.saved.shelves import Shelves, at_stake, repeat_run
from engine.desk.saved.tabs import Tab

FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.1}})


def test_a_saved_run_repeats_and_a_changed_figure_shows(setup):
    shelves = Shelves()
    run = shelves.run(shelves.save_run(setup.book, results.run(setup, FALL), "x").id)
    assert repeat_run(run) == 0
    changed = run.figures | {"stress.es.0.99": run.figures["stress.es.0.99"] + 0.01}
    assert repeat_run(replace(run, figures=changed)) == pytest.approx(0.01)
    with pytest.raises(StressboardError, match="is a scenario, not a run"):
        shelves.run(shelves.save(FALL, "x").id)


def test_a_tab_comes_back_for_its_owner_only(setup):
    shelves, tab_id = Shelves(), Shelves.new_key()
    rest = setup.settings, 0.95, True, ["draft"], {"Fund": "Hedged"}, {"Fund": "Board"}, {"adjustment": 2.5}
    shelves.keep_tab(tab_id, "ann", Tab(Draft(setup.book, FALL, matlab=True), *rest))
    found, tab = shelves.kept_tab("ann", None)
    assert (found, tab.draft.scenario, tab.draft.matlab) == (tab_id, FALL, True)
    assert tab[1:] == rest
    assert shelves.kept_tab("bob", tab_id) is None


def test_only_what_is_unsaved_and_would_be_replaced_is_at_stake(setup):
    draft = Draft(setup.book, FALL)
    without_a = setup.book.with_amounts("weight", {"B": 1})
    assert at_stake(draft, setup.book.named("Other"), None, None) == ("book",)
    assert at_stake(draft, without_a, None, None) == ("book", "scenario")
    assert at_stake(draft, None, Scenario(), loaded=FALL) == ()
    Shelves().save(setup.book, "x")
    assert at_stake(draft, without_a, None, None) == ("scenario",)
