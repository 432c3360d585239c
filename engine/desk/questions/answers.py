"""The report's further answers: trades, changes, history day by day, and bad outcomes."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from engine.analyses.trades.allowances import TradingRules
from engine.desk.books.drivers import driven, named_by
from engine.desk.failures import FAILURES, reason_for
from engine.desk.questions import changes, hedging, replays, results, trades
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Setup
from engine.positions.book.book import Book
from engine.positions.book.trade_list import TradeList
from engine.report.documents import chapters
from engine.report.documents.chapter import TITLES, Chapter
from engine.report.documents.document import Report
from engine.report.topics.comparison import Comparison
from engine.runtime.compute import Progress, silent
from engine.simulation.run import Result
from engine.workspace.records import same_book
from engine.workspace.runs import RunRow

ANSWERS = tuple(TITLES)


@dataclass(frozen=True)
class Asked:
    """Which of the `ANSWERS` are `wanted`, if not the usual ones, and about what.

    Without `trades`, a breach gets the least trading. Changes are `since` a day, or else since the book's last earlier
    run on the `shelves`, or else from the book `before`, or else over a month.
    The `window` to replay is by default the book's worst year. `new_runs` gives the rows of the runs that are about
    to be saved from the report's results.
    """

    wanted: Collection[str] | None = None
    trades: TradeList = field(default_factory=TradeList)
    since: date | None = None
    shelves: Shelves | None = None
    before: Book | None = None
    window: tuple[date, date] | None = None
    new_runs: Callable[[Sequence[Result]], Sequence[RunRow]] = lambda results: ()


def usual_answers(setup: Setup) -> tuple[str, ...]:
    """List the answers given by default. A slow book gets only those that need no more than another run."""
    return ("Replay", "Bad outcomes") if setup.is_slow else ANSWERS


def answered(setup: Setup, report: Report, asked: Asked, progress: Progress = silent) -> Report:
    """Add a chapter to the `report` for each answer `asked` for. One that cannot be given says why."""
    makers: dict[str, Callable[[Setup, Asked, Progress, Comparison], Chapter | None]] = {
        "Trades": _trades,
        "Changes": partial(_changes, asked.new_runs(report.comparison.results)),
        "Replay": _replay,
        "Bad outcomes": _outcomes,
    }
    wanted = usual_answers(setup) if asked.wanted is None else asked.wanted
    answers, omissions = [], list(report.omissions)
    for name in (name for name in ANSWERS if name in wanted):
        try:
            chapter, reasons = _without_failing(partial(makers[name], setup, asked, progress), report.comparison)
        except FAILURES as error:
            reason = reason_for(error)
            answers.append(chapters.unanswered(name, reason))
            omissions.append(f"The answer on {name.lower()} could not be worked out. {reason}")
            continue
        left_out = [
            f'"{scenario}" is left out of the answer on {name.lower()}. {reason}'
            for scenario, reason in reasons.items()
        ]
        omissions += left_out
        if chapter:
            answers.append(replace(chapter, cautions=[*left_out, *chapter.cautions]))
    return replace(report, chapters=answers, omissions=omissions)


def _without_failing(
    make: Callable[[Comparison], Chapter | None], comparison: Comparison
) -> tuple[Chapter | None, dict[str, str]]:
    """Make a chapter without the scenarios that stop it, and give the reason for each of those by name.

    If that does not help, the fault lies elsewhere, and it is raised.
    """
    try:
        return make(comparison), {}
    except FAILURES:
        reasons = {}
        for name, result in comparison.scenarios.items():
            try:
                make(replace(comparison, results=[result]))
            except FAILURES as error:
                reasons[name] = reason_for(error)
                if rest := [result for other, result in comparison.scenarios.items() if other not in reasons]:
                    with suppress(*FAILURES):
                        return make(replace(comparison, results=rest)), reasons
        raise


def _trades(setup: Setup, asked: Asked, progress: Progress, comparison: Comparison) -> Chapter:
    scenarios, level, limits = [result.written for result in comparison.results], comparison.level, comparison.limits
    solution, best = None, []
    if not asked.trades.changes and comparison.breached:
        search = hedging.get_within(setup, scenarios, limits, TradingRules(), {}, progress)
        solution, on = search.solution, search.bench
    else:
        on = trades.bench(setup, asked.trades, scenarios, level, progress)
    if not on.trades.changes:
        worst = next(iter(on.results))
        ranking = hedging.ranked(setup, TradeList(), scenarios, level, worst, progress=progress)
        best = ranking.hedges if ranking.lead == worst else []  # the worst may not run once hedges are modelled too
    tried = trades.tried(on, progress=progress)
    return chapters.trades_chapter(tried, on.tickets, level, limits, solution, best, [*on.left_out, *on.notes])


def _changes(
    new_runs: Sequence[RunRow], setup: Setup, asked: Asked, progress: Progress, comparison: Comparison
) -> Chapter:
    name, worst = next(iter(comparison.scenarios.items()))
    now, rows = changes.Side(setup, worst.written), asked.shelves.runs(setup.book.name) if asked.shelves else []
    earlier = [row for row in rows if row.as_of < setup.prices.last_date and row.scenario == name]
    notes: Sequence[str] = ()
    if earlier and asked.shelves and not asked.since:
        run = asked.shelves.run(earlier[0].saved.id)
        change = changes.between(changes.side_of(run), now, progress)
        notes = changes.differences(run, change.ends("es", comparison.level)[0], comparison.level)
    elif asked.before and not same_book(asked.before, setup.book):
        change = changes.between(
            changes.Side(replace(setup, book=driven(asked.before, named_by(now.scenario))), now.scenario), now, progress
        )
    else:
        change = changes.since(now, asked.since or changes.month_before(setup.book), progress)
    return chapters.changes_chapter(change, comparison.level, [*new_runs, *rows], notes)


def _replay(setup: Setup, asked: Asked, progress: Progress, comparison: Comparison) -> Chapter:
    replay, horizon = replays.replay(setup, *replays.usual_window(setup, asked.window)), setup.settings.horizon
    losers, stretches = replays.losers(setup.book, replay), replays.worst_stretches(setup, horizon)
    return chapters.replay_chapter(replay, losers, stretches, comparison.limits, setup.portfolio, horizon)


def _outcomes(setup: Setup, asked: Asked, progress: Progress, comparison: Comparison) -> Chapter | None:
    """Describe the bad outcomes of the worst scenario that is simulated."""
    for name, result in comparison.scenarios.items():
        if not result.replayed:
            return chapters.outcomes_chapter(results.bad_outcomes(result, comparison.level, progress), name)
    return None
