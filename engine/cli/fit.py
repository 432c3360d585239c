"""`stressboard fit`"""

from engine.cli.inputs import AsJson, First, Last, day, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books.source import Source
from engine.desk.questions import fitting
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.sentences import model_sentence
from engine.report.tables import matrix_table, tails_table
from engine.report.topics.factors import filters_in_units
from engine.report.topics.records import model_record


@with_source
def fit(
    source: Source,
    estimation: Estimation,
    first: First = None,
    last: Last = None,
    as_json: AsJson = False,
) -> None:
    """Fit the scenarios' model and print its parameters."""
    setup = Setup(source.book(), estimation, first=day(first), last=day(last))
    with progress_bar() as progress:
        model = fitting.fit(setup, progress)
    correlations = matrix_table("Copula correlations", model.copula.correlation, model.assets)
    blocks = model_sentence(model), filters_in_units(model), tails_table(model), correlations
    print_either(as_json, model_record(model), *blocks, notes=[*setup.book.notes, *model.notes])
