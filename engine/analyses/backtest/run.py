"""Backtesting a book."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from engine.analyses.backtest.forecasters import (
    FORECASTERS,
    SCENARIO_MODEL,
    dynamic_copula,
    forecast,
    forecast_key,
    model_title,
    require_model,
)
from engine.analyses.backtest.forecasters.base import LEVELS, Task, require_side, usual_window
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.scope import Scope, real_part
from engine.analyses.backtest.stretches import review_scenario_model
from engine.analyses.backtest.trial import Trial
from engine.market.estimation import DEFAULT_TAIL, Estimation
from engine.market.prices import Prices
from engine.models.copulas.base import Copula
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.compute import Progress, part_of, silent
from engine.runtime.errors import StressboardError
from engine.runtime.memory import remembered
from engine.simulation.settings import Settings

FEWEST_DAYS = 2


def forecast_task(
    prices: Prices,
    portfolio: Portfolio,
    window: int | None = None,
    levels: Sequence[float] = (),
    refit: int | None = None,
    tail: float = DEFAULT_TAIL,
) -> Task:
    """Set up the forecasts. Without a `window`, take the longest usual one that leaves a year to test."""
    prices.require_daily()
    days = len(prices.changes)
    window = usual_window(days) if window is None else window
    if days < window + FEWEST_DAYS:
        raise StressboardError(
            f"Too little history for a backtest: there are {days:,} daily returns from {prices.first_date} to "
            f"{prices.last_date}, and the first forecast needs a window of {window:,}. "
            "Use a shorter window or more prices."
        )
    task = Task(prices, portfolio.valuer(prices.assets), window, tuple(sorted({*LEVELS, *levels})), refit, tail)
    if np.ptp(task.book_returns) < 1e-12:
        raise StressboardError("The book's value never moves, so there is no risk to forecast.")
    return task


def backtest_task(
    prices: Prices,
    portfolio: Portfolio,
    window: int | None = None,
    levels: Sequence[float] = (),
    refit: int | None = None,
    tail: float = DEFAULT_TAIL,
) -> Task:
    """Set up the forecasts as `forecast_task` does, for the part of the book that has real outcomes."""
    tested = real_part(prices, portfolio, usual_window(len(prices.changes)))
    task = forecast_task(prices, tested.portfolio, window, levels, refit, tail)
    return replace(task, tested=tested.after(task.window)) if tested.scope else task


@remembered(
    key=lambda model, task, level, side, progress: (forecast_key(model, task), _scope(task), level, side),
    size=lambda review: 60 * review.days,
)
def _review(model: str, task: Task, level: float, side: str, progress: Progress) -> Review:
    predicted = forecast(model, task, progress)
    var, es = (figures[:-1, task.levels.index(level)] for figures in predicted.risk.side(side))
    pnl = np.expm1(task.book_returns[task.window :]) * (1 if side == "long" else -1)
    dates, known = task.prices.dates[task.window + 1 :], np.isfinite(var) & np.isfinite(es)
    if task.tested:
        known &= task.tested.real_moves[task.window :]
    series = dates[known], pnl[known], var[known], es[known]
    return Review(
        model, level, *series, side, task.window, predicted.refit, predicted.windows, predicted.failed, _scope(task)
    )


def _scope(task: Task) -> Scope | None:
    return task.tested.scope if task.tested else None


def review_model(
    model: str, task: Task, level: float = 0.99, side: str = "long", progress: Progress = silent
) -> Review:
    """Review a model's forecasts. The short side is the same book with every position reversed."""
    require_model(model)
    require_side(side)
    return _review(model, task, level, side, progress)


def review_models(
    models: Sequence[str], task: Task, level: float, side: str, progress: Progress = silent
) -> tuple[list[Review], list[str]]:
    """Return the reviews, and a sentence for each model that failed while the others stand."""
    reviews, failures = [], []
    for done, model in enumerate(models):
        step = part_of(progress, done / len(models), (done + 1) / len(models), f"Backtesting: {model_title(model)}")
        try:
            reviews.append(review_model(model, task, level, side, step))
        except StressboardError as error:
            failures.append(f"{model_title(model)} could not be tested. {error}")
    return reviews, failures


