"""Prices from a known model, and the real data that lies beside the checkout."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine import Prices
from engine.market.market import Market
from engine.positions.book.book import Book

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
GJR = {"mu": 3e-4, "phi": 0.05, "omega": 3e-6, "alpha": 0.04, "gamma": 0.08, "beta": 0.90}


def shared_file(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/data/{name}, which may not be redistributed")
    return SHARED / name


def shared_table(name):
    return pd.read_csv(shared_file(name), index_col=0, parse_dates=True)


def known_table(days=1500, assets=3, correlation=0.5, dof=6.0, seed=0, names=None):
    """AR(1)-GJR-GARCH prices with multivariate t innovations, so the copula is a t with the same `dof`."""
    rng = np.random.default_rng(seed)
    common, own = rng.standard_normal((days, 1)), rng.standard_normal((days, assets))
    z = (correlation**0.5 * common + (1 - correlation) ** 0.5 * own) * np.sqrt(
        (dof - 2) / rng.chisquare(dof, (days, 1))
    )
    returns, e, variance = np.zeros((days, assets)), np.zeros(assets), np.full(assets, 1.5e-4)
    for t in range(1, days):
        variance = GJR["omega"] + (GJR["alpha"] + GJR["gamma"] * (e < 0)) * e**2 + GJR["beta"] * variance
        e = np.sqrt(variance) * z[t]
        returns[t] = GJR["mu"] + GJR["phi"] * returns[t - 1] + e
    columns = names or [chr(65 + i) if assets <= 26 else f"Share {i + 1:03}" for i in range(assets)]
    dates = pd.bdate_range("2006-01-02", periods=days, name="Date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, columns)


def known_prices(*arguments, **options):
    return Prices.from_frame(known_table(*arguments, **options))


def symmetric(upper):
    """The correlation matrix with this upper triangle, row by row."""
    size = round((1 + (1 + 8 * len(upper)) ** 0.5) / 2)
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = upper
    return matrix + matrix.T + np.eye(size)


AEPLI_INVALID = [0.9, 0.6, 0.53, 0.57, 0.9, 0.525, 0.55, 0.52, 0.6, 0.64, 0.49, 0.559, 0.55, 0.59, 0.62]


def book_with(name, table, portfolio, factors=None, entered=""):
    return Book.of_weights(name, Market(table, factors or {}), portfolio).entering(entered)
