from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, Prices, Scenario, Settings, fit_model, run_scenario
from engine.market.factors import Factor
from engine.market.paths import Stretches
from engine.market.shifts import Shifts
from engine.positions.book.loss_limit import LossLimit
from engine.positions.position import Position
from engine.scenarios.stressed import apply_scenario
from engine.simulation.paths import simulate
from tests.funds import BOND, CASH, EVERYTHING, OPTION, TODAY, fund, market, position
from tests.plain_fund import day, plain_value
from tests.samples import book_with

FEW = Settings(paths=4000)
CRASH = Scenario(prices={"shocks": {"US": -0.2}})


def run(book, scenario=None, settings=FEW, method="robust"):
    return run_scenario(fit_model(book.prices, method=method), book.portfolio, scenario, settings)


def plain_pnl(states, label_spreads=None):
    """Each position's, along one path of daily states from today's."""
    dates = pd.bdate_range(TODAY, periods=len(states))
    first, today = market().iloc[-1].to_dict(), day(TODAY)
    found = []
    for one in EVERYTHING:
        settled = states[min(dates.searchsorted(one.terms.get("expiry", TODAY)), len(states) - 1)]
        then = plain_value(one, first, states[-1], today, day(dates[-1]), settled, label_spreads)
        found.append(then - plain_value(one, first, first, today, today))
    return found


def moved(book, growth):
    quotes = zip(book.prices.factors, book.prices.values[-1] * growth, strict=True)
    return {factor.name: float(factor.quotes(level)) for factor, level in quotes}


def test_history_agrees_with_quantlib_path_by_path():
    """In these 12 days a coupon is paid, a forward settles, and an option expires on a Saturday."""
    book, chosen = fund(*EVERYTHING), np.arange(0, 880, 80)
    found = book.portfolio.valuer(book.assets).along(Stretches(book.prices, 12))
    levels = book.prices.values
    expected = [plain_pnl([moved(book, levels[k + d] / levels[k]) for d in range(13)]) for k in chosen]
    assert found.parts(chosen).T * book.portfolio.value == pytest.approx(np.array(expected), abs=1e-4)
    assert found.returns[chosen] * book.portfolio.value == pytest.approx(np.sum(expected, axis=1), abs=1e-3)
    assert found.mean_parts(chosen) * book.portfolio.value == pytest.approx(np.mean(expected, axis=0), abs=1e-4)


@pytest.mark.parametrize("method", ["robust", "classic"])
def test_simulated_paths_agree_with_quantlib_path_by_path(method):
    """The same draws under a linear book of each factor give every factor's path, day by day."""
    book, scenario = fund(*EVERYTHING), CRASH.replace(spreads={"HY": 200})
    stressed, settings = apply_scenario(fit_model(book.prices, method=method), scenario), Settings(12, 100)
    found = simulate(stressed, book.portfolio.valuer(book.assets), settings)
    alone = [Portfolio({name: 1e-2}, rebalance=False).valuer(book.assets) for name in book.assets]
    growth = np.array([1 + simulate(stressed, valuer, settings).by_position.sum(axis=0) / 1e-2 for valuer in alone])
    daily = np.array([1 + (simulate(stressed, valuer, settings).values.astype(float) - 1) / 1e-2 for valuer in alone])
    for path in range(0, 100, 20):
        states = [moved(book, levels) for levels in (np.ones(len(alone)), *daily[:, :-1, path].T, growth[:, path])]
        parts = found.parts(np.array([path]))[:, 0] * book.portfolio.value
        assert parts == pytest.approx(plain_pnl(states, {"HY": 200}), abs=6)


def test_thousands_of_payments_on_the_grid_are_worth_what_each_is_on_its_own_date():
    days = pd.date_range("2009-08-03", "2050-01-01", periods=150).strftime("%Y-%m-%d")
    bonds = [
        position(maturity, "bond", 1e5, **BOND | {"maturity": maturity, "price": 100, "credit": "IG"})
        for maturity in days
    ]
    book = fund(*bonds)
    moves = np.expm1([{"IG": 0.02, "USD 3M": 0.03, "USD 2Y": 0.01, "USD 10Y": -0.01}[name] for name in book.assets])
    first, today = market().iloc[-1].to_dict(), day(TODAY)
    state = first | moved(book, 1 + moves)
    expected = [
        plain_value(one, first, state, today, today) - plain_value(one, first, first, today, today)
        for one in bonds[::10]
    ]
    assert book.portfolio.valuer(book.assets).by_position(moves)[::10] * book.portfolio.value == pytest.approx(
        expected, abs=15
    )


def test_a_shock_between_the_curves_tenors_reaches_a_bond_in_full():
    zero = position("Zero", "bond", 1e6, **BOND | {"coupon": 0, "maturity": "2014-06-11", "price": 89})
    result = run(fund(zero), Scenario(rates={"USD": {"2Y": 0, "5Y": 100, "10Y": 0}}))
    assert result.shock_pnl == pytest.approx(np.expm1(-0.01 * 5), rel=1e-9)


