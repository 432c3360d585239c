"""What people call the columns, types and terms of a file of instruments."""

import re
from collections.abc import Callable

from engine.positions.instruments import INSTRUMENTS
from engine.positions.instruments.terms import Term, terms_of
from engine.reading.cells.multiples import without_multiple
from engine.reading.cells.words import CURRENCIES, folded, meanings

_OWN_COLUMNS = meanings(
    {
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
    }
)
"""The columns of any position. The instruments' terms give the others."""
MONEY = ("value", "notional")
FLOATING_BOND = "floating bond"
_TYPES = meanings(
    {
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


def type_named(text: str) -> str:
    """Return the type that the text spells, or nothing."""
    word = folded(text)
    return _TYPES.get(word) or next((name for name in INSTRUMENTS if folded(name) == word), "")


def term_names(test: Callable[[Term], bool] = lambda term: True) -> list[str]:
    """Return the names of the terms that pass the `test` in any instrument."""
    terms = (pair for instrument in INSTRUMENTS.values() for pair in terms_of(instrument).items())
    return list(dict.fromkeys(name for name, term in terms if test(term)))


def column_roles() -> dict[str, str]:
    """Return what each folded heading means."""
    roles: dict[str, str] = {}
    for instrument in INSTRUMENTS.values():
        roles |= meanings({name: term.synonyms for name, term in terms_of(instrument).items()})
    return roles | _OWN_COLUMNS


def per_unit_roles() -> list[str]:
    """Return the columns, other than those of `MONEY`, that may be in thousands or millions."""
    return ["quantity", *term_names(lambda term: term.unit in ("price", "% of face"))]


def bare_heading(label: str) -> str:
    """Fold a heading and drop a unit in brackets, unless that changes what its figures mean and is not applied."""
    if (bare := without_multiple(label)) != label:
        bare = re.sub(rf"\b(in )?({CURRENCIES})$", "", bare)
        may_be_scaled = column_roles().get(bare_heading(bare)) in (*MONEY, *per_unit_roles())
        return bare_heading(bare) if may_be_scaled else folded(label)
    if re.search(r"(?i)\b(local|bps?|mn?|k|000s?|millions?|thousands?)\b", label):
        return folded(label)
    return folded(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", label))
