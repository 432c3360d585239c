"""`stressboard value`"""

from pathlib import Path
from typing import Annotated

import typer

from engine.cli.inputs import AsJson, open_scenario, with_source
from engine.cli.output import print_either, progress_bar
from engine.desk.books import holdings
from engine.desk.books.drivers import named_by
from engine.desk.books.source import Source
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.topics import valuation as words
from engine.report.topics.coverage import coverage_record


@with_source
def value(
    source: Source,
    estimation: Estimation,
    scenario: Annotated[Path | None, typer.Option(help="Add the P&L of this scenario's shocks.")] = None,
    as_json: AsJson = False,
) -> None:
    """Value each position, and shock it with no time passing."""
    stress = open_scenario(scenario)
    setup = Setup(source.book(also=named_by(stress)), estimation)
    notes = holdings.cautions(setup, stress)
    with progress_bar() as progress:
        valuation = holdings.value(setup, stress if scenario else None, progress)
    blocks = (
        words.valuation_sentence(valuation),
        words.values_table(valuation),
        words.sensitivities_table(valuation),
        words.dv01_table(valuation, setup.prices.factors),
        words.currencies_table(valuation),
        words.SENSITIVITIES_CAPTION,
    )
    record = words.valuation_record(valuation) | {"coverage": coverage_record(setup.book.portfolio.coverage)}
    print_either(as_json, record, *blocks, notes=[*notes, *valuation.notes, *setup.book.notes])
