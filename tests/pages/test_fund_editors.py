"""The editors on books with currencies, bonds and options: their edits, their figures and their pages."""

import json

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from engine import Scenario, Settings, StressboardError, demo_book
from engine.analyses.valuation import valuation
from engine.desk.books import kinds
from engine.desk.editors import dependence, editing, implied, rates
from engine.desk.editors.draft import Draft
from engine.desk.questions import fitting, results
from engine.desk.server.locations import DASHBOARD
from engine.desk.setup import Setup
from engine.positions.position import Position
from engine.report.formats import percent
from engine.report.topics.factors import filters_in_units
from engine.report.topics.similar_days import similar_days_sentence, similar_days_table
from pages.parts.shell.drafts import _Kept
from pages.parts.state import Session
from tests.pages.test_pages import assert_sound, words

SMALL = Settings(5, 1000)
FLATTENER = Scenario(rates={"USD": {"2Y": 150, "7Y": 100, "10Y": 50}})
CRASH = Scenario(prices={"shocks": {"S&P 500": -0.1}})


@pytest.fixture(scope="module")
def fund():
    """The demo fund on a short history, with a credit that has no series."""
    book = demo_book("multi-asset")
    terms = {"currency": "USD", "coupon": 7, "maturity": "2025-06-15", "price": 98, "frequency": 2, "credit": "HY"}
    book = book.with_market(table=book.table.tail(600)).with_typed(
        [*book.positions, Position.of("Junk", "bond", 5e6, terms)]
    )
    return Setup(book, settings=SMALL)


def opened(page, book, scenario):
    app = AppTest.from_file(DASHBOARD / "pages" / "shell.py", default_timeout=120)
    app.session_state.session = Session(Draft(book, scenario), SMALL)
    app.session_state.kept = _Kept("test")
    return app.switch_page(page).run()


def table(app, column):
    return next(one.value for one in app.dataframe if column in one.value).set_index(column)


def test_the_sliders_add_to_a_shape_and_come_back_to_nothing(fund):
    assert rates.curve(fund, FLATTENER, "USD", None).shape == (100, -100)
    assert rates.reshape(fund, FLATTENER, "USD", parallel=0).rates == {"USD": {"2Y": 50, "7Y": 0, "10Y": -50}}
    assert rates.reshape(fund, FLATTENER, "USD", twist=0).rates == {"USD": {"2Y": 100, "7Y": 112.5, "10Y": 100}}
    steeper = rates.reshape(fund, Scenario(), "EUR", twist=50)
    assert steeper.rates == {"EUR": {"2Y": -25, "10Y": 25}}
    assert rates.reshape(fund, steeper, "EUR", twist=0) == Scenario()


def test_a_typed_tenor_moves_alone(fund):
    bump = rates.shock_tenors(fund, Scenario(), "USD", {"10Y": 50})
    assert bump.rates == {"USD": {"3M": 0, "2Y": 0, "5Y": 0, "10Y": 50, "30Y": 0}}
    assert rates.shock_tenors(fund, bump, "USD", {"10Y": None}) == Scenario()
    changed = rates.shock_tenors(fund, FLATTENER, "USD", {"30Y": 0})
    assert list(rates.curve(fund, changed, "USD", None).moves) == [150, 150, 120, 100, 50, 0]
    with pytest.raises(StressboardError, match="write 100"):
        rates.shock_tenors(fund, Scenario(), "USD", {"10Y": 0.01})


def test_one_curve_or_credit_leaves_a_wildcard_and_the_rest_keep_it(fund):
    everything = Scenario(rates={"*": 100}, spreads={"*": 50}, implied={"*": 10})
    assert rates.release(fund, everything, "USD").rates == {"EUR": 100}
    assert rates.copy_to_all(fund, FLATTENER, "USD").rates == {"*": FLATTENER.rates["USD"]}
    assert rates.shock_spreads(fund, everything, {"IG": None}).spreads == {"HY": 50}
    assert implied.shock(fund, everything, {"VIX": None}).implied == {"Nasdaq": 10}


def test_what_the_others_do_lasts_as_long_as_any_shock(fund):
    both = editing.set_response(CRASH.replace(rates={"USD": 100}), others="flat")
    only_rates = editing.shock_prices(fund, both, {"S&P 500": None})
    assert only_rates.prices.others == "flat"
    assert Draft(fund.book, Scenario()).trimmed(only_rates) == only_rates
    assert rates.release(fund, only_rates, "USD") == Scenario()
    assert editing.set_response(only_rates, others="conditional") == Scenario(rates={"USD": 100})
    assert Draft(fund.book, Scenario(), matlab=True).edited(FLATTENER).scenario.prices.others == "last"


def test_dv01_agrees_with_the_valuation_and_with_a_shock(fund):
    held = valuation(fund.prices, fund.portfolio).positions
    ten_years = sum(one.dv01_by_tenor.get("USD 10Y", 0) for one in held)
    assert rates.curve(fund, Scenario(), "USD", None).dv01[3] == pytest.approx(ten_years, rel=1e-12)
    fall = Scenario(prices={"others": "flat"}, rates={"USD": {"5Y": 0, "10Y": -1, "30Y": 0}})
    assert rates.own_pnl(results.run(fund, fall)) * fund.portfolio.value == pytest.approx(ten_years, rel=2e-3)
    for spread in rates.spreads(fund, Scenario(), None):
        result = results.run(
            fund, CRASH.replace(prices={"shocks": {"Nasdaq": -0.2}, "others": "flat"}, spreads={spread.credit: -1})
        )
        assert rates.own_pnl(result) * fund.portfolio.value == pytest.approx(spread.dv01, rel=2e-3)


