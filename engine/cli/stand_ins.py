"""`stressboard stand-ins`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from engine.cli.files import write_file
from engine.cli.inputs import AsJson, with_source
from engine.cli.output import Block, print_either
from engine.desk.books.source import Source
from engine.desk.books.stand_ins import proposed, with_rules
from engine.report.topics import coverage as words


@with_source
def stand_ins(
    source: Source,
    save: Annotated[Path | None, typer.Option(help="Write the rules to this CSV file, for --stand-ins.")] = None,
    as_json: AsJson = False,
) -> None:
    """Propose stand-ins for the positions that have no prices, and show what they would leave out."""
    proposals = proposed(source.positioned)
    book = with_rules(source.positioned, (proposal.rule for proposal in proposals))
    covered, currency = book.portfolio.coverage, book.portfolio.currency
    if save:
        write_file(save, words.rules_csv(book.policy.stand_ins))
    record = {
        "proposed": [
            asdict(proposal.rule) | {"positions": proposal.positions, "peers": proposal.peers} for proposal in proposals
        ],
        "coverage": words.coverage_record(covered),
    }
    blocks: list[Block] = [f"{words.proposals_sentence(proposals)} {words.totals_sentence(book)}".strip()]
    if proposals:
        blocks += [words.proposals_table(proposals), words.RULES_CAPTION]
    if covered:
        blocks += [words.coverage_table(covered, currency), words.missing_table(covered, currency), words.GROSS_CAPTION]
    print_either(as_json, record, *blocks, notes=book.warnings)
