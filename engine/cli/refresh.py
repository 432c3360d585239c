"""`stressboard refresh`"""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from engine import StressboardError
from engine.cli.files import WorkspaceFolder, files_in, written_after
from engine.cli.inputs import AsJson, Level, checked_level, open_scenario, with_source
from engine.cli.output import BREACH, print_either, progress_bar
from engine.cli.report import Answers, Backtested, Out, report_content, require_report_files, wanted
from engine.desk.books.source import Source
from engine.desk.books.updates import UpdateInDoubt, differences
from engine.desk.questions import refreshing, reports
from engine.desk.questions.answers import Asked
from engine.desk.saved.saving import SaveInDoubt, base_of
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Setup
from engine.report.notices import refreshed, wrote
from engine.report.topics.comparison import ranking_table
from engine.report.topics.updates import restated_table, update_record, update_sentence

FAILED = 1
_AUTHOR = "stressboard refresh"
_TRIES = 4
"""So many times it runs, while others keep saving the book before it."""


@partial(with_source, without=("factors", "stand_ins", "base", "as_of", "demo", "currency"))
def refresh(
    source: Source,
    book: Annotated[str, typer.Option(help="A saved book's name or id.")],
    out: Out,
    files: Annotated[list[Path] | None, typer.Argument(help="Newer price files.", show_default=False)] = None,
    positions: Annotated[Path | None, typer.Option(help="A file of new positions; without it, they stay.")] = None,
    scenario: Annotated[
        list[Path] | None, typer.Option(help="A file or folder, in place of the book's own. Repeatable.")
    ] = None,
    trust: Annotated[bool, typer.Option("--trust", help="Take a jump among the new prices as real.")] = False,
    in_doubt: Annotated[
        Literal["add", "overwrite", "replace"] | None,
        typer.Option(
            help="If the prices may not be this book's: add them; overwrite their days even in series that do not "
            "match; or replace those series' history."
        ),
    ] = None,
    level: Level = 0.99,
    answers: Answers = None,
    backtest: Backtested = True,
    folder: WorkspaceFolder = None,
    as_json: AsJson = False,
) -> None:
    """Give a saved book new prices and positions, rerun its scenarios, record the runs and write the report.

    It saves all or nothing, and can be repeated.
    Exits 0 within the limits, 3 on a breach, 2 on bad input, and 1 on any other failure.
    """
    require_report_files(out)
    shelves, level = Shelves(folder), checked_level(level)
    saved = refreshing.saved_book(shelves, book)
    old = shelves.open(saved)
    prices, held = [source.open(file) for file in files or ()], source.open(positions) if positions else None
    try:
        new = refreshing.updated(shelves, old, prices, held, source.checked_fixes, trust, in_doubt)
    except UpdateInDoubt as doubt:
        ways = " or ".join(f"--in-doubt {way}" for way in doubt.ways if way != "new")
        raise StressboardError(f"{doubt} Nothing was saved. To go on with this book, add {ways}.") from None
    new = new if source.nav is None else new.with_value(source.nav)
    scenarios = [open_scenario(file) for file in files_in(scenario)] or refreshing.scenarios_of(shelves, new)
    setup = Setup(new, new.estimation, refreshing.settings_of(shelves, new))
    request = reports.Request(scenarios, level, answers=Asked(wanted(answers)), backtest=backtest, author=_AUTHOR)
    for tries_left in reversed(range(_TRIES)):
        try:
            with progress_bar() as progress:
                done = refreshing.refreshed(shelves, setup, base_of(saved), old, request, progress)
            document = done.report
            with written_after({file: report_content(document, file.suffix.lower()) for file in out}):
                refreshing.record(shelves, done, _AUTHOR)
            break
        except SaveInDoubt as doubt:
            raise StressboardError(f"{doubt} Nothing was saved. Run it again to update that version.") from None
        except refreshing.Overtaken:
            if not tries_left:
                raise
    new, changes = done.setup.book, differences(old, done.setup.book)
    breached, notes = document.comparison.breached, document.warnings
    if prices:
        notes = [update_sentence(changes, old, new), *notes]
    record = {"runs": len(done.runs), "breached": breached, "left_out": list(document.comparison.left_out)}
    blocks = (
        refreshed(old, new, len(done.runs)),
        restated_table(changes) if changes.restated else None,
        " ".join(document.conclusion),
        ranking_table(document.comparison),
        wrote(out),
    )
    print_either(as_json, document.record() | record | {"update": update_record(changes)}, *blocks, notes=notes)
    if document.comparison.left_out:
        sys.exit(FAILED)
    sys.exit(BREACH if breached else 0)
