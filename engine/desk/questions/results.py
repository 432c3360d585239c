"""What a scenario costs, why, and how sure that is."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import partial

from engine.analyses.assessment import Assessment, assess
from engine.analyses.attribution import Attribution, attribute, attribute_to_replay
from engine.analyses.bad_outcomes import bad_outcomes as bad_outcomes
from engine.analyses.model_range import ModelRange, model_range
from engine.desk.books.drivers import named_by
from engine.desk.books.holdings import priced
from engine.desk.failures import FAILURES, reason_for
from engine.desk.questions.fitting import fit
from engine.desk.setup import Setup, Work
from engine.positions.book.book import Book
from engine.report.topics.comparison import UNTITLED
from engine.runtime import limits
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed
from engine.scenarios.schema import Scenario
from engine.scenarios.severity import at_severity
from engine.simulation.run import Result, run_key, run_scenario


def run(setup: Setup, scenario: Scenario, progress: Progress = silent) -> Assessment:
    """Run the `scenario` against the baseline and history, and assess how plausible its shocks are.

    The stress of a scenario that only replays history is that replay.
    """
    return assess(run_scenario(fit(setup, progress), setup.portfolio, scenario, setup.settings, progress).as_named())


def identify(setup: Setup, scenario: Scenario, progress: Progress = silent) -> Hashable:
    """Return the key of a `run` of `scenario`, without making the run. Refuse one that is past the limits."""
    limits.require_simulation_size(setup.settings.paths, setup.settings.horizon, len(setup.book.assets))
    return run_key(fit(setup, progress), setup.portfolio, setup.resolved(scenario).run, setup.settings)


@dataclass(frozen=True, eq=False)
class Runs:
    """`left_out` has a sentence for each scenario without a result."""

    results: tuple[Assessment, ...]
    left_out: tuple[str, ...]


def run_each(setup: Setup, scenarios: Iterable[Scenario], progress: Progress = silent) -> Runs:
    """Run those `scenarios` that can run on this book, and say why the others cannot."""
    results, left_out = [], []
    for scenario in scenarios:
        try:
            if missing := scenario.missing_assets(setup.book.nameable):
                raise StressboardError(f"It names {listed(missing, most=20)}, which {setup.book.name} does not hold.")
            results.append(run(setup, scenario, progress))
        except FAILURES as error:
            left_out.append(_left_out(scenario, error))
    return Runs(tuple(results), tuple(left_out))


def book_for(
    scenarios: Iterable[Scenario], with_series: Callable[[list[str]], Book]
) -> tuple[Book, list[Scenario], list[str]]:
    """Build a book `with_series` that the `scenarios` name, as far as those can be modelled.

    Return it, the scenarios that it serves, and a sentence for each of the others.
    """
    book, names, served, left_out = priced(with_series([])), list[str](), [], []
    for scenario in scenarios:
        try:
            if new := [name for name in named_by(scenario) if name not in (*names, *book.assets)]:
                book = priced(with_series([*names, *new]))
                names += new
            served.append(scenario)
        except StressboardError as error:
            left_out.append(_left_out(scenario, error))
    return book, served, left_out


def _left_out(scenario: Scenario, error: Exception) -> str:
    return f'"{scenario.name or UNTITLED}" is left out. {reason_for(error)}'


def scale(setup: Setup, scenario: Scenario, severity: float, progress: Progress = silent) -> Scenario:
    """Set every lever of `scenario` at this `severity`: 0 is the baseline, and 1 the scenario itself."""
    resolution = setup.resolved(scenario)
    resolution.run.require_assets(setup.book.assets)
    if severity == 1:
        return scenario
    repeats = resolution.run.prices and resolution.run.prices.others == "last"
    in_words = resolution.shown.replace(dependence=resolution.run.dependence)
    return at_severity(fit(setup, progress), resolution.run if repeats else in_words, severity)


def why(result: Result, progress: Progress = silent) -> Attribution:
    """Split the change from baseline in `result` among its levers."""
    if result.replayed:
        return attribute_to_replay(result.baseline.measures, result.stress.measures)
    return attribute(result.model, result.portfolio, result.scenario, result.settings, progress)


def range_of(result: Result, progress: Progress = silent) -> ModelRange | None:
    """Measure how far the figures of `result` move with the model's fit. A replay has no model, and so no range."""
    return None if result.replayed else model_range(result, progress)


def range_work(result: Result) -> Work[str, ModelRange | None]:
    """Prepare the `range_of` this `result` as background work."""
    key = run_key(result.model, result.portfolio, result.scenario, result.settings)
    return Work(key, {"range": partial(range_of, result)})
