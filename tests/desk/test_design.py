from dataclasses import replace

import pytest

from engine import Scenario, Settings
from engine.desk.questions import design, results, sensitivity


def test_the_three_reverse_questions_agree(setup):
    worst = design.reverse(setup, years=5)
    assert design.reverse(setup, loss=worst.loss).moves == pytest.approx(worst.moves)
    assert design.reverse(setup, distance=worst.plausibility.distance).loss == pytest.approx(worst.loss)
    assert design.reverse(setup, years=50).loss > worst.loss


def test_the_last_step_of_a_ladder_is_a_scenario_with_its_figures(setup):
    lever = next(lever for lever in sensitivity.levers(setup, Scenario()) if lever.kind == "volatility")
    found = sensitivity.ladder(setup, Scenario(name="Base"), sensitivity.Axis(lever, [1, 3]))
    assert found.last.name == ""
    assert results.run(setup, found.last).stress.measures.es[0.99] == pytest.approx(found.runs[-1].es[0.99])


@pytest.mark.parametrize(("paths", "fewer"), [(1000, 1000), (100_000, 10_000)])
def test_a_study_takes_fewer_paths(setup, paths, fewer):
    assert sensitivity.on_fewer_paths(replace(setup, settings=Settings(5, paths))).settings == Settings(5, fewer)
