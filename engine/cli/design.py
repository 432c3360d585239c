"""The commands that design a scenario from evidence: `conditional`, `shocks`, `model-stress` and `reverse`."""

from pathlib import Path
from typing import Annotated

import typer

from engine import Scenario, Settings, StressboardError
from engine.cli.files import write_file
from engine.cli.inputs import AsJson, First, Horizon, Last, Paths, Save, Seed, day, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.source import Source
from engine.desk.questions import design
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.moves import options_cautions
from engine.report.topics import conditional as conditional_report
from engine.report.topics.model_based import capital_table, days_table, model_stress_record, model_stress_sentence
from engine.report.topics.reverse import (
    factor_moves_table,
    reverse_record,
    reverse_sentence,
    reverse_table,
    similar_sentence,
)
from engine.report.topics.shock_sizes import fits_table, shocks_table, sizes_record, sizes_sentence

Alpha = Annotated[float, typer.Option(help="The daily probability of the shock.")]


def _save(path: Path, scenario: Scenario) -> None:
    write_file(path, scenario.to_json().encode())


@with_source
def conditional(
    source: Source,
    core: Annotated[list[str], typer.Option(help="An asset to shock. Repeatable.")],
    alpha: Alpha = design.CONDITIONAL_ALPHA,
    shock: Annotated[
        list[float] | None,
        typer.Option(help="Instead, for each --core: a return such as -0.1, or basis points for a rate or a spread."),
    ] = None,
    first: First = None,
    last: Last = None,
    save: Save = None,
    as_json: AsJson = False,
) -> None:
    """Shock the core assets and let the others follow."""
    core = [source.asset(name, "--core") for name in core]
    if shock and len(shock) != len(core):
        raise StressboardError("Give one --shock for each --core, in the same order.")
    book = source.book(also=core)
    shocks = dict(zip(core, shock, strict=True)) if shock else None
    stress = design.conditional(Setup(book, first=day(first), last=day(last)), core, alpha, shocks)
    if save:
        _save(save, stress.scenario("normal" if stress.failed else "mixture"))
    sentence = conditional_report.conditional_sentence(stress, book.portfolio)
    tables = conditional_report.losses_table(stress, book.portfolio), conditional_report.moves_table(stress)
    record = conditional_report.conditional_record(stress)
    caption = conditional_report.conditional_caption(book.portfolio)
    print_either(as_json, record, sentence, *tables, caption, notes=book.notes)


@with_source
def shocks(
    source: Source,
    asset: Annotated[str | None, typer.Option(help="One asset; by default the book.")] = None,
    first: First = None,
    last: Last = None,
    as_json: AsJson = False,
) -> None:
    """Fit five distributions, and tabulate one-day shocks."""
    asset = asset and source.asset(asset, "--asset")
    book = source.book(also=[asset] if asset else ())
    with progress_bar() as progress:
        sizes = design.sizes(Setup(book, first=day(first), last=day(last)), asset, progress)
    sentence = sizes_sentence(sizes, asset or "the book")
    notes = [*([] if asset else options_cautions("sizes", book.portfolio)), *book.notes]
    print_either(as_json, sizes_record(sizes), sentence, fits_table(sizes), shocks_table(sizes), notes=notes)


@with_source
def model_stress(
    source: Source,
    alpha: Alpha = design.MODEL_STRESS_ALPHA,
    side: Annotated[str, typer.Option(help="long, or short for the book reversed.")] = "long",
    horizon: Horizon = design.MODEL_STRESS_SETTINGS.horizon,
    paths: Paths = design.MODEL_STRESS_SETTINGS.paths,
    seed: Seed = Settings.seed,
    first: First = None,
    last: Last = None,
    as_json: AsJson = False,
) -> None:
    """A rare first day and what follows it, under six GARCH models."""
    book = source.book()
    setup = Setup(book, settings=Settings(horizon, paths, seed), first=day(first), last=day(last))
    stress = design.model_stress(setup, alpha, side)
    with progress_bar() as progress:
        verdicts = design.verdicts(setup, stress, progress)
    blocks = (
        model_stress_sentence(stress, book.portfolio),
        capital_table(stress, book.portfolio, verdicts),
        days_table(stress),
    )
    notes = [*options_cautions("model", book.portfolio), *book.notes]
    print_either(as_json, model_stress_record(stress, verdicts), *blocks, notes=notes)


@with_source
def reverse(
    source: Source,
    estimation: Estimation,
    loss: Annotated[float | None, typer.Option(help="The day's loss as a fraction; by default 0.15.")] = None,
    years: Annotated[float | None, typer.Option(help="Instead, the worst day in this many years.")] = None,
    distance: Annotated[float | None, typer.Option(help="Instead, the worst within this Mahalanobis distance.")] = None,
    horizon: Horizon = Settings.horizon,
    paths: Paths = Settings.paths,
    seed: Seed = Settings.seed,
    first: First = None,
    last: Last = None,
    save: Save = None,
    as_json: AsJson = False,
) -> None:
    """Find the most plausible moves behind a loss."""
    given = [figure for figure in (loss, years, distance) if figure is not None]
    if len(given) > 1 or not all(0 < figure < 1e9 for figure in given) or (loss or 0) > 1:
        raise StressboardError("Give one of --loss (a fraction such as 0.15), --years and --distance, above zero.")
    setup = Setup(source.book(), estimation, Settings(horizon, paths, seed), day(first), day(last))
    stress, held = design.reverse(setup, loss=loss, years=years, distance=distance), setup.portfolio
    with progress_bar() as progress:
        similar = design.paths_like(setup, stress, progress)
    if save:
        _save(save, design.reverse_scenario(stress))
    blocks = (
        reverse_sentence(stress, held),
        None if held.linear else factor_moves_table(stress),
        reverse_table(stress, held, similar),
        similar_sentence(stress, similar, horizon, held),
    )
    notes = [*options_cautions("reverse", held), *setup.book.notes]
    print_either(as_json, reverse_record(stress, similar), *blocks, notes=notes)
