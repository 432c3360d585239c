from datetime import date

import numpy as np
import pytest
from scipy import stats

from engine import Portfolio, Prices, Scenario, Settings, demo_book, fit_model, run_scenario
from engine.analyses.assessment import assess
from engine.analyses.conditional import conditional_stress
from engine.analyses.model_based import model_stress
from engine.analyses.reverse import loss_tail, most_plausible_loss, worst_at_chance
from engine.analyses.shock_sizes import shock_sizes
from engine.market.pegs import find_pegs
from engine.models.rarity import HistoryTail
from engine.report.formats import comes
from engine.report.sentences import plausibility_sentence
from tests.samples import known_table, shared_table


def book_of(name):
    if not name.endswith(".csv"):
        return demo_book(name).prices, demo_book(name).portfolio
    table = shared_table(name)
    return Prices.from_frame(table), Portfolio.equal(list(table))


def test_the_tail_finds_a_known_distributions_quantiles():
    tail = HistoryTail.of(stats.t.rvs(4, size=100_000, random_state=1), 252)
    for chance in (0.2, 0.01, 0.0004):
        assert tail.size_at(chance) == pytest.approx(stats.t.isf(chance, 4), rel=0.04)
        assert tail.rarity(tail.size_at(chance)).chance == pytest.approx(chance)


@pytest.mark.parametrize("name", ["macro", "currencies", "swiss_shares.csv", "asian_indices.csv", "sp500.csv"])
def test_the_once_a_year_loss_happened_about_once_a_year(name):
    prices, held = book_of(name)
    losses = -np.expm1(prices.log_returns) @ held.weights_for(prices.assets)
    years = (prices.last_date - prices.first_date).days / 365.25
    assert np.sum(losses >= worst_at_chance(prices, held, 1 / prices.days_a_year).loss) == pytest.approx(
        years, abs=1.2 * years**0.5
    )


def test_the_swiss_ten_year_day_and_what_lies_beyond_the_data():
    prices, held = book_of("swiss_shares.csv")
    assert 0.09 < worst_at_chance(prices, held, 1 / 2520).loss < 0.17
    assert comes(worst_at_chance(prices, held, 1 / (90 * prices.days_a_year)).plausibility.rarity).startswith(
        "comes once in 90 years"
    )
    far = most_plausible_loss(prices, held, 0.3).plausibility.rarity
    assert comes(far) == "is rarer than the data can tell (history had none in 10 years)"


def test_every_page_gives_a_loss_the_same_rarity(robust, portfolio):
    prices = robust.prices
    tail, reverse = loss_tail(prices, portfolio), most_plausible_loss(prices, portfolio, 0.04)
    assert reverse.plausibility.chance == pytest.approx(tail.rarity(0.04).chance, rel=1e-4)
    adopted = run_scenario(robust, portfolio, reverse.scenario("x"), Settings(paths=100))
    assert comes(tail.rarity(0.04)) in plausibility_sentence(assess(adopted))
    assert shock_sizes(prices, portfolio).rarity(-0.04).chance == pytest.approx(tail.rarity(0.04).chance, rel=1e-4)
    answer = conditional_stress(prices, portfolio, ["A"]).answers["long"]["normal"]
    assert answer.rarity == tail.rarity(answer.simple_loss)
    stress = model_stress(prices, portfolio, settings=Settings(2, 100))
    assert stress.rarities["garch-t"].chance == pytest.approx(tail.rarity(stress.losses["garch-t"][0]).chance, rel=1e-4)


def test_a_short_franc_on_the_eve_of_the_break_gets_a_caution():
    def notes(prices):
        result = run_scenario(fit_model(prices), Portfolio({"Swiss franc": -1}), Scenario(), Settings(paths=100))
        return " ".join(result.notes)

    book = demo_book("currencies")
    assert "the risk that the peg breaks" in notes(book.prices.between(date(2012, 1, 1), date(2015, 1, 14)))
    assert "peg" not in notes(book.prices)
    assert [note.split(" moved")[0] for note in book.notes if "pegged" in note] == ["Swiss franc"]
    assert not demo_book().history.pegs


def test_a_peg_to_another_asset_is_found_but_a_tracker_is_not():
    returns = np.log(known_table(900)).diff().fillna(0)
    noise = np.random.default_rng(0).normal(0, 3e-4, 900)
    returns["C"] = returns["A"] + noise
    assert not find_pegs(Prices.from_frame(np.exp(returns.cumsum())))
    returns.iloc[:500, 2] = returns["B"].iloc[:500] / 2 + 10 * noise[:500]
    (peg,) = find_pegs(Prices.from_frame(np.exp(returns.cumsum())))
    assert (peg.asset, peg.anchor, peg.recent) == ("C", "A", True)
