"""A small made-up market with every kind of factor, and books on it."""

from functools import cache

import numpy as np
import pandas as pd

from engine import Portfolio
from engine.market.factors import Factor
from engine.positions.position import Position
from tests.samples import book_with, known_table

TENORS = {"3M": 0.25, "2Y": 2.0, "10Y": 10.0}
FACTORS = [
    Factor("US", currency="USD"),
    Factor("UK", currency="GBp"),
    Factor("EURUSD", "fx"),
    Factor("EURGBP", "fx"),
    Factor("VOL", "volatility"),
    Factor("IG", "spread"),
    *(Factor(f"{currency} {tenor}", "zero-rate", currency, tenor) for currency in ("USD", "EUR") for tenor in TENORS),
]
TODAY = "2009-06-12"


@cache
def market():
    """900 days to `TODAY`. Euro rates are negative, and the dollar's shortest is sticky."""
    logs = np.log(known_table(900, len(FACTORS), correlation=0.3, names=[factor.name for factor in FACTORS]))
    logs -= logs.iloc[-1]
    table = pd.DataFrame({"US": 100 * np.exp(logs["US"]), "UK": 2500 * np.exp(logs["UK"])})
    table["EURUSD"], table["EURGBP"] = 1.25 * np.exp(logs["EURUSD"] / 2), 0.85 * np.exp(logs["EURGBP"] / 3)
    table["VOL"], table["IG"] = 20 * np.exp(logs["VOL"] - 3 * logs["US"]), 1.5 + logs["IG"] - 2 * logs["US"]
    for currency, today in (("USD", (0.05, 1.5, 3.5)), ("EUR", (-0.6, -0.3, 0.4))):
        for (tenor, years), rate in zip(TENORS.items(), today, strict=True):
            table[f"{currency} {tenor}"] = (rate + (0.5 if years < 1 else 4) * logs[f"{currency} {tenor}"]).round(2)
    return table


def position(id, type, quantity, **terms):
    return Position.of(id, type, quantity, terms)


CASH = position("Dollars", "cash", 1e6, currency="USD")
BOND = {"currency": "USD", "coupon": 4, "maturity": "2017-06-20", "frequency": 2, "price": 103}
OPTION = {"underlying": "US", "strike": 100, "expiry": "2009-12-18", "volatility": 25}
EVERYTHING = [
    CASH,
    position("Pounds", "cash", 2e5, currency="GBP"),
    position("UK", "share", 10_000),
    position("Future", "future", -30, underlying="US", multiplier=50),
    position("Forward", "forward", -3e5, underlying="EURUSD", strike=1.24, expiry="2010-01-15"),
    position("Short forward", "forward", 2e5, underlying="EURUSD", strike=1.26, expiry="2009-06-17"),
    position("Government", "bond", 5e5, **BOND),
    position("Corporate", "bond", 4e5, **BOND | {"price": 92, "credit": "IG", "maturity": "2030-02-01"}),
    position("Labelled", "bond", 3e5, **BOND | {"currency": "EUR", "price": 108, "credit": "HY", "frequency": 1}),
    position("Put", "put", 4000, **OPTION, implied="VOL", dividend=2),
    position("Expiring", "call", -3000, **OPTION | {"expiry": "2009-06-20"}, implied="VOL"),
    position(
        "Euro call", "call", 2e5, underlying="EURUSD", strike=1.3, expiry="2010-03-19", volatility=11, implied="VOL"
    ),
]


def fund(*positions, base="USD"):
    book = book_with("Fund", market(), Portfolio.equal(["US"]), factors={factor.name: factor for factor in FACTORS})
    return book.in_base(base).with_typed(positions)


def write_fund(folder, *positions):
    """The arguments that give a command this fund."""
    market().to_csv(folder / "market.csv")
    kinds = [{"series": f.name, "kind": f.kind, "currency": f.currency, "tenor": f.tenor} for f in FACTORS]
    pd.DataFrame(kinds).to_csv(folder / "factors.csv", index=False)
    rows = [
        one if isinstance(one, dict) else {"id": one.id, "type": one.type, "quantity": one.amount, **one.terms}
        for one in positions
    ]
    pd.DataFrame(rows).to_csv(folder / "positions.csv", index=False)
    return [folder / "market.csv", "--factors", folder / "factors.csv", "--positions", folder / "positions.csv"]
