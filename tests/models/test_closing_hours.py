import numpy as np
import pandas as pd
import pytest

from engine import Prices, fit_model
from tests.samples import known_prices, shared_table


def staggered(days=3000):
    """Two prices with a correlation of 0.7, of which East closes half a day before West."""
    halves = np.random.default_rng(1).multivariate_normal([0, 0], [[5e-5, 3.5e-5], [3.5e-5, 5e-5]], 2 * days)
    levels = np.exp(halves.cumsum(axis=0))
    table = pd.DataFrame({"East": levels[0::2, 0], "West": levels[1::2, 1]}, pd.bdate_range("2005-01-03", periods=days))
    return Prices.from_frame(table)


def test_synchronising_recovers_the_true_correlation():
    model = fit_model(staggered())
    assert model.copula.correlation[0, 1] == pytest.approx(0.7, abs=0.04)
    assert "East takes in moves of West a day late" in model.notes[0]


def test_switched_off_it_says_what_that_costs():
    model = fit_model(staggered(), synchronise=False)
    assert model.copula.correlation[0, 1] == pytest.approx(0.35, abs=0.04)
    assert "switched off" in model.notes[0]
    assert fit_model(staggered(), method="classic").copula.correlation[0, 1] == pytest.approx(0.35, abs=0.04)


def test_markets_that_close_together_are_left_alone():
    assert not fit_model(known_prices(600, 9)).lags
    assert not fit_model(Prices.from_frame(shared_table("swiss_shares.csv"))).lags
