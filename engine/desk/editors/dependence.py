"""What the dependence editor shows, and its edits. An edit returns the changed scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from engine.analyses.assessment import JointCrashes, joint_crashes
from engine.desk.setup import Setup
from engine.models.copulas import Candidate
from engine.models.core import Model
from engine.models.repair import repair_correlation
from engine.reading.tables.matrix import read_matrix
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.scenarios.calibration import calibrate
from engine.scenarios.correlations import Correlations, entered_correlations
from engine.scenarios.edits import move_correlations, set_correlations, set_family
from engine.scenarios.families import rank_families
from engine.scenarios.schema import Family, Scenario
from engine.simulation.run import Result


@dataclass(frozen=True)
class OneStrength:
    """A copula with the same Kendall's `tau` for every pair, as fitted."""

    tau: float


@dataclass(frozen=True, eq=False)
class Pairwise:
    """A copula with a matrix: the fitted `dof`, and the fitted correlations with the edits `entered`, unrepaired."""

    assets: tuple[str, ...]
    dof: float
    entered: Floats
    priced: tuple[str, ...]

    def moved(self, scenario: Scenario, chosen: Sequence[str], target: float, share: float) -> Scenario:
        """Move every correlation among the `chosen` assets this `share` of the way to `target`."""
        return move_correlations(scenario, self.assets, self.entered, chosen, target, share, self.priced)


def copula(setup: Setup, model: Model, scenario: Scenario) -> OneStrength | Pairwise:
    """Return what can be edited in a `model`, in the family and window of `scenario`, even if that cannot run."""
    scenario = setup.resolved(scenario, strict=False).run
    fitted = calibrate(model, scenario)
    if fitted.archimedean:
        return OneStrength(fitted.archimedean.tau)
    entered, _ = entered_correlations(fitted.correlation, scenario.dependence, model.prices)
    return Pairwise(model.assets, fitted.dof, entered, model.prices.priced)


def choose_family(scenario: Scenario, family: Family) -> tuple[Scenario, bool]:
    """Return the scenario under another `family`, and whether that has no place for some of its edits."""
    before, changed = scenario.dependence, set_family(scenario, family)
    return changed, changed.dependence.model_copy(update={"family": before.family}) != before


def correlate(scenario: Scenario, pairs: Mapping[tuple[str, str], float | None]) -> Scenario:
    """Set the correlations of these `pairs` of assets in a `scenario`. `None` removes an edit."""
    if any(first == second and value is not None for (first, second), value in pairs.items()):
        raise StressboardError("An asset's correlation with itself is always 1.")
    return set_correlations(scenario, pairs)


def take_matrix(scenario: Scenario, assets: Sequence[str], content: bytes, file: str) -> tuple[Scenario, int]:
    """Set the correlations from the `content` of a `file`. Return the scenario and how many `assets` it names."""
    names, values = read_matrix(content, file, assets)
    repair_correlation(values, assets=names)  # refuses what is no correlation matrix at all
    pairs = {(names[i], names[j]): float(values[i, j]) for i, j in combinations(range(len(names)), 2)}
    return set_correlations(scenario, pairs), len(names)


def repair_file(content: bytes, file: str, method: str, keep: Sequence[str]) -> tuple[tuple[str, ...], Correlations]:
    """Read the matrix in the `content` of a `file`, and repair it by `method`. `keep` has pairs to hold, as "A,B"."""
    assets, entered = read_matrix(content, file)
    if bool(keep) != (method == "keep-edits"):
        raise StressboardError("--method keep-edits and --keep go together: name each pair to hold, as --keep A,B.")
    held = [_cell(pair, assets) for pair in keep]
    return assets, Correlations(entered, repair_correlation(entered, method, held, assets))


def _cell(pair: str, assets: tuple[str, ...]) -> tuple[int, int]:
    """Find the row and column of a pair written "A,B". Try every comma, since a name may hold one."""
    for at, character in enumerate(pair):
        first, second = pair[:at].strip(), pair[at + 1 :].strip()
        if character == "," and first in assets and second in assets:
            return assets.index(first), assets.index(second)
    raise StressboardError(f'--keep "{pair}" must name two assets of the matrix, as in "{",".join(assets[:2])}".')


def crashes(result: Result, pair: Sequence[str] = ()) -> JointCrashes:
    """Return how likely a `pair` of assets is to crash together in `result`; by default, the `usual_pair`."""
    return joint_crashes(result, *(pair or usual_pair(result)))


def usual_pair(result: Result) -> list[str]:
    """Pick the two largest positions: of prices, if there are two, since a fall in a rate is no crash."""
    priced = result.model.prices.priced
    return result.portfolio.largest(2, priced if len(priced) > 1 else None)


def families(result: Result, progress: Progress = silent) -> list[Candidate]:
    """Rank the copula families, the best first, on the days that `result` takes its dependence from."""
    return rank_families(calibrate(result.model, result.scenario).dependence, progress)
