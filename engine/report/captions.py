"""Captions that quote the models' own constants."""

from engine.analyses.backtest.crashes import LARGE_FALL
from engine.analyses.backtest.stretches import RIVALS_REFIT
from engine.market.estimation import Estimation
from engine.models.copulas.second_opinion import MOST_ASSETS
from engine.models.garch import BOUND
from engine.positions.valuation.portfolio import holding
from engine.report.formats import method_name, window_title
from engine.report.sentences import history_caption
from engine.simulation.run import Result
from engine.simulation.settings import Settings

NO_SECOND_OPINION = f"The copulae library can refit the t copula of a book of up to {MOST_ASSETS} assets."
CRASHES_CAPTION = (
    f"A large fall is a day on which the book lost {LARGE_FALL:g} times its recent or its long-run volatility. "
    "The model is fitted to the days before it, and every asset's move that day is the shock."
)
RIVALS_CAPTION = (
    f"All are tested on the same stretches. To be quick they are refitted every {RIVALS_REFIT} days or more, so "
    "the figures differ a little from those above. These are baselines: after a large shock the classic method "
    "overshoots, however it does here."
)
PAIRS_CAPTION = (
    "A pair's exposure includes every currency that is converted through it: if EURUSD falls and EURGBP stays flat, "
    "sterling falls against the dollar too."
)
RATES_FILTERS_CAPTION = "For a rate or spread, r is its daily change as a decimal, so 0.0001 is one basis point."
RATES_CORRELATIONS_CAPTION = (
    "Correlations are with the rate or spread itself, and bonds move the other way. For shares and bonds to fall "
    "together, make that of shares with rates negative."
)


def method_caption(result: Result) -> str:
    """Say how a result was worked out."""
    if result.replayed:
        return history_caption(result)
    return f"By the {method_name(result.model.estimation)}, {holding(result.rebalanced)}."


def filters_caption(estimation: Estimation) -> str:
    caption = (
        "Daily log returns follow r = μ + φ·r₋₁ + ε, with variance σ² = ω + (α + γ after a fall)·ε₋₁² + β·σ₋₁² and "
        "Student t innovations with ν degrees of freedom. A larger tail shape is a heavier tail. Persistence is "
        "α + γ/2 + β; with the residuals that paths are drawn from it differs, and above 1 a long horizon explodes."
    )
    if estimation.robust:
        caption += f" The robust method counts ε as at most {BOUND:g}σ there, and simulates without μ."
    return caption


def unusual_settings(estimation: Estimation, settings: Settings, matlab: bool, log: bool) -> str:
    """List the folded-away settings that differ from their defaults, or return ""."""
    options = {
        "Matlab editor": matlab,
        "classic method": not (estimation.robust or matlab),
        f"fitted to the {window_title(estimation.window)}": estimation.window is not None,
        f"tails of {estimation.tail:.0%}": estimation.tail != Estimation.tail,
        "closing times not synchronised": estimation.robust and not estimation.synchronise,
        f"{settings.paths:,} paths": settings.paths != Settings.paths,
        f"seed {settings.seed}": settings.seed != Settings.seed,
        "log returns": log,
    }
    unusual = ", ".join(name for name, is_set in options.items() if is_set)
    return unusual and f"Set: {unusual}"
