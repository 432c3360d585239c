"""New instruments at the market's terms: those that cost nothing to enter are worth nothing today."""

import math
from datetime import date
from typing import NamedTuple

import pandas as pd

from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, underlying_in
from engine.positions.instruments.forward import Forward
from engine.positions.instruments.future import Future
from engine.positions.instruments.swap import Swap
from engine.positions.position import Position


class Hedge(NamedTuple):
    name: str
    instrument: Instrument


class OptionTerms(NamedTuple):
    """The `strike` is a share of today's price. `volatility` and, for want of a curve, `rate` are in percent."""

    payoff: str
    strike: float
    months: int
    volatility: float
    rate: float | None = None
    implied: str = ""


def future(underlying: str) -> Hedge:
    return Hedge(f"{underlying} future", Future(underlying=underlying, multiplier=1))


def forward(market: Snapshot, pair: str, months: int) -> Hedge:
    """Make a currency forward at the rate that the two curves imply."""
    underlying, expiry = underlying_in(market, pair), after(market.as_of, months)
    years = market.years_to(expiry)
    carry = float(market.zero_rates(underlying.currency, years) - market.zero_rates(underlying.foreign, years))
    strike = underlying.spot * math.exp(carry * years)
    return Hedge(f"{pair} forward {expiry}", Forward(underlying=pair, strike=strike, expiry=expiry))


def option(market: Snapshot, underlying: str, terms: OptionTerms) -> Hedge:
    """Make a European option on these terms."""
    strike = float(f"{terms.strike * underlying_in(market, underlying).spot:.5g}")
    expiry = after(market.as_of, terms.months)
    name = f"{underlying} {terms.payoff} {strike:g} {expiry}"
    contract = {"underlying": underlying, "strike": strike, "expiry": expiry}
    quotes = {"volatility": terms.volatility, "rate": terms.rate, "implied": terms.implied}
    position = Position.of(name, terms.payoff, 0, contract | quotes)
    return Hedge(name, position.instrument)


def swap(market: Snapshot, currency: str, years: int) -> Hedge:
    """Make a swap at the par rate. Its value is linear in its fixed rate, so two trial rates give that."""

    def at(coupon: float) -> Swap:
        return Swap(currency=currency, coupon=coupon, maturity=after(market.as_of, 12 * years), frequency=1)

    low, high = (at(coupon).value(market) for coupon in (0, 1))
    return Hedge(f"{currency} {years}Y swap", at(-low / (high - low)))


def after(day: date, months: int) -> date:
    """Return the weekday that is so many months later, or the last before that."""
    return pd.offsets.BDay().rollback(pd.Timestamp(day) + pd.DateOffset(months=months)).date()
