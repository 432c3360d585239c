"""History day by day, and bad outcomes, against plain loops."""

from datetime import date

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, fit_model, run_scenario
from engine.analyses.bad_outcomes import bad_outcomes
from engine.desk.books import holdings
from engine.desk.questions import replays
from engine.desk.setup import Setup
from engine.positions.book.loss_limit import LossLimit
from engine.report.topics.replay import breaks_table, replay_cautions, replay_record
from tests.funds import CASH, EVERYTHING, OPTION, fund, market, position
from tests.samples import book_with, known_table, shared_file, shared_table

WEIGHTS = {"A": 0.7, "B": 0.6, "C": -0.3}
SETUP = Setup(book_with("Book", known_table(), Portfolio(WEIGHTS)))


def held(table, weights=WEIGHTS):
    return sum(weight * (table[name] / table[name].iloc[0] - 1) for name, weight in weights.items())


def test_the_pnl_the_drawdown_and_the_day_a_limit_breaks():
    found, pnl = (
        replays.replay(SETUP, date(2007, 1, 6), date(2008, 6, 1)),
        held(known_table()["2007-01-06":"2008-06-01"]),
    )
    np.testing.assert_allclose(found.pnl, pnl, atol=1e-12)
    value = (1 + pnl).tolist()
    assert found.worst_drawdown[0] == pytest.approx(max(1 - x / max(value[: at + 1]) for at, x in enumerate(value)))
    assert found.parts.sum() == pytest.approx(pnl.min())
    assert found.first_breach(LossLimit("es", 0.99, -pnl.min() / 2), 1) == pnl[pnl < pnl.min() / 2].index[0].date()
    within = next(at for at, x in enumerate(value) if x < 0.95 * max(value[max(at - 10, 0) : at + 1]))
    assert found.first_breach(LossLimit("es", 0.99, 0.05), 1, within=10) == pnl.index[within].date()
    assert found.first_breach(LossLimit("es", 0.99, 0.01 - pnl.min()), 1) is None


@pytest.mark.parametrize(
    ("trend", "fall", "in_money", "in_percent"), [(0.5, 0.15, False, True), (2, 0.08, True, False)]
)
def test_a_limit_in_money_does_not_move_with_the_value(trend, fall, in_money, in_percent):
    table = known_table(300, 1)
    table["A"] = 100 * np.append(np.geomspace(1, trend, len(table) - 1), trend * (1 - fall))
    setup = Setup(book_with("Book", table, Portfolio({"A": 1.0}, value=1e6)))
    limits = [LossLimit("es", 0.99, 1e5, in_money=True), LossLimit("es", 0.99, 0.1)]
    replay, last = replays.replay(setup, None, None), str(table.index[-1].date())
    expected = [last if broken else None for broken in (in_money, in_percent)]
    record = replay_record(replay, [], limits, setup.portfolio, 5)
    assert [limit["broken_within_horizon"] for limit in record["limits"]] == expected
    days = breaks_table(replay, limits, setup.portfolio, 5).frame["Lost within 5 days"]
    assert list(days) == [day or "Never" for day in expected]


def test_a_put_pays_at_its_expiry_and_then_protects_no_more():
    put = position("Put", "put", 1000, **OPTION | {"strike": 130, "expiry": "2009-07-10"})
    setup = Setup(fund(CASH, put))
    found, path = replays.replay(setup, date(2007, 1, 1), date(2007, 6, 1)), market()["US"]["2007-01-01":]
    payoff = 1000 * max(130 - 100 * path.iloc[20] / path.iloc[0], 0) / setup.portfolio.value
    np.testing.assert_allclose(found.pnl[20:], payoff - setup.portfolio.weights["Put"], atol=1e-9)
    assert "not renewed" in replay_cautions(found, setup.portfolio)[0]


