"""Designing scenarios, sensitivity, the report and batches on books with currencies, bonds and options."""

import html
import io
import re
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from engine import Scenario, Settings, StressboardError
from engine.analyses.attribution import attribute
from engine.analyses.levers import levers_of
from engine.analyses.sensitivity import Study
from engine.desk.books import holdings
from engine.desk.questions import design, results
from engine.desk.questions.fitting import fit
from engine.desk.setup import Setup
from engine.market.factors import Factor
from engine.positions.position import Position
from engine.positions.valuation.portfolio import Portfolio
from engine.report.documents.html import report_html
from engine.report.documents.workbook import report_workbook
from engine.report.figures.design import moves_figure
from engine.report.topics.conditional import conditional_record, conditional_sentence
from engine.report.topics.reverse import reverse_record, reverse_sentence
from engine.report.topics.sensitivity import attribution_table
from engine.scenarios.plausibility import market_days
from engine.simulation.run import stress_measures
from tests.reports import brief_report
from tests.samples import book_with, known_table

SETTINGS = Settings(5, 1000)
FACTORS = [
    Factor("A", currency="USD"),
    Factor("B", currency="EUR"),
    Factor("EURUSD", "fx"),
    Factor("VIX", "volatility"),
    Factor("USD 2Y", "zero-rate", "USD", "2Y"),
    Factor("USD 10Y", "zero-rate", "USD", "10Y"),
]
STAGFLATION = Scenario(
    name="Stagflation",
    prices={"shocks": {"A": -0.1}, "others": "flat"},
    rates={"USD": {"2Y": 150, "10Y": 50}},
    spreads={"IG": 120},
    implied={"*": 12},
)


@cache
def market():
    """It ends on 2008-01-11, with A and B at 100, VIX at 20 and rates at 3%."""
    logs = np.log(known_table(530, 6, names=[factor.name for factor in FACTORS]))
    logs -= logs.iloc[-1]
    table = 100 * np.exp(logs)
    table["EURUSD"], table["VIX"] = 1.25 * np.exp(logs["EURUSD"] / 2), 20 * np.exp(-3 * logs["VIX"])
    table[["USD 2Y", "USD 10Y"]] = 3 + 4 * logs[["USD 2Y", "USD 10Y"]]
    return table


def option(kind, quantity):
    terms = {"underlying": "A", "strike": 100, "expiry": "2008-03-21", "volatility": 20, "implied": "VIX", "rate": 0}
    return Position.of(kind.capitalize(), kind, quantity, terms)


def zero_bond(name="Bond", face=1e6, **terms):
    terms |= {"currency": "USD", "coupon": 0, "maturity": "2018-01-08", "frequency": 1, "price": 70}  # 3,650 days
    return Position.of(name, "bond", face, terms)


def book_of(*positions):
    book = book_with("Fund", market(), Portfolio.equal(["A"]), factors={factor.name: factor for factor in FACTORS})
    return book.in_base("USD").with_typed(positions)


@cache
def fund(name):
    cash, foreign = Position.of("Cash", "cash", 1e6, {"currency": "USD"}), Position.of("B", "share", 4000, {})
    positions = {
        "bonds": [zero_bond(credit="IG")],
        "straddle": [cash, option("call", -2e4), option("put", -2e4)],
        "bought": [cash, option("call", 1e4)],
        "foreign": [foreign],
        "mixed": [cash, foreign, zero_bond(credit="IG"), option("put", -1e4)],
    }
    return Setup(book_of(*positions[name]), settings=SETTINGS)


def test_the_search_finds_what_a_grid_does_on_a_sold_straddle():
    setup = fund("straddle")
    days, valuer = market_days(setup.prices), setup.portfolio.valuer(setup.prices.assets)
    assert setup.prices.assets == ("A", "VIX")
    grid = np.stack(np.meshgrid(np.linspace(-0.2, 0.2, 401), np.linspace(-0.6, 0.9, 401)), -1).reshape(-1, 2)
    surprises, losses = grid - days.mean, -valuer.pnl(grid)
    distances = np.sqrt(np.sum(surprises * np.linalg.solve(days.covariance, surprises.T).T, axis=1))
    found = design.reverse(setup, loss=0.08)
    nearest = distances[losses >= 0.08].min()
    assert found.loss == pytest.approx(0.08, rel=1e-4)
    assert 0.99 * nearest < found.plausibility.distance <= nearest + 1e-6
    assert design.reverse(setup, distance=6).loss == pytest.approx(losses[distances <= 6].max(), rel=0.01)


