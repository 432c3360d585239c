"""`stressboard backtest`"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import typer

from engine import Settings, StressboardError
from engine.cli.inputs import AsJson, First, Hold, Last, Levels, Sides, Windows, day, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.files import own_series, review_own
from engine.desk.books.source import Source
from engine.desk.questions import backtests, trials
from engine.desk.setup import Setup
from engine.desk.values import CrashReplays, Estimation, Review, ScenarioReview
from engine.report.moves import BACKTEST_CAPTION
from engine.report.tables import Table
from engine.report.topics import evidence
from engine.report.topics.backtest import CAPITAL_CAPTION, TESTS_CAPTION, league_table, review_record, verdict


@dataclass
class _Answer:
    """What the command prints, as records and as text."""

    results: list[dict[str, Any]] = field(default_factory=list)
    blocks: list[str | Table] = field(default_factory=list)
    captions: dict[str, None] = field(default_factory=dict)

    def add_league(self, title: str, reviews: Sequence[Review], fractions: bool = True) -> None:
        if reviews:
            self.results += map(review_record, reviews)
            self.blocks += [title + verdict(reviews), league_table(reviews, fractions)]
            self.captions |= dict.fromkeys((TESTS_CAPTION, CAPITAL_CAPTION))

    def add_scenario_model(self, side: str, review: ScenarioReview, replays: CrashReplays) -> None:
        self.results.append(evidence.scenario_record(review) | {"crash_replays": evidence.crashes_record(replays)})
        self.blocks += [
            f"{side.capitalize()}. {evidence.scenario_verdict(review)} {evidence.scenario_findings(review)}",
            evidence.levels_table(review),
            evidence.tenths_table(review.scores),
            evidence.crashes_sentence(replays),
        ]
        if replays.dates:
            self.blocks.append(evidence.crashes_table(replays))
        self.captions[evidence.SCORES_CAPTION] = None


@with_source
def backtest(
    source: Source,
    estimation: Estimation,
    model: Annotated[
        list[str] | None,
        typer.Option(
            help=f"Repeatable. {trials.MODEL} is the model that scenarios run on. By default, every one-day model: "
            f"{', '.join(backtests.MODELS)}."
        ),
    ] = None,
    window: Windows = None,
    level: Levels = None,
    side: Sides = None,
    horizon: Annotated[int | None, typer.Option(help="For --model scenario: days in a stretch, by default 20.")] = None,
    hold: Hold = False,
    refit: Annotated[int | None, typer.Option(help="Days between refits of the costlier models.")] = None,
    first: First = None,
    last: Last = None,
    series: Annotated[Path | None, typer.Option(help="Review this file of daily P&L, VaR and ES instead.")] = None,
    next_day: Annotated[bool, typer.Option("--next-day", help="In it, a row's VaR is for the next row's P&L.")] = False,
    as_json: AsJson = False,
) -> None:
    """Test VaR and ES forecasts against what happened."""
    answer, models = _Answer(), list(dict.fromkeys(model or backtests.MODELS))
    backtests.require_models(models)
    if horizon not in (None, 1) and (series or trials.MODEL not in models):
        raise StressboardError(f"Only --model {trials.MODEL} has a horizon. The other models forecast one day.")
    if series:
        forecasts = own_series(source.open(series), next_day)
        confidence = level[0] if level else forecasts.level
        if confidence is None or len(level or ()) > 1:
            raise StressboardError(f"Give the one confidence level of the VaR in {series}, as in --level 0.99.")
        answer.add_league("", [review_own(series.stem, forecasts, confidence)], forecasts.fractions)
        notes = list(forecasts.notes)
    else:
        book, daily, notes = source.book(), [name for name in models if name != trials.MODEL], []
        settings = Settings() if horizon is None else Settings(horizon)
        setup = Setup(book, estimation, settings, day(first), day(last), rebalance=not hold)
        windows: list[int | None] = [*window] if window else [estimation.window]
        with progress_bar() as progress:
            for days, confidence, direction in product(windows, level or [0.99], side or ["long"]):
                if trials.MODEL in models:
                    fitted = replace(setup, estimation=replace(estimation, window=days))
                    review, replays = trials.evidence(fitted, confidence, direction, refit, progress)
                    answer.add_scenario_model(direction, review, replays)
                if daily:
                    test = backtests.Backtest(setup, days, confidence, direction, refit, level or ())
                    league = backtests.league(test, daily, progress)
                    title = f"{direction.capitalize()}, window of {league.window} days. "
                    answer.add_league(title, list(league.reviews.values()))
                    notes += league.failures
        if not answer.results:
            raise StressboardError(" ".join(dict.fromkeys(notes)))
        notes += setup.book.notes
        if not book.portfolio.linear:
            answer.captions[BACKTEST_CAPTION] = None
    print_either(as_json, {"results": answer.results}, *answer.blocks, *answer.captions, notes=notes)
