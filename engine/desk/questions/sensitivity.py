"""What a scenario's risk depends on. A lever's values replace the scenario's own, and `level` is that of ES."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.analyses.levers import Lever, levers_of
from engine.analyses.sensitivity import Study
from engine.desk.questions.fitting import fit
from engine.desk.setup import Setup
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Scenario
from engine.simulation.measures import Measures

MOST_PATHS = 10_000
NO_LEVERS = (
    "This scenario replays history as it happened, so it has no levers to vary. To vary that period, refit the model "
    "on its window on the History page."
)


class Axis(NamedTuple):
    """A lever, and the values to set it to."""

    lever: Lever
    values: list[float]


@dataclass(frozen=True, eq=False)
class Ladder:
    """The measures at each step, and the scenario of the `last`."""

    runs: list[Measures]
    last: Scenario


def levers(setup: Setup, scenario: Scenario) -> list[Lever]:
    """Return what can be varied in `scenario`."""
    return levers_of(setup.portfolio, scenario)


def has_levers(setup: Setup, scenario: Scenario) -> bool:
    """Tell whether `scenario` can be varied. Any lever would turn a replay into a simulation of today's model."""
    return not setup.resolved(scenario).run.only_replays


def on_fewer_paths(setup: Setup) -> Setup:
    """Return the `setup` with few enough paths to run a hundred scenarios while the user waits."""
    quick = setup.quick().settings
    return replace(setup, settings=replace(quick, paths=min(quick.paths, MOST_PATHS)))


def tornado(
    setup: Setup, scenario: Scenario, level: float, progress: Progress = silent
) -> dict[str, tuple[float, float]]:
    """Return the change in ES as each lever goes down and up from `scenario`. The widest swing comes first."""
    return _study(setup, scenario, progress).tornado(level, progress=progress)


def ladder(setup: Setup, scenario: Scenario, axis: Axis, progress: Progress = silent) -> Ladder:
    """Run the `scenario` at each step along `axis`."""
    study = _study(setup, scenario, progress)
    return Ladder(study.ladder(*axis, progress), study.varied((axis.lever, axis.values[-1])).replace(name=""))


def heatmap(
    setup: Setup, scenario: Scenario, down: Axis, across: Axis, level: float, progress: Progress = silent
) -> Floats:
    """Return the ES of `scenario` at each pair of steps, shape (`down`, `across`)."""
    return _study(setup, scenario, progress).heatmap(*down, *across, level, progress)


def _study(setup: Setup, scenario: Scenario, progress: Progress) -> Study:
    if not has_levers(setup, scenario):
        raise StressboardError(NO_LEVERS)
    return Study(fit(setup, progress), setup.portfolio, setup.resolved(scenario).run, setup.settings)