def test_a_bought_option_cannot_lose_more_than_its_premium():
    setup = fund("bought")
    premium = setup.portfolio.weights["Call"]
    assert design.reverse(setup, loss=0.9 * premium).loss == pytest.approx(0.9 * premium, rel=1e-4)
    with pytest.raises(StressboardError, match=f"loses at most {premium:.2%}"):
        design.reverse(setup, loss=1.1 * premium)
    with pytest.raises(StressboardError, match="gains at most"):
        design.size_scenario(fund("straddle"), None, "upper", 0.5)


@pytest.mark.parametrize("name", ["bonds", "straddle", "foreign", "mixed"])
def test_an_adopted_answer_costs_what_the_page_said(name):
    setup = fund(name)

    def pnl(scenario):
        return sum(holdings.value(setup, scenario).pnl.values()) / setup.portfolio.value

    assert pnl(design.reverse_scenario(design.reverse(setup, loss=0.04))) == pytest.approx(-0.04, abs=2e-5)
    assert pnl(design.size_scenario(setup, None, "upper", 0.01)) == pytest.approx(0.01, abs=2e-5)
    found = design.conditional(setup, setup.portfolio.largest(1))
    assert pnl(found.scenario("normal")) == pytest.approx(-found.answers["long"]["normal"].simple_loss, abs=2e-5)


def test_a_rate_moves_in_basis_points_and_is_drawn_in_deviations():
    setup = fund("bonds")
    found, rise = design.reverse(setup, loss=0.05), -np.log(0.95) / 10 * 1e4
    record = reverse_record(found, None)
    assert record["moves"]["USD 10Y"] == pytest.approx(rise, rel=1e-3)
    assert record["parts"] == {"Bond": pytest.approx(0.05)}
    assert "has USD 10Y +51 bp" in reverse_sentence(found, setup.portfolio)
    (bars,) = moves_figure(found.factors, found.deviations, ["USD 10Y"], {"Move": found.moves}).data
    assert list(bars.text) == ["+51 bp"]
    assert bars.x[0] == pytest.approx(rise / (100 * market()["USD 10Y"].diff().std()), rel=0.15)


def test_conditional_stress_takes_a_rate_in_basis_points():
    setup = fund("bonds")
    found = design.conditional(setup, ["USD 10Y"], shocks={"USD 10Y": 100})
    assert found.answers["long"]["normal"].simple_loss == pytest.approx(1 - np.exp(-0.1), rel=1e-3)
    assert "USD 10Y moves +100 bp and the book loses 9.5%" in conditional_sentence(found, setup.portfolio)
    with pytest.raises(StressboardError, match=r"Shocks are in basis points.*write 100"):
        design.conditional(setup, ["USD 10Y"], shocks={"USD 10Y": 0.01})


def test_conditional_stress_on_options_has_the_slope_after_the_move_and_no_verdict():
    setup = fund("straddle")
    found = design.conditional(setup, ["VIX"], shocks={"VIX": -0.6})
    answer, regime = found.answers["long"]["normal"], found.regimes["all"]
    left = regime.deviations[0] * np.sqrt(1 - regime.correlation[0, 1] ** 2)
    spot, years = 100 * np.exp(answer.moves[0]), 70 / 365
    width = 0.2 * (1 - 0.6 * np.sqrt(30 / 70)) * np.sqrt(years)
    delta = 2 * stats.norm.cdf(np.log(spot / 100) / width + width / 2) - 1
    assert answer.spread == pytest.approx(2e4 * spot * delta / setup.portfolio.value * left, rel=0.01)
    assert answer.verdict == "Not tested: options"
    assert conditional_record(found)["normal"]["kupiec_p"] is None


def test_rates_are_a_lever_of_their_own_and_the_others_stay_flat_in_every_subset():
    setup = fund("mixed")
    model, held, flat = fit(setup), setup.portfolio, {"others": "flat"}
    found = attribute(model, held, STAGFLATION, SETTINGS)
    assert found.active == ("volatility", "prices", "rates")
    alone = {
        "rates": Scenario(prices=flat, rates=STAGFLATION.rates, spreads=STAGFLATION.spreads),
        "volatility": Scenario(prices=flat, implied=STAGFLATION.implied),
    }
    for lever, scenario in alone.items():
        assert found.runs[frozenset([lever])].es == stress_measures(model, held, scenario, SETTINGS).es
    result = results.run(setup, STAGFLATION)
    change = result.stress.measures.es[0.99] - result.baseline.measures.es[0.99]
    assert sum(found.parts("es", 0.99).values()) == pytest.approx(change, abs=1e-9)
    assert "Rates and spreads" in list(attribution_table(found, 0.99).frame["Step"])

    found = attribute(model, held, Scenario(prices={"shocks": {"VIX": 0.5}, "others": "flat"}), SETTINGS)
    assert found.active == ("volatility",)
    assert "Rates and spreads" not in list(attribution_table(found, 0.99).frame["Step"])


