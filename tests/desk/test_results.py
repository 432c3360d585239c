from dataclasses import replace
from datetime import date

import pytest

from engine import Scenario, Settings, StressboardError
from engine.desk.questions import fitting, results
from engine.market.estimation import Estimation
from engine.scenarios.schema import Window

FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.1}})


def test_a_setup_narrows_the_days_and_overrules_rebalancing(setup):
    last = setup.prices.dates[399].item()
    result = results.run(replace(setup, last=last, rebalance=False), FALL)
    assert (len(result.model.prices.dates), result.rebalanced) == (400, False)
    assert result.plausibility is not None
    assert results.run(setup, FALL).rebalanced


def test_a_scenarios_window_is_fitted_whole(setup):
    short = replace(setup, estimation=Estimation(window=200))
    assert len(fitting.fit(short, window=Window()).sample.log_returns) == 200
    assert len(fitting.fit(short, window=Window(last=setup.prices.dates[399].item())).sample.log_returns) == 399


def test_a_scenario_that_cannot_run_is_left_out_by_name(setup):
    gold = Scenario(name="Gold", prices={"shocks": {"Gold": 0.1}})
    early = Scenario(name="Early", historical=Window(first=date(1990, 1, 1), last=date(1991, 1, 1)))
    runs = results.run_each(setup, [gold, FALL, early])
    assert [result.scenario for result in runs.results] == [FALL]
    assert runs.left_out[0] == '"Gold" is left out. It names Gold, which Book does not hold.'
    assert runs.left_out[1].startswith('"Early" is left out.')


def test_a_run_is_known_by_its_levers_and_refused_before_it_starts(setup):
    assert results.identify(setup, FALL) == results.identify(setup, FALL.replace(name="Other"))
    assert results.identify(setup, FALL) != results.identify(setup, Scenario())
    with pytest.raises(StressboardError, match="past the limit"):
        results.identify(replace(setup, book=_wide(setup.book), settings=Settings(250, 5_000_000)), FALL)


def _wide(book):
    table = book.table.join(book.table, rsuffix="2")
    return book.with_market(table=table).holding(book.portfolio.equal(list(table)))
