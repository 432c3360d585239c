"""Pricing, edits and memory on books with bonds and options: `python -m benchmarks.funds`."""

from itertools import count

import numpy as np
import pandas as pd
import QuantLib as ql

from benchmarks.timing import Scoreboard, peak_megabytes, seconds
from engine import Portfolio, Prices, Scenario, Settings, fit_model, run_scenario
from engine.desk.books.source import Source
from engine.positions.book.book import Book
from tests.funds import BOND, CASH, OPTION, TODAY, fund, position
from tests.plain_fund import TENORS, bond_of, day
from tests.samples import SHARED, known_prices

PATHS, PLAIN_PATHS = 100_000, 2_000


def large_fund() -> Book:
    """3,000 bonds in two currencies and 200 options, a quarter of them American."""
    rng, today = np.random.default_rng(1), pd.Timestamp(TODAY)
    bonds = [
        position(
            f"Bond {number}",
            "bond",
            1e5,
            currency=("USD", "EUR")[number % 2],
            coupon=rng.uniform(3, 6),
            maturity=(today + pd.Timedelta(days=int(rng.integers(400, 11_000)))).date(),
            frequency=2,
            price=rng.uniform(90, 100),
            credit=("IG", "IG", "HY")[number % 3],
        )
        for number in range(3000)
    ]
    options = [
        position(
            f"Option {number}",
            ("call", "put")[number % 2],
            rng.choice([-1e4, 1e4]),
            underlying="US",
            strike=rng.uniform(70, 130),
            expiry=(today + pd.Timedelta(days=int(rng.integers(5, 700)))).date(),
            volatility=rng.uniform(15, 40),
            implied=("VOL", "VOL", "")[number % 3],
            style="american" if number % 4 == 1 else "european",
        )
        for number in range(200)
    ]
    return fund(*bonds, *options)


def ours_a_position(book: Book) -> float:
    """Seconds for one position on one path, from the factors' moves to P&L."""
    valuer = book.portfolio.valuer(book.assets)
    moves = np.asfortranarray(book.prices.moves[np.arange(PATHS) % len(book.prices.moves)])
    valuer.pnl(moves[:10])
    return seconds(lambda: valuer.pnl(moves), 7) / PATHS / (len(book.positions) - 1)


def quantlib_option(american: bool) -> float:
    """One instrument, whose quotes are set for each path."""
    today, days = day(TODAY), ql.Actual365Fixed()
    spot, rate, volatility = (ql.SimpleQuote(value) for value in (100, 0.02, 0.25))
    curves = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, ql.QuoteHandle(q), days)) for q in (ql.SimpleQuote(0), rate)
    )
    surface = ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(volatility), days)
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(spot), *curves, ql.BlackVolTermStructureHandle(surface))
    expiry = day(OPTION["expiry"])
    exercise = ql.AmericanExercise(today, expiry) if american else ql.EuropeanExercise(expiry)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100), exercise)
    option.setPricingEngine(
        (ql.BaroneAdesiWhaleyApproximationEngine if american else ql.AnalyticEuropeanEngine)(process)
    )
    states = (np.array([100, 0.02, 0.25]) * np.random.default_rng(0).lognormal(0, 0.02, (PLAIN_PATHS, 3))).tolist()

    def reprice() -> None:
        for state in states:
            for quote, value in zip((spot, rate, volatility), state, strict=True):
                quote.setValue(value)
            option.NPV()

    return seconds(reprice, 5) / PLAIN_PATHS


def quantlib_bond() -> float:
    """One instrument, on a curve whose tenors' shifts are set for each path."""
    today, shifts = day(TODAY), [ql.SimpleQuote(0) for _ in TENORS]
    flat = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, ql.Actual365Fixed()))
    dates = [today + round(365 * years) for years in TENORS.values()]
    curve = ql.PiecewiseZeroSpreadedTermStructure(flat, [ql.QuoteHandle(shift) for shift in shifts], dates)
    bond = bond_of(BOND, today)
    bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))
    states = np.random.default_rng(0).normal(0, 0.002, (PLAIN_PATHS, len(TENORS))).tolist()

    def reprice() -> None:
        for state in states:
            for shift, value in zip(shifts, state, strict=True):
                shift.setValue(value)
            bond.NPV()

    return seconds(reprice, 5) / PLAIN_PATHS


def pricing(board: Scoreboard) -> None:
    ql.Settings.instance().evaluationDate = day(TODAY)
    for style in ("european", "american"):
        puts = [
            position(f"{k}", "put", 1, **OPTION | {"strike": 90 + k}, implied="VOL", style=style) for k in range(20)
        ]
        ours, theirs = ours_a_position(fund(CASH, *puts)), quantlib_option(style == "american")
        board.faster(f"{style} option on {PATHS:,} paths", ours * PATHS, theirs * PATHS, 200)
    for bonds in (1, 20):
        maturities = pd.date_range("2017-06-20", periods=bonds, freq="11D").strftime("%Y-%m-%d")
        held = [position(maturity, "bond", 1e4, **BOND | {"maturity": maturity}) for maturity in maturities]
        ours = ours_a_position(fund(CASH, *held))
        board.faster(f"one of {bonds} bonds on {PATHS:,} paths", ours * PATHS, quantlib_bond() * PATHS, 200)


def edits(board: Scoreboard) -> None:
    """Never the same scenario twice. The two books take turns, so that a busy machine slows both."""
    folder, serial = SHARED / "fund", count(1)
    book = Source([folder / "market.csv"], folder / "positions.csv", factors=folder / "factors.csv").book()
    plain = known_prices(len(book.prices.dates), len(book.assets))

    def edit(prices: Prices, portfolio: Portfolio, lever: str) -> float:
        step, model = next(serial), fit_model(prices)
        levers = (
            {"rates": {"USD": 50 + step}}
            if lever == "rate"
            else {"prices": {"shocks": {prices.assets[0]: -step / 500}}}
        )
        return seconds(lambda: run_scenario(model, portfolio, Scenario.model_validate(levers), Settings(paths=PATHS)))

    for lever in ("rate", "price"):
        pairs = [
            (edit(book.prices, book.portfolio, lever), edit(plain, Portfolio.equal(plain.assets), "price"))
            for _ in range(11)
        ]
        ours, linear = np.median(pairs, axis=0)
        board.slower(f"{lever} edit on the example fund, against {len(book.assets)} shares", ours, linear, 2)


def memory(board: Scoreboard) -> None:
    megabytes, printed = peak_megabytes(
        "import time; from benchmarks.funds import *; book = large_fund(); model = fit_model(book.prices)\n"
        "started = time.perf_counter()\n"
        "run_scenario(model, book.portfolio, Scenario(rates={'*': 100})).stress.fan\n"
        "print(f'{time.perf_counter() - started:.1f} s')"
    )
    figure = f"{megabytes:,.0f} MB; stress, baseline and fan take {printed}"
    board.check("3,000 bonds and 200 options on 100,000 paths", figure, "under 2,000 MB", megabytes < 2000)


if __name__ == "__main__":
    board = Scoreboard()
    pricing(board)
    edits(board)
    memory(board)
    board.close()
