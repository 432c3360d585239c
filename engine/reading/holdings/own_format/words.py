"""What people call the columns, types and terms of a file of instruments."""

import re

from engine.positions.instruments import INSTRUMENTS
from engine.reading.cells.multiples import without_multiple
from engine.reading.cells.words import CURRENCIES, folded, meanings

TERMS = tuple(dict.fromkeys(field for instrument in INSTRUMENTS.values() for field in instrument.model_fields))
COLUMNS = meanings(
    dict.fromkeys(TERMS, "")
    | {
        "id": "position id, trade id, instrument id, identifier",
        "name": "position, position name, instrument name, security name, description, instrument, security, holding",
        "ticker": "symbol, asset, code",
        "type": "instrument type, position type, security type, asset type, product type, typ",
        "right": "put call, call put, option type, c/p, p/c",
        "side": "direction, long short, l/s, buy sell, b/s, pay receive",
        "quantity": "qty, units, shares, contracts",
        "notional": "face, face value, face amount, nominal, par value",
        "value": "market value, mv",
        "weight": "",
        "currency": "ccy",
        "underlying": "underlier, underlying asset, pair, currency pair",
        "multiplier": "mult, contract size, contract multiplier, point value",
        "strike": "strike price, exercise price, forward rate",
        "expiry": "expiry date, expiration, expiration date, expires",
        "coupon": "coupon rate, fixed rate, cpn",
        "maturity": "maturity date, matures",
        "frequency": "freq, coupon frequency, payment frequency, coupons a year",
        "price": "clean price",
        "day_count": "day count convention, day count basis",
        "style": "exercise, exercise style, option style",
        "volatility": "vol, implied vol, implied volatility, iv",
        "dividend": "dividends, dividend yield, div yield",
        "implied": "volatility follows",
        "rate": "interest rate",
    }
)
MONEY, PER_UNIT = ("value", "notional"), ("quantity", "price", "strike")
"""The columns that may be in thousands or millions."""
FLOATING_BOND = "floating bond"
TYPES = meanings(
    dict.fromkeys(INSTRUMENTS, "")
    | {
        "cash": "currency, cash balance",
        "share": "shares, equity, equities, stock, stocks, common stock, etf, fund, mutual fund, index, commodity",
        "future": "futures, fut, index future, equity future, commodity future, fx future, currency future",
        "forward": "forwards, fwd, fx forward, fx fwd, currency forward",
        "bond": "bonds, government bond, govt bond, corporate bond, fixed bond, fixed rate bond",
        FLOATING_BOND: "frn, floater, floating rate note, floating rate bond",
        "swap": "swaps, irs, interest rate swap",
        "call": "calls, call option, fx call",
        "put": "puts, put option, fx put",
        "option": "options, opt, fx option, equity option, index option",
    }
)
RIGHTS = meanings({"call": "c", "put": "p"})
SIDES = meanings(
    {"long": "l, buy, b, bought, receive, receiver, receive fixed", "short": "s, sell, sold, pay, payer, pay fixed"}
)
WORDED_TERMS = {
    "style": meanings({"european": "eu, e, eur, euro", "american": "us, a, am, amer"}),
    "frequency": meanings(
        {
            "1": "annual, annually, yearly, a, 1y, 12m",
            "2": "semi annual, semi annually, semi, half yearly, s, sa, 6m",
            "4": "quarterly, q, 3m",
            "12": "monthly, m, 1m",
            "0": "floating, float, frn",
        }
    ),
    "day_count": meanings(
        {
            "30/360": "30/360 us, 30U/360, 30/360 bond basis, bond basis, 360/360, thirty360",
            "30E/360": "30/360 european, 30/360 icma, 30/360 isma, eurobond basis",
            "ACT/ACT": "actual/actual, a/a, act/act icma, act/act isma, actual/actual icma, actual/actual isma",
            "ACT/360": "actual/360, a/360",
            "ACT/365": "actual/365, a/365, act/365f, a/365f, act/365 fixed, actual/365 fixed, actual/365f",
        }
    ),
}


def bare_heading(label: str) -> str:
    """Folded, and without a unit in brackets, unless that changes what its figures mean and is not applied."""
    if (bare := without_multiple(label)) != label:
        bare = re.sub(rf"\b(in )?({CURRENCIES})$", "", bare)
        return bare_heading(bare) if COLUMNS.get(bare_heading(bare)) in (*MONEY, *PER_UNIT) else folded(label)
    if re.search(r"(?i)\b(local|bps?|mn?|k|000s?|millions?|thousands?)\b", label):
        return folded(label)
    return folded(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", label))
