"""A book whose series have gaps, under each method and by each route."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio, Prices, Scenario, Settings, StressboardError, fit_model
from engine.desk.editors.draft import Draft
from engine.desk.questions import results
from engine.desk.saved.shelves import repeat_run
from engine.desk.setup import Setup
from engine.positions.position import Position
from engine.workspace.records import Run
from tests.gappy import listed_late, with_holidays
from tests.samples import book_with, known_table, shared_file

TABLE = known_table(600)


def book_of(table):
    return book_with("Book", table, Portfolio.equal(list(table)))


def test_a_short_history_is_filled_and_said_beside_the_figures():
    book = book_of(listed_late(TABLE, C=90))
    assert len(book.prices.dates) == 600
    assert book.warnings == (book.alignment,)
    assert f"C (85% of days, up to {TABLE.index[509]:%F})" in book.alignment
    assert "few real days for C (89)" in book.alignment


def test_holidays_and_a_very_long_series_are_only_noted():
    table = with_holidays(listed_late(known_table(6000), B=3000, C=3000), 0.03)
    book = book_of(table)
    assert book.warnings == ()
    assert f"The history starts on {book.prices.first_date}" in book.alignment
    assert "The real move over a holiday" in book.alignment


def test_an_early_end_that_costs_much_is_a_warning():
    table = with_holidays(TABLE)
    table.iloc[400:, 1] = np.nan
    assert "B ends first" in book_of(table).warnings[0]


def test_a_few_weeks_are_too_few_to_fill():
    book = book_of(listed_late(TABLE, C=15))
    assert book.prices.gaps is None
    with pytest.raises(StressboardError, match="not filled, because C has only 14 of the 30 daily moves needed"):
        fit_model(book.prices)


def test_filling_hides_no_stale_or_monthly_series():
    stale = listed_late(TABLE.assign(C=TABLE["C"][::2].reindex(TABLE.index).ffill()), C=250)
    with pytest.raises(StressboardError, match="pegged or stale"):
        fit_model(book_of(stale).prices)
    with pytest.raises(StressboardError, match="Use daily prices"):
        fit_model(book_of(TABLE.assign(C=TABLE["C"][::21])).prices)


def test_a_driver_neither_shortens_the_book_nor_moves_its_last_day():
    table = listed_late(TABLE, C=300)
    table.iloc[-50:, 2] = np.nan
    book = book_of(table).with_typed([Position.of(name, "share", 10, {}) for name in "AB"])
    driven = book.watching(["C"])
    assert driven.prices.select(["A", "B"]).digest == book.prices.digest
    assert driven.portfolio.value == book.portfolio.value


def test_the_matlab_switch_and_its_saved_run_use_the_common_days():
    table = listed_late(with_holidays(TABLE), C=400)
    draft = Draft(book_of(table), Scenario(), matlab=True)
    setup = Setup(draft.book, draft.estimation, Settings(paths=1000))
    assert setup.prices.digest == draft.book.prices.unfilled.digest == Prices.from_frame(table).digest
    assert "days are left out" in setup.book.alignment
    assert Setup(draft.book, draft.estimation).book is setup.book
    assert repeat_run(Run.of(draft.book, results.run(setup, Scenario()))) == 0
    assert len(replace(setup, estimation=draft.book.estimation).prices.dates) > 590


def test_only_what_cannot_be_filled_starts_outside_the_book():
    table = listed_late(known_table(600, 5), C=90, D=10)
    table.iloc[100:, 4] = np.nan
    assert list(book_of(table).without_short_histories().holdings.weights) == ["A", "B", "C"]
    assert list(book_of(table).estimated(method="classic").without_short_histories().holdings.weights) == ["A", "B"]


def test_a_recent_listing_runs_unless_the_method_is_classic(cli):
    file = shared_file("cases/recent_listing.csv")
    assert cli.json("run", file, "--paths", 1000)["filled"]["CCC"]["days"] == 210
    refusal = " ".join(cli.refusal("run", file, "--method", "classic").split())
    assert "CCC starts last, on 2024-02-26. AAA and BBB have 300 days" in refusal


@pytest.mark.parametrize("command", ["fit", "run --paths 1000", "backtest --model riskmetrics", "reverse --paths 1000"])
def test_a_classic_command_gives_the_figures_of_the_common_days(cli, tmp_path, command):
    table = listed_late(with_holidays(TABLE), C=450)
    table.to_csv(tmp_path / "gaps.csv")
    table.dropna().to_csv(tmp_path / "common.csv")
    gaps, common = (
        cli.json(*command.split(), tmp_path / name, "--method", "classic") for name in ("gaps.csv", "common.csv")
    )
    assert "days are left out" in " ".join(gaps.pop("notes"))
    common.pop("notes")
    assert gaps == common
