"""`stressboard backtest`"""

from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

from engine.backtest.forecasters import FORECASTERS, require_model
from engine.backtest.review import Review
from engine.backtest.run import backtest_task, review_models, review_series
from engine.cli.files import content_of
from engine.cli.inputs import AsJson, First, Last, Levels, Sides, Source, Windows, between, with_source
from engine.cli.output import print_answer, print_json, progress_bar
from engine.data.estimation import Estimation
from engine.data.reading.own_series import read_own_series
from engine.errors import StressboardError
from engine.report.backtest import CAPITAL_CAPTION, TESTS_CAPTION, league_table, review_record, verdict
from engine.report.tables import Table


@with_source
def backtest(
    source: Source,
    estimation: Estimation,
    model: Annotated[
        list[str] | None, typer.Option(help=f"Repeatable; by default all: {', '.join(FORECASTERS)}.")
    ] = None,
    window: Windows = None,
    level: Levels = None,
    side: Sides = None,
    refit: Annotated[int | None, typer.Option(help="Days between refits of the costlier models.")] = None,
    first: First = None,
    last: Last = None,
    series: Annotated[Path | None, typer.Option(help="Review this file of daily P&L, VaR and ES instead.")] = None,
    next_day: Annotated[bool, typer.Option("--next-day", help="In it, a row's VaR is for the next row's P&L.")] = False,
    as_json: AsJson = False,
) -> None:
    """Test one-day VaR and ES forecasts against what happened."""
    reviews: list[Review] = []
    failures: list[str] = []
    if series:
        own = read_own_series(content_of(series), str(series), source.options, next_day)
        if len(levels := level or ([own.level] if own.level else [])) != 1:
            raise StressboardError(f"Give the one confidence level of the VaR in {series}, as in --level 0.99.")
        reviews, notes, fractions = [review_series(series.stem, own.table, levels[0])], own.notes, own.fractions
    else:
        models, book = list(dict.fromkeys(model or FORECASTERS)), source.book()
        for name in models:
            require_model(name)
        windows: list[int | None] = [*window] if window else [None]
        tasks = [
            backtest_task(between(book, first, last), book.portfolio, days, level or (), refit, estimation.tail)
            for days in windows
        ]
        with progress_bar() as progress:
            for task, confidence, direction in product(tasks, level or [0.99], side or ["long"]):
                found, failed = review_models(models, task, confidence, direction, progress)
                reviews, failures = reviews + found, failures + failed
        if not reviews:
            raise StressboardError(" ".join(dict.fromkeys(failures)))
        notes, fractions = (*dict.fromkeys(failures), *book.notes), True
    if as_json:
        print_json({"results": [review_record(review) for review in reviews], "notes": notes})
        return
    groups = defaultdict(list)
    for review in reviews:
        groups[
            f"{review.side.capitalize()}, window of {review.window} days. " * bool(review.window), review.level
        ].append(review)
    blocks: list[str | Table] = []
    for (title, _), group in groups.items():
        blocks += [title + verdict(group), league_table(group, fractions)]
    print_answer(*blocks, TESTS_CAPTION, CAPITAL_CAPTION, notes=notes)
