import json

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, Scenario, Settings, StressboardError, demo_book
from engine.desk.books import drivers, kinds
from engine.desk.books.files import GivenFile, with_series_in
from engine.desk.editors.draft import Draft
from engine.desk.questions import results
from engine.desk.setup import Setup
from tests.funds import FACTORS, market
from tests.samples import book_with


def shares(*others):
    """Three shares, each with a beta of 1.2 to the S&P 500."""
    index = demo_book().table["S&P 500"]["2010":"2015"]
    moves = np.log(index).diff().fillna(0).to_numpy()[:, None]
    own = np.random.default_rng(0).normal(0, 0.008, (len(index), 3))
    table = pd.DataFrame(50 * np.exp((1.2 * moves + own).cumsum(axis=0)), index.index, list("ABC"))
    return book_with("Shares", table.assign(**dict.fromkeys(others, index)), Portfolio.equal(list("ABC")))


@pytest.mark.parametrize(("name", "others"), [("S&P 500", ()), ("Index", ("Index",))])
def test_single_shares_follow_an_index_that_they_do_not_hold(name, others):
    draft = Draft(shares(*others), Scenario()).loaded(Scenario(prices={"shocks": {name: -0.2}}))
    result = results.run(Setup(draft.book, settings=Settings(paths=2000)), draft.scenario)
    assert result.shock_pnl == pytest.approx(0.8**1.2 - 1, rel=0.08)
    assert (draft.book.drivers, draft.book.portfolio.linear) == ((name,), True)
    assert draft.book.prices.last_date == shares().prices.last_date


def test_a_driver_stays_through_new_weights_and_takes_its_shocks_with_it():
    book = drivers.with_chosen(shares(), ["WTI oil"]).with_amounts("weight", {"A": 1})
    assert (drivers.chosen(book), book.assets) == (["WTI oil"], ("A", "WTI oil"))
    scenario = Scenario(prices={"shocks": {"WTI oil": -0.3, "A": -0.1}})
    after = drivers.with_chosen(book, [])
    assert drivers.without_dropped(scenario, book, after).prices.shocks == {"A": -0.1}


def test_a_book_of_shares_follows_a_yield():
    factors = {factor.name: factor for factor in FACTORS}
    plain = book_with("Shares", market(), Portfolio({"US": 1.0}), factors=factors).in_base("USD")
    assert not kinds.curves(plain)
    draft = Draft(plain, Scenario()).loaded(Scenario(rates={"USD": -20}))
    result = results.run(Setup(draft.book, settings=Settings(paths=2000)), draft.scenario)
    assert (drivers.chosen(draft.book), kinds.curves(draft.book)) == (["USD curve"], ("USD",))
    assert result.shock_pnl < -0.001  # this market's prices fall with its rates
    assert draft.book.portfolio.rebalance


def test_a_file_adds_its_series_and_leaves_the_positions():
    book = shares().entering("weight")
    file = GivenFile("oil.csv", shares("Oil").table[["A", "Oil"]].to_csv().encode())
    wider, new = with_series_in(book, file)
    assert (new, wider.assets, wider.holdings) == (["Oil"], book.assets, book.holdings)
    with pytest.raises(StressboardError, match="already has A and Oil"):
        with_series_in(wider, file)


def test_a_command_takes_its_drivers_from_the_scenario(cli, tmp_path):
    shares().table.to_csv(tmp_path / "shares.csv")
    (tmp_path / "fall.json").write_text(json.dumps({"format": 1, "prices": {"shocks": {"S&P 500": -0.2}}}))
    found = cli.json("value", tmp_path / "shares.csv", "--scenario", tmp_path / "fall.json")
    assert found["pnl"] / found["nav"] == pytest.approx(0.8**1.2 - 1, rel=0.08)
    assert any("ships with the arch package" in note for note in found["notes"])
