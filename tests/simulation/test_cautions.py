"""A caution's size is the share of the book that it affects, against shares worked out by hand."""

import pytest

from engine import Portfolio, Scenario, Settings
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.market.cautions import Caution
from engine.positions.position import Position
from engine.positions.valuation.affected import share_affected, sized
from engine.report.documents.html import report_html
from engine.report.topics.comparison import Comparison, scenario_cautions
from tests.funds import CASH, OPTION, fund, position
from tests.reports import brief_report
from tests.samples import book_with, known_table

SETTINGS = Settings(5, 1000)
LONG_AND_SHORT = Portfolio({"A": 0.9, "B": -0.2, "C": 0.1})
# In dollars: 600,000 of US; 1,000 shares at 25 pounds, with a pound at 1.25 / 0.85; and puts on 100,000.
POUND = 1.25 / 0.85
GROSS = 600_000 + 25_000 * POUND + 100_000
POSITIONS = [
    CASH,
    position("Pounds", "cash", 10_000, currency="GBP"),
    position("American", "share", 6000, underlying="US"),
    position("British", "share", 1000, underlying="UK"),
    position("Put", "put", 1000, **OPTION),
]


def test_a_short_position_counts_like_a_long_one():
    cautions = [Caution("peg", "", ("B", "C")), Caution("peg", "", ("Not held",)), Caution("gap", "")]
    assert [caution.size for caution in sized(cautions, LONG_AND_SHORT)] == pytest.approx([0.3 / 1.2, 0, 1])


@pytest.mark.parametrize(
    ("name", "exposure"),
    [("US", 700_000), ("Put", 100_000), ("UK", 25_000 * POUND), ("EURGBP", 35_000 * POUND), ("USD 2Y", 100_000)],
)
def test_a_series_affects_every_position_that_is_priced_from_it(name, exposure):
    assert share_affected(fund(*POSITIONS).portfolio, (name,)) == pytest.approx(exposure / GROSS)


def test_page_one_has_the_largest_cautions():
    setup = Setup(book_with("Book", known_table(530), LONG_AND_SHORT), settings=SETTINGS)
    crash = Scenario(name="Crash", prices={"shocks": {"A": -0.6, "class:commodity": -0.1}})
    report = brief_report(setup, crash)
    (result,) = report.comparison.results
    unmatched, followers, driver, beyond = result.cautions
    assert [caution.size for caution in result.cautions] == pytest.approx([0, 0.3 / 1.2, 0.9 / 1.2, 1])
    assert (followers.kind, followers.concerns) == ("extrapolation", ("B", "C"))
    assert result.notes == (unmatched.text, followers.text, driver.text, beyond.text)
    assert [note in " ".join(report.conclusion) for note in result.notes] == [False, False, True, True]


def test_a_missing_series_is_said_once_for_all_the_scenarios():
    setup = Setup(fund(*POSITIONS), settings=SETTINGS)
    runs = results.run_each(setup, [Scenario(name=name, prices={"shocks": {"US": -0.01}}) for name in "AB"])
    (caution,) = (caution for caution in runs.results[0].cautions if caution.kind == "missing series")
    assert (caution.concerns, caution.size) == (("Put",), pytest.approx(100_000 / GROSS))
    assert [text for text in scenario_cautions(Comparison(runs.results, 0.99)) if caution.text in text] == [
        caution.text
    ]


@pytest.mark.parametrize(("value", "style"), [(1_000, "lead"), (300_000, "lead caution")])
def test_coverage_stands_out_on_page_one_only_if_much_is_not_modelled(value, style):
    book = fund(*POSITIONS, Position.of("Forest", "other", value, {}, sized_by="value"))
    page = report_html(brief_report(Setup(book, settings=SETTINGS), Scenario()))
    assert f'<p class="{style}">Of gross exposure' in page