def model_verdicts(
    models: Sequence[str], prices: Prices, portfolio: Portfolio, side: str, progress: Progress = silent
) -> dict[str, str]:
    """Return each model's verdict at 99% with the usual window."""
    verdicts = dict.fromkeys(models, "Too little history to test")
    with suppress(StressboardError):
        reviews, _ = review_models(models, backtest_task(prices, portfolio), 0.99, side, progress)
        verdicts |= {review.model: review.verdict for review in reviews}
    return verdicts


def review_series(name: str, table: pd.DataFrame, level: float) -> Review:
    """Review another system's figures, given as the columns pnl, var and perhaps es, by date."""
    dates, es = table.index.to_numpy().astype("datetime64[D]"), table["es"].to_numpy() if "es" in table else None
    return Review(name, level, dates, table["pnl"].to_numpy(), table["var"].to_numpy(), es)


def run_backtest(
    prices: Prices,
    portfolio: Portfolio,
    model: str = "evt-copula",
    window: int | None = None,
    level: float = 0.99,
    side: str = "long",
    refit: int | None = None,
    *,
    horizon: int = Settings.horizon,
    method: str = Estimation.method,
) -> Review:
    """Test a model's VaR and ES for this book against what happened.

    Args:
        prices: The history to test on. Outcomes with a filled price are not judged.
        portfolio: Today's positions, which are valued on each past day's moves.
        model: A one-day model (docs/methodology.md), or "scenario" for the one that scenarios run on.
        window: The days behind each forecast. By default up to 1,000, and for "scenario" all earlier days.
        level: The confidence level.
        side: "long", or "short" for the book reversed.
        refit: The days between refits of the costlier models.
        horizon: For "scenario", the days in each stretch. Stretches do not overlap.
        method: "robust" or "classic": that of "scenario". Under "classic", every model goes without filled days.

    >>> book = demo_book()
    >>> review = run_backtest(book.prices, book.portfolio, "riskmetrics")
    >>> review.count, round(review.expected), review.passed
    (81, 40, False)
    """
    if model == SCENARIO_MODEL:
        trial = Trial(prices, portfolio, Estimation(method, window), horizon, refit)
        return review_scenario_model(trial, level, side=side)
    task = backtest_task(prices.for_method(method), portfolio, window, [level], refit)
    return review_model(model, task, level, side)


def risk_after(model: str, task: Task, day: date, level: float, side: str) -> tuple[date, float, float]:
    """Return the last day with prices up to `day`, and the VaR and ES for the day after it."""
    prices = task.prices
    last = int(np.searchsorted(prices.dates, np.datetime64(day), side="right")) - 1
    if last < task.window or (day - prices.dates[last].item()).days > 10:
        raise StressboardError(f"Its prices do not cover the {task.window:,} trading days up to {day}.")
    window = min(FORECASTERS[model].window or task.window, last)
    recent = prices.between(prices.dates[last - window].item(), day)
    risk = forecast(model, replace(task, prices=recent, window=window)).risk
    var, es = (figures[-1, task.levels.index(level)] for figures in risk.side(side))
    return recent.last_date, float(var), float(es)


def copulas_through_time(prices: Prices, assets: Sequence[str], progress: Progress = silent) -> dict[date, Copula]:
    """Return the copula that `dynamic-copula` chooses for these assets, by the last day of each window of real days."""
    chosen = prices.select(assets).unfilled
    chosen.require_returns(dynamic_copula.WINDOW)
    task = Task(chosen, Portfolio.equal(assets).valuer(assets), dynamic_copula.WINDOW)
    return {
        chosen.dates[start].item(): copula
        for start, copula in forecast("dynamic-copula", task, progress).copulas.items()
    }
