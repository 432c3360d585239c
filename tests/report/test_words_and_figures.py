from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from engine import Scenario, Settings, run_scenario
from engine.analyses.breakdown import breakdown
from engine.positions.book.demo import demo_book
from engine.report.assumptions import assumptions
from engine.report.documents.document import assumptions_table
from engine.report.figures.pnl import comparison_figure, curves_of, distribution_figure
from engine.report.figures.prices import asset_colours, extremes_kept, prices_figure
from engine.report.formats import money, percent, points_from
from engine.report.sentences import headline, levers, summary
from engine.report.topics.breakdown import breakdown_table, largest, rest_caption
from engine.report.topics.comparison import Comparison, conclusion, differences_table, ranking_table


@pytest.mark.parametrize(
    ("amount", "text"), [(0, "0"), (12.345, "12.3"), (999_600, "1.00m"), (-83_456_000, "−83.5m"), (2.5e12, "2,500bn")]
)
def test_money(amount, text):
    assert money(amount) == text


@pytest.mark.parametrize(
    ("baseline", "stress", "text"),
    [
        (0.15946, 0.21655, "+5.8 pts"),  # 15.9% and 21.7%
        (0.0654, 0.0376, "-2.7 pts"),
        (0.01234, 0.01556, "+0.33 pts"),
        (0.0651, 0.0654, "+0.03 pts"),
        (0.0651, 0.06511, ""),
    ],
)
def test_a_cards_change_is_the_difference_of_the_figures_shown(baseline, stress, text):
    assert points_from(baseline, stress) == text


def test_percent_has_no_negative_zero():
    assert (percent(-1e-9), percent(-0.1234), percent(0.001, signed=True)) == ("0.00%", "−12.3%", "+0.10%")


@pytest.mark.parametrize(
    ("levers", "words"),
    [
        (
            {"prices": {"shocks": {"A": -0.2, "B": -0.2}, "others": "flat"}},
            "A and B fall 20% (the others stay flat)",
        ),
        ({"prices": {"shocks": {"*": 0.1}, "aftershock": False}}, "every asset rises 10% (no aftershock)"),
        ({"volatility": {"constant": {"A": 2}}}, "long-run volatility is multiplied by 2 for A"),
        ({"dependence": {"correlations": [("*", "*", 0.9)]}}, "every correlation is 0.9"),
    ],
)
def test_assumptions(levers, words):
    assert assumptions(Scenario(**levers)) == [words]


def test_the_summary_and_the_chart_show_the_measures(model, portfolio):
    result = run_scenario(model, portfolio, Scenario(volatility={"current": {"*": 2}}), Settings(paths=5000))
    var = result.stress.measures.var[0.975]
    assert f"97.5% VaR is {100 * var:.1f}% ({var * 2000:.0f}k)" in summary(result, 0.975)
    stress, marker, *_ = go.Figure(distribution_figure(curves_of(result), 20, 0.975).to_dict()).data
    assert marker.x[0] == pytest.approx(-var)
    assert np.interp(-var, stress.x, stress.y) == pytest.approx(0.025, abs=1e-5)
    density = distribution_figure(curves_of(result), 20, 0.975, "Density").data[0]
    assert np.trapezoid(density["y"], density["x"]) * 100 == pytest.approx(1, abs=0.01)


def test_the_rest_is_summed_and_spikes_survive_thinning():
    parts = np.array([0.01, -0.09, 0.05, 0.02, 0.005])
    assert largest(parts, most=2).tolist() == [2, 1]
    assert rest_caption(parts, most=2) == "Not drawn: 3 smaller parts, which together come to 3.5%."
    values = np.zeros(10_001)
    values[[4321, 4322]] = 9, -9
    assert {4321, 4322} <= set(extremes_kept(values))


def test_the_summary_says_when_the_shock_lands(model, robust, portfolio):
    for fitted, words in ((model, "A falls 5% on day 1"), (robust, "A falls 5% at once")):
        result = run_scenario(fitted, portfolio, Scenario(prices={"shocks": {"A": -0.05}}), Settings(paths=100))
        assert words in summary(result, 0.99)


def test_repaired_correlations_are_stated_as_used(robust, portfolio):
    scenario = Scenario(dependence={"correlations": [("A", "B", 0.95), ("A", "C", 0.95)]})
    result = run_scenario(robust, portfolio, scenario, Settings(paths=100))
    used = f"{result.stressed.correlations.used[0, 1]:.2f}"
    assert float(used) < 0.9
    assert f"correlations of 2 pairs are {used} (repaired from 0.95)" in summary(result, 0.99)
    assert ["Correlation, A with B", f"{used} (repaired from 0.95)"] in assumptions_table(result).text_rows()


