"""Why a figure changed: each cause alone must land in its own part."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, Scenario, Settings
from engine.desk.questions import changes, results
from engine.desk.questions.changes import Side
from engine.desk.setup import Setup
from engine.positions.listing import Listing
from engine.positions.position import Position
from engine.positions.stand_ins.rules import StandIn
from engine.report.topics.change import detail_sentences
from engine.runtime.compute import silent
from tests.funds import BOND, CASH, EVERYTHING, OPTION, fund, position
from tests.samples import book_with, known_table

SETTINGS = Settings(10, 10_000)
FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.1}})
BOOK = book_with("Book", known_table(800), Portfolio({"A": 0.5, "B": 0.3, "C": 0.2}), entered="weight")
EARLIER = date(2008, 11, 3)


def side(book, scenario=FALL, settings=SETTINGS):
    return Side(Setup(book, settings=settings), scenario)


def shortfall(one):
    return results.run(*one).as_named().stress.measures.es[0.99]


def checked(found, then, now):
    """The parts, which must lead from one ordinary run to the other."""
    assert found.ends("es", 0.99) == pytest.approx((shortfall(then), shortfall(now)), rel=1e-9)
    for measure in ("var", "es"):
        assert sum(found.parts(measure, 0.99).values()) == pytest.approx(
            np.diff(found.ends(measure, 0.99))[0], abs=1e-12
        )
    return {cause: part for cause, part in found.parts("es", 0.99).items() if abs(part) > 1e-7}


def between(then, now):
    return checked(changes.between(then, now), then, now)


def test_the_same_weights_change_only_by_volatility_and_dependence():
    parts = checked(changes.since(side(BOOK), EARLIER), side(BOOK.until(EARLIER)), side(BOOK))
    assert set(parts) == {"volatility", "dependence"}


def test_each_order_of_the_markets_causes_counts_alike():
    then, now = side(BOOK.until(EARLIER)).case(silent), side(BOOK).case(silent)
    one, other = (
        replace(x, model=replace(x.model, copula=y.model.copula)).measures().es[0.99]
        for x, y in ((then, now), (now, then))
    )
    expected = (one - then.measures().es[0.99] + now.measures().es[0.99] - other) / 2
    assert changes.since(side(BOOK), EARLIER).parts("es", 0.99)["dependence"] == pytest.approx(expected)


def test_series_that_come_to_move_together_are_dependence():
    moves = np.log(known_table(1000, correlation=0.0)).diff().fillna(0)
    moves.iloc[500:] = np.log(known_table(1000, correlation=0.9)).diff().iloc[500:]
    calm = np.log(known_table(1000, correlation=0.0, seed=3)).diff().iloc[1:61].to_numpy()
    moves.iloc[440:500] = moves.iloc[940:] = calm  # so that both days have much the same volatility
    book = BOOK.with_market(table=100 * np.exp(moves.cumsum()))
    parts = changes.since(side(book, Scenario()), moves.index[499].date()).parts("es", 0.99)
    assert parts["dependence"] > 0.01
    assert max(parts, key=parts.get) == "dependence"


def test_other_weights_on_one_day_are_positions_and_another_horizon_is_a_setting():
    other = BOOK.with_amounts("weight", {"A": 0.8, "B": 0.2})
    assert set(between(side(BOOK), side(other))) == {"positions"}
    assert set(between(side(BOOK), side(BOOK, Scenario(), Settings(20, 5000, 7)))) == {"scenario or settings"}


def test_drift_is_market_levels_and_a_sale_is_positions():
    quantities = {"A": 900.0, "B": 500.0, "C": 100.0}
    then = BOOK.until(EARLIER).with_amounts("quantity", quantities, cash=1e4)
    assert set(between(side(then), side(BOOK.with_amounts("quantity", quantities, cash=1e4)))) == {
        "market levels",
        "volatility",
        "dependence",
    }
    values = BOOK.with_amounts("quantity", quantities).amounts("value")
    assert "positions" not in between(side(then), side(BOOK.with_amounts("value", values, cash=1e4)))
    sold = BOOK.with_amounts("value", values | {"A": 0.5 * values["A"]}, cash=1e4 + 0.5 * values["A"])
    found = changes.between(side(then), side(sold))
    assert found.parts("es", 0.99)["positions"] < -0.01
    assert list(found.traded) == ["A"]
    assert found.traded["A"].amount == pytest.approx(-450 * BOOK.table["A"][str(EARLIER)])


def test_cash_that_comes_in_trades_nothing():
    quantities = {"A": 900.0, "B": 500.0, "C": 100.0}
    then, now = (side(BOOK.with_amounts("quantity", quantities, cash=cash)) for cash in (1e4, 9e4))
    change = changes.between(then, now)
    assert change.parts("es", 0.99)["positions"] < -0.001
    assert change.traded == {}
    assert "net asset value rose by 80" in " ".join(detail_sentences(change, 0.99))


def test_a_fund_lists_only_what_it_traded():
    shares, bond = position("US", "share", 5000), position("Government", "bond", 5e5, **BOND)
    then, now = fund(CASH, shares, bond), fund(CASH, shares.scaled(2), bond)
    settings = Settings(5, 1000)
    change = changes.between(side(then, Scenario(), settings), side(now, Scenario(), settings))
    assert {name: trade.amount for name, trade in change.traded.items()} == pytest.approx({"US": 5000 * 100})


def test_a_new_value_for_the_same_quantity_on_a_stand_in_is_no_trade():
    def held(value, shares):
        unlisted = Position.of("Acme", "share", value, {}, sized_by="value", listing=Listing(quantity=5000))
        book = fund(CASH).with_policy(stand_ins=(StandIn("position", "Acme", "US"),))
        return side(book.with_typed([CASH, position("US", "share", shares), unlisted]), Scenario(), Settings(5, 1000))

    assert list(changes.between(held(5e5, 1000), held(6e5, 900)).traded) == ["US"]
    assert set(between(held(5e5, 1000), held(6e5, 1000))) == {"market levels"}


def test_weights_are_compared_as_weights_whatever_the_value():
    now = BOOK.with_amounts("weight", {"A": 0.4, "B": 0.3, "C": 0.2}, value=5e6)
    change = changes.between(side(BOOK), side(now))
    assert list(change.traded) == ["A"]
    assert change.traded["A"] == pytest.approx((0.5, 0.4, -5e5))


def test_a_scenario_or_a_share_that_the_earlier_day_lacks_changes_last():
    table = BOOK.table.assign(D=known_table(800, 4, seed=5)["D"]["2008-11-10":])
    now = BOOK.with_market(table=table).with_amounts("weight", {"A": 0.5, "B": 0.3, "C": 0.1, "D": 0.1})
    parts = between(side(BOOK.until(EARLIER)), side(now, Scenario(prices={"shocks": {"D": -0.3}})))
    assert {"positions", "scenario or settings", "volatility"} <= set(parts)


def test_a_replay_changes_with_no_model():
    crisis = Scenario(historical={"from": "2007-01-01", "to": "2008-01-01"})
    assert between(side(BOOK.until(EARLIER), crisis), side(BOOK, crisis)) == {}


def test_a_funds_new_quotes_are_no_change_of_positions():
    def held(price, day):
        put = position("Put", "put", 4000, **{**OPTION, "volatility": None, "price": price})
        return side(fund(CASH, put).until(day), Scenario(prices={"shocks": {"US": 0.1}}))

    parts = between(held(14, date(2009, 5, 29)), held(6, date(2009, 6, 12)))
    assert "positions" not in parts
    assert parts["market levels"] < 0


def test_a_fund_with_an_option_that_has_since_expired():
    gone = position("Gone", "call", -3000, **OPTION | {"expiry": "2009-05-15"})
    scenario = Scenario(rates={"USD": 100})
    parts = between(side(fund(*EVERYTHING, gone).until(date(2009, 4, 1)), scenario), side(fund(*EVERYTHING), scenario))
    assert set(parts) == {"positions", "market levels", "volatility", "dependence"}


def test_the_command_runs_from_as_of_then_to_today(cli, prices_file, tmp_path):
    for name, weights in (("then", (0.2, 0.8)), ("now", (0.7, 0.3))):
        pd.DataFrame({"Ticker": ["A", "B"], "Weight": weights}).to_csv(tmp_path / f"{name}.csv", index=False)
    then, now = ((prices_file, "--paths", 5000, "--positions", tmp_path / f"{name}.csv") for name in ("then", "now"))
    found = cli.json("explain", *now, "--since", "2011-06-01", "--positions-then", then[-1])
    assert found["then"] == pytest.approx(cli.json("run", *then, "--as-of", "2011-06-01")["stress"]["es"]["0.99"])
    assert found["now"] == pytest.approx(cli.json("run", *now)["stress"]["es"]["0.99"])
    assert sum(found["parts"].values()) == pytest.approx(found["now"] - found["then"])
    assert found["parts"]["positions"]
    assert "Too little history" in cli.refusal("explain", *now, "--since", "2006-03-01")
    assert "after the last prices" in cli.refusal("explain", *now, "--since", "2030-03-01")