def test_the_worst_stretches_do_not_overlap_and_none_is_missed():
    table, found = known_table(), replays.worst_stretches(SETUP, 20)
    losses = {start: -held(table[start : start + 21]).iloc[-1] for start in range(len(table) - 20)}
    for stretch in found:
        start = max(losses, key=losses.get)
        assert (stretch.first, stretch.loss) == (table.index[start].date(), pytest.approx(losses[start]))
        losses = {other: loss for other, loss in losses.items() if abs(other - start) >= 20}
    assert len(found) == 8


def test_as_a_scenario_a_stretch_costs_at_once_what_it_lost():
    worst = replays.worst_stretches(SETUP, 60)[0]
    scenario = replays.as_scenario(SETUP, worst.first, worst.last)
    assert sum(holdings.value(SETUP, scenario).pnl.values()) == pytest.approx(-worst.loss * 1e6, abs=2)
    assert not scenario.prices.aftershock


def test_a_funds_stretch_shocks_every_kind_of_factor():
    setup = Setup(fund(*EVERYTHING))
    scenario, window = (
        replays.as_scenario(setup, date(2008, 1, 2), date(2008, 3, 3)),
        market()["2008-01-02":"2008-03-03"],
    )
    assert scenario.rates["USD"]["10Y"] == pytest.approx(100 * (window["USD 10Y"].iloc[-1] - window["USD 10Y"].iloc[0]))
    assert set(scenario.prices.shocks) == {"US", "UK", "EURUSD", "EURGBP", "VOL"}
    assert list(scenario.spreads) == ["IG"]


def test_the_command_replays_2008_for_the_swiss_shares(cli):
    file = shared_file("swiss_shares.csv")
    found = cli.json("replay", file, "--from", "2008-01-01", "--to", "2008-12-31", "--limit", "es99=25%")
    table = shared_table("swiss_shares.csv").loc["2008"]
    np.testing.assert_allclose(found["pnl"], held(table, dict.fromkeys(table, 1 / 6)), atol=1e-12)
    assert (found["dates"][0], found["dates"][-1], found["trough"]) == ("2008-01-01", "2008-12-31", "2008-11-20")
    assert found["limits"][0]["broken"] == "2008-03-17"


def test_a_window_beyond_the_prices_is_refused_or_noted(cli, prices_file):
    assert "prices run from" in cli.refusal("replay", prices_file, "--from", "1990-01-01", "--to", "1991-01-01")
    assert "only part of the window" in cli.json("replay", prices_file, "--from", "1990-01-01")["notes"][0]


@pytest.mark.parametrize("rebalance", [True, False])
def test_bad_paths_are_those_of_the_run_and_their_moves_make_their_loss(robust, rebalance):
    scenario = Scenario(prices={"shocks": {"A": -0.1}}, dependence={"family": "clayton", "strength": 0.5})
    result = run_scenario(robust, Portfolio(WEIGHTS, rebalance=rebalance), scenario, Settings(10, 20_000))
    found, weights, table = bad_outcomes(result, 0.99), np.array(list(WEIGHTS.values())), known_table()
    for outcome in found.outcomes:
        assert -outcome.pnl[-1] == pytest.approx(getattr(result.stress.measures, outcome.around)[0.99], rel=0.02)
        if not rebalance:
            np.testing.assert_allclose(outcome.moves @ weights, outcome.pnl, atol=1e-5)
    apart = ((table / table.shift(10) - 1 - found.outcomes[0].moves[-1]) * weights).dropna()
    assert (
        found.outcomes[0].nearest.window.last_date == ((apart**2).sum(axis=1) + apart.sum(axis=1) ** 2).idxmin().date()
    )


def test_a_funds_bad_path_runs_on_to_its_loss():
    book = fund(*EVERYTHING)
    result = run_scenario(fit_model(book.prices), book.portfolio, Scenario(rates={"USD": 150}), Settings(10, 5000))
    for outcome in bad_outcomes(result, 0.95).outcomes:
        assert outcome.pnl[0] == 0
        assert abs(outcome.pnl[-1] - outcome.pnl[-2]) < abs(outcome.pnl[-1]) / 2
