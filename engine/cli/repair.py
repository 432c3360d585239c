"""`stressboard repair`"""

from pathlib import Path
from typing import Annotated

import typer

from engine.cli.inputs import AsJson
from engine.cli.output import print_answer, print_json
from engine.desk import choices
from engine.desk.books.files import content_of
from engine.desk.editors import dependence
from engine.report.tables import matrix_table


def repair(
    matrix: Annotated[Path, typer.Argument(help="A correlation matrix, with or without labels.")],
    method: Annotated[str, typer.Option(help=f"One of {', '.join(choices.REPAIRS)}.")] = "spectral",
    keep: Annotated[list[str] | None, typer.Option(help="For keep-edits: a pair to hold, as A,B. Repeatable.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make a correlation matrix valid."""
    assets, correlations = dependence.repair_file(content_of(matrix), str(matrix), method, keep or ())
    if as_json:
        record = {"assets": assets, "correlation": correlations.used.tolist(), "method": method}
        print_json(record | {"repaired": correlations.repaired})
    else:
        verdict = correlations.repair_note(assets) or "The matrix is valid, and is left as it is."
        print_answer(verdict, matrix_table("Correlations", correlations.used, assets, "finest"))
