"""`stressboard library` and `stressboard scenarios`"""

from pathlib import Path
from typing import Annotated

import typer

from engine import Scenario, Settings, StressboardError
from engine.cli.files import files_in, write_file
from engine.cli.inputs import (
    AsJson,
    Hold,
    Horizon,
    Level,
    Limits,
    Paths,
    Seed,
    checked_level,
    loss_limit,
    open_scenario,
    with_source,
)
from engine.cli.output import print_either, progress_bar
from engine.desk.books.source import Source
from engine.desk.editors import scenario_tables
from engine.desk.questions import library as shelves
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.formats import file_name
from engine.report.notices import wrote
from engine.report.topics import library as words
from engine.report.topics.coverage import coverage_text


@with_source
def library(
    source: Source,
    estimation: Estimation,
    search: Annotated[str, typer.Option(help="Only the entries with all these words.")] = "",
    folder: Annotated[list[Path] | None, typer.Option(help="More scenario files. Repeatable.")] = None,
    only_list: Annotated[bool, typer.Option("--list", help="List the entries, and run nothing.")] = False,
    save: Annotated[Path | None, typer.Option(help="Write the entries' files into this folder.")] = None,
    limit: Limits = None,
    adjustment: Annotated[float, typer.Option(help="Solvency II's symmetric adjustment, in points.")] = 0.0,
    level: Level = 0.99,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    as_json: AsJson = False,
) -> None:
    """Run the library of crises, published shocks and illustrations on a book, and rank it against the limits."""
    catalogue, level = shelves.library(folder or (), adjustment / 100), checked_level(level)
    entries, limits = catalogue.found(search), list(map(loss_limit, limit or ()))
    if not entries:
        raise StressboardError(f'No entry of the library has "{search}".')
    if save:
        _write_files(list(entries.values()), save)
    if only_list:
        record = {"entries": [entry.model_dump(mode="json", exclude_defaults=True) for entry in entries.values()]}
        table = words.entries_table(entries.values()).without("Story", "Source")
        print_either(as_json, record, table, notes=catalogue.faults)
        return
    setup, standings = Setup(source.book(), estimation, Settings(horizon, paths, seed), rebalance=not hold), []
    with progress_bar() as progress:
        for done, (name, entry) in enumerate(entries.items()):
            progress(done / len(entries), name)
            standings.append(shelves.stand(setup, entry))
    about = standings, level, limits, setup.portfolio
    sentence = f"{words.library_sentence(*about)} {coverage_text(setup.book)}"
    tables = words.ranking_table(*about), words.skipped_table(standings)
    closing = f"{words.RANKING_CAPTION} {words.NOT_A_FILING}"
    notes = [*catalogue.faults, *words.offsets(standings), *setup.book.notes]
    print_either(as_json, words.library_record(*about), sentence, *tables, closing, notes=notes)


@with_source
def scenarios(
    source: Source,
    scenario: Annotated[list[Path], typer.Option(help="A scenario file, a table of them, or a folder. Repeatable.")],
    out: Annotated[Path, typer.Option(help="A table ending in .xlsx or .csv, or a folder for scenario files.")],
    price_unit: Annotated[str | None, typer.Option(help="Of prices without one: percent, fraction or bp.")] = None,
    rate_unit: Annotated[str | None, typer.Option(help="Of rates and spreads without one: bp or percent.")] = None,
    volatility_unit: Annotated[str | None, typer.Option(help="Of implied volatility: points or percent.")] = None,
    small_unit: Annotated[str | None, typer.Option(help="Of tiny shocks among others: percent or fraction.")] = None,
    as_json: AsJson = False,
) -> None:
    """Turn a spreadsheet of scenarios into scenario files, or those into a spreadsheet."""
    stresses: list[Scenario] = []
    notes: list[str] = []
    units = {"price": price_unit, "rate": rate_unit, "volatility": volatility_unit, "small": small_unit}
    for path in files_in(scenario):
        if path.suffix.lower() == ".json":
            stresses.append(open_scenario(path))
            continue
        file = source.open(path)
        for kind, unit in units.items():
            file.say(f"{kind}_unit", unit)
        stresses += scenario_tables.scenarios_in(file, source.positioned if source.files else None, notes)
    files = [out]
    notes += scenario_tables.cautions(stresses, source.positioned) if source.files else []
    if out.suffix.lower() in (".xlsx", ".csv"):
        write_file(out, scenario_tables.as_table(stresses, out.suffix.lower()))
    else:
        files = _write_files(stresses, out)
    record = {
        "scenarios": [stress.model_dump(mode="json", exclude_defaults=True) for stress in stresses],
        "files": list(map(str, files)),
    }
    print_either(as_json, record, words.meanings_table(stresses), wrote(files), notes=notes)


def _write_files(stresses: list[Scenario], folder: Path) -> list[Path]:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise StressboardError(f"{folder} cannot be made: {error.strerror}.") from None
    files: list[Path] = []
    for stress in stresses:
        file = folder / file_name(stress.name, "json")
        files.append(file.with_stem(f"{file.stem}-{len(files) + 1}") if file in files else file)
        write_file(files[-1], stress.to_json().encode())
    return files
