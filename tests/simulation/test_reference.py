"""Aepli's Swiss shares: his published figures, and those of a separate plain implementation."""

from datetime import date
from itertools import combinations

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, fit_model, run_scenario
from tests.samples import AEPLI_INVALID

ASSETS = ("UBSN", "RUKN", "ABBN", "UHR", "ADEN", "CSGN")
CRISIS = {"from": "2008-03-28", "to": "2010-03-31"}
BANKS = {"shocks": {"UBSN": -0.2, "RUKN": -0.2, "CSGN": -0.2}, "others": "flat"}
PAIRS = [(*pair, value) for pair, value in zip(combinations(ASSETS, 2), AEPLI_INVALID, strict=True)]
INVALID = {"dof": 2, "correlations": PAIRS}
EVERYTHING = {"prices": BANKS | {"aftershock": False}, "volatility": {"constant": {"*": 4}}, "dependence": INVALID}


def run(swiss, levers):
    return run_scenario(swiss, Portfolio.equal(ASSETS), Scenario(**levers), Settings(paths=400_000))


@pytest.mark.parametrize(
    ("crisis", "dof", "correlations"),
    [
        (False, 10.65, [0.6101, 0.5687, 0.5293, 0.5593, 0.7396]),
        (False, 10.98, [0.6065, 0.5563, 0.5236, 0.5574, 0.7411]),
        (True, 9.05, [0.6647, 0.6247, 0.5668, 0.5838, 0.7406]),
        (True, 9.26, [0.6570, 0.5967, 0.5665, 0.5819, 0.7462]),
    ],
    ids=["published", "computed", "crisis published", "crisis computed"],
)
def test_copula(swiss, crisis, dof, correlations):
    model = fit_model(swiss.prices.between(date(2008, 3, 28), date(2010, 3, 31)), method="classic") if crisis else swiss
    assert model.copula.dof == pytest.approx(dof, abs=0.7)
    assert model.copula.correlation[0, 1:] == pytest.approx(correlations, abs=0.04 if crisis else 0.02)


@pytest.mark.parametrize(
    ("levers", "expected"),
    [
        ({}, (10.5, 17.0, 21.4)),
        ({"volatility": {"constant": {"*": 2}}}, (13.5, 21.3, 26.4)),
        ({"volatility": {"current": {"*": 2}}}, (18.4, 28.8, 35.4)),
        ({"prices": BANKS | {"aftershock": False}}, (19.2, 24.8, 28.6)),
        ({"prices": BANKS}, (36.8, 50.0, 56.9)),
        ({"dependence": INVALID}, (10.7, 17.7, 22.7)),
        ({"calibration": CRISIS | {"start": "end"}}, (10.9, 16.9, 20.4)),
        ({"calibration": CRISIS}, (22.7, 34.6, 41.1)),
        (EVERYTHING, (28.3, 38.2, 44.4)),
    ],
)
def test_risk_table(swiss, levers, expected):
    found = run(swiss, levers).stress.measures
    assert 100 * np.array([found.var[0.95], found.var[0.99], found.es[0.99]]) == pytest.approx(expected, rel=0.03)


def test_chance_of_a_gain(swiss):
    assert 1 - run(swiss, EVERYTHING).stress.measures.loss_probability == pytest.approx(0.202, abs=0.005)


def test_historical_scenario(swiss):
    result = run(swiss, {"historical": CRISIS})
    found = result.historical.measures
    assert (found.count, result.independent_stretches) == (504, 26)
    assert found.worst == pytest.approx(0.3164, abs=5e-5)
    assert [found.var[0.95], found.var[0.99], found.es[0.99]] == pytest.approx([0.194, 0.261, 0.279], abs=5e-4)
