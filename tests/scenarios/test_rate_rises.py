import numpy as np
import pytest

from engine.scenarios.landing import landing
from engine.scenarios.schema import PriceShocks
from tests.funds import EVERYTHING, fund

RATE, DEVIATION = "USD 10Y", 0.01


def follow(follower, link, records):
    """Shock the rate by so many times its record rise. The follower's move is in what a line makes of that record."""
    prices = fund(*EVERYTHING).prices.select([RATE, follower])
    rate, other = prices.position(RATE), prices.position(follower)
    record = prices.changes[:, rate].max()
    shocks = PriceShocks(shocks={RATE: float(np.expm1(records * record))})
    day = landing(shocks, prices, np.zeros(2), np.full(2, DEVIATION), np.array([[1, link], [link, 1]]), cap=9)
    assert day.shift[rate] == pytest.approx(records * record)
    return day.shift[other] / (link * record), " ".join(caution.text for caution in day.cautions)


@pytest.mark.parametrize(("follower", "link"), [("US", 0.4), ("VOL", -0.4), ("IG", -0.4)])
def test_good_news_from_a_rise_in_rates_stops_at_its_record_day(follower, link):
    assert follow(follower, link, 0.5) == (pytest.approx(0.5), "")
    move, notes = follow(follower, link, 10)
    assert move == pytest.approx(1)
    assert f"no more good news for {follower}" in notes


@pytest.mark.parametrize(
    ("follower", "link", "records"),
    [
        pytest.param("US", -0.4, 10, id="a price that falls"),
        pytest.param("IG", 0.4, 10, id="a spread that widens"),
        pytest.param("US", 0.9, 10, id="a price tied to rates"),
        pytest.param("EUR 10Y", 0.4, 10, id="another curve"),
        pytest.param("EURUSD", 0.4, 10, id="a currency"),
        pytest.param("US", 0.4, -10, id="a fall in rates"),
    ],
)
def test_the_rest_follows_in_full(follower, link, records):
    move, notes = follow(follower, link, records)
    assert move == pytest.approx(records)
    assert "good news" not in notes