@pytest.mark.parametrize("implied", ["VOL", ""])
@pytest.mark.parametrize("expiry", ["2009-06-26", "2009-12-18"])
def test_put_call_parity_leaves_almost_no_risk(expiry, implied):
    terms = OPTION | {"expiry": expiry, "implied": implied}
    options = [position("Call", "call", -1e4, **terms), position("Put", "put", 1e4, **terms)]
    days = Settings(10, 4000)
    hedged, bare = (run(fund(position("US", "share", 1e4), *legs), CRASH, days) for legs in (options, options[:1]))
    assert np.abs(hedged.stress.returns).max() < 3e-3  # what is left is a deposit until expiry
    assert bare.stress.measures.var[0.99] > 0.1


def test_a_forward_hedges_its_currency():
    euros = position("Euros", "cash", 1e6, currency="EUR")
    hedge = position("Hedge", "forward", -1e6, underlying="EURUSD", strike=1.25, expiry="2009-09-18")
    bare, hedged = run(fund(euros)).baseline, run(fund(euros, hedge)).baseline
    assert hedged.measures.es[0.99] < bare.measures.es[0.99] / 30
    assert bare.es_from_currencies[0.99] == pytest.approx(bare.measures.es[0.99])


@pytest.mark.parametrize("style", ["european", "american"])
def test_a_bought_option_loses_at_most_its_premium(style):
    book = fund(CASH, position("Call", "call", 1e4, **OPTION | {"expiry": "2009-07-24"}, style=style))
    wild = CRASH.replace(volatility={"current": {"*": 5}}, implied={"*": -15})
    premium = book.portfolio.weights["Call"]
    assert 0.99 * premium < run(book, wild).stress.measures.worst <= premium * (1 + 1e-12)


def test_a_sold_option_can_lose_more_than_everything():
    result = run(fund(CASH, position("Put", "put", -1e5, **OPTION | {"strike": 80})), CRASH)
    assert result.stress.measures.es[0.99] > 1
    assert any("lose the whole net asset value or more" in note for note in result.notes)
    assert not replace(result.portfolio, rebalance=True).rebalance


@pytest.mark.parametrize("implied", ["VOL", ""])
def test_a_crash_lifts_implied_volatility_and_so_hurts_a_seller_more(implied):
    book = fund(CASH, position("Put", "put", -1e4, **OPTION | {"strike": 80}, implied=implied))
    following, pinned = (
        run(book, CRASH, Settings(1, 4000)),
        run(book, CRASH.replace(implied={"*": 0}), Settings(1, 4000)),
    )
    assert following.shock_pnl < 1.03 * pinned.shock_pnl < 0
    assert following.stress.measures.median < 1.03 * pinned.stress.measures.median
    assert pinned.stress.measures.median == pytest.approx(pinned.shock_pnl, rel=0.03)
    assert any("no series of implied volatility" in note for note in following.notes) == (not implied)


def test_a_crash_widens_a_spread_that_has_a_series_and_no_other():
    bonds = [position(credit, "bond", 1e6, **BOND | {"price": 95, "credit": credit}) for credit in ("IG", "HY")]
    book = fund(position("US", "share", 1), *bonds)
    result = run(book, CRASH)
    _, with_series, labelled = result.valuer.by_position(result.stressed.first_day.returns)
    assert with_series < labelled - 0.005
    assert any("no series for the credit HY" in note for note in result.notes)


def test_a_floating_bond_feels_its_spread_and_a_swap_at_par_its_curve():
    floater = position("Floater", "bond", 1e6, **BOND | {"frequency": 0, "coupon": 1, "price": 100, "credit": "HY"})
    discounts = np.exp(-np.array([0.05 + 1.45 * 0.75 / 1.75, 1.5]) / 100 * [1, 2])
    par = 100 * (1 - discounts[-1]) / discounts.sum()
    swap = position("Swap", "swap", 1e6, currency="USD", coupon=par, maturity="2011-06-12", frequency=1)
    book = fund(floater, swap)
    valuer, value = book.portfolio.valuer(book.assets), book.portfolio.value
    assert book.portfolio.values["Swap"] == pytest.approx(0, abs=1e-6)
    flows = discounts * [par / 100, 1 + par / 100]
    assert valuer.by_position(np.full(3, np.expm1(0.01))) * value == pytest.approx(
        [0, 1e6 * flows @ np.expm1([-0.01, -0.02])], abs=1e-6
    )
    wider = valuer.shifted(Shifts(spreads={"HY": 1})).by_position(np.zeros(3)) * value
    assert wider == pytest.approx([-720, 0], abs=25)  # about eight years' annuity


