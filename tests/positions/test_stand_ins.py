from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from engine import Scenario, Settings, StressboardError, demo_book, fit_model, run_backtest, run_scenario
from engine.analyses.valuation import shocked_valuation, valuation
from engine.positions.book.state import NothingModelled
from engine.positions.stand_ins.rules import StandIn
from tests.funds import BOND, CASH, OPTION, fund, market, position
from tests.listed import ORIGIN, listed_fund, row, share

ON_US = StandIn("class", "equity", "US", beta=1.5, specific=0)


def shocked(book, **levers):
    prices = {"shocks": levers.pop("shocks", {}), "others": "flat"}
    return shocked_valuation(book.prices, book.portfolio, Scenario(prices=prices, **levers), book.estimation).pnl


def run(book, scenario=None, paths=100_000):
    return run_scenario(fit_model(book.prices), book.portfolio, scenario, Settings(paths=paths))


def test_a_row_without_prices_keeps_its_value_and_is_named_beside_the_figures():
    future = row("Bund", "future", -100, {"underlying": "RXU9", "multiplier": 1}, "value", 0, asset_class="bond")
    book = listed_fund(share("US", 600), share("NEW", 300), future, CASH, rules=[StandIn("currency", "EUR", "US")])
    assert book.portfolio.value == pytest.approx(1e6 + 900)
    assert (
        book.portfolio.coverage.own,
        book.portfolio.coverage.stand_in,
        book.portfolio.coverage.not_modelled,
    ) == pytest.approx((0.6, 0, 0.4))
    assert "none is modelled on stand-ins and 40.0% not at all (NEW and Bund)" in book.warnings[0]
    assert shocked(book, shocks={"US": -0.1}) == pytest.approx({"US": -60, "NEW": 0, "Bund": 0, "Dollars": 0})


def test_a_book_with_nothing_modelled_gives_no_figure_although_its_cash_has_risk():
    pounds = position("Pounds", "cash", 10, currency="GBP")
    with pytest.raises(NothingModelled, match='For "NEW", it has no prices'):
        _ = listed_fund(share("NEW", 300), pounds).portfolio


def test_a_row_of_unknown_size_is_refused_by_name():
    with pytest.raises(StressboardError, match=r'"NEW".*no telling how much'):
        _ = listed_fund(share("US", 600), row("NEW", "share", 10, {}), rules=[ON_US]).portfolio


def test_a_stand_in_moves_by_its_beta_and_keeps_its_own_currency():
    rules = [ON_US, StandIn("position", "Converted", "US", converted=True)]
    book = listed_fund(share("Home", 100), share("Abroad", 100, "EUR"), share("Converted", 100, "EUR"), rules=rules)
    assert shocked(book, shocks={"US": -0.2, "EURUSD": 0.1}) == pytest.approx(
        {"Home": 100 * (0.8**1.5 - 1), "Abroad": 100 * (1.1 * 0.8**1.5 - 1), "Converted": -20}
    )


def test_the_narrowest_rule_counts_and_a_rule_for_shares_catches_no_bond_future():
    rules = [
        ON_US,
        *(
            StandIn(by, name, "US", beta)
            for by, name, beta in [
                ("currency", "USD", 2),
                ("country", "Peru", 3),
                ("sector", "mines", 4),
                ("position", "A", 5),
            ]
        ),
    ]
    held = [share("A", 1, sector="Mines"), share("B", 1, sector="Mines", country="Peru"), share("C", 1, country="Peru")]
    future = row(
        "Note", "future", 9, {"underlying": "TYU9", "multiplier": 1}, "value", 0, currency="USD", asset_class="bond"
    )
    book = listed_fund(*held, share("D", 1), share("E", 1, "EUR"), future, rules=rules)
    assert {name: rule.beta for name, rule in book.resolved.follows.items()} == {
        "A": 5,
        "B": 4,
        "C": 3,
        "D": 2,
        "E": 1.5,
    }
    assert [one.id for one in book.resolved.open] == ["Note"]


