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
    """Work out what follows if the `core` assets make a move of daily probability `alpha`, or these `shocks`.

    Those are basis points for rates and spreads, and otherwise fractions.
    """
    return conditional_stress(setup.prices, setup.portfolio, core, alpha, shocks)


def conditional_moves(stress: ConditionalStress, side: str) -> dict[str, Floats]:
    """Return each asset's simple return by model in a `stress`, for the long or the short `side`."""
    return {model: np.expm1(answer.moves) for model, answer in stress.answers[side].items()}


def regime_correlations(stress: ConditionalStress, regime: str, names: Sequence[str]) -> Floats:
    """Return the correlations among these `names` in the quiet or the hectic `regime` of a `stress`."""
    return among(stress.regimes[regime].correlation, stress.assets, names)


def sizable(setup: Setup) -> list[str]:
    """Return the series that have returns, and so `sizes`."""
    return [factor.name for factor in setup.prices.factors if not factor.is_signed]


def sizes(setup: Setup, asset: str | None = None, progress: Progress = silent) -> ShockSizes:
    """Estimate how large a rare day is for one `asset`, or for the book."""
    return shock_sizes.shock_sizes(setup.prices, setup.portfolio, asset, progress)


def size_scenario(setup: Setup, asset: str | None, tail: str, shock: float) -> Scenario:
    """Return a day on which the `asset`, or the book, makes this `shock` from its lower or upper `tail`."""
    name = f"{asset or 'The book'} {'falls' if tail == 'lower' else 'rises'} {percent(abs(shock))} in a day"
    return shock_sizes.sized_scenario(name, setup.prices, setup.portfolio, asset, shock)


def model_stress(setup: Setup, alpha: float = MODEL_STRESS_ALPHA, side: str = "long") -> ModelStress:
    """Simulate a first day of probability `alpha` and the days after, by six models, for the long or short `side`."""
    return model_based.model_stress(setup.prices, setup.portfolio, alpha, side, setup.settings)


def model_scenario(setup: Setup, stress: ModelStress, model: str) -> Scenario:
    """Make a scenario of the first day of a `stress` under this `model`."""
    name = f"A first day that {'loses' if stress.side == 'long' else 'gains'} {percent(stress.losses[model][0])}"
    return stress.scenario(name, model, setup.prices, setup.portfolio)


def verdicts(setup: Setup, stress: ModelStress, progress: Progress = silent) -> dict[str, str]:
    """Backtest each model behind a `stress`, and return its verdict."""
    return model_verdicts(list(stress.losses), setup.prices, setup.portfolio, stress.side, progress)


def verdicts_work(setup: Setup, stress: ModelStress) -> Work[str, dict[str, str]]:
    """Prepare the `verdicts` on a `stress` as background work."""
    key = setup.prices.digest, setup.portfolio.key, stress.side
    return Work(key, {"Backtesting the six models": partial(verdicts, setup, stress)})


def reverse(
    setup: Setup, *, loss: float | None = None, years: float | None = None, distance: float | None = None
) -> ReverseStress:
    """Find the most plausible day with this `loss`, or the worst in `years` or within a Mahalanobis `distance`."""
    prices, held = setup.prices, setup.portfolio
    if years:
        return worst_at_chance(prices, held, 1 / (years * prices.days_a_year))
    if distance:
        return worst_within(prices, held, distance)
    return most_plausible_loss(prices, held, loss or USUAL_LOSS)


def reverse_scenario(stress: ReverseStress) -> Scenario:
    """Make a scenario of the day of a reverse `stress`, named by its loss."""
    return stress.scenario(f"The most plausible loss of {percent(stress.loss)}")


def paths_like(setup: Setup, stress: ReverseStress, progress: Progress = silent) -> SimilarPaths | None:
    """Find the baseline's paths that lose about as much over the horizon as the day of a `stress`, if enough do."""
    return similar_paths(fit(setup, progress), setup.portfolio, stress.loss, setup.settings, progress)


def peg_cautions(setup: Setup) -> list[str]:
    """Say where the history understates what an asset can do, since it was pegged."""
    return [peg.caution.text for peg in setup.book.history.pegs[:MOST_NOTED]]
