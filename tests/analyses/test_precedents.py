"""What stands beside a scenario's figures: their range, and the most similar days."""

import numpy as np
import pytest

from engine import Portfolio, Prices, Scenario, Settings, fit_model, run_scenario
from engine.analyses.model_range import model_range
from engine.analyses.similar_days import similar_days
from engine.report.topics.similar_days import similar_days_sentence, similar_days_table
from tests.samples import known_table


def test_the_range_holds_each_windows_figure_and_exceeds_the_noise(robust, portfolio):
    scenario, settings = Scenario(prices={"shocks": {"A": -0.1}}), Settings(paths=20_000)
    result = run_scenario(robust, portfolio, scenario, settings)
    found = model_range(result)
    low, high = found.es[0.99]
    assert (found.windows, found.refits, found.failed) == (3, 8, 0)
    for window in (None, 1000, 500):
        other = run_scenario(fit_model(robust.prices, window=window), portfolio, scenario, settings)
        assert low <= other.stress.measures.es[0.99] <= high
    assert 4 * result.stress.measures.es_error[0.99] < high - low < 0.4 * high


def test_a_hybrid_scenarios_range_comes_from_refits_of_its_own_window(robust, portfolio):
    scenario = Scenario(calibration={"from": "2008-01-01", "to": "2009-12-31"})
    low, high = model_range(run_scenario(robust, portfolio, scenario, Settings(paths=5000))).var[0.99]
    assert high > 1.05 * low


def test_similar_days_against_pandas():
    table = known_table(700)
    table.iloc[-5:, 0] *= 0.88
    model, book = fit_model(Prices.from_frame(table)), Portfolio({"A": 0.5, "B": 0.3, "C": 0.2})
    result = run_scenario(model, book, Scenario(prices={"shocks": {"A": -0.15}}), Settings(10, 100))
    found, moves = similar_days(result), table.pct_change()
    days = moves["A"].nsmallest(8).index
    assert found.dates.tolist() == list(days.date)
    assert found.book == pytest.approx(moves.loc[days] @ [0.5, 0.3, 0.2])
    expected = (table.shift(-10) / table - 1).loc[days] @ [0.5, 0.3, 0.2]
    assert np.isnan(found.after[0])
    assert found.after == pytest.approx(expected.to_numpy(), nan_ok=True)
    assert "Those days were milder" in similar_days_sentence(found, result)
    assert list(similar_days_table(found, result).frame)[3:] == ["A (shocked)", "B", "C"]
    assert similar_days(run_scenario(model, book, None, Settings(10, 100))) is None
