"""How far a scenario's figures move if the model is fitted to another window, or to a bootstrap sample of history."""

from dataclasses import dataclass, replace

import numpy as np

from engine.market.estimation import WINDOWS
from engine.models.core import estimate
from engine.positions.book.loss_limit import LEVELS
from engine.positions.valuation.valuer import Valuer
from engine.runtime.compute import Progress, part_of, silent
from engine.runtime.errors import StressboardError
from engine.simulation.run import Result, stress_measures

PATHS = 25_000
REFITS, LARGE_BOOK_REFITS, LARGE_BOOK = 8, 3, 40

Span = tuple[float, float]


@dataclass(frozen=True)
class ModelRange:
    """The lowest and highest VaR and ES by level, the result's own included. `failed` fits are left out."""

    var: dict[float, Span]
    es: dict[float, Span]
    windows: int
    refits: int
    failed: int


def model_range(result: Result, progress: Progress = silent) -> ModelRange:
    """Refit the model, and find the range of VaR and ES.

    Each other fit's difference from the result's own is taken on the same draws, so fewer paths are enough.
    """
    model, chosen = result.model, result.model.estimation
    days = len(model.prices.changes)
    lengths = {min(window or days, days): window for window in reversed(WINDOWS)}
    lengths.pop(len(model.sample.changes), None)
    refits = REFITS if len(model.assets) <= LARGE_BOOK else LARGE_BOOK_REFITS
    variants = [(replace(chosen, window=window), 0) for window in lengths.values()]
    variants += [(chosen, resample) for resample in range(1, refits + 1)]
    settings = replace(result.settings, paths=min(result.settings.paths, PATHS))
    settings = settings.quick(len(model.assets), result.portfolio.option_count)
    reference = stress_measures(model, result.portfolio, result.scenario, settings)
    runs, fitted = [reference], []
    for done, (estimation, resample) in enumerate(variants):
        step = part_of(progress, done / len(variants), (done + 1) / len(variants), "Refitting the model")
        step(0, "")
        try:
            other = estimate(model.prices, estimation, step, resample)
            runs.append(stress_measures(other, result.portfolio, result.scenario, settings))
        except StressboardError:
            continue
        fitted.append(resample)

    most = _largest_possible_loss(result.valuer)

    def span(measure: str, level: float) -> Span:
        shift = result.stress.measures.figure(measure, level) - reference.figure(measure, level)
        figures = [measures.figure(measure, level) + shift for measures in runs]
        return min(figures), min(max(figures), most)

    var, es = ({level: span(measure, level) for level in LEVELS} for measure in ("var", "es"))
    return ModelRange(var, es, 1 + fitted.count(0), len(fitted) - fitted.count(0), len(variants) - len(fitted))


def _largest_possible_loss(valuer: Valuer) -> float:
    """Return the whole value for a book that neither borrows nor is short. Any other can lose more."""
    unleveraged = valuer.linear and valuer.weights.min() >= 0 and valuer.weights.sum() <= 1 + 1e-9
    return 1.0 if unleveraged else np.inf
