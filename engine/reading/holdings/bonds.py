"""A listed bond's conventions, its yield and duration from its price, and whether it is plain."""

import re
from dataclasses import replace
from datetime import date
from functools import lru_cache

from engine.positions.pricers.bonds import Coupons, DayCount, coupons_of, yield_and_duration
from engine.reading.holdings.statement import StatedHolding, Statement, Terms
from engine.runtime.errors import counted

_GOVERNMENT_SECTOR = r"^(treasur|government( bonds?)?$|govt$|staatsanleihe|schatz|emprunts? d.[ée]tat)"
_GOVERNMENT_NAME = (
    r"^(u\.? ?s\.?|united states|uk|united kingdom)? ?(treas|tsy|gilt|t-?bill)|^(t|b|dbr|obl|bko|ukt|frtr|btps) \d|"
    r"bundes(republik|anleihe|obligation|schatz)|\((federal )?(republic|government|kingdom|commonwealth) of"
)
_NOT_PLAIN = r"\b(frn|float\w*|fltg|var(iable)?|perp\w*|mbs|cmbs|abs|tba|mortgage pool|pass-through|tips|infl\w*)\b"
_YEARLY: dict[str, DayCount] = {"EUR": "ACT/ACT", "CZK": "ACT/ACT", "PLN": "ACT/ACT", "HUF": "ACT/ACT"}
_YEARLY |= dict.fromkeys(("CHF", "SEK", "NOK", "DKK"), "30E/360")
_SAME_YIELD = 0.015
"""In percent: what rounding the price, the coupon and the yield to two decimals leaves open."""
_LOWEST_PRICE = 2


@lru_cache(maxsize=5000)
def credit_of(name: str, sector: str, kind: str) -> str:
    """Name a bond's credit, or nothing for a government's.

    Indices keep the sector Sovereign for borrowing in a foreign currency.
    """
    if sector.lower() == "sovereign":
        return "Sovereign debt"
    if sector and "cash" not in sector.lower():
        return "" if re.search(_GOVERNMENT_SECTOR, sector.lower()) else sector
    is_government = re.search(_GOVERNMENT_NAME, name.lower()) or re.search("treasury|government|govt", kind)
    return "" if is_government else "Corporate"


def with_yields(statement: Statement, day: date | None) -> Statement:
    """Add each bond's yield and duration on that `day`, and mark those that enter by their stated duration."""
    holdings = tuple(
        holding._replace(terms=_worked_out(holding, holding.currency or statement.currency, day))
        if holding.type == "bond"
        else holding
        for holding in statement.holdings
    )
    notes = list(statement.notes)
    if day is None and any(holding.terms.maturity for holding in holdings):
        notes.append(f"{statement.file}: It gives no date, so no yield is worked out. Give one with --as-of.")
    elif by_duration := sum(holding.terms.by_duration for holding in holdings):
        notes.append(
            f"{statement.file}: The stated duration stands for {counted(by_duration, 'bond')} whose terms are missing, "
            "or do not give that duration, as when a bond is callable, floats or is prepaid."
        )
    return replace(statement, holdings=holdings, notes=tuple(notes))


def _worked_out(bond: StatedHolding, currency: str, day: date | None) -> Terms:
    terms, price = bond.terms, bond.price
    stated = terms.stated_duration
    is_complete = terms.coupon is not None and -5 <= terms.coupon <= 100 and price and _LOWEST_PRICE < price < 1000
    if not (day and is_complete and terms.maturity and 0 < (terms.maturity - day).days < 150 * 365):
        return terms._replace(by_duration=stated is not None and bool(day or not is_complete))
    usual, day_count = _conventions(bond, currency)
    frequency = usual if terms.frequency is None else terms.frequency
    if stated is None and terms.frequency is None and re.search(r"\b(frn|float\w*|fltg)\b", bond.name.lower()):
        frequency = 0
    terms = terms._replace(frequency=frequency, day_count=terms.day_count or day_count)
    if not frequency:
        return terms
    terms = _with_yield(terms, price or 0, day)
    if bond.terms.frequency is None and _yield_gap(terms) > _SAME_YIELD and _has_its_duration(terms, 0.05):
        other = _with_yield(terms._replace(frequency=3 - usual), price or 0, day)
        terms = other if _yield_gap(other) <= _SAME_YIELD and _has_its_duration(other) else terms
    is_named_otherwise = re.search(_NOT_PLAIN, f"{bond.name} {bond.sector}".lower())
    is_plain = _has_its_duration(terms) and not is_named_otherwise and _yield_gap(terms) * (terms.duration or 0) < 2
    return terms._replace(by_duration=stated is not None and not is_plain)


def _conventions(bond: StatedHolding, currency: str) -> tuple[int, DayCount]:
    """Return the usual coupons a year and day count."""
    is_government = not bond.terms.credit
    if currency in ("USD", ""):
        return 2, "ACT/ACT" if is_government else "30/360"
    if currency == "GBP":
        return 2 if is_government else 1, "ACT/ACT"
    if currency in _YEARLY and not (is_government and bond.isin.startswith("IT")):
        return 1, _YEARLY[currency]
    return 2, "ACT/ACT"


def _with_yield(terms: Terms, price: float, day: date) -> Terms:
    rate, duration = yield_and_duration(_coupons(terms, day), price / 100)
    return terms._replace(yield_=100 * rate, duration=duration)


def _yield_gap(terms: Terms) -> float:
    return 0.0 if terms.stated_yield is None or terms.yield_ is None else abs(terms.yield_ - terms.stated_yield)


def _has_its_duration(terms: Terms, slack: float = 0.005) -> bool:
    """Tell whether the terms give the stated duration.

    A plain bond's effective or Macaulay duration is within a few percent of the modified one.
    """
    if terms.stated_duration is None or terms.duration is None:
        return True
    slack = slack if terms.duration_is_modified else 0.05
    return abs(terms.duration - terms.stated_duration) <= 0.06 + slack * terms.duration


def accrued(terms: Terms, day: date) -> float:
    """Return the accrued interest for 100 of face, of a bond whose conventions are settled."""
    return 100 * _coupons(terms, day).accrued


def _coupons(terms: Terms, day: date) -> Coupons:
    """Return the bond's coupons. A floating bond pays quarterly."""
    assert terms.maturity
    return coupons_of(day, terms.maturity, (terms.coupon or 0) / 100, terms.frequency or 4, terms.day_count or "30/360")