def test_implied_levels_before_and_after(fund):
    scenario = Scenario(implied={"VIX": 5, "S&P 500": -23})
    vix, index, nasdaq = implied.levels(fund, scenario, results.run(fund, scenario))
    assert vix.after == pytest.approx((28.34 + 5,))
    assert (index.after, index.floored) == (pytest.approx((3, 0.5)), True)
    assert (nasdaq.after, nasdaq.follows) == ((), ("",))
    as_price = Scenario(prices={"shocks": {"VIX": 0.5}})
    assert "VIX" in editing.shocks(fund, as_price, None).assets
    assert implied.shock(fund, as_price, {"VIX": 5}) == Scenario(implied={"VIX": 5})


def test_moving_all_prices_correlations_keeps_those_with_rates(fund):
    scenario = dependence.correlate(Scenario(), {("S&P 500", "USD 10Y"): -0.3, ("S&P 500", "Nasdaq"): 0.2})
    copula = dependence.copula(fund, fitting.fit(fund), scenario)
    moved = copula.moved(scenario, copula.priced, 0.9, 1)
    assert moved.dependence.correlations == (("*", "*", 0.9), ("S&P 500", "USD 10Y", -0.3))


def test_basis_points_are_never_mixed_with_percent(fund):
    result = results.run(fund, CRASH)
    found, quotes = editing.similar_days(result), fund.book.history.quotes.table
    prices = quotes[["Nasdaq", "WTI oil"]].pct_change().loc[found.dates].mean(axis=None)
    assert f"the prices without a shock {percent(prices, signed=True)}" in similar_days_sentence(found, result)
    shown = similar_days_table(found, result).frame["USD 10Y, bp"]
    assert list(shown) == pytest.approx(list(100 * quotes["USD 10Y"].diff().loc[found.dates]))
    filters = filters_in_units(result.model).frame.set_index("Asset")
    assert np.isnan(filters.loc["USD 10Y", "Volatility now"])
    assert 20 < filters.loc["USD 10Y", "Volatility now, bp"] < 300


def test_the_rates_page_mirrors_a_scenario_and_undo(fund):
    app = opened("rates.py", fund.book, FLATTENER)
    assert_sound(app)
    assert (app.slider("parallel-USD").value, app.slider("twist-USD").value) == (100, -100)
    assert list(table(app, "tenor").loc["7Y"]) == ["2.61%", "+100.0 bp", "+100 bp", "3.61%", "–"]
    assert "the spread of HY moves only by the shock" in words(app)
    app.slider("parallel-USD").set_value(200.0).run().segmented_control("others").set_value("flat").run()
    assert app.session_state.session.scenario.rates["USD"]["7Y"] == 200
    assert "the moves in rates and spreads cost" in words(app)
    for _ in range(2):
        next(button for button in app.button if button.label == "Undo").click().run()
    assert (app.slider("parallel-USD").value, app.segmented_control("others").value) == (100, "conditional")
    app.segmented_control("curve-USD-EUR").set_value("EUR").run()
    lines = [
        trace["name"]
        for chart in app.get("plotly_chart")
        for trace in json.loads(chart.proto.spec)["data"]
        if "name" in trace
    ]
    assert "Median after the other shocks" in lines


def test_the_other_editors_on_a_fund(fund):
    app = opened("prices.py", fund.book, Scenario(prices={"shocks": {"EURUSD": -0.05}}))
    assert app.slider("shock").set_value(-20.0).run().session_state.session.scenario.prices.shocks == {
        "EURUSD": -0.05,
        "*": -0.2,
    }
    assert list(table(app, "Asset").loc["EURUSD", ["meaning", "shock"]]) == ["USD for one EUR", "-5.0%"]
    assert table(app, "Asset").loc["EURGBP", "shock"] == ""
    app.switch_page("volatility.py").run().slider("implied").set_value(10.0).run()
    assert table(app, "name").loc["Options on S&P 500", "after"] == "31.0% to 36.0%"
    assert table(app, "Asset").loc["USD 10Y", "today"].endswith(" bp")
    for page in ("dependence.py", "history.py", "model.py"):
        assert_sound(app.switch_page(page).run())


def test_the_overview_says_what_is_currency(fund, monkeypatch):
    monkeypatch.setattr("pages.parts.answers.results.show_range", lambda result: None)
    assert "Exchange rates " in words(opened("overview.py", fund.book, CRASH))


def test_an_editor_with_nothing_to_edit_says_why(fund):
    assert "nothing to shock here" in opened("rates.py", demo_book(), Scenario()).info[0].value
    bonds = fund.book.with_typed([one for one in fund.book.positions if one.id == "US government 2028"])
    assert (kinds.traded(bonds), kinds.curves(bonds)) == ((), ("USD",))
    app = opened("prices.py", bonds, FLATTENER)
    assert "depends on a price" in app.info[0].value
    for page in ("rates.py", "volatility.py", "dependence.py", "history.py"):
        assert_sound(app.switch_page(page).run())
