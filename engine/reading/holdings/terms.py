"""From a row's cells to a holding: its type, and the terms that its columns and its symbol give."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple, cast, get_args

from engine.positions.pricers.bonds import DayCount
from engine.reading.cells.tickers import currency_pair
from engine.reading.cells.words import folded
from engine.reading.holdings.bonds import credit_of
from engine.reading.holdings.own_format.words import RIGHTS, WORDED_TERMS
from engine.reading.holdings.statement import StatedHolding, Terms
from engine.reading.holdings.symbols import bond_terms, future_class, option_terms, usual_style

_BONDS = r"fixed.income|\bbonds?\b|\bbills?\b|\bnotes?\b|anleihe|renten|obliga|obbliga|renta fija|vastrentend|\bcds?\b"
_FUNDS = r"\b(etfs?|etp|etc|funds?|fds?|fonds|ucits|ishares|spdr)\b"
_CLASSES = {
    "bond": _BONDS,
    "commodity": "commodit|rohstoff",
    "equity": r"equit|stock|\bstk\b|aktie|action|aandel|azion",
}
_UNPRICED = {"warrant": r"\bwar\b|warrant|optionsschein", "structured product": r"structured|zertifikat|\biopt\b"}


class Stated(NamedTuple):
    """What a row's columns say beyond its names and size. `kind` is its type and class, in small letters."""

    meaning: str
    kind: str
    right: str
    underlying: str
    style: str
    frequency: str
    day_count: str
    expiry: date | None
    maturity: date | None
    strike: float | None
    multiplier: float | None
    coupon: float | None
    yield_: float | None
    duration: float | None
    effective_duration: float | None
    duration_is_modified: bool


def described(row: StatedHolding, stated: Stated, base: str) -> StatedHolding:
    """Give a `row` its type and terms. It comes in as a share, with its price as the file writes it."""
    if stated.meaning == "cash":
        return row._replace(type="cash", price=None)
    for what, pattern in _UNPRICED.items():
        if _says(pattern, stated.kind):
            return row._replace(type="other", lacks=f"a {what} is not priced")
    if stated.meaning == "option":
        return _option(row, stated)
    if stated.meaning == "derivative":
        return _derivative(row, stated)
    if bond := _bond(row, stated, base):
        return bond
    if stated.multiplier and stated.multiplier not in (1, -1) and row.value is None and row.weight is None:
        return _derivative(row, stated)
    return row._replace(asset_class=_asset_class(stated.kind))


@lru_cache(maxsize=5000)
def _says(pattern: str, kind: str) -> bool:
    return bool(re.search(pattern, kind))


def _asset_class(kind: str) -> str:
    return next((name for name, pattern in _CLASSES.items() if _says(pattern, kind)), "")


def _option(row: StatedHolding, stated: Stated) -> StatedHolding:
    symbol = option_terms(row.ticker) or option_terms(row.name)
    said = re.findall(r"\b(call|put)s?\b|^([cp])$", stated.right.lower() or stated.kind)
    right = RIGHTS.get("".join(said[0])) if said else None
    right = right or (symbol.right if symbol else None)
    root = stated.underlying or (symbol.root if symbol else row.ticker)
    strike = stated.strike or (symbol.strike if symbol else None)
    expiry = stated.expiry or stated.maturity or (symbol.expiry if symbol else None)
    if not (right and root and expiry and strike and strike > 0):
        return row._replace(type="other", lacks="the file gives no terms for this option")
    style = WORDED_TERMS["style"].get(folded(stated.style)) or usual_style(root)
    if _says(r"futur|\bfop\b", stated.kind):  # CL is crude oil here, and not the share with that ticker
        root = f"{root} future"
    multiplier = stated.multiplier or _implied_multiplier(row) or 100.0
    terms = Terms(root, strike, expiry, multiplier, style)
    return row._replace(type="call" if right == "call" else "put", terms=terms)


def _local_unit_value(row: StatedHolding) -> float | None:
    if row.value and row.quantity and row.rate:
        return abs(row.value * row.rate / row.quantity)
    return None


