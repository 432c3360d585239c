"""`stressboard report`"""

import sys
from collections.abc import Collection, Iterable
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from engine import Settings, StressboardError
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
    day,
    loss_limit,
    open_scenario,
    with_source,
)
from engine.cli.output import print_either, progress_bar
from engine.desk.books.source import Source
from engine.desk.editors.ready import ready_scenarios
from engine.desk.questions import reports, results
from engine.desk.questions.answers import ANSWERS, Asked
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.documents.document import Report
from engine.report.notices import wrote
from engine.report.topics.comparison import ranking_table

Out = Annotated[list[Path], typer.Option(help="A file ending in .html, .xlsx, .pptx or .csv. Repeatable.")]
Backtested = Annotated[bool, typer.Option(help="Include the backtest, which takes the longest.")]
Answers = Annotated[
    bool | None,
    typer.Option(help="Include trades, changes, a replay and bad outcomes. A large book gets only the last two."),
]


@with_source
def report(
    source: Source,
    estimation: Estimation,
    out: Out,
    scenario: Annotated[
        list[Path] | None, typer.Option(help="A file or folder. Repeatable; else the ready ones.")
    ] = None,
    limit: Limits = None,
    level: Level = 0.99,
    by: Annotated[
        list[str] | None, typer.Option(help="A grouping to split losses by. Repeatable; else the book's first.")
    ] = None,
    title: Annotated[str, typer.Option(help="The report's heading.")] = Report.title,
    comment: Annotated[str, typer.Option(help="Your own words, for its first page.")] = "",
    answers: Answers = None,
    since: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Explain the change since this day; else a month.")
    ] = None,
    backtest: Backtested = True,
    ranged: Annotated[
        bool, typer.Option("--range/--no-range", help="Include the range over windows and refits.")
    ] = True,
    paths: Paths = Settings.paths,
    horizon: Horizon = Settings.horizon,
    seed: Seed = Settings.seed,
    hold: Hold = False,
    as_json: AsJson = False,
) -> None:
    """Write a report as HTML, as an Excel workbook, as slides, or its ranking as CSV.

    A scenario that cannot run is named in the report, the rest are given, and the exit code is 1.
    """
    require_report_files(out)
    level = checked_level(level)
    settings, limits = Settings(horizon, paths, seed), [loss_limit(text) for text in limit or ()]
    scenarios = [open_scenario(file) for file in files_in(scenario)]
    book, served, unserved = results.book_for(scenarios, source.book)
    setup = Setup(book, estimation, settings, rebalance=not hold)
    request = reports.Request(
        served if scenarios else ready_scenarios(setup.prices),
        level,
        limits,
        left_out=unserved,
        headings=by or None,
        ranged=ranged,
        answers=Asked(wanted(answers), since=day(since)),
        backtest=backtest,
        title=title,
        comment=comment,
    )
    with progress_bar() as progress:
        document = reports.write_up(setup, request, progress)
    for file in out:
        write_file(file, report_content(document, file.suffix.lower()))
    blocks = " ".join(document.conclusion), ranking_table(document.comparison), wrote(out)
    print_either(as_json, document.record(), *blocks, notes=document.warnings)
    if document.comparison.left_out:
        sys.exit(1)


def wanted(answers: bool | None) -> Collection[str] | None:
    """Turn the flag into all the answers, none, or None for the usual ones."""
    return {True: ANSWERS, False: (), None: None}[answers]


def require_report_files(files: Iterable[Path]) -> None:
    for file in files:
        if file.suffix.lower() not in (".html", ".htm", ".xlsx", ".pptx", ".csv") or not file.parent.is_dir():
            raise StressboardError(f"{file} must end in .html, .xlsx, .pptx or .csv, and lie in a folder that exists.")


def report_content(document: Report, suffix: str) -> bytes:
    from engine.report.documents.html import report_html
    from engine.report.documents.slides import report_slides
    from engine.report.documents.workbook import report_workbook

    if suffix == ".csv":
        return ranking_table(document.comparison).to_csv()
    if suffix == ".pptx":
        return report_slides(document)
    return report_workbook(document) if suffix == ".xlsx" else report_html(document).encode()
