import numpy as np
import pytest

from engine import Scenario, StressboardError
from engine.desk.editors import blocks, dependence, editing
from engine.desk.editors.draft import Draft
from engine.desk.editors.ready import all_ready_scenarios
from engine.desk.editors.targets import Target
from engine.desk.questions import fitting, results


def test_a_current_multiplier_acts_on_the_first_day_and_fades(setup):
    scenario = editing.multiply_volatility(setup, Scenario(), {"current": {"B": 3}})
    assert editing.multipliers(setup, scenario, "current") == {"A": 1, "B": 3, "C": 1}
    found = editing.volatilities(results.run(setup, scenario))
    assert found.first_day / found.today == pytest.approx([1, 3, 1])
    assert found.today[1] < found.last_day[1] < found.first_day[1]


def test_shocks_are_typed_in_percent_and_shown_without_a_result(setup):
    scenario = editing.shock_prices(setup, Scenario(), {"A": -7.3})
    unrun = editing.shocks(setup, scenario, None)
    assert (unrun.given, list(unrun.weights)) == ({"A": -0.073}, [0.6, 0.5, -0.3])
    assert np.isnan(unrun.moves).all()
    assert editing.shocks(setup, scenario, results.run(setup, scenario)).moves[0] == pytest.approx(-0.073)


def test_the_editor_shows_the_matrix_as_entered_and_the_repair_beside_it(setup):
    scenario = dependence.correlate(Scenario(), {("A", "B"): 0.9, ("A", "C"): 0.9, ("B", "C"): -0.9})
    copula, used = (
        dependence.copula(setup, fitting.fit(setup), scenario),
        results.run(setup, scenario).stressed.correlations.used,
    )
    found = blocks.matrix(
        copula, used, [Target.of("C")], [Target.of("B"), Target("Both", (), ("A", "B")), Target.of("C")]
    )
    np.testing.assert_allclose(found.entered, [[-0.9, 0, np.nan]], atol=1e-12)
    assert found.used[0, 0] == used[2, 1] > -0.9
    assert [dependence.choose_family(scenario, family)[1] for family in ("gaussian", "clayton")] == [False, True]
    with pytest.raises(StressboardError, match="always 1"):
        dependence.correlate(scenario, {("A", "A"): 0.5})


def test_a_ready_scenario_is_marked_once_its_levers_change(setup):
    ready = all_ready_scenarios()[0]
    draft = Draft(setup.book, ready)
    assert draft.edited(ready).scenario.name == ready.name
    assert draft.edited(editing.shock_prices(setup, ready, {"A": -1})).scenario.name == f"{ready.name} (edited)"
