import numpy as np
import plotly.graph_objects as go
import pytest

from engine import Scenario, Settings, run_scenario
from engine.report.assumptions import assumptions
from engine.report.figures.pnl import curves_of, distribution_figure, largest_and_rest
from engine.report.figures.prices import extremes_kept
from engine.report.formats import money, percent
from engine.report.sentences import headline


@pytest.mark.parametrize(
    ("amount", "text"), [(0, "0"), (12.345, "12.3"), (999_600, "1.00m"), (-83_456_000, "−83.5m"), (2.5e12, "2,500bn")]
)
def test_money(amount, text):
    assert money(amount) == text


def test_percent_has_no_negative_zero():
    assert (percent(-1e-9), percent(-0.1234), percent(0.001, signed=True)) == ("0.00%", "−12.3%", "+0.10%")


@pytest.mark.parametrize(
    ("levers", "words"),
    [
        (
            {"prices": {"shocks": {"A": -0.2, "B": -0.2}, "others": "flat"}},
            "A and B fall 20% on day 1 (the others stay flat)",
        ),
        ({"prices": {"shocks": {"*": 0.1}, "aftershock": False}}, "every asset rises 10% on day 1 (no aftershock)"),
        ({"volatility": {"constant": {"A": 2}}}, "long-run volatility is multiplied by 2 for A"),
        ({"dependence": {"correlations": [("*", "*", 0.9)]}}, "every correlation is 0.9"),
    ],
)
def test_assumptions(levers, words):
    assert assumptions(Scenario(**levers)) == [words]


def test_the_headline_and_the_chart_show_the_measures(model, portfolio):
    result = run_scenario(model, portfolio, Scenario(volatility={"current": {"*": 2}}), Settings(paths=5000))
    var = result.stress.measures.var[0.975]
    assert f"97.5% VaR is {100 * var:.1f}% ({var * 2000:.0f}k)" in headline(result, 0.975)
    stress, marker, *_ = go.Figure(distribution_figure(curves_of(result), 20, 0.975).to_dict()).data
    assert marker.x[0] == pytest.approx(-var)
    assert np.interp(-var, stress.x, stress.y) == pytest.approx(0.025, abs=1e-5)
    density = distribution_figure(curves_of(result), 20, 0.975, "Density").data[0]
    assert np.trapezoid(density["y"], density["x"]) * 100 == pytest.approx(1, abs=0.01)


def test_the_rest_is_summed_and_spikes_survive_thinning():
    names, rows = largest_and_rest("abcde", np.array([[1.0, -9, 5, 2, 0.5]]), most=3)
    assert (names, rows.tolist()) == (["c", "b", "3 others"], [[5, -9, 3.5]])
    values = np.zeros(10_001)
    values[[4321, 4322]] = 9, -9
    assert {4321, 4322} <= set(extremes_kept(values))
