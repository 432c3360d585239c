"""The making of a report, for pages and commands alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.analyses.backtest.forecasters import quickest_first
from engine.analyses.breakdown import Margins
from engine.analyses.valuation import valuation
from engine.desk.failures import FAILURES, reason_for
from engine.desk.questions import backtests, fitting, groups, results, trials
from engine.desk.questions.answers import Asked, answered
from engine.desk.setup import Setup, Work
from engine.positions.book.loss_limit import LossLimit
from engine.report.documents.chapter import Split
from engine.report.documents.document import Report
from engine.report.documents.holdings import HoldingsSection
from engine.report.topics.comparison import Comparison
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.runtime.jobs import Outcome
from engine.scenarios.schema import Scenario

Start = Callable[[str, Work[str, Any]], Outcome[str, Any]]
"""Starts work under a name, or finds it started, and returns what it has done so far."""


@dataclass(frozen=True, eq=False)
class Request:
    """What a report is to hold: the `scenarios`, ranked at `level` and set against `limits`, or else the book's.

    `left_out` has a sentence for each scenario that was refused earlier. Losses are split by position, and under the
    `headings` or else the book's first. If `ranged`, the report says how far its figures move with the model's fit.
    """

    scenarios: Sequence[Scenario]
    level: float = 0.99
    limits: Sequence[LossLimit] | None = None
    left_out: Sequence[str] = ()
    headings: Sequence[str] | None = None
    ranged: bool = True
    answers: Asked = field(default_factory=Asked)
    backtest: bool = True
    title: str = Report.title
    author: str = ""
    comment: str = ""


def write_up(setup: Setup, request: Request, progress: Progress = silent, start: Start | None = None) -> Report:
    """Make the report of a `request`. What cannot be worked out is named in it, and the rest is given.

    The backtests run now, unless there is a way to `start` them in the background. The report is then `waiting` until
    a later call finds them done.
    """
    fitting.fit(setup, progress)  # a book that cannot be modelled is refused once, and not for each scenario
    runs = results.run_each(setup, request.scenarios, progress)
    left_out = [*request.left_out, *runs.left_out]
    if not runs.results:
        raise StressboardError(" ".join(["No scenario can run on this book.", *left_out]))
    limits = setup.book.limits if request.limits is None else request.limits
    portfolio = setup.portfolio
    report = Report(
        setup.book,
        Comparison(runs.results, request.level, limits, left_out),
        title=request.title,
        author=request.author,
        comment=request.comment,
        holdings=HoldingsSection(setup.book, valuation(setup.prices, portfolio)) if not portfolio.linear else None,
    )
    report = _with_splits_and_ranges(setup, report, request, progress)
    report = answered(setup, report, request.answers, progress)
    if request.backtest:
        report = _with_backtests(setup, report, start or (lambda name, work: work.run(progress)))
    return report


def _with_splits_and_ranges(setup: Setup, report: Report, request: Request, progress: Progress) -> Report:
    headings = list(groups.groupings(setup.book))[:1] if request.headings is None else request.headings
    ranges, splits, omissions = {}, {}, []
    for name, result in report.comparison.scenarios.items():
        breakdowns = [groups.split(setup.book, result, request.level, heading) for heading in ("", *headings)]
        try:
            splits[name] = [
                Split(parts, groups.margins_of(result, parts, progress, quick=True)) for parts in breakdowns
            ]
        except FAILURES as error:
            splits[name] = [Split(parts, Margins({}, {}, 0)) for parts in breakdowns]
            omissions.append(f'"{name}" has no marginal or incremental ES. {reason_for(error)}')
        try:
            if request.ranged and (model_range := results.range_of(result, progress)):
                ranges[name] = model_range
        except FAILURES as error:
            omissions.append(f'"{name}" has no range over other fits of the model. {reason_for(error)}')
    return replace(report, ranges=ranges, splits=splits, omissions=omissions)


def _with_backtests(setup: Setup, report: Report, start: Start) -> Report:
    """Test the scenarios' model, and once that is done the one-day models."""
    evidence = trials.evidence_so_far(start("evidence", trials.evidence_work(setup, report.comparison.level)))
    report = replace(report, evidence=evidence.review, crashes=evidence.replays, untested=evidence.failures)
    if evidence.waiting:
        return replace(report, waiting=True)
    test = backtests.Backtest(setup)
    try:
        league = backtests.league_so_far(test, start("backtest", backtests.league_work(test)))
    except FAILURES as error:
        return replace(report, untested=[*report.untested, reason_for(error)])
    reviews = [league.reviews[model] for model in quickest_first() if model in league.reviews]
    return replace(report, reviews=reviews, untested=[*report.untested, *league.failures], waiting=league.waiting > 0)
