"""Designing a scenario from evidence: conditional stress, shock sizes, model-based stress and reverse stress."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from engine.analyses import model_based, shock_sizes
from engine.analyses.backtest.run import model_verdicts
from engine.analyses.conditional import DEFAULT_ALPHA, ConditionalStress, conditional_stress
from engine.analyses.model_based import ModelStress
from engine.analyses.reverse import (
    ReverseStress,
    SimilarPaths,
    most_plausible_loss,
    similar_paths,
    worst_at_chance,
    worst_within,
)
from engine.analyses.shock_sizes import ShockSizes
from engine.desk.questions.fitting import among, fit
from engine.desk.setup import Setup, Work
from engine.market.pegs import MOST_NOTED
from engine.models.distributions import FAMILIES
from engine.report.formats import percent
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.scenarios.schema import Scenario

CONDITIONAL_ALPHA = DEFAULT_ALPHA
SIZE_LEVELS = shock_sizes.LEVELS
DISTRIBUTIONS = {name: family.title for name, family in FAMILIES.items()}
MODEL_STRESS_ALPHA = model_based.DEFAULT_ALPHA
MODEL_STRESS_SETTINGS = model_based.SETTINGS
USUAL_LOSS = 0.15


def conditional(
    setup: Setup, core: Sequence[str], alpha: float = CONDITIONAL_ALPHA, shocks: Mapping[str, float] | None = None
) -> ConditionalStress:
    """What follows if the `core` assets make a move of daily probability `alpha`, or else make these `shocks`.

    Those are basis points for rates and spreads, and otherwise fractions.
    """
    return conditional_stress(setup.prices, setup.portfolio, core, alpha, shocks)


def conditional_moves(found: ConditionalStress, side: str) -> dict[str, Floats]:
    """Each asset's simple return by model, in what was `found` for the long or the short `side`."""
    return {model: np.expm1(answer.moves) for model, answer in found.answers[side].items()}


def regime_correlations(found: ConditionalStress, regime: str, names: Sequence[str]) -> Floats:
    """Among the assets with these `names`, in the quiet or the hectic `regime` that was `found`."""
    return among(found.regimes[regime].correlation, found.assets, names)


def sizable(setup: Setup) -> list[str]:
    """The series that have returns, and so `sizes`."""
    return [factor.name for factor in setup.prices.factors if not factor.is_signed]


def sizes(setup: Setup, asset: str | None = None, progress: Progress = silent) -> ShockSizes:
    """How large a rare day is for one `asset`, or for the book."""
    return shock_sizes.shock_sizes(setup.prices, setup.portfolio, asset, progress)


def size_scenario(setup: Setup, asset: str | None, tail: str, shock: float) -> Scenario:
    """A day on which the `asset`, or the book, makes this `shock` from its lower or upper `tail`."""
    name = f"{asset or 'The book'} {'falls' if tail == 'lower' else 'rises'} {percent(abs(shock))} in a day"
    return shock_sizes.sized_scenario(name, setup.prices, setup.portfolio, asset, shock)


def model_stress(setup: Setup, alpha: float = MODEL_STRESS_ALPHA, side: str = "long") -> ModelStress:
    """A first day of probability `alpha` and the days after it, by six models, for the long or the short `side`."""
    return model_based.model_stress(setup.prices, setup.portfolio, alpha, side, setup.settings)


def model_scenario(setup: Setup, found: ModelStress, model: str) -> Scenario:
    """The first day that was `found` under this `model`."""
    name = f"A first day that {'loses' if found.side == 'long' else 'gains'} {percent(found.losses[model][0])}"
    return found.scenario(name, model, setup.prices, setup.portfolio)


def verdicts(setup: Setup, found: ModelStress, progress: Progress = silent) -> dict[str, str]:
    """How each model behind what was `found` does in a backtest."""
    return model_verdicts(list(found.losses), setup.prices, setup.portfolio, found.side, progress)


def verdicts_work(setup: Setup, found: ModelStress) -> Work[str, dict[str, str]]:
    """The `verdicts` on what was `found`, in the background."""
    key = setup.prices.digest, setup.portfolio.key, found.side
    return Work(key, {"Backtesting the six models": partial(verdicts, setup, found)})


def reverse(
    setup: Setup, *, loss: float | None = None, years: float | None = None, distance: float | None = None
) -> ReverseStress:
    """The most plausible day with this `loss`, or the worst in so many `years` or within a Mahalanobis `distance`."""
    prices, held = setup.prices, setup.portfolio
    if years:
        return worst_at_chance(prices, held, 1 / (years * prices.days_a_year))
    if distance:
        return worst_within(prices, held, distance)
    return most_plausible_loss(prices, held, loss or USUAL_LOSS)


def reverse_scenario(found: ReverseStress) -> Scenario:
    """The day that was `found`, named by its loss."""
    return found.scenario(f"The most plausible loss of {percent(found.loss)}")


def paths_like(setup: Setup, found: ReverseStress, progress: Progress = silent) -> SimilarPaths | None:
    """The baseline's paths that lose about as much over the horizon as the day that was `found`, if enough do."""
    return similar_paths(fit(setup, progress), setup.portfolio, found.loss, setup.settings, progress)


def peg_cautions(setup: Setup) -> list[str]:
    """Where the history understates what an asset can do, since it was pegged."""
    return [peg.caution.text for peg in setup.book.history.pegs[:MOST_NOTED]]