def test_each_lever_replaces_the_scenarios_own_value():
    setup = fund("mixed")
    levers = {lever.title: lever for lever in levers_of(setup.portfolio, STAGFLATION)}

    def varied(title, value, scenario=STAGFLATION):
        return levers[title].set(scenario, fit(setup), value)

    assert varied("Rates: USD curve", 200).rates == {"USD": 200}
    assert varied("Spread: IG", 30).spreads == {"IG": 30}
    assert varied("Price: all prices", -0.2).prices.shocks == {"*": -0.2}
    assert varied("Exchange rate: EURUSD", -0.05).prices.shocks == {"A": -0.1, "EURUSD": -0.05}
    shadowing = Scenario(prices={"shocks": {"VIX": 0.5}, "others": "flat"}, implied={"A": 3})
    assert varied("Implied volatility: VIX", 8, shadowing) == Scenario(prices={"others": "flat"}, implied={"VIX": 8})
    for lever in levers.values():
        lever.set(STAGFLATION, fit(setup), lever.steps(11)[1])


def test_the_tornado_ranks_factors_in_their_own_steps():
    setup = fund("bonds")
    scenario = Scenario(prices={"others": "flat", "aftershock": False}, rates={"USD": 100})
    study = Study(fit(setup), setup.portfolio, scenario, SETTINGS)
    swings, left = study.tornado(0.99), 1 - study.measures([scenario])[0].es[0.99]
    assert list(swings)[-1] == "Volatility: USD curve, ÷ or × 1.5"
    for title in ("Rates: USD curve, ±50 bp", "Spread: IG, ±50 bp"):
        assert swings[title] == pytest.approx((-left * np.expm1(0.05), -left * np.expm1(-0.05)), rel=0.01)
    setup = fund("mixed")
    scenario = Scenario(prices={"shocks": {"A": -0.1}, "others": "flat", "aftershock": False})
    swings = Study(fit(setup), setup.portfolio, scenario, SETTINGS).tornado(0.99)
    for title in ("Implied volatility: VIX, ±5 points", "Rates: USD curve, ±50 bp"):
        assert swings[title][0] < 0 < swings[title][1]
    assert swings["Exchange rate: EURUSD, ±5%"][1] < 0


def written(setup):
    return brief_report(setup, STAGFLATION, title="Report")


def test_the_report_holds_all_that_repeats_the_run_and_a_batch_reads_it(cli, tmp_path):
    report = written(fund("mixed"))
    page, folder = report_html(report), tmp_path / "fund"
    for words in ("Base currency", "DV01 by tenor", "Currency exposure", "Exchange rates ", "Rates, USD, 2Y"):
        assert words in page
    assert "There is no series for the credit IG" in page
    folder.mkdir()
    for name, text in re.findall(r"<summary>(\S+), in full</summary><pre>(.*?)</pre>", page, re.DOTALL):
        (folder / name).write_text(html.unescape(text))
    market().to_csv(folder / "market.csv")
    (folder / "scenario.json").write_text(STAGFLATION.to_json())
    broken = tmp_path / "broken"
    broken.mkdir()
    market().to_csv(broken / "market.csv")
    (broken / "factors.csv").write_text("series,kind\nA,wheat\n")
    out, sizes = tmp_path / "out.csv", ("--paths", 1000, "--horizon", 5, "--base", "USD")
    books = "--book", folder, "--book", broken, "--scenario", folder / "scenario.json"
    (error,) = cli.json("batch", *books, *sizes, "--out", out, code=1)["errors"]
    assert error["book"] == str(broken)
    assert "wheat" in error["error"]
    row = pd.read_csv(out).iloc[0]
    assert row["currency"] == "USD"
    assert row["stress_es_0.99"] == pytest.approx(report.comparison.results[0].stress.measures.es[0.99], rel=1e-3)


def test_a_long_book_prints_its_largest_and_the_workbook_has_all():
    bonds = [zero_bond(f"Bond {number}", 1000 * number, credit="IG") for number in range(1, 201)]
    report = written(Setup(book_of(*bonds, option("put", -1)), settings=SETTINGS))
    printed = re.sub(r"<details>.*?</details>|<script>.*?</script>", "", report_html(report), flags=re.DOTALL)
    assert "list 40 of 201 positions" in printed
    assert [name in printed for name in (">Bond 200<", ">Put<", ">Bond 1<")] == [True, True, False]
    sheets = openpyxl.load_workbook(io.BytesIO(report_workbook(report)))
    rows = {row[0]: row for row in sheets["Book"].values}
    assert rows["Bond"][1:3] == (200, pytest.approx(0.7 * 1000 * 200 * 201 / 2))
    assert rows["USD 10Y"][1] == pytest.approx(rows["Bond"][2] * 10 / 1e4, rel=1e-3)
    assert "Bond 1" in {row[0] for row in sheets["Inputs"].values}