@pytest.mark.parametrize("rebalance", [True, False])
def test_foreign_shares_are_a_linear_book_in_their_converted_prices(rebalance):
    table, weights = market(), {"US": 0.5, "UK": 0.7}
    converted = Prices.from_frame(table[["US"]].assign(UK=table["UK"] * table["EURUSD"] / table["EURGBP"]))
    book = fund(CASH, position("US", "share", 1)).with_amounts("weight", weights)
    valuer = replace(book.portfolio, rebalance=rebalance).valuer(book.assets)
    expected = Portfolio(weights, rebalance=rebalance).valuer(converted.assets).along(Stretches(converted, 20))
    assert valuer.along(Stretches(book.prices, 20)).returns == pytest.approx(expected.returns, abs=1e-12)
    result = run(book.with_policy(rebalance=rebalance))
    assert result.rebalanced == rebalance
    assert 0 < result.baseline.es_from_currencies[0.99] < result.baseline.measures.es[0.99] / 2


def test_a_price_that_went_below_zero_moves_by_absolute_changes():
    oil = 40 * np.log(market()["US"] / market()["US"].min()) - 5
    book = book_with(
        "Oil", oil.to_frame("Oil"), Portfolio.equal(["Oil"]), factors={"Oil": Factor("Oil", "signed-price", "USD")}
    )
    book = book.with_typed([CASH, position("Future", "future", 3, underlying="Oil", multiplier=1000)])
    assert run(book, settings=Settings(5, 100)).historical.returns * 1e6 == pytest.approx(
        np.sort(3000 * oil.diff(5).dropna()), abs=1e-6
    )
    assert run(book, Scenario(prices={"shocks": {"*": -0.5}})).shock_pnl * 1e6 == pytest.approx(
        -1500 * abs(oil.iloc[-1])
    )


def test_parts_sum_to_the_whole_for_any_threads_and_the_fan_leads_to_it():
    book = fund(*EVERYTHING, position("Stand-in", "put", -2000, **OPTION, style="american"))
    scenario = CRASH.replace(implied={"US": 5}, dependence={"family": "gaussian", "strength": 0.5})
    result = run(book, scenario, Settings(paths=30_000))
    for distribution in result.distributions.values():
        assert distribution.es_by_asset[0.975].sum() == pytest.approx(distribution.measures.es[0.975], abs=1e-10)
        assert distribution.fan[-2] == pytest.approx(distribution.fan[-1], abs=0.006)
    alone = simulate(result.stressed, result.valuer, result.settings, threads=1)
    assert np.array_equal(np.sort(alone.returns), result.stress.returns)


def test_a_book_that_rests_on_short_rates_is_cautioned():
    bills, bonds = (
        fund(position("Paper", "bond", 1e6, **BOND | terms)) for terms in ({"maturity": "2009-09-15", "price": 101}, {})
    )
    assert [any("central bank" in note for note in run(book).notes) for book in (bills, bonds)] == [True, False]


def test_another_base_converts_a_book_whose_base_was_chosen_and_names_one_that_was_assumed():
    sized = Position.of("UK", "share", 5e5, {}, sized_by="value")
    book = fund(CASH, sized).with_limits([LossLimit("es", 0.99, 1e5, in_money=True)])
    euros = book.in_base("EUR")
    assert euros.portfolio.values == pytest.approx({"Dollars": 8e5, "UK": 4e5})
    assert euros.limits[0].amount == pytest.approx(8e4)
    assert book.with_policy(assumed=True).in_base("EUR").portfolio.values == pytest.approx({"Dollars": 8e5, "UK": 5e5})


def test_a_rate_shock_whose_loss_the_others_give_back_is_cautioned_first():
    book, rise = fund(position("US", "share", 2e4), position("Bond", "bond", 1e6, **BOND)), Scenario(rates={"USD": 100})
    following, flat = run(book, rise), run(book, rise.replace(prices={"others": "flat"}))
    assert following.notes[0].startswith(f"The shocks themselves cost {-flat.shock_pnl:.2%}")
    assert not any("shocks themselves" in note for note in flat.notes)


def test_each_instrument_states_its_currency_notional_and_issuer():
    stated = {holding.position.id: holding.exposure[:3] for holding in fund(*EVERYTHING).portfolio.fund.holdings}
    assert stated["UK"] == ("GBP", pytest.approx(25 * 1.25 / 0.85), "UK")
    assert stated["Future"] == ("USD", pytest.approx(50 * 100), "US")
    assert stated["Forward"] == ("USD", pytest.approx(1.24), "")
    assert stated["Put"] == ("USD", pytest.approx(100), "US")
    accrued = 0.04 * 172 / 360
    assert stated["Government"] == ("USD", pytest.approx(1.03 + accrued), "")
    assert stated["Labelled"] == ("EUR", pytest.approx(1.25 * (1.08 + 0.04 * 352 / 360)), "HY")
