"""The kind of series that a publisher's heading stands for."""

import re
from typing import NamedTuple

from engine.market.factors import Factor, tenor_name, tenor_years
from engine.reading.cells.tickers import ISO_CURRENCIES, currency_pair, quote_currency
from engine.reading.cells.words import folded
from engine.runtime.errors import StressboardError

_VOLATILITY = re.compile(
    "(cboe)?(vix(1d|9d|3m|6m|1y)?|vvix|vx[ndov]|vxeem|rvx|ovx|gvz|evz|vstoxx|v2t?x|vdax(new)?|v1x|vsmi|vftse|vhsi|vnky|"
    "indiavix)(cls|history|index|close|daily)?"
)
_TREASURY = re.compile(r"(\d+(?:\.\d+)?) (mo|month|yr)", re.IGNORECASE)
_YAHOO_YIELDS = {"^FVX": "5Y", "^TNX": "10Y", "^TYX": "30Y"}
_FRED_SPREAD = re.compile(r"(BAA|AAA)10Y|BAML[CHE]\w+(?<!EY)(?<!TRIV)(?<!SYTW)")
"""ICE BofA's series are option-adjusted spreads, unless they end as a yield or a total return does."""
_FRED_CURRENCIES = {
    "US": "USD",
    "EU": "EUR",
    "UK": "GBP",
    "JP": "JPY",
    "SZ": "CHF",
    "CA": "CAD",
    "AL": "AUD",
    "NZ": "NZD",
    "CH": "CNY",
    "HK": "HKD",
    "KO": "KRW",
    "TA": "TWD",
    "SI": "SGD",
    "IN": "INR",
    "TH": "THB",
    "MA": "MYR",
    "SL": "LKR",
    "SD": "SEK",
    "NO": "NOK",
    "DN": "DKK",
    "SF": "ZAR",
    "BZ": "BRL",
    "MX": "MXN",
}
_ECB_YIELD = re.compile(r"\bYC\.B\.U2\.EUR\.[\w.]+\.(SR|PY)_(?=\d)(?:(\d+)Y)?(?:(\d+)M)?\b", re.IGNORECASE)
_ECB_EXCHANGE = re.compile(r"\bEXR\.D\.(?!EUR)([A-Z]{3})\.EUR\b", re.IGNORECASE)
_TENOR = r"\d+(?:\.\d+)? ?(?:d|days?|w|wk|weeks?|m|mo|months?|y|yrs?|years?)"
_RATE_WORDS = r"\b(rates?|yields?|swaps?|ois|govt|government|zero|spot|par)\b"


class Tenor(NamedTuple):
    """A point of a curve. Its `kind` is empty if the heading does not say whether it is a par or a zero rate."""

    currency: str
    tenor: str
    kind: str


def recognised(name: str) -> Factor | None:
    """Return the factor that a heading stands for, or None if it could be any price."""
    text = re.sub(r" ?\(\d\)$", "", name)  # a browser numbers a second download
    if ecb := ecb_series(text):
        return Factor(name, ecb.kind, ecb.currency, ecb.tenor)
    if tenor := _treasury_tenor(text):
        return Factor(name, "par-rate", "USD", tenor)
    if (point := curve_point(text)) and point.kind:
        return Factor(name, point.kind, point.currency, point.tenor)
    if _FRED_SPREAD.fullmatch(text.upper()):
        return Factor(name, "spread")
    if _VOLATILITY.fullmatch(folded(text)):
        return Factor(name, "volatility")
    if pair := currency_pair(text) or _fred_pair(text):
        return Factor(name, "fx", pair)
    currency = quote_currency(text)
    return Factor(name, "price", currency) if currency else None


def ecb_series(heading: str) -> Factor | None:
    """Return the factor for a heading with one of the ECB's keys, under a short name such as "EUR 10Y" or "EURUSD"."""
    if key := _ECB_YIELD.search(heading):
        tenor = _tenor(f"{12 * int(key[2] or 0) + int(key[3] or 0)}M")
        kind = "zero-rate" if key[1].upper() == "SR" else "par-rate"
        return Factor(f"EUR {tenor}", kind, "EUR", tenor) if tenor else None
    key = _ECB_EXCHANGE.search(heading)
    return Factor(f"EUR{key[1].upper()}", "fx") if key else None


def curve_point(name: str) -> Tenor | None:
    """Read the point of a curve from a heading such as "USD 10Y" or "10Y EUR zero rate"."""
    text = re.sub(r"[_:()%-]", " ", name.lower())
    bare = " ".join(re.sub(_RATE_WORDS, " ", text).split())
    point = re.fullmatch(rf"(?P<currency>[a-z]{{3}})[ .]?(?P<tenor>{_TENOR})", bare)
    point = point or re.fullmatch(rf"(?P<tenor>{_TENOR}) (?P<currency>[a-z]{{3}})", bare)
    if not point or point["currency"].upper() not in ISO_CURRENCIES or not (tenor := _tenor(point["tenor"])):
        return None
    kinds = {"zero": "zero-rate", "spot": "zero-rate", "par": "par-rate"}
    return Tenor(point["currency"].upper(), tenor, next((kinds[word] for word in text.split() if word in kinds), ""))


def names_a_rate(name: str) -> bool:
    factor = recognised(name)
    return factor.in_basis_points if factor else curve_point(name) is not None


def _tenor(text: str) -> str | None:
    try:
        return tenor_name(tenor_years(text))
    except StressboardError:
        return None


def _treasury_tenor(text: str) -> str | None:
    """Read a Treasury yield's tenor from its heading in Treasury's own file, at FRED or at Yahoo."""
    if _TREASURY.fullmatch(text):
        return _tenor(text)
    if code := re.fullmatch(r"DGS(\d+)(MO)?", text.upper()):
        return _tenor(code[1] + (code[2] or "Y"))
    return _YAHOO_YIELDS.get(text.upper())


def _fred_pair(text: str) -> str | None:
    """Read the currency pair from FRED's code. DEXUSEU is dollars for a euro, which is EURUSD."""
    code = re.fullmatch("DEX(..)(..)", text.upper())
    if not code or code.groups().count("US") != 1 or not set(code.groups()) <= set(_FRED_CURRENCIES):
        return None
    return _FRED_CURRENCIES[code[2]] + _FRED_CURRENCIES[code[1]]
