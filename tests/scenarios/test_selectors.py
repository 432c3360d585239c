"""Selectors, against the same scenario written out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, Scenario, Settings, StressboardError, run_scenario
from engine.desk.books import holdings
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.market.factors import Factor
from engine.positions.book.loss_limit import LossLimit
from engine.positions.stand_ins.rules import StandIn
from engine.report.assumptions import assumptions
from engine.report.sentences import summary
from engine.report.topics.comparison import Comparison, conclusion, ranking_table
from tests.funds import EVERYTHING, fund, position
from tests.listed import listed_fund, share
from tests.samples import book_with, known_table, shared_file

SETTINGS = Settings(5, 2000)
BOOK = book_with(
    "Book",
    known_table(600, 5),
    replace(Portfolio.equal("ABCDE"), groups={"A": "Banks", "B": "Banks", "C": "Food"}),
    factors={"E": Factor("E", asset_class="commodity")},
).with_holdings(headings={"Country": {"B": "Spain", "C": "Spain"}})
SETUP = Setup(BOOK, settings=SETTINGS)


def shocks(keys, setup=SETUP, **more):
    return setup.resolved(Scenario(prices={"shocks": keys, **more})).run.prices.shocks


def test_a_name_beats_a_group_which_beats_a_class_and_the_star_comes_last():
    found = shocks({"*": -0.01, "class:equity": -0.1, "Group: banks": -0.25, "A": -0.5})
    assert found == {"A": -0.5, "B": -0.25, "C": -0.1, "D": -0.1, "*": -0.01}


def test_equal_ranks_that_disagree_are_refused_unless_a_stronger_key_settles_it():
    with pytest.raises(StressboardError, match=r'"group:Banks" and "group:Spain" both reach B'):
        shocks({"group:Banks": -0.2, "group:Spain": -0.1})
    assert shocks({"group:Banks": -0.2, "group:Spain": -0.1, "B": -0.3}) == {"A": -0.2, "B": -0.3, "C": -0.1}
    with pytest.raises(StressboardError, match="both reach A"):
        shocks({"kind:price": -0.2, "class:equity": -0.1})


def test_a_run_equals_that_of_the_names_and_keeps_the_selectors_in_its_words_and_file():
    written = Scenario(
        prices={"shocks": {"group:Banks": -0.25, "group:Mines": -0.5}},
        volatility={"current": {"class:commodity": 3}},
        dependence={"correlations": [("group:Banks", "*", 0.6), ("group:Banks", "group:Banks", 0.9)]},
    )
    pairs = [("A", "B", 0.9), *((bank, other, 0.6) for bank in "AB" for other in "CDE")]
    by_hand = Scenario(
        prices={"shocks": {"A": -0.25, "B": -0.25}},
        volatility={"current": {"E": 3}},
        dependence={"correlations": pairs},
    )
    result = results.run(SETUP, written)
    np.testing.assert_array_equal(result.stress.returns, results.run(SETUP, by_hand).stress.returns)
    assert summary(result, 0.99).startswith("If Banks fall 25% at once")
    assert "no match for group:Mines" in result.notes[0]
    assert Scenario.from_json(result.written.to_json()) == written
    assert written.format == 2
    half = results.run(SETUP, results.scale(SETUP, written, 0.5))
    np.testing.assert_allclose(
        half.stress.returns, results.run(SETUP, results.scale(SETUP, by_hand, 0.5)).stress.returns
    )
    assert results.why(result).parts("es", 0.99) == results.why(results.run(SETUP, by_hand)).parts("es", 0.99)


def test_it_reaches_a_bank_that_is_bought_later_and_works_from_python(robust):
    scenario = Scenario(prices={"shocks": {"group:Banks": -0.25}, "others": "flat"})
    for groups, loss in (({"A": "Banks"}, 0.125), ({"A": "Banks", "C": "Banks"}, 0.175)):
        book = Portfolio({"A": 0.5, "B": 0.3, "C": 0.2}, groups=groups)
        assert run_scenario(robust, book, scenario, SETTINGS).shock_pnl == pytest.approx(-loss)


def test_blocks_of_equal_rank_that_disagree_are_refused():
    edits = [("group:Banks", "*", 0.9), ("group:Food", "*", 0.2)]
    with pytest.raises(StressboardError, match="both reach A with C"):
        SETUP.resolved(Scenario(dependence={"correlations": edits}))
    SETUP.resolved(Scenario(dependence={"correlations": [*edits, ("group:Banks", "group:Food", 0.5)]}))


def test_a_class_that_is_only_assumed_is_said_and_nothing_matched_is_the_baseline():
    assert (
        "The class of A, B, C and D is not given"
        in SETUP.resolved(Scenario(prices={"shocks": {"class:equity": -0.1}})).cautions[0].text
    )
    result = results.run(SETUP, Scenario(prices={"shocks": {"currency:CHF": 0.2}}, rates={"group:Banks": 50}))
    assert result.stress is result.baseline
    assert result.resolution.misses == ["currency:CHF", "group:Banks"]


@pytest.mark.parametrize(
    ("key", "words"),
    [("kind:prize", 'Did you mean "price"'), ("currency:Euro", "not a currency"), ("group:", "needs a name")],
)
def test_a_selector_that_no_book_could_match_is_refused(key, words):
    with pytest.raises(StressboardError, match=words):
        Scenario().replace(prices={"shocks": {key: -0.1}})


@pytest.mark.parametrize("base", ["USD", "EUR", "GBP"])
@pytest.mark.parametrize("moves", [{"GBP": -0.1}, {"EUR": 0.2}, {"USD": 0.1, "GBP": -0.05}, {"*": 0.25}])
def test_a_currency_moves_against_the_base_through_any_pairs(base, moves):
    cash = [position(code, "cash", 1e6, currency=code) for code in ("USD", "EUR", "GBP")]
    setup = Setup(fund(*cash, base=base))
    scenario = Scenario(prices={"shocks": {f"currency:{code}": move for code, move in moves.items()}, "others": "flat"})
    pnl, values = holdings.value(setup, scenario).pnl, setup.portfolio.values
    for code in ("USD", "EUR", "GBP"):
        expected = (1 + moves.get(code, moves.get("*", 0))) / (1 + moves.get(base, 0)) - 1
        assert pnl[code] / values[code] == pytest.approx(0 if code == base else expected, abs=1e-9)


def test_when_the_others_follow_the_way_to_the_base_is_held_and_a_named_pair_wins():
    setup = Setup(fund(*EVERYTHING))
    assert shocks({"currency:GBP": -0.2}, setup) == pytest.approx({"EURUSD": 0, "EURGBP": 0.25})
    assert shocks({"currency:EUR": -0.1}, setup) == pytest.approx({"EURUSD": -0.1})
    assert shocks({"currency:GBP": -0.2, "EURUSD": -0.2}, setup) == pytest.approx({"EURUSD": -0.2, "EURGBP": 0})


def test_rates_spreads_and_implied_volatility_take_selectors():
    setup = Setup(fund(*EVERYTHING))
    written = Scenario(
        rates={"kind:zero-rate": 50, "currency:EUR": 80}, spreads={"kind:spread": 100}, implied={"class:equity": 5}
    )
    by_hand = Scenario(rates={"*": 50, "EUR": 80}, spreads={"IG": 100, "HY": 100}, implied={"US": 5})
    assert setup.resolved(written).run == by_hand


def test_a_group_on_stand_ins_takes_its_shock_whatever_their_series_does():
    held = [replace(share(f"S{n}", 1000), groups={"Sector": "Banks" if n % 2 else "Food"}) for n in range(30)]
    setup = Setup(listed_fund(*held, rules=[StandIn("currency", "USD", "US", beta=1.5)]), settings=SETTINGS)
    scenario = Scenario(prices={"shocks": {"group:Banks": -0.25, "S1": -0.6, "US": -0.1}})
    pnl = holdings.value(setup, scenario).pnl
    assert [pnl[name] for name in ("S0", "S1", "S3", "S29")] == pytest.approx([1000 * (0.9**1.5 - 1), -600, -250, -250])
    result = results.run(setup, scenario)
    assert result.shock_pnl == pytest.approx(sum(pnl.values()) / 30_000)
    assert result.stress.measures.median == pytest.approx(result.shock_pnl, abs=0.02)


def test_relative_rates_rise_by_a_share_or_the_floor_and_negative_ones_do_not_fall():
    setup = Setup(fund(*EVERYTHING))
    up = setup.resolved(Scenario(relative={"rates": {"*": {"1Y": 0.7, "10Y": 0.42}}, "least_rise": 100})).run.rates
    down = setup.resolved(Scenario(relative={"rates": {"*": {"1Y": -0.75, "10Y": -0.31}}})).run.rates
    usd, eur = np.expm1(0.035), np.expm1(-0.003)
    assert up["USD"]["10Y"] == pytest.approx(1e4 * (np.log1p(1.42 * usd) - 0.035), abs=0.01)
    assert up["EUR"]["2Y"] == pytest.approx(1e4 * (np.log1p(eur + 0.01) + 0.003), abs=0.01)
    assert (down["EUR"]["2Y"], down["USD"]["10Y"]) == (0, pytest.approx(1e4 * (np.log1p(0.69 * usd) - 0.035), abs=0.01))
    assert setup.resolved(Scenario(relative={"implied": {"*": 0.2}})).run.implied == pytest.approx(
        {"VOL": 4, "US": 5, "EURUSD": 2.2}
    )


def test_an_episode_uses_real_moves_where_there_are_any():
    crisis = Scenario(episode={"from": "2006-03-04", "to": "2006-04-03"}, prices={"shocks": {"class:equity": -0.3}})
    table = BOOK.table.assign(D=BOOK.table["D"]["2007":])
    found = Setup(BOOK.with_market(table=table)).resolved(crisis)
    real = (table.loc["2006-04-03"] / table.loc["2006-03-03"] - 1).dropna().to_dict()
    assert found.run.prices.shocks == pytest.approx(real | {"D": -0.3}, abs=1e-6)
    assert "D had no real prices" in found.cautions[0].text
    earlier = crisis.replace(episode={"from": "1987-10-13", "to": "1987-10-19"})
    assert SETUP.resolved(earlier).run.prices.shocks == dict.fromkeys("ABCD", -0.3)


def test_the_sentence_names_an_exception_to_a_group_and_each_of_two_blocks():
    blocks = [["group:Banks", "*", 0.5], ["group:Banks", "group:Food", 0.1]]
    volatility, correlations = assumptions(
        Scenario(volatility={"current": {"group:Banks": 2, "A": 1}}, dependence={"correlations": blocks})
    )
    assert volatility.endswith("multiplied by 2 for Banks and 1 for A")
    assert "Banks with every other asset is 0.5 and the correlation of Banks with Food is 0.1" in correlations


def test_a_scenario_that_reaches_nothing_is_not_called_within_the_limit():
    scenarios = [Scenario(name=name, prices={"shocks": {f"group:{name}": -0.01}}) for name in ("Banks", "Bank")]
    scenarios.append(Scenario(name="Rates", rates={"USD": 160}))
    compared = Comparison([results.run(SETUP, one) for one in scenarios], 0.99, [LossLimit("es", 0.99, 0.9)])
    verdicts = ranking_table(compared).frame.set_index("Scenario")["Limits"]
    assert list(verdicts[["Banks", "Bank", "Rates"]]) == ["Within", "Reaches nothing", "Reaches nothing"]
    assert 'reached by "Bank" and "Rates",' in conclusion(compared)[-1]


def test_what_the_figure_of_a_funds_shocks_does_not_show_is_said_beside_it(cli, tmp_path):
    folder = shared_file("fund")
    rows = pd.read_csv(folder / "positions.csv")
    rows.assign(desk=np.where(rows["type"] == "future", "Overlay", "Core")).to_csv(tmp_path / "p.csv", index=False)
    book = (
        folder / "market.csv",
        "--positions",
        tmp_path / "p.csv",
        "--factors",
        folder / "factors.csv",
        "--base",
        "EUR",
    )
    for keys, others, caution in (
        ({"class:equity": -0.6}, "conditional", "but the rest follows by its correlations"),
        ({"group:Overlay": -0.1}, "flat", "price of SPX, so positions outside that group move too"),
        ({"currency:CHF": 0.1, "currency:EUR": -0.1}, "flat", "against EUR, CHF moves +22.2%"),
    ):
        (tmp_path / "s.json").write_text(Scenario(prices={"shocks": keys, "others": others}).to_json())
        assert caution in " ".join(cli.json("value", *book, "--scenario", tmp_path / "s.json")["notes"])
