"""Whatever quotes history uses its real days, or says how much is filled."""

import numpy as np
import pytest

from engine import Portfolio, Prices, Scenario, Settings, fit_model, run_scenario
from engine.analyses.assessment import assess
from engine.analyses.conditional import conditional_stress
from engine.analyses.shock_sizes import shock_sizes
from engine.analyses.similar_days import similar_days
from engine.market.pegs import find_pegs
from engine.report.sentences import history_caption, plausibility_sentence
from engine.report.topics.records import result_record
from engine.report.topics.similar_days import similar_days_sentence, similar_days_table
from tests.gappy import filled, listed_late
from tests.samples import known_table

TABLE = listed_late(known_table(1000), B=800, C=250)
HELD = Portfolio.equal(["A", "B", "C"])


@pytest.fixture(scope="module")
def prices():
    return filled(TABLE)


def run(prices, held=HELD, /, **levers):
    return assess(run_scenario(fit_model(prices), held, Scenario(**levers), Settings(paths=1000)))


def test_the_classic_method_fits_no_filled_day(prices):
    assert fit_model(prices, method="classic").prices.digest == Prices.from_frame(TABLE).digest


def test_a_replay_and_a_calibration_say_what_is_filled(prices):
    window = {"from": "2007-01-01", "to": "2008-01-01"}
    said = "In the window from 2007-01-01 to 2008-01-01, the moves of C (all days) are not real"
    for lever in ("historical", "calibration"):
        assert sum(note.startswith(said) for note in run(prices, **{lever: window}).notes) == 1
    assert not any("filled" in note for note in run(prices, Portfolio({"A": 1}), historical=window).notes)
    whole = run(prices)
    assert "Up to 75% of those days are filled, not real, for 2 series." in history_caption(whole)
    last = f"{TABLE.index[749]:%F}"
    assert result_record(whole)["historical"]["filled"]["C"] == {
        "days": 750,
        "from": "2006-01-02",
        "to": last,
        "holidays": 0,
    }


def test_rarity_counts_real_days_or_says_that_it_does_not(prices):
    mostly_real, mostly_filled = (run(prices, prices={"shocks": {name: -0.02}}) for name in "BC")
    rarity = mostly_real.plausibility.rarity
    assert (rarity.days, rarity.exceedances) == (799, (TABLE["B"].pct_change(fill_method=None) <= -0.02).sum())
    assert "filled" not in plausibility_sentence(mostly_real)
    assert "C (75% of days) are not real" in plausibility_sentence(mostly_filled)


def test_similar_days_are_real_for_the_shock_and_mark_the_rest(prices):
    assert similar_days(run(prices, prices={"shocks": {"C": -0.05}})).dates.min() > TABLE.index[750]
    result = run(prices, prices={"shocks": {"A": -0.05}})
    found = similar_days(result)
    early = int(np.sum(found.dates <= TABLE.index[750]))
    assert f"On {early} of them these figures include filled moves" in similar_days_sentence(found, result)
    assert similar_days_table(found, result).frame["C"].isna().sum() == early > 0


def test_shock_sizes_and_conditional_stress_are_checked_on_real_days(prices):
    assert np.sort(shock_sizes(prices, HELD, "C").best.sample) == pytest.approx(
        np.sort(np.log(TABLE["C"]).diff().dropna())
    )
    assert conditional_stress(prices, HELD, ["A"]).answers["long"]["normal"].days == 249


def test_a_peg_is_dated_by_its_real_days():
    (peg,) = find_pegs(filled(TABLE.assign(C=TABLE["C"] ** 0.02)))
    assert (peg.asset, peg.first) == ("C", TABLE.index[750].date())