def _implied_multiplier(row: StatedHolding) -> float | None:
    """Find a round number that takes the quantity and the price to the value."""
    worth = _local_unit_value(row)
    if not (worth and row.price and row.price > 0):
        return None
    sizes = (1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000)
    return next((float(size) for size in sizes if math.isclose(worth / row.price, size, rel_tol=0.02)), None)


def _derivative(row: StatedHolding, stated: Stated) -> StatedHolding:
    if _says("swap", stated.kind):
        return row._replace(type="swap", lacks="the file gives no terms for this swap")
    pair = next(filter(None, map(currency_pair, (stated.underlying, row.name[:7].strip(), row.ticker))), None)
    if _says(r"forward|fwd|\bfx\b|devisen", stated.kind) and not _says("futur", stated.kind):
        return _forward(row, stated, pair)
    multiplier = stated.multiplier or _implied_multiplier(row)
    notional, value = row.notional, row.value
    if not notional and row.quantity and row.price and multiplier and row.rate:
        notional = row.quantity * multiplier * row.price / row.rate
    if notional and row.quantity:
        notional = math.copysign(notional, row.quantity)
    if notional and value and math.isclose(abs(value), abs(notional), rel_tol=0.02):
        notional, value = math.copysign(value, notional), 0.0  # some brokers print the notional as the value
    is_cfd = _says(r"\bcfds?\b", stated.kind)
    terms = Terms(row.ticker if is_cfd else stated.underlying, expiry=stated.expiry, multiplier=multiplier)
    asset_class = "" if is_cfd else future_class(row.ticker, row.name)
    lacks = "" if notional is not None else "the file gives no notional for this future"
    return row._replace(
        type="future", value=value, notional=notional, terms=terms, asset_class=asset_class, lacks=lacks
    )


def _forward(row: StatedHolding, stated: Stated, pair: str | None) -> StatedHolding:
    expiry = stated.expiry or stated.maturity
    row = row._replace(type="forward", asset_class="currency", price=None)
    if row.notional == row.value:
        row = row._replace(notional=None)
    if pair and expiry and row.quantity and stated.strike and stated.strike > 0:
        return row._replace(terms=Terms(pair, stated.strike, expiry))
    return row._replace(terms=Terms(pair or ""), lacks="the file gives no terms for this forward")


def _bond(row: StatedHolding, stated: Stated, base: str) -> StatedHolding | None:
    """Return the row as a bond, or None for a share or a fund, even a fund of bonds."""
    coupon, maturity = stated.coupon, stated.maturity
    if coupon is None or maturity is None:
        month_first = (row.currency or base) in ("USD", "")
        written = bond_terms(row.name, month_first) or bond_terms(row.ticker, month_first)
        if written and _asset_class(stated.kind) != "equity":
            coupon, maturity = written[0] if coupon is None else coupon, maturity or written[1]
    is_fund = re.search(_FUNDS, f"{row.name.lower()} {stated.kind}")
    is_called_one = stated.meaning == "bond" or _says(_BONDS, stated.kind)
    if not maturity and (is_fund or not (is_called_one or (stated.duration and not row.ticker))):
        return None
    if coupon is None and re.search(r"\bbills?\b", f"{row.name.lower()} {stated.kind}"):
        coupon = 0.0
    duration, effective = stated.duration, stated.effective_duration
    if duration and effective is not None and abs(duration - effective) > max(0.5, duration / 4):
        duration = effective  # a floating or prepaid bond's modified duration measures only its spread's risk
    frequency = WORDED_TERMS["frequency"].get(folded(stated.frequency), stated.frequency)
    day_count = WORDED_TERMS["day_count"].get(folded(stated.day_count))
    terms = Terms(
        coupon=coupon,
        maturity=maturity,
        frequency=int(frequency) if frequency in ("0", "1", "2", "4", "12") else None,
        day_count=cast(DayCount, day_count) if day_count in get_args(DayCount) else None,
        credit=credit_of(row.name, row.sector, stated.kind),
        stated_yield=stated.yield_,
        stated_duration=duration,
        duration_is_modified=stated.duration_is_modified,
    )
    worth = _local_unit_value(row)
    price = row.price or (100 * worth if worth and 0.02 < worth < 2 else None)
    return row._replace(type="bond", asset_class="bond", price=price, terms=terms)
