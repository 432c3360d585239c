"""Which one-day model can be trusted."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

from engine.analyses.backtest import forecasters
from engine.analyses.backtest.coverage import BASEL_DAYS
from engine.analyses.backtest.forecasters import FORECASTERS, forecast, model_title, quickest_first, require_model
from engine.analyses.backtest.forecasters.base import LEVELS, SIDES, WINDOWS, Task
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.run import (
    backtest_task,
    copulas_through_time,
    forecast_task,
    review_model,
    review_models,
    risk_after,
)
from engine.desk.setup import Setup, Work
from engine.models.copulas.base import Copula
from engine.positions.book.book import Book
from engine.runtime.arrays import Dates, Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.runtime.jobs import Job, Outcome

MODELS = {name: forecaster.title for name, forecaster in FORECASTERS.items()}
DESCRIPTIONS = {name: forecaster.description for name, forecaster in FORECASTERS.items()}
USUAL_MODEL = forecasters.CORE_MODEL
CONFIDENCES = LEVELS
LIGHT_DAYS = BASEL_DAYS


@dataclass(frozen=True, eq=False)
class Backtest:
    """Forecasts at `level` for the long or the short `side`, each from the `window` days before it.

    `refit` is the days between refits of the costlier models. Without it or a `window`, the usual is taken.
    `levels` are any unusual ones that will be asked for, so that one pass serves them all.
    """

    setup: Setup
    window: int | None = None
    level: float = 0.99
    side: str = "long"
    refit: int | None = None
    levels: Sequence[float] = ()

    @cached_property
    def task(self) -> Task:
        return self._task(self.window)

    @cached_property
    def tasks(self) -> dict[int, Task]:
        """On each usual window that the history allows."""
        tasks = {}
        for window in WINDOWS:
            with suppress(StressboardError):
                tasks[window] = self._task(window)
        return tasks

    def _task(self, window: int | None) -> Task:
        setup = self.setup
        return backtest_task(setup.prices, setup.portfolio, window, self.levels, self.refit, setup.estimation.tail)


def require_models(names: Iterable[str]) -> None:
    """Refuse `names` that are no model's, before any work starts."""
    for name in names:
        require_model(name)


def windows(setup: Setup) -> tuple[int, list[int]]:
    """Return the usual window for this history, and those to choose from."""
    test = Backtest(setup)
    return test.task.window, list(test.tasks)


@dataclass(frozen=True, eq=False)
class League:
    """The `reviews` by model, a sentence for each of the `failures`, and how many models are still `waiting`."""

    window: int
    reviews: dict[str, Review]
    failures: list[str]
    waiting: int = 0


def league(test: Backtest, models: Sequence[str], progress: Progress = silent) -> League:
    """Backtest these `models` as the `test` says."""
    reviews, failures = review_models(models, test.task, test.level, test.side, progress)
    return League(test.task.window, {review.model: review for review in reviews}, failures)


def league_work(test: Backtest) -> Work[str, None]:
    """Prepare every model's forecasts for the `test` as background work. They serve every level and side."""
    steps = {model: partial(_prepare, model, test.task) for model in quickest_first(len(test.setup.prices.assets))}
    return Work(_key(test.task), steps, lambda model: f"Backtesting: {model_title(model)}")


def league_so_far(test: Backtest, job: Outcome[str, None]) -> League:
    """Build the league from what the `job` has done of the `league_work` of the `test`."""
    reviews = {model: review_model(model, test.task, test.level, test.side) for model in job.answers}
    failures = [f"{model_title(model)} could not be tested. {reason}" for model, reason in job.errors.items()]
    return League(test.task.window, reviews, failures, job.total - len(reviews) - len(failures))


class Step(NamedTuple):
    model: str
    window: int


@dataclass(frozen=True, eq=False)
class Grid:
    """`columns` are (window, level, side), and `cells` are by model and column."""

    columns: list[tuple[int, float, str]]
    cells: dict[tuple[str, int, float, str], Review]
    failures: list[str]


def grid_work(test: Backtest) -> Work[Step, None]:
    """Prepare every model's forecasts on the windows other than that of the `test`, as background work."""
    others = {window: task for window, task in test.tasks.items() if window != test.task.window}
    steps = {
        Step(model, window): partial(_prepare, model, task)
        for model in quickest_first()
        for window, task in others.items()
    }
    return Work(_key(test.task), steps, lambda step: f"Backtesting: {model_title(step.model)}, {step.window} days")


def grid_so_far(test: Backtest, league: League, job: Job[Step, None]) -> Grid:
    """Review every model by window, level and side, from the `league` of the `test` and its `grid_work`'s `job`."""
    columns: list[tuple[int, float, str]] = [
        (window, level, side) for side, window, level in product(SIDES, test.tasks, LEVELS)
    ]
    done = {*job.answers, *(Step(model, league.window) for model in league.reviews)}
    cells = {
        (model, window, level, side): review_model(model, test.tasks[window], level, side)
        for model, (window, level, side) in product(MODELS, columns)
        if Step(model, window) in done
    }
    failures = [
        f"{model_title(step.model)} could not be tested on {step.window} days. {reason}"
        for step, reason in job.errors.items()
    ]
    return Grid(columns, cells, failures)


def copulas_work(setup: Setup, pair: Sequence[str]) -> Work[str, dict[date, Copula]]:
    """Prepare background work that finds the best copula for a `pair` of assets in each window, by its last day."""
    steps = {"Choosing a copula in each window": partial(copulas_through_time, setup.prices, pair)}
    return Work((setup.prices.digest, *pair), steps)


@dataclass(frozen=True, eq=False)
class Regimes:
    """`chances` of each regime on the day after each of the `dates`, shape (days, regimes), the calmest first."""

    dates: Dates
    chances: Floats

    @property
    def turbulent_tomorrow(self) -> float:
        return float(self.chances[-1, -1])


def regimes(test: Backtest, model: str) -> Regimes | None:
    """Return the chances that this `model` gave its regimes, if any, in the `test`. Filled history is left out."""
    task, chances = test.task, forecast(model, test.task).regimes
    if chances is None:
        return None
    shown = ~task.tested.absent[task.window :] if task.tested else slice(None)
    return Regimes(task.prices.dates[task.window :][shown], chances[shown])


class BookRisk(NamedTuple):
    """VaR and ES for the day after `last_day`."""

    book: Book
    last_day: date
    var: float
    es: float


def book_risk(test: Backtest, book: Book, model: str, day: date) -> BookRisk:
    """Forecast the risk of any `book` after `day`, by this `model` on the window, level and side of the `test`."""
    setup = Setup(book, test.setup.estimation)
    task = forecast_task(setup.prices, setup.portfolio, test.window, tail=setup.estimation.tail)
    return BookRisk(book, *risk_after(model, task, day, test.level, test.side))


def _key(task: Task) -> tuple[object, ...]:
    return task.data_key, task.refit, task.tail


def _prepare(model: str, task: Task, progress: Progress) -> None:
    """Leave the model's forecasts in the cache, from which any level and side is quick."""
    forecast(model, task, progress)
    review_model(model, task).verdict  # noqa: B018
