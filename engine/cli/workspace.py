"""`stressboard workspace`"""

from pathlib import Path
from typing import Annotated

import typer

from engine import StressboardError
from engine.cli.explain import print_change
from engine.cli.files import WorkspaceFolder, write_file
from engine.cli.inputs import AsJson
from engine.cli.output import print_answer, print_either, progress_bar
from engine.desk.books.files import content_of
from engine.desk.questions import changes
from engine.desk.saved.shelves import Shelves, repeat_run
from engine.report.formats import method_name
from engine.report.sentences import repeat_sentence
from engine.report.tables import Table
from engine.report.topics.records import estimation_record
from engine.report.topics.runs import run_record, runs_table

app = typer.Typer(help="List, export or import the workspace, or repeat and compare saved runs.", rich_markup_mode=None)


@app.command("list")
def list_saved(folder: WorkspaceFolder = None, as_json: AsJson = False) -> None:
    """List what is saved."""
    workspace = Shelves(folder)
    saved = workspace.everything()
    rows = (
        (version.id, version.kind, version.name, str(version.number), version.author, version.saved_at[:16])
        for version in saved
    )
    headings = dict.fromkeys(("Id", "Kind", "Name", "Version", "By", "Saved, UTC"))
    table = Table.from_rows(str(workspace.file), headings, rows)
    runs = workspace.runs()
    figures = {row.saved.id: run_record(row) for row in runs}
    record = {"saved": [vars(version) | figures.get(version.id, {}) for version in saved]}
    print_either(as_json, record, table, runs_table(runs, 0.99) if runs else None)


@app.command()
def export(file: Annotated[Path, typer.Argument(help="The file to write.")], folder: WorkspaceFolder = None) -> None:
    """Write everything that is saved to one file."""
    workspace = Shelves(folder)
    if file.resolve() == workspace.file.resolve():
        raise StressboardError(f"{file} is the workspace itself. Export to another file.")
    write_file(file, workspace.export())
    print_answer(f"Wrote {file}.")


@app.command("import")
def import_file(file: Annotated[Path, typer.Argument(help="An export.")], folder: WorkspaceFolder = None) -> None:
    """Add an export's content. Nothing is overwritten."""
    added = Shelves(folder).add_export(content_of(file, limited=False), str(file))
    print_answer(f"Added {added} versions.")


@app.command()
def compare(
    then: Annotated[str, typer.Argument(help="A saved run's id.")],
    now: Annotated[str, typer.Argument(help="A later one's.")],
    folder: WorkspaceFolder = None,
    as_json: AsJson = False,
) -> None:
    """Split the change between two saved runs into its causes."""
    shelves = Shelves(folder)
    runs = shelves.run(then), shelves.run(now)
    with progress_bar() as progress:
        change = changes.between(changes.side_of(runs[0]), changes.side_of(runs[1]), progress)
    pairs = zip(runs, change.ends("es", 0.99), strict=True)
    notes = [note for run, figure in pairs for note in changes.differences(run, figure, 0.99)]
    print_change(change, 0.99, as_json, notes)


@app.command()
def repeat(
    run: Annotated[str, typer.Argument(help="A saved run's id.")],
    folder: WorkspaceFolder = None,
    as_json: AsJson = False,
) -> None:
    """Run a saved run again, and compare the figures."""
    saved = Shelves(folder).run(run)
    with progress_bar() as progress:
        change = repeat_run(saved, progress)
    estimation = saved.book.estimation
    record = {"largest_change": change, "figures": saved.figures, **estimation_record(estimation)}
    print_either(as_json, record, repeat_sentence(change, saved.version), f"It uses the {method_name(estimation)}.")