@pytest.mark.parametrize("count", [1, 12, 400])
def test_specific_risk_diversifies_by_the_root_of_the_number_of_positions(count):
    held = [share(f"S{number}", 100 / count) for number in range(count)]
    result = run(listed_fund(*held, rules=[StandIn("class", "equity", "US", beta=0, specific=30)]))
    returns = result.baseline.returns
    assert returns.std() == pytest.approx(0.3 * (20 / 252 / count) ** 0.5, rel=0.06)
    assert abs(returns.mean()) < 0.02 * returns.std()
    assert result.baseline.es_by_asset[0.99].sum() == pytest.approx(result.baseline.measures.es[0.99], rel=1e-4)
    assert np.ptp(result.historical.returns) < 1e-12


def test_the_pooled_draw_gives_what_a_draw_for_each_position_would():
    sizes = np.random.default_rng(0).lognormal(0, 1, 60) * np.resize([1, 1, -1], 60)
    held = [share(f"S{number}", size) for number, size in enumerate(sizes)]
    book = listed_fund(*held, rules=[StandIn("class", "equity", "US", beta=0, specific=30)])
    ours = run(book).baseline
    own = stats.t.rvs(5, size=(100_000, 60), random_state=1) * (0.6 * 20 / 252) ** 0.5 * 0.3
    parts = np.minimum(np.expm1(own - 0.3**2 * 20 / 252 / 2), 3) * sizes / sizes.sum()
    plain = parts.sum(axis=1)
    assert ours.returns.std() == pytest.approx(plain.std(), rel=0.06)
    assert ours.measures.es[0.95] == pytest.approx(-np.sort(plain)[:5000].mean(), rel=0.1)
    assert np.corrcoef(ours.es_by_asset[0.95], -parts[plain.argsort()[:5000]].mean(axis=0))[0, 1] > 0.98


def test_specific_risk_grows_with_its_series_volatility():
    held = [share(f"S{number}", 1) for number in range(30)]
    book = listed_fund(*held, rules=[StandIn("class", "equity", "US", beta=0)])
    result = run(book, Scenario(volatility={"constant": {"*": 2}, "current": {"*": 2}}), paths=20_000)
    assert result.stress.returns.std() / result.baseline.returns.std() == pytest.approx(2, rel=0.05)


def test_a_put_on_a_stand_in_shares_its_specific_moves_and_so_protects():
    terms = OPTION | {"underlying": "NEW", "strike": 50, "expiry": "2009-07-10", "volatility": None, "price": 2}
    put = row("Put", "put", 100, terms, value=200, currency="USD")
    book = listed_fund(
        share("NEW", 5000, spot=50, sector="Banks"), put, rules=[StandIn("sector", "Banks", "US", 1, 40)]
    )
    result = run(book, paths=20_000)
    assert result.baseline.measures.worst == pytest.approx(200 / 5200, rel=1e-4)
    assert book.portfolio.coverage.stand_in == 1


def test_an_option_that_cannot_be_priced_counts_by_its_notional():
    expired = row("Old", "put", -2, OPTION | {"expiry": "2009-05-15", "multiplier": 100, "price": 3}, value=-600)
    book = listed_fund(share("US", 20_000), expired)
    assert book.portfolio.coverage.not_modelled == pytest.approx(0.5)
    assert "expired on 2009-05-15" in book.portfolio.coverage.on("none")[0].how
    assert book.portfolio.value == pytest.approx(19_400)


def test_a_bond_by_duration_moves_as_the_bond_whose_duration_it_has():
    plain = fund(position("Bond", "bond", 1e6, **BOND))
    (valued,) = valuation(plain.prices, plain.portfolio).positions
    terms = {"currency": "USD", "duration": valued.duration, "rate": 100 * valued.yield_}
    single = listed_fund(row("Bond", "duration", valued.value, terms, "value"))
    assert single.portfolio.value == pytest.approx(valued.value)
    assert shocked(single, rates={"USD": 50}) == pytest.approx(shocked(plain, rates={"USD": 50}), rel=0.01)
    assert single.portfolio.coverage.stand_in == 1


