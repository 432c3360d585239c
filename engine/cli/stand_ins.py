"""`stressboard stand-ins`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from engine.cli.files import write_file
from engine.cli.inputs import AsJson, with_source
from engine.cli.output import print_either
from engine.desk.books.source import Source
from engine.desk.books.stand_ins import proposed, with_rules
from engine.report.tables import Table
from engine.report.topics import coverage as words


@with_source
def stand_ins(
    source: Source,
    save: Annotated[Path | None, typer.Option(help="Write the rules to this CSV file, for --stand-ins.")] = None,
    as_json: AsJson = False,
) -> None:
    """Propose stand-ins for the positions that have no prices, and show what they would leave out."""
    found = proposed(source.positioned)
    book = with_rules(source.positioned, (one.rule for one in found))
    covered, currency = book.portfolio.coverage, book.portfolio.currency
    if save:
        write_file(save, words.rules_csv(book.policy.stand_ins))
    record = {
        "proposed": [asdict(one.rule) | {"positions": one.positions, "peers": one.peers} for one in found],
        "coverage": words.coverage_record(covered),
    }
    blocks: list[str | Table | None] = [f"{words.proposals_sentence(found)} {words.totals_sentence(book)}".strip()]
    if found:
        blocks += [words.proposals_table(found), words.RULES_CAPTION]
    if covered:
        blocks += [words.coverage_table(covered, currency), words.missing_table(covered, currency), words.GROSS_CAPTION]
    print_either(as_json, record, *filter(None, blocks), notes=book.warnings)
