"""`stressboard run`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from engine.cli.inputs import AsJson, Files, Horizon, Paths, Positions, Seed, Tail, open_book, open_scenario
from engine.cli.output import print_answer, print_json, progress_bar
from engine.models.core import fit_model
from engine.models.margin import DEFAULT_TAIL
from engine.report.records import result_record
from engine.report.sentences import cap_caption, headline, history_caption
from engine.report.tables import contributions_table, measures_table
from engine.simulation.run import run_scenario
from engine.simulation.settings import Settings


def run(
    files: Files = None,
    positions: Positions = None,
    scenario: Annotated[Path | None, typer.Option(help="A scenario file; without it, the baseline.")] = None,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Annotated[bool, typer.Option("--hold", help="Hold the positions instead of rebalancing daily.")] = False,
    tail: Tail = DEFAULT_TAIL,
    as_json: AsJson = False,
) -> None:
    """Run a scenario against the baseline and history."""
    settings, stress = Settings(horizon, paths, seed), open_scenario(scenario)
    book = open_book(files, positions, also=stress.named_assets())
    with progress_bar() as progress:
        model = fit_model(book.prices, tail, progress)
        result = run_scenario(model, replace(book.portfolio, rebalance=not hold), stress, settings, progress)
    notes = [*result.notes, *book.notes, *model.notes]
    if as_json:
        print_json(result_record(result) | {"notes": notes})
    else:
        tables = measures_table(result), contributions_table(result, 0.99)
        print_answer(headline(result, 0.99), *tables, history_caption(result), cap_caption(result), notes=notes)
