"""`stressboard explain`"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from engine import Settings, StressboardError
from engine.cli.inputs import AsJson, Hold, Horizon, Level, Paths, Seed, checked_level, open_scenario, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.drivers import named_by
from engine.desk.books.source import Source
from engine.desk.questions import changes
from engine.desk.setup import Setup
from engine.desk.values import Change, Estimation
from engine.report.topics import change as words


@with_source
def explain(
    source: Source,
    estimation: Estimation,
    since: Annotated[datetime, typer.Option(formats=["%Y-%m-%d"], help="The earlier day.")],
    positions_then: Annotated[Path | None, typer.Option(help="That day's positions; else today's.")] = None,
    scenario: Annotated[Path | None, typer.Option(help="A scenario file; else the baseline.")] = None,
    level: Level = 0.99,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    as_json: AsJson = False,
) -> None:
    """Split the change in ES since an earlier day into positions, market levels, volatility and dependence."""
    stress, day, level = open_scenario(scenario), since.date(), checked_level(level)
    setup = Setup(source.book(also=named_by(stress)), estimation, Settings(horizon, paths, seed), rebalance=not hold)
    now, notes = changes.Side(setup, stress), list(setup.book.notes)
    if day > setup.prices.last_date:
        raise StressboardError(f"--since {day} is after the last prices, which are of {setup.prices.last_date}.")
    with progress_bar() as progress:
        if positions_then:
            book = replace(source, positions=positions_then, as_of=day).book(also=named_by(stress))
            change = changes.between(changes.Side(replace(setup, book=book), stress), now, progress)
            said = (*setup.book.cautions, *setup.book.lesser_cautions)
            notes += [f"As of {day}: {caution.text}" for caution in book.cautions if caution not in said]
        else:
            change = changes.since(now, day, progress)
    print_change(change, level, as_json, notes)


def print_change(change: Change, level: float, as_json: bool, notes: Iterable[str]) -> None:
    sentence = words.change_paragraph(change, level)
    tables = words.parts_table(change, level), *words.detail_tables(change)
    print_either(as_json, words.change_record(change, level), sentence, *tables, words.CAPTION, notes=notes)
