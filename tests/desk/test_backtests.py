from dataclasses import replace

from engine import Scenario
from engine.desk.questions import backtests
from engine.runtime.jobs import Job
from tests.reports import brief_report

QUICK = ("historical", "riskmetrics")


def done(work, wanted):
    job = Job({key: step for key, step in work.steps.items() if wanted(key)})
    job.wait()
    return job


def test_only_windows_that_the_history_allows_are_offered(setup):
    assert backtests.windows(setup) == (250, [250, 500])


def test_the_background_comes_to_the_same_league_and_fills_the_grid(setup):
    test = backtests.Backtest(setup, 250, 0.95, "short")
    found = backtests.league_so_far(test, done(backtests.league_work(test), QUICK.__contains__))
    at_once = backtests.league(test, QUICK)
    assert [(r.model, r.level, r.side, r.count) for r in found.reviews.values()] == [
        (model, 0.95, "short", at_once.reviews[model].count) for model in QUICK
    ]
    grid = backtests.grid_so_far(test, found, done(backtests.grid_work(test), lambda step: step.model == "historical"))
    assert {(model, window) for model, window, _, _ in grid.cells} == {
        ("historical", 250),
        ("historical", 500),
        ("riskmetrics", 250),
    }
    assert all((r.model, r.window, r.level, r.side) == cell for cell, r in grid.cells.items())


def test_a_report_on_a_short_history_says_why_it_has_no_backtest(setup):
    short = replace(setup, last=setup.prices.dates[230].item())
    report = brief_report(short, Scenario(), backtest=True)
    assert (report.reviews, report.evidence, len(report.untested)) == ((), None, 2)
    assert report.untested[-1].startswith("Too little history for a backtest")
