"""Whether the scenarios' own model can be trusted, over the setup's horizon. `level` is that of VaR and ES."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.analyses.backtest.crashes import CrashReplays, replay_crashes
from engine.analyses.backtest.forecasters import SCENARIO_MODEL
from engine.analyses.backtest.stretches import ScenarioReview, review_scenario_model, rival_trials
from engine.analyses.backtest.trial import Trial
from engine.desk.setup import Setup, Work
from engine.market.estimation import Estimation
from engine.report.formats import method_name
from engine.runtime.compute import Progress, silent
from engine.runtime.jobs import Outcome

MODEL = SCENARIO_MODEL
_STRETCHES, _CRASHES = "Testing the scenarios' model", "Replaying crashes"
_SUBJECTS = {_STRETCHES: "The scenarios' model", _CRASHES: "Large falls"}


def trial_of(setup: Setup, refit: int | None = None) -> Trial:
    """Build the trial of the setup's model. `refit` is the days between refits, if not the usual."""
    return Trial(setup.prices, setup.portfolio, setup.estimation, setup.settings.horizon, refit)


def evidence(
    setup: Setup, level: float, side: str = "long", refit: int | None = None, progress: Progress = silent
) -> tuple[ScenarioReview, CrashReplays]:
    """Test the model on separate stretches and after large falls, for one `side`, refitted every `refit` days."""
    trial = trial_of(setup, refit)
    review = review_scenario_model(trial, level, progress, side)
    return review, replay_crashes(trial.reversed() if side == "short" else trial, progress)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Either part is missing if it is among the `failures`, or while the work is `waiting`."""

    review: ScenarioReview | None = None
    replays: CrashReplays | None = None
    failures: tuple[str, ...] = ()
    waiting: bool = False


def evidence_work(setup: Setup, level: float) -> Work[str, Any]:
    """Prepare the `evidence` for the book as it is, as background work."""
    trial = trial_of(setup)
    steps: dict[str, Any] = {
        _STRETCHES: partial(review_scenario_model, trial, level),
        _CRASHES: partial(replay_crashes, trial),
    }
    return Work((trial.key, level), steps)


def evidence_so_far(job: Outcome[str, Any]) -> Evidence:
    """Collect what the `job` has done of the `evidence_work`."""
    answers = job.answers
    failures = tuple(f"{_SUBJECTS[step]} could not be tested. {reason}" for step, reason in job.errors.items())
    return Evidence(answers.get(_STRETCHES), answers.get(_CRASHES), failures, len(answers) + len(failures) < job.total)


def rivals_work(setup: Setup, level: float) -> Work[Estimation, ScenarioReview]:
    """Prepare background work that tests each method and estimation window on the same stretches."""
    rivals = rival_trials(trial_of(setup))
    steps = {rival.estimation: partial(review_scenario_model, rival, level) for rival in rivals}
    return Work((rivals[0].key, level), steps, lambda estimation: f"Testing the {method_name(estimation)}")
