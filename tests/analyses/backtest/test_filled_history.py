"""Filled days stay out of every verdict."""

import numpy as np
import pytest

from engine import Portfolio, Prices, run_backtest
from engine.analyses.backtest.crashes import replay_crashes
from engine.analyses.backtest.scope import real_part
from engine.analyses.backtest.stretches import review_scenario_model, rival_trials
from engine.analyses.backtest.trial import Trial
from engine.market.completing import completed
from engine.market.estimation import Estimation
from engine.positions.position import Position
from engine.report.topics.backtest import review_record, verdict
from engine.report.topics.evidence import scenario_verdict
from tests import funds
from tests.gappy import filled, listed_late, with_holidays
from tests.samples import book_with, known_table

TABLE = known_table(900)
EQUAL = Portfolio({"A": 0.4, "B": 0.3, "C": 0.3}, rebalance=False)
SMALL = Portfolio({"A": 0.5, "B": 0.45, "C": 0.05})


def real_pnl(first, last):
    return (TABLE.loc[last].to_numpy() / TABLE.loc[first].to_numpy() - 1) @ [0.4, 0.3, 0.3]


def test_one_day_models_are_judged_only_on_real_moves():
    table = listed_late(with_holidays(TABLE), C=300)
    prices = filled(table)
    review = run_backtest(prices, EQUAL, "riskmetrics")
    real = (table.loc[prices.dates].pct_change(fill_method=None) @ [0.4, 0.3, 0.3]).dropna()
    assert review.dates.tolist() == real.index.date.tolist()
    assert review.pnl == pytest.approx(real.to_numpy())
    assert f"leaves {review.days} of {review.scope.days} days" in verdict([review])
    assert "filled history of C, which was made with later prices" in verdict([review])


def test_a_small_recent_listing_is_left_out_and_named():
    review = run_backtest(filled(listed_late(TABLE, C=90)), SMALL, "historical")
    without = run_backtest(Prices.from_frame(TABLE), Portfolio({"A": 0.5, "B": 0.45}), "historical")
    assert (review.pnl.tolist(), review.var.tolist()) == (without.pnl.tolist(), without.var.tolist())
    assert "The test is without C (" in verdict([review])
    assert review_record(review)["scope"]["left_out"] == ("C",)
    assert without.scope is None


def test_a_fund_leaves_out_every_position_on_the_short_series():
    terms = {"underlying": "UK", "strike": 2500, "expiry": "2010-06-12", "volatility": 20}
    positions = [
        Position.of("US", "share", 1e4, {}),
        Position.of("UK", "share", 100, {}),
        Position.of("Put", "put", 50, terms | {"rate": 1}),
    ]
    kinds = {factor.name: factor for factor in funds.FACTORS}
    book = (
        book_with("Fund", funds.market(), Portfolio({"US": 1}), factors=kinds)
        .with_policy(base="USD", assumed=False)
        .with_typed(positions)
    )
    prices = completed(listed_late(book.history.quotes.table, UK=90), book.history.quotes.factors)
    found = real_part(prices, book.portfolio, 500)
    assert (found.scope.left_out, found.real.all()) == (("UK", "Put"), True)
    assert found.portfolio.valuer(prices.assets).pnl(
        np.eye(len(prices.assets))[prices.position("UK")] / 10
    ) == pytest.approx(0)


def test_stretches_run_from_one_real_day_to_another():
    table = listed_late(with_holidays(TABLE), C=250)
    prices = filled(table)
    review = review_scenario_model(Trial(prices, EQUAL, Estimation(), refit=500))
    rows = np.array([outcome.case.row for outcome in review.scores.outcomes])
    assert 10 <= review.days <= 12
    assert np.diff(rows).min() >= 20
    assert table.loc[prices.dates[[*rows, *(rows + 20)]]].notna().all(axis=None)
    assert review.pnl == pytest.approx(real_pnl(prices.dates[rows], review.dates))


def test_the_scenario_models_verdict_names_what_it_is_not_about():
    review = review_scenario_model(Trial(filled(listed_late(TABLE, C=90)), SMALL, Estimation(), refit=500))
    assert review.days == 19
    assert "without C" in scenario_verdict(review)


def test_a_crash_is_replayed_only_if_it_is_real_and_a_filled_driver_is_no_shock():
    table = known_table(900, 4)
    table.iloc[560:] *= 0.85
    table.iloc[800:] *= 0.85
    prices = filled(listed_late(table, C=250, D=80), ["D"])
    replays = replay_crashes(Trial(prices, EQUAL, Estimation(), 5))
    assert table.index[800].date() in replays.dates
    assert min(replays.dates) > table.index[650].date()
    case = replays.scores.outcomes[replays.dates.index(table.index[800].date())].case
    assert list(case.scenario.prices.shocks) == ["A", "B", "C"]


def test_both_methods_compete_on_the_classic_ones_stretches():
    table = with_holidays(known_table(700))
    rivals = rival_trials(Trial(filled(table), EQUAL, Estimation(), 40))
    robust, classic = (review_scenario_model(rival) for rival in rivals if rival.estimation.window is None)
    unfilled = review_scenario_model(Trial(Prices.from_frame(table), EQUAL, Estimation("classic"), 40, 120))
    assert classic.var.tolist() == unfilled.var.tolist()
    assert robust.dates.tolist() == classic.dates.tolist()
    assert robust.pnl == pytest.approx(classic.pnl)
    brief = rival_trials(Trial(filled(listed_late(TABLE, C=90)), SMALL, Estimation()))
    assert {rival.estimation.method for rival in brief} == {"robust"}