def test_a_scenario_that_only_replays_history_shows_the_replay(robust, portfolio):
    scenario = Scenario(name="2008", historical={"from": "2008-01-01", "to": "2009-12-31"})
    result = run_scenario(robust, portfolio, scenario, Settings(paths=2000))
    window = result.history.values
    var = -np.quantile((window[20:] / window[:-20] - 1) @ [0.6, 0.5, -0.3], 0.01, method="hazen")
    comparison = Comparison([result], 0.99)
    ranking = ranking_table(comparison).frame.set_index("Scenario")
    assert sorted(ranking.index) == ["2008", "Baseline"]
    assert ranking.loc["2008", "VaR 99%"] == pytest.approx(var)
    assert f"VaR is {var:.1%}" in summary(result, 0.99)
    assert "With positions held" in conclusion(comparison)[0]
    assert [curve.name for curve in curves_of(comparison.scenarios["2008"])] == ["Replay", "Baseline"]


@pytest.mark.parametrize(("rebalance", "words"), [(True, "weights rebalanced daily"), (False, "positions held")])
def test_an_assets_cost_comes_with_how_the_book_is_run(robust, portfolio, rebalance, words):
    result = run_scenario(robust, replace(portfolio, rebalance=rebalance), None, Settings(paths=500))
    assert words in conclusion(Comparison([result], 0.99))[0]
    assert words in breakdown_table(result, breakdown(result, 0.99)).title


@pytest.mark.parametrize("view", ["CDF", "Loss tail", "Density"])
@pytest.mark.parametrize("levers", [{"volatility": {"current": {"*": 12}}}, {"prices": {"shocks": {"*": 0.6}}}, {}])
def test_losses_take_at_least_half_of_the_chart(model, portfolio, levers, view):
    result = run_scenario(model, portfolio, Scenario(**levers), Settings(paths=2000))
    low, high = distribution_figure(curves_of(result), 20, 0.99, view).layout["xaxis"]["range"]
    assert high <= -low
    assert low < -result.stress.measures.var[0.99]
    assert view == "Loss tail" or result.stress.measures.median < high


def test_scenarios_that_differ_only_in_a_copulas_share_are_told_apart():
    whole, part = (Scenario(dependence={"family": "clayton", "strength": share}) for share in (1, 0.3))
    assert differences_table(whole, part, ("A", "B")).text_rows() == [["Paths with that copula", "not set", "30%"]]


@pytest.mark.parametrize(("times", "ending"), [(1, "on average"), (1.3, "% more than at baseline"), (3, "times the")])
def test_the_headline_is_one_short_sentence_and_the_levers_a_list(model, portfolio, times, ending):
    scenario = Scenario(volatility={"current": {"*": times}, "constant": {"*": times}}) if times > 1 else Scenario()
    result = run_scenario(model, portfolio, scenario, Settings(paths=2000))
    said, ratio = headline(result, 0.99), result.stress.measures.es[0.99] / result.baseline.measures.es[0.99]
    assert ending in said
    assert len(said) < 100
    assert {1: "", 1.3: f" {ratio - 1:.0%} ", 3: f" {ratio:.1f} times"}[times] in said
    assert levers(result) == ([f"Volatility is multiplied by {times}"] if times > 1 else [])


def test_an_asset_keeps_its_colour_whatever_is_drawn_beside_it():
    book = demo_book("macro")
    colours, (first, *_, last) = asset_colours(book), book.table
    together, alone = (prices_figure(book.table[names], colours=colours) for names in ([first, last], [last]))
    assert together.data[0].line.color != together.data[1].line.color == alone.data[0].line.color
    assert len(set(colours.values())) == len(book.table.columns)


def test_compared_lines_differ_without_their_colours(model, portfolio):
    scenarios = [Scenario(name=str(times), volatility={"current": {"*": times}}) for times in range(2, 8)]
    chart = comparison_figure(
        Comparison([run_scenario(model, portfolio, x, Settings(paths=100)) for x in scenarios], 0.99)
    )
    keys = [trace for trace in chart.data if trace.showlegend is not False]
    assert len({key.line.dash for key in keys}) == len({key.marker.symbol for key in keys}) == len(keys) == 8
