"""What cannot be worked out for one scenario is named in the report, and the rest is given."""

import html
from dataclasses import replace

import numpy as np
import openpyxl
import pptx
import pytest

from engine import Portfolio, Scenario, Settings, StressboardError
from engine.analyses.backtest.forecasters import model_title, quickest_first
from engine.desk.questions import answers, backtests, groups, results, trades, trials
from engine.desk.setup import Setup
from engine.report.documents.html import report_html
from engine.report.documents.slides import report_slides
from engine.report.documents.workbook import report_workbook
from tests.reports import brief_report
from tests.samples import book_with, known_table

SETUP = Setup(book_with("Book", known_table(530), Portfolio.equal(["A", "B", "C"])), settings=Settings(5, 1000))
FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.1}})
CRASH = Scenario(name="Crash", prices={"shocks": {"A": -0.4}})
EARLY = Scenario(name="Early", calibration={"from": "1990-01-01", "to": "1991-01-01"})


def break_for_the_crash(monkeypatch, module, name, scenarios_in):
    """Make a function fail as linear algebra can, whenever its arguments hold the crash."""
    real = getattr(module, name)

    def broken(*arguments, **more):
        if CRASH in scenarios_in(*arguments):
            raise np.linalg.LinAlgError("Singular matrix")
        return real(*arguments, **more)

    monkeypatch.setattr(module, name, broken)


def test_the_command_writes_every_file_and_names_the_scenario_that_cannot_run(cli, tmp_path):
    known_table(530).to_csv(prices := tmp_path / "prices.csv")
    (folder := tmp_path / "scenarios").mkdir()
    for scenario in (EARLY, FALL):
        (folder / f"{scenario.name}.json").write_text(scenario.to_json())
    outs = [flag for suffix in ("html", "xlsx", "pptx") for flag in ("--out", tmp_path / f"report.{suffix}")]
    command = "report", prices, *outs, "--paths", 1000, "--no-backtest", "--no-range", "--no-answers"
    record = cli.json(*command, "--scenario", folder, "--limit", "es99=90%", code=1)
    assert [scenario["scenario"] for scenario in record["scenarios"]] == ["Fall"]
    assert "holds in every scenario that could run" in record["conclusion"]
    (sentence,) = record["left_out"]
    assert sentence.startswith('"Early" is left out.')
    assert sentence in html.unescape((tmp_path / "report.html").read_text())
    assert sentence in [row[0] for row in openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"].values]
    shapes = pptx.Presentation(tmp_path / "report.pptx").slides[0].shapes
    assert any(sentence in shape.text_frame.text for shape in shapes if shape.has_text_frame)
    assert "No scenario can run" in cli.refusal(*command, "--scenario", folder / "Early.json")


def test_a_series_that_cannot_be_modelled_costs_only_the_scenario_that_names_it(cli, tmp_path):
    table = known_table(530, 4)
    table.assign(D=table["D"].iloc[-30:]).to_csv(prices := tmp_path / "prices.csv")
    (positions := tmp_path / "positions.csv").write_text("asset,weight\nA,0.5\nB,0.5\n")
    (folder := tmp_path / "scenarios").mkdir()
    for name in "CD":
        (folder / f"{name}.json").write_text(Scenario(name=name, prices={"shocks": {name: -0.1}}).to_json())
    brief = "--paths", 1000, "--no-backtest", "--no-range", "--no-answers", "--out", tmp_path / "report.csv"
    record = cli.json("report", prices, "--positions", positions, "--scenario", folder, *brief, code=1)
    assert [scenario["scenario"] for scenario in record["scenarios"]] == ["C"]
    assert record["left_out"][0].startswith('"D" is left out. D cannot drive the book')


def test_a_numerical_failure_costs_only_its_own_scenario(monkeypatch):
    break_for_the_crash(monkeypatch, results, "run", lambda setup, scenario, progress: [scenario])
    runs = results.run_each(SETUP, [CRASH, FALL])
    assert [result.scenario for result in runs.results] == [FALL]
    assert runs.left_out[0].startswith('"Crash" is left out. Its calculation failed')


def test_a_scenario_without_its_range_or_margins_keeps_its_figures(monkeypatch):
    for module, name in ((results, "range_of"), (groups, "margins_of")):
        break_for_the_crash(monkeypatch, module, name, lambda result, *_: [result.scenario])
    report = brief_report(SETUP, CRASH, FALL, ranged=True)
    assert list(report.ranges) == ["Fall"]
    assert [bool(report.splits[name][0].margins.marginal) for name in ("Crash", "Fall")] == [False, True]
    page_one = " ".join(report.conclusion)
    assert '"Crash" is the worst' in page_one
    assert '"Crash" has no range' in page_one
    assert '"Crash" has no marginal' in page_one
    assert all(write(report) for write in (report_html, report_workbook, report_slides))


def test_changes_are_told_of_the_next_scenario_if_the_worst_cannot_run_on_the_earlier_day():
    recent = CRASH.replace(historical={"from": str(SETUP.prices.dates[-15])}, prices=None, name="Recent")
    calm = Scenario(name="Calm", volatility={"current": {"*": 0.1}, "constant": {"*": 0.1}})
    report = brief_report(SETUP, recent, calm, answers=answers.Asked(["Changes"]))
    (chapter,) = report.chapters
    assert 'ES 99% in "Calm"' in chapter.paragraphs[0]
    assert chapter.cautions[0].startswith('"Recent" is left out of the answer on changes.')
    assert chapter.cautions[0] in report.conclusion


def test_trades_are_tried_in_the_scenarios_that_allow_it(monkeypatch):
    break_for_the_crash(monkeypatch, trades, "tried", lambda on: [result.scenario for result in on.results.values()])
    report = brief_report(SETUP, CRASH, FALL, answers=answers.Asked(["Trades"]))
    assert list(report.record()["trades"]["scenarios"]) == ["Fall", "Baseline"]
    assert report.omissions[0].startswith('"Crash" is left out of the answer on trades.')


def test_a_fault_of_the_whole_book_is_blamed_on_no_scenario():
    asked = answers.Asked(["Changes", "Replay"], since=SETUP.prices.dates[20].item())
    report = brief_report(SETUP, CRASH, FALL, answers=asked)
    assert ["error" in chapter.record for chapter in report.chapters] == [True, False]
    (omission,) = report.omissions
    assert omission.startswith("The answer on changes could not be worked out. The book cannot be run as of")


@pytest.mark.parametrize("error", [StressboardError("Too short."), np.linalg.LinAlgError()])
def test_a_backtest_that_fails_leaves_the_others(monkeypatch, error):
    def broken(*_):
        raise error

    monkeypatch.setattr(trials, "review_scenario_model", broken)
    monkeypatch.setattr(backtests, "_prepare", broken)
    report = brief_report(replace(SETUP, settings=Settings(30, 1000)), FALL, backtest=True)
    assert report.crashes is not None
    assert [sentence.split(" could")[0] for sentence in report.untested] == [
        "The scenarios' model",
        *(model_title(model) for model in quickest_first()),
    ]
