"""The report's answers to what a meeting asks next."""

from collections.abc import Mapping, Sequence

from engine.analyses.bad_outcomes import BadOutcomes
from engine.analyses.change import Change
from engine.analyses.replay import Replay, Stretch
from engine.analyses.trades.ranking import SingleHedge
from engine.analyses.trades.tryout import Tryout
from engine.analyses.trades.within_limits import Solution
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.trade_list import Ticket
from engine.positions.valuation.portfolio import Portfolio
from engine.report.documents.chapter import Chapter
from engine.report.figures.bad_outcomes import outcome_figure
from engine.report.figures.change import change_figure, runs_figure
from engine.report.figures.replay import replay_figure
from engine.report.figures.trades import shortfalls_figure
from engine.report.tables import Table
from engine.report.topics import bad_outcomes, change, hedges, replay
from engine.report.topics import tickets as trades
from engine.workspace.runs import RunRow

_MOST_HEDGES, _MOST_STRETCHES, _MOST_LOSERS = 5, 5, 7


def unanswered(sheet: str, why: str) -> Chapter:
    return Chapter(sheet, (), cautions=[f"This could not be worked out. {why}"], record={"error": why})


def trades_chapter(
    tryout: Tryout,
    tickets: Sequence[Ticket],
    level: float,
    limits: Sequence[LossLimit],
    solution: Solution | None,
    best: Sequence[SingleHedge],
    notes: Sequence[str],
) -> Chapter:
    """Write up the trades, which are any `solution`'s. The `best` hedges are for the real book's worst scenario."""
    book, lead = trades.book_of(tryout), next(iter(tryout.effects))
    paragraphs = [f"{trades.tryout_sentence(tryout, level, limits)} {trades.cash_sentence(tickets, book)}".strip()]
    tables, caption = list[Table](), f"{trades.SIZES_CAPTION} {trades.method_caption(tryout)}"
    record = trades.tryout_record(tryout, level)
    if tryout.changes:
        tables += [trades.tickets_table(tickets, book), trades.effects_table(tryout, level, limits)]
    if solution:
        paragraphs.insert(0, hedges.solution_sentence(solution, book))
        caption += f" Positions are only reduced. {hedges.solution_caption(solution)}"
        record |= {"within_limits": hedges.solution_record(solution)}
    if best:
        paragraphs[-1] += f" {hedges.ranking_sentence(best, lead, level)}"
        tables.append(hedges.ranking_table(best[:_MOST_HEDGES], lead))
    figures, cautions = [shortfalls_figure(tryout, level, limits)], [*notes, *trades.ticket_cautions(tickets)]
    return Chapter("Trades", paragraphs, figures, tables, caption, cautions, record)


def changes_chapter(explained: Change, level: float, rows: Sequence[RunRow], notes: Sequence[str]) -> Chapter:
    """Write up the change. `rows` are the book's saved runs."""
    paragraphs = [change.change_paragraph(explained, level)]
    figures = [change_figure(explained, "es", level, 220)]
    if len({row.as_of for row in rows}) > 1:
        figures.append(runs_figure(rows, "es", level, 220))
    tables = [change.parts_table(explained, level), *change.detail_tables(explained)[-1:]]
    record = change.change_record(explained, level)
    return Chapter("Changes", paragraphs, figures, tables, change.CAPTION, notes, record)


def replay_chapter(
    replayed: Replay,
    losers: Mapping[str, float],
    stretches: Sequence[Stretch],
    limits: Sequence[LossLimit],
    book: Portfolio,
    horizon: int,
) -> Chapter:
    tables = [
        *([replay.breaks_table(replayed, limits, book, horizon)] if limits else []),
        replay.losers_table(losers, replayed, book).largest(_MOST_LOSERS, "P&L"),
        replay.stretches_table(stretches[:_MOST_STRETCHES], horizon, book),
    ]
    record = replay.replay_record(replayed, stretches, limits, book, horizon)
    paragraphs, figures = [replay.replay_sentence(replayed, book)], [replay_figure(replayed, limits, book.value, 270)]
    return Chapter("Replay", paragraphs, figures, tables, "", replay.replay_cautions(replayed, book), record)


def outcomes_chapter(paths: BadOutcomes, scenario: str) -> Chapter:
    """Write up the bad outcomes of the `scenario` with this name."""
    chosen = next(outcome for outcome in paths.outcomes if outcome.around == "es")
    sentence = f'In "{scenario}", a path near expected shortfall. {bad_outcomes.outcome_sentence(paths, chosen)}'
    figures, tables = [outcome_figure(paths, chosen)], [bad_outcomes.outcomes_table(paths)]
    record = bad_outcomes.outcomes_record(paths)
    return Chapter("Bad outcomes", [sentence], figures, tables, bad_outcomes.CAPTION, (), record)
