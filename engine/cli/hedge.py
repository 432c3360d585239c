"""`stressboard hedge`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from engine import Settings, StressboardError
from engine.cli.files import files_in, write_file
from engine.cli.inputs import AsJson, Hold, Horizon, Paths, Seed, loss_limit, open_scenario, with_source
from engine.cli.output import BREACH, print_either, progress_bar
from engine.desk.books.drivers import named_by
from engine.desk.books.source import Source
from engine.desk.questions import hedging
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.topics.coverage import coverage_text
from engine.report.topics.hedges import checks_table, solution_caption, solution_record, solution_sentence
from engine.report.topics.tickets import SIZES_CAPTION, tickets_table


@with_source
def hedge(
    source: Source,
    estimation: Estimation,
    limit: Annotated[list[str], typer.Option(help="Such as es99=25% or var95=4000000. Repeatable.")],
    scenario: Annotated[
        list[Path] | None, typer.Option(help="A file or folder. Repeatable; else the baseline.")
    ] = None,
    using: Annotated[
        list[str] | None,
        typer.Option(help="Trade only this series or position, or reduce this group. Repeatable; else reduce any."),
    ] = None,
    most: Annotated[float, typer.Option(help="The most to trade of each --using, in % of net asset value.")] = 200,
    cost: Annotated[float, typer.Option(help="Of trading, in basis points.")] = 10,
    save: Annotated[Path | None, typer.Option(help="Write the trades to this CSV file.")] = None,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    as_json: AsJson = False,
) -> None:
    """Find the least trading that meets the limits in all the scenarios together. Exits 3 if none does."""
    limits, scenarios = list(map(loss_limit, limit)), [open_scenario(file) for file in files_in(scenario)]
    book = source.book(also=[name for stress in scenarios for name in named_by(stress)])
    for stress in scenarios:
        stress.require_assets(book.nameable)
    setup = Setup(book, estimation, Settings(horizon, paths, seed), rebalance=not hold)
    rules, instruments = hedging.rules_using(setup, using or (), most / 100, cost / 1e4)
    with progress_bar() as progress:
        answer = hedging.get_within(setup, scenarios, limits, rules, instruments, progress, baseline=False)
    solution, bench = answer.solution, answer.bench
    if bench.left_out:
        raise StressboardError(" ".join(bench.left_out))
    portfolio = bench.setup.portfolio
    tickets, sentence = tickets_table(bench.tickets, portfolio), solution_sentence(solution, portfolio)
    if save:
        write_file(save, tickets.to_csv())
    scenario_notes = [note for result in bench.results.values() for note in result.notes]
    print_either(
        as_json,
        solution_record(solution) | {"answer": sentence},
        f"{sentence} {coverage_text(book)}",
        *((tickets, SIZES_CAPTION) if solution.changes else ()),
        checks_table(solution, portfolio),
        solution_caption(solution),
        notes=[*bench.notes, *scenario_notes, *bench.setup.book.notes],
    )
    sys.exit(0 if solution.met else BREACH)
