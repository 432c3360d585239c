"""`stressboard fit`"""

from engine.cli.inputs import AsJson, Files, First, Last, Positions, Tail, day, open_book
from engine.cli.output import print_answer, print_json, progress_bar
from engine.models.core import fit_model
from engine.models.margin import DEFAULT_TAIL
from engine.report.records import model_record
from engine.report.sentences import model_sentence
from engine.report.tables import filters_table, matrix_table, tails_table


def fit(
    files: Files = None,
    positions: Positions = None,
    first: First = None,
    last: Last = None,
    tail: Tail = DEFAULT_TAIL,
    as_json: AsJson = False,
) -> None:
    """Fit the core model and print its parameters."""
    book = open_book(files, positions)
    with progress_bar() as progress:
        model = fit_model(book.prices.between(day(first), day(last)), tail, progress)
    notes = [*book.notes, *model.notes]
    if as_json:
        print_json(model_record(model) | {"notes": notes})
    else:
        correlations = matrix_table("Copula correlations", model.copula.correlation, model.assets)
        print_answer(model_sentence(model), filters_table(model), tails_table(model), correlations, notes=notes)