def test_bonds_fall_back_on_their_duration_a_spread_or_another_curve():
    held = [
        row("Odd", "bond", 100, BOND | {"price": 0.5}, value=100, currency="USD", duration=4),
        row("Corporate", "bond", 100, BOND | {"credit": "Banks"}, value=105, currency="USD"),
        row("Gilt", "bond", 80, BOND | {"currency": "GBP"}, value=100, currency="GBP", duration=6),
    ]
    assert [one.basis for one in listed_fund(*held).portfolio.coverage.positions] == ["stand-in", "stand-in", "none"]
    book = listed_fund(*held, rules=[StandIn("class", "bond", "IG", 2, 0), StandIn("currency", "GBP", "USD 10Y", 1, 0)])
    by_rates, by_spread = shocked(book, rates={"USD": 1}), shocked(book, spreads={"IG": 1})
    assert (by_rates["Odd"], by_rates["Gilt"]) == pytest.approx((-0.04, -0.06), rel=0.02)
    assert by_spread == pytest.approx({"Odd": 0, "Corporate": 2 * by_rates["Corporate"], "Gilt": 0}, rel=1e-3, abs=1e-9)


def test_a_currency_without_a_rate_is_said_to_have_no_risk():
    book = listed_fund(share("Home", 75), share("Taipei", 25, "TWD"), rules=[ON_US])
    assert any("no exchange rate for TWD, so 25.0% of net asset value" in note for note in book.warnings)
    assert book.assets == ("US",)


def test_the_files_values_are_converted_to_a_base_that_was_chosen():
    origin = replace(ORIGIN, total=125.0, day=date(2009, 3, 31))
    book = listed_fund(share("NEW", 125), rules=[ON_US], origin=origin, book=fund(CASH, base="EUR"))
    assert (book.portfolio.value, book.holdings.origin.total) == pytest.approx((125 / market()["EURUSD"].iloc[-1],) * 2)
    assert any("those of 2009-03-31" in note for note in book.warnings)


def test_specific_risk_stays_in_bounds_over_half_a_year():
    held, rule = [share(f"S{number}", 1) for number in range(30)], StandIn("class", "equity", "S&P 500", 0, 30)
    book = listed_fund(*held, rules=[rule], book=demo_book())
    result = run_scenario(fit_model(book.prices), book.portfolio, settings=Settings(horizon=126, paths=20_000))
    assert result.baseline.returns.std() == pytest.approx(0.3 * (0.5 / 30) ** 0.5, rel=0.1)


def test_a_share_that_was_delisted_or_listed_last_week_costs_the_book_no_days():
    table = market().assign(OLD=market()["UK"][:"2009-01-30"], NEW=market()["UK"]["2009-06-05":])
    held = share("US", 1), share("OLD", 1), share("NEW", 1)
    book = listed_fund(*held, book=fund(CASH).with_market(table=table))
    assert [one.how for one in book.portfolio.coverage.on("none")] == [
        "the series OLD ends on 2009-01-30",
        "the series NEW has only 5 of the 30 daily moves needed",
    ]
    book = book.with_stand_ins([ON_US])
    assert (book.assets, len(book.prices.dates)) == (("US",), len(table))
    assert book.portfolio.coverage.stand_in == pytest.approx(2 / 3)


def test_a_backtest_forecasts_no_specific_risk_since_history_has_none():
    book = listed_fund(share("NEW", 1), rules=[StandIn("class", "equity", "US", 1, 80)])
    held = fund(position("US", "share", 1))
    ours, plain = (run_backtest(one.prices, one.portfolio, "scenario", horizon=60, refit=600) for one in (book, held))
    assert ours.var == pytest.approx(plain.var, rel=0.05)
