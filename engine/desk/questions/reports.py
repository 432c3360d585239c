"""The document to leave behind."""

from collections.abc import Sequence
from dataclasses import replace

from engine.analyses.backtest.crashes import replay_crashes
from engine.analyses.backtest.run import review_book
from engine.analyses.backtest.stretches import review_scenario_model
from engine.analyses.breakdown import Margins
from engine.analyses.valuation import valuation
from engine.desk.failures import FAILURES, reason_for
from engine.desk.questions import groups, results
from engine.desk.questions.backtests import League
from engine.desk.questions.trials import Evidence, trial_of
from engine.desk.setup import Setup
from engine.report.documents.chapter import Split
from engine.report.documents.document import Report
from engine.report.documents.holdings import Holdings
from engine.report.topics.comparison import Comparison
from engine.runtime.compute import Progress, silent
from engine.simulation.fund_notes import stand_ins


def write_up(
    setup: Setup,
    comparison: Comparison,
    title: str,
    progress: Progress = silent,
    author: str = "",
    ranged: bool = True,
    headings: Sequence[str] | None = None,
) -> Report:
    """A `comparison` under this `title` and `author`. If `ranged`, with how far its figures move with the fit.

    Losses are split by position, and under these `headings` or else the book's first. What cannot be worked out for
    one scenario is named among the report's omissions.
    """
    holdings = Holdings(setup.book, valuation(setup.prices, setup.portfolio)) if setup.portfolio.fund else None
    headings = list(groups.groupings(setup.book))[:1] if headings is None else headings
    ranges, splits, omissions = {}, {}, []
    for name, result in comparison.scenarios.items():
        breakdowns = [groups.split(setup.book, result, comparison.level, heading) for heading in ("", *headings)]
        try:
            splits[name] = [Split(x, groups.margins_of(result, x, progress, quick=True)) for x in breakdowns]
        except FAILURES as error:
            splits[name] = [Split(parts, Margins({}, {}, 0)) for parts in breakdowns]
            omissions.append(f'"{name}" has no marginal or incremental ES. {reason_for(error)}')
        try:
            if ranged and (model_range := results.range_of(result, progress)):
                ranges[name] = model_range
        except FAILURES as error:
            omissions.append(f'"{name}" has no range over other fits of the model. {reason_for(error)}')
    report = Report(setup.book, comparison, title=title, author=author, holdings=holdings)
    return replace(report, ranges=ranges, splits=splits, omissions=omissions)


def stand_ins_of(setup: Setup) -> list[str]:
    """What stands in for series that the book lacks. Every scenario's notes repeat these."""
    return stand_ins(setup.portfolio.fund) if setup.portfolio.fund else []


def backtested(setup: Setup, report: Report, progress: Progress = silent) -> Report:
    """The `report` with every backtest, run now. One that cannot be run is named in it."""

    def one_day_models(report: Report) -> Report:
        reviews, untested = review_book(setup.prices, setup.portfolio, setup.estimation.tail, progress)
        return replace(report, reviews=reviews, untested=[*report.untested, *untested])

    def stretches(report: Report) -> Report:
        return replace(report, evidence=review_scenario_model(trial_of(setup), report.comparison.level, progress))

    def crashes(report: Report) -> Report:
        return replace(report, crashes=replay_crashes(trial_of(setup), progress))

    tests = {"The scenarios' model": stretches, "Large falls": crashes, "The one-day models": one_day_models}
    for subject, test in tests.items():
        try:
            report = test(report)
        except FAILURES as error:
            report = replace(report, untested=[*report.untested, f"{subject} could not be tested. {reason_for(error)}"])
    return report


def with_evidence(report: Report, found: Evidence) -> Report:
    """The `report` with what the background has `found` on the scenarios' model."""
    return replace(report, evidence=found.review, crashes=found.replays, untested=[*report.untested, *found.failures])


def with_league(report: Report, found: League) -> Report:
    """The `report` with what the background has `found` on the one-day models."""
    return replace(report, reviews=list(found.reviews.values()), untested=[*report.untested, *found.failures])
