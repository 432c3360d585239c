"""The data check and joining, for series that are not plain prices."""

import numpy as np
import pandas as pd
import pytest

from engine import StressboardError
from engine.market.appending import appended, continued
from engine.market.checks import apply_fixes, check_prices, require_usable
from engine.market.factors import Factor
from engine.market.joining import join_readings
from engine.reading.prices.reader import read_prices
from tests.samples import known_table

PRICE = known_table(200, 1)["A"]
RATE = pd.Series(np.linspace(-0.5, 0.5, 200).round(1), PRICE.index, name="A")
TENOR, SPREAD, SIGNED = Factor("A", "zero-rate", "EUR", "2Y"), Factor("A", "spread"), Factor("A", "signed-price")


def findings(series, factor):
    return [finding.kind for finding in check_prices(series.to_frame(), {"A": factor})]


@pytest.mark.parametrize("factor", [TENOR, SPREAD, SIGNED])
def test_zero_negative_and_sticky_values_are_sound(factor):
    assert findings(RATE, factor) == []
    assert findings(RATE[::5], factor) == ["not daily"]
    assert findings(pd.concat([RATE, RATE[-1:] + 0.1]), factor) == ["duplicates"]
    assert findings(RATE.drop(RATE.index[50:90]), factor) == ([] if factor is TENOR else ["gaps"])


def test_a_rates_spike_is_over_100_bp_and_comes_back():
    day = RATE.index == RATE.index[60]
    assert findings(RATE + 0.9 * day, TENOR) == findings(RATE + 2 * day.cumsum(), TENOR) == []
    fixed, (record,) = apply_fixes((RATE + 2 * day).to_frame(), ["spikes", "zero", "stale"], ["A"], {"A": TENOR})
    assert "+200 bp" in record
    assert fixed["A"].tolist() == RATE[~day].tolist()


def test_only_prices_split():
    halved = PRICE / np.where(np.arange(200) > 100, 2, 1)
    assert findings(halved, Factor("A")) == ["splits"]
    assert findings(halved, Factor("A", "volatility")) == findings(halved, Factor("A", "fx", "EURUSD")) == []


def test_a_negative_price_is_told_of_its_kind():
    with pytest.raises(StressboardError, match="signed-price"):
        require_usable(check_prices(RATE.to_frame()))


def test_newer_rates_are_compared_by_differences():
    new = RATE[20:] + 0.004
    new.iloc[3] -= 0.05
    table, (note,), _ = appended(RATE[:120].to_frame(), new.to_frame(), (), {"A": TENOR})
    assert table["A"].tolist() == [*RATE[:20], *new]
    assert note == f"The vendor has restated A: {new.index[3]:%F} from -0.4 to -0.446."
    assert continued(RATE[:120], RATE[20:] + 0.3, factor=TENOR) is None


def test_a_rolled_future_moves_its_earlier_prices():
    found = continued(RATE[:120], RATE[20:] + 3, factor=SIGNED)
    assert found.prices.tolist() == pytest.approx((RATE + 3).tolist())


def test_files_of_one_rate_are_joined():
    def reading(series, factor):
        return read_prices(series.to_csv().encode(), "x.csv", told={"A": factor})

    table, notes = join_readings([reading(RATE[:120], TENOR), reading(RATE[20:] + 0.004, TENOR)])
    assert (len(table), notes) == (200, [])
    with pytest.raises(StressboardError, match="different series"):
        join_readings([reading(RATE[:120], TENOR), reading(RATE[120:], SPREAD)])
