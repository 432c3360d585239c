"""What is said about a result beyond its distributions: how rare its shocks are, and what a pair does in a crash."""

from dataclasses import dataclass, fields

import numpy as np

from engine.models.copulas.t_fit import joint_crash_chance, tail_dependence
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios.plausibility import Plausibility, scenario_plausibility
from engine.simulation.run import Result


@dataclass(frozen=True, eq=False)
class Assessment(Result):
    """A result with the `plausibility` of its price shocks, if it has any, or else why that is `unknown`."""

    plausibility: Plausibility | None = None
    unknown: str = ""


def assess(result: Result) -> Assessment:
    parts = {field.name: getattr(result, field.name) for field in fields(Result)}
    try:
        plausibility = scenario_plausibility(result.model.prices, result.scenario, result.stressed)
    except StressboardError as error:
        return Assessment(**parts, unknown=str(error))
    return Assessment(**parts, plausibility=plausibility)


@dataclass(frozen=True)
class JointCrash:
    """The chance that one asset of a pair has its worst day in 100, given that the other has, under one copula."""

    correlation: float
    dof: float

    @property
    def chance(self) -> float:
        return joint_crash_chance(self.correlation, self.dof)

    @property
    def in_the_limit(self) -> float:
        """The same chance in the limit of ever rarer crashes."""
        return float(tail_dependence(self.correlation, self.dof))

    def by_dof(self) -> tuple[Floats, list[float]]:
        """Return degrees of freedom from 1 to 200, and the chance at each."""
        dofs = np.geomspace(1, 200, 28)
        return dofs, [joint_crash_chance(self.correlation, dof) for dof in dofs]


@dataclass(frozen=True)
class JointCrashes:
    first: str
    second: str
    baseline: JointCrash
    stress: JointCrash


def joint_crashes(result: Result, first: str, second: str) -> JointCrashes:
    baseline, stress = result.pair_dependence(first, second)
    return JointCrashes(first, second, JointCrash(*baseline), JointCrash(*stress))
