from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine import Portfolio, Prices, Scenario, Settings, StressboardError, fit_model, run_backtest, run_scenario
from engine.analyses.backtest.crashes import replay_crashes
from engine.analyses.backtest.scores import Scores
from engine.analyses.backtest.trial import PATHS, Case, Outcome, Trial
from engine.market.estimation import Estimation
from engine.report.topics.evidence import scenario_verdict
from tests.samples import known_prices, known_table, shared_table

HELD = Portfolio({"A": 0.6, "B": 0.5, "C": -0.3}, rebalance=False)


@pytest.mark.parametrize(("method", "window"), [("robust", None), ("classic", 300)])
def test_each_stretch_is_what_the_editors_would_have_shown(method, window):
    prices = known_prices(640)
    review = run_backtest(prices, HELD, "scenario", window, horizon=60, method=method)
    ends = np.searchsorted(prices.dates, review.dates)
    assert ends.tolist() == [339, 399, 459, 519, 579, 639]
    assert review.days == 6
    assert review.pnl == pytest.approx((prices.values[ends] / prices.values[ends - 60] - 1) @ [0.6, 0.5, -0.3])
    then = fit_model(prices.between(None, prices.dates[519].item()), method=method, window=window)
    shown = run_scenario(then, HELD, None, Settings(60, PATHS)).baseline
    assert (review.var[4], review.es[4]) == (shown.measures.var[0.99], shown.measures.es[0.99])
    assert review.scores.outcomes[4].chance == pytest.approx(np.mean(shown.returns < review.pnl[4]), abs=1e-4)
    assert review.verdict == "Too few stretches to tell"
    assert scenario_verdict(review).startswith("There are too few stretches to tell")


def test_between_refits_no_forecast_sees_its_own_future():
    table = known_table(600)
    changed = table.copy()
    changed.iloc[-12:] *= 0.7
    first, second = (
        run_backtest(Prices.from_frame(t), HELD, "scenario", refit=200, horizon=5) for t in (table, changed)
    )
    assert np.array_equal(first.var[:-2], second.var[:-2])
    assert second.var[-2] > 1.1 * first.var[-2]


def scores_of(real):
    var, baseline = {level: stats.norm.ppf(level) for level in (0.95, 0.99)}, Scenario()
    chances = zip(real, stats.norm.cdf(real), strict=True)
    return Scores([Outcome(Case(0, 1, baseline, pnl), chance, var, var) for pnl, chance in chances])


def test_the_verdict_passes_right_forecasts_and_fails_wrong_ones():
    def failing(width):
        samples = np.random.default_rng(0).normal(0, width, (200, 150))
        return [scores_of(sample).faults([0.95, 0.99]) for sample in samples]

    assert np.mean([bool(faults) for faults in failing(1)]) < 0.1
    assert np.mean(["too narrow" in faults for faults in failing(1.35)]) > 0.95
    assert np.mean(["too wide" in faults for faults in failing(0.7)]) > 0.95
    assert scores_of([-2.0, 1.0]).quantile_loss() == pytest.approx((0.95 * 0.35515 + 0.05 * 2.64485) / 2, abs=1e-5)


@pytest.mark.parametrize(("method", "days"), [("robust", 10), ("classic", 11)])
def test_a_crash_is_replayed_from_the_days_before_it(method, days):
    table = known_table(620)
    table.iloc[560:] *= [0.85, 0.9, 0.95]
    prices = Prices.from_frame(table)
    replays = replay_crashes(Trial(prices, HELD, Estimation(method), 10))
    at = replays.dates.index(table.index[560].date())
    outcome, moves = replays.scores.outcomes[at], table.iloc[560] / table.iloc[559] - 1
    assert outcome.case.pnl == pytest.approx((table.iloc[570] / table.iloc[559] - 1) @ [0.6, 0.5, -0.3])
    before = fit_model(Prices.from_frame(table.iloc[:560]), method=method)
    shown = run_scenario(before, HELD, Scenario(prices={"shocks": moves.to_dict()}), Settings(days, PATHS))
    assert outcome.var[0.95] == pytest.approx(shown.stress.measures.var[0.95], abs=1e-4)


def test_on_the_swiss_shares_own_falls_the_robust_method_is_the_better():
    table, found = shared_table("swiss_shares.csv"), {}
    for method in ("robust", "classic"):
        trials = (Trial(Prices.from_frame(table[[name]]), Portfolio({name: 1}), Estimation(method)) for name in table)
        found[method] = Scores([outcome for trial in trials for outcome in replay_crashes(trial).scores.outcomes])
    assert abs(found["robust"].deviation - 1) < abs(found["classic"].deviation - 1)
    assert found["robust"].quantile_loss() < found["classic"].quantile_loss()


def test_a_history_without_two_stretches_is_refused():
    with pytest.raises(StressboardError, match="too few stretches to tell"):
        run_backtest(known_prices(280), HELD, "scenario")


def test_the_command(cli, tmp_path):
    known_table(640).to_csv(file := tmp_path / "prices.csv")
    flags = "--model", "scenario", "--horizon", 60, "--side", "short"
    (found,) = cli.json("backtest", file, *flags)["results"]
    short = replace(HELD, weights=dict.fromkeys("ABC", -1 / 3), rebalance=True)
    expected = run_backtest(known_prices(640), short, "scenario", horizon=60)
    assert (found["days"], found["horizon"], found["method"], found["enough"]) == (6, 60, "robust", False)
    assert found["score_deviation"] == pytest.approx(expected.scores.deviation, rel=1e-3)
    assert sum(found["tenths"]) == 6
    assert "too few stretches to tell" in " ".join(cli.text("backtest", file, *flags).split())
    assert "has a horizon" in cli.refusal("backtest", file, "--model", "historical", "--horizon", 20)
