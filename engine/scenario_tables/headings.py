"""What a heading in a table of scenarios stands for."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.market.factors import Factor, pair_of
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector

EVERY = "Every other"
ENDINGS = {
    "current": "current volatility",
    "constant": "long-run volatility",
    "implied": "implied volatility",
    "volatility": "volatility",
    "prices": "price",
    "rates": "rate",
    "spreads": "spread",
}
"""By lever: the word after its subject."""
SETTINGS = {
    "description": "Description",
    "others": "The others",
    "aftershock": "Aftershock",
    "dof": "Degrees of freedom",
    "more": "More, as JSON",
}
_ALSO = {
    "story": "description",
    "narrative": "description",
    **dict.fromkeys(("notes", "comment", "comments", "remark", "remarks"), "description"),
    "others": "others",
}
_OTHER_ENDINGS = {
    "rates": "rates?|curve|yields?",
    "spreads": "(?:credit )?spreads?",
    "prices": "prices?",
    "implied": "implied(?: vol(?:atility)?)?",
}
_EVERYTHING = ("", "all", "every", EVERY.casefold(), EVERY_OTHER, "interest", "credit")
_CLASSES = {
    **dict.fromkeys(("equity", "equities", "shares", "stocks"), "class:equity"),
    **dict.fromkeys(("commodity", "commodities"), "class:commodity"),
    **dict.fromkeys(("property", "real estate"), "class:property"),
    **dict.fromkeys(("currencies", "fx"), "currency:*"),
}
_LEVERS_OF_KINDS = {
    "kind:spread": "spreads",
    "kind:zero-rate": "rates",
    "kind:par-rate": "rates",
    "kind:volatility": "level",
}
_CURVE = re.compile(r"(?P<curve>[A-Z]{3}|\*|Every other|\w+:\S+)(?: (?P<tenor>\d+(?:\.\d+)? ?[DWMYdwmy][a-z]*))?")
_CORRELATION = re.compile(r"correlation[:,]? (?:of )?(.+?) with (.+)", re.IGNORECASE)
_CURRENCY = re.compile("USD|EUR|GBP|JPY|CHF|AUD|CAD|NZD|SEK|NOK|DKK|CNY|HKD|SGD|KRW|INR|BRL|MXN|ZAR|PLN|TRY")


class Meaning(NamedTuple):
    """The `key` to give a `lever`. A rate may have a `tenor`, and a correlation has its `other` side."""

    lever: str
    key: str = ""
    tenor: str = ""
    other: str = ""


@dataclass(frozen=True)
class Known:
    """A book's `series`, its `groups`, its `credits` and its `positions`, as far as there is one."""

    series: Mapping[str, Factor] = field(default_factory=dict)
    groups: Collection[str] = ()
    credits: Collection[str] = ()
    positions: Collection[str] = ()

    def spelling(self, subject: str, among: Collection[str]) -> str | None:
        if subject in among:
            return subject
        pair = subject.isupper() and pair_of(subject)
        alike = (name for name in among if name.casefold() == subject.casefold() or (pair and pair_of(name) == pair))
        return next(alike, None)


def meaning_of(subject: str, known: Known) -> Meaning | None:
    """Say what a heading means, or None if only its unit could tell. A bare currency has the lever "currency"."""
    lowered = subject.casefold()
    if name := known.spelling(subject, known.series):
        return _of_series(known.series[name])
    if (in_capitals := _with_currencies_in_capitals(subject, known)) != subject:
        return meaning_of(in_capitals, known)
    if setting := {title.casefold(): key for key, title in SETTINGS.items()}.get(lowered, _ALSO.get(lowered)):
        return Meaning(setting)
    if pair := _CORRELATION.fullmatch(subject):
        return Meaning("correlation", _key(pair[1], known), other=_key(pair[2], known))
    for lever, ending in ENDINGS.items():
        if match := re.fullmatch(rf"(?:(.*) )?(?:{_OTHER_ENDINGS.get(lever, ending)})", subject, re.IGNORECASE):
            rest = match[1] or ""
            if lever == "spreads" and (credit := known.spelling(rest, known.credits)):
                return Meaning(lever, credit)
            return _of_curve(rest, known) if lever == "rates" else Meaning(lever, _key(rest, known))
    if credit := known.spelling(subject, known.credits):
        return Meaning("spreads", credit)
    if (curve := _CURVE.fullmatch(subject)) and curve["tenor"]:
        return _of_curve(subject, known)
    if _CURRENCY.fullmatch(subject):
        return Meaning("currency", subject)
    key = _key(subject, known)
    if is_selector(key):
        return Meaning(_LEVERS_OF_KINDS.get(key.casefold(), "prices"), key)
    return Meaning("prices", key) if key == EVERY_OTHER or (subject.isupper() and pair_of(subject)) else None


def _with_currencies_in_capitals(subject: str, known: Known) -> str:
    """Spell "chf", "usd 10y" or "eur/usd" in capitals, unless the book has a group or a position of that name."""
    first, space, rest = subject.partition(" ")
    code = f"(?:{_CURRENCY.pattern})"
    is_own = known.spelling(subject, [*known.groups, *known.positions])
    if is_own or not re.fullmatch(f"{code}(/?{code})?", first.upper()):
        return subject
    return f"{first.upper()}{space}{rest}"


def _of_series(factor: Factor) -> Meaning:
    """Return a series' lever and key. Implied volatility has the lever "level", since its unit decides."""
    if factor.is_rate:
        return Meaning("rates", factor.currency, factor.tenor)
    return Meaning({"spread": "spreads", "volatility": "level"}.get(factor.kind, "prices"), factor.name)


def _of_curve(subject: str, known: Known) -> Meaning | None:
    if subject.casefold() in _EVERYTHING:
        return Meaning("rates", EVERY_OTHER)
    if curve := _CURVE.fullmatch(subject):
        return Meaning("rates", EVERY_OTHER if curve["curve"] == EVERY else curve["curve"], curve["tenor"] or "")
    name = known.spelling(subject, known.series)
    return _of_series(known.series[name]) if name else None


def _key(subject: str, known: Known) -> str:
    if name := known.spelling(subject, known.series):
        return name
    if subject.casefold() in _EVERYTHING:
        return EVERY_OTHER
    if group := known.spelling(subject, known.groups):
        return f"group:{group}"
    return _CLASSES.get(subject.casefold()) or known.spelling(subject, known.positions) or subject
