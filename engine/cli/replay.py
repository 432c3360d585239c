"""`stressboard replay`"""

from typing import Annotated

import typer

from engine import Settings
from engine.cli.inputs import AsJson, First, Horizon, Last, Limits, day, loss_limit, with_source
from engine.cli.output import print_either
from engine.desk.books.source import Source
from engine.desk.questions import replays
from engine.desk.setup import Setup
from engine.desk.values import Estimation
from engine.report.topics import replay as words
from engine.report.topics.coverage import coverage_text

_MOST_ROWS = 20


@with_source
def replay(
    source: Source,
    first: First = None,
    last: Last = None,
    limit: Limits = None,
    horizon: Horizon = Settings.horizon,
    method: Annotated[str, typer.Option(help="robust fills short histories; classic does not.")] = Estimation.method,
    as_json: AsJson = False,
) -> None:
    """Hold today's positions through a window of history, and find the book's worst stretches."""
    setup, limits = Setup(source.book(), Estimation(method), Settings(horizon)), list(map(loss_limit, limit or ()))
    replayed, book = replays.replay(setup, day(first), day(last)), setup.portfolio
    stretches = replays.worst_stretches(setup, horizon) if horizon < len(setup.prices.dates) else []
    record = words.replay_record(replayed, stretches, limits, book, horizon)
    blocks = (
        f"{words.replay_sentence(replayed, book)} {coverage_text(setup.book)}",
        words.losers_table(replays.losers(setup.book, replayed), replayed, book).largest(_MOST_ROWS, "P&L"),
        words.breaks_table(replayed, limits, book, horizon) if limits else None,
        words.stretches_table(stretches, horizon, book),
    )
    notes = [*replays.cautions(setup, day(first), day(last)), *words.replay_cautions(replayed, book), *setup.book.notes]
    print_either(as_json, record, *blocks, notes=notes)
