"""`stressboard run`"""

from pathlib import Path
from typing import Annotated

import typer

from engine import Settings
from engine.cli.inputs import AsJson, Hold, Horizon, Paths, Seed, open_scenario, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.drivers import named_by
from engine.desk.books.source import Source
from engine.desk.questions import groups, results
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.sentences import cap_caption, history_caption, plausibility_sentence, range_sentence, summary
from engine.report.tables import measures_table
from engine.report.topics.breakdown import (
    MARGINS_CAPTION,
    NOT_ADDITIVE,
    at_once_sentence,
    breakdown_record,
    breakdown_table,
)
from engine.report.topics.coverage import coverage_text
from engine.report.topics.records import range_record, result_record
from engine.report.topics.valuation import currency_sentence

_MOST_ROWS = 60


@with_source
def run(
    source: Source,
    estimation: Estimation,
    scenario: Annotated[Path | None, typer.Option(help="A scenario file; without it, the baseline.")] = None,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    ranged: Annotated[bool, typer.Option("--range", help="Add the range over estimation windows and refits.")] = False,
    by: Annotated[
        str | None, typer.Option(help='Add marginal and incremental ES, by "position" or by a grouping such as sector.')
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a scenario against the baseline and history."""
    settings, stress = Settings(horizon, paths, seed), open_scenario(scenario)
    setup = Setup(source.book(also=named_by(stress)), estimation, settings, rebalance=not hold)
    with progress_bar() as progress:
        result = results.run(setup, stress, progress).as_named()
        model_range = results.range_of(result, progress) if ranged else None
        parts = groups.split(setup.book, result, 0.99, by if by and by != "position" else "")
        margins = groups.margins_of(result, parts, progress) if by else None
    record = result_record(result) | ({"split": breakdown_record(parts, margins)} if margins else {})
    sentences = [
        summary(result, 0.99),
        at_once_sentence(result),
        coverage_text(setup.book),
        plausibility_sentence(result),
        currency_sentence(result, 0.99),
    ]
    if model_range:
        record["range"] = range_record(model_range)
        sentences.append(range_sentence(model_range, 0.99))
    elif ranged:
        sentences.append("A replay rests on no fitted model, so it has no range.")
    sentence = " ".join(filter(None, sentences))
    table = breakdown_table(result, parts, margins).largest(_MOST_ROWS, "Stress ES", NOT_ADDITIVE)
    captions = MARGINS_CAPTION if margins else None, history_caption(result), cap_caption(result)
    notes = [*result.notes, *setup.book.notes, *result.model.notes]
    print_either(as_json, record, sentence, measures_table(result), table, *captions, notes=notes)
