"""A user's name for a scenario never takes the place of another column, row or key."""

import io

import numpy as np
import openpyxl
import pytest

from engine import Portfolio, Scenario, Settings
from engine.desk.setup import Setup
from engine.positions.book.loss_limit import LossLimit
from engine.report.documents.workbook import report_workbook
from engine.report.topics.comparison import ranking_table
from tests.reports import brief_report
from tests.samples import book_with, known_table

SETUP = Setup(book_with("Book", known_table(530), Portfolio.equal(["A", "B", "C"])), settings=Settings(5, 1000))
WINDOW = {"from": "2006-06-01", "to": "2007-06-01"}


@pytest.mark.parametrize(
    "name", ["Whole history", "History: 2006-06-01 to 2007-06-01", "Baseline", "Chance of this P&L or worse", "Other"]
)
def test_every_distribution_keeps_its_own_column_row_and_breaches(name):
    crash = Scenario(name=name, prices={"shocks": {"*": -0.5}})
    other = Scenario(name="Other", volatility={"current": {"*": 2}}, historical=WINDOW)
    report = brief_report(SETUP, crash, other, limits=[LossLimit("es", 0.99, 0.4)])
    comparison, runs = report.comparison, report.comparison.results

    rows = list(openpyxl.load_workbook(io.BytesIO(report_workbook(report)))["CDFs"].values)[3:]
    headings, figures = rows[0][:6], np.array([row[:6] for row in rows[1:]], float)
    assert len(set(headings)) == 6
    drawn = [runs[0].stress, runs[1].stress, runs[0].baseline, runs[0].historical, runs[1].historical]
    for column, distribution in enumerate(drawn, 1):
        assert figures[:, column] == pytest.approx(np.quantile(distribution.returns, figures[:, 0], method="hazen"))
    assert set(ranking_table(comparison).frame["Scenario"]) == set(headings[1:])
    assert [bool(scenario["breaches"]) for scenario in report.record()["scenarios"]] == [True, False]
