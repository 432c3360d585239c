"""Selectors in words."""

from engine.market.prices import EVERY_OTHER
from engine.market.selectors import normal, parts_of
from engine.report.formats import basis_points, short_percent

_PLURALS = {
    "class:equity": "equities",
    "class:commodity": "commodities",
    "class:property": "property prices",
    "class:bond": "bond prices",
    "class:currency": "currencies",
    "currency:*": "other currencies",
    "kind:price": "prices",
    "kind:signed-price": "prices that can be negative",
    "kind:fx": "exchange rates",
    "kind:zero-rate": "rates",
    "kind:par-rate": "rates",
    "kind:spread": "credit spreads",
    "kind:volatility": "volatility indices",
}


def worded(key: str) -> str:
    """Word a selector for a sentence. A plain name is returned as it is."""
    parts = parts_of(key)
    if parts is None:
        return key
    kind, value = parts
    if normal(key) in _PLURALS:
        return _PLURALS[normal(key)]
    return {"group": value, "class": f"{value} prices", "currency": value.upper()}[kind]


def is_plural(key: str) -> bool:
    """Tell whether a key takes a plural verb. A group goes by its name: "Banks fall", but "Energy falls"."""
    parts = parts_of(key)
    if parts is None or (parts[0] == "currency" and normal(key) not in _PLURALS):
        return False
    return parts[0] != "group" or (parts[1].endswith("s") and not parts[1].endswith("ss"))


def selector_title(place: str, key: str, value: float) -> str:
    """Title a selector's shock, as in "Banks −25%"."""
    sizes = {"prices": short_percent(value, signed=True), "spreads": basis_points(value), "volatility": f"{value:g}×"}
    name = worded(key)
    return f"{name[:1].upper()}{name[1:]} {sizes.get(place, f'{value:+g} points')}"


def block_title(first: str, second: str, value: float) -> str:
    """Title a block of correlations, as in "Banks with everything else: 0.9"."""
    first, second = sorted((first, second), key=lambda key: key == EVERY_OTHER)
    if first == second:
        return f"{'Every pair' if first == EVERY_OTHER else f'Among {worded(first)}'}: {value:g}"
    return f"{worded(first)} with {'everything else' if second == EVERY_OTHER else worded(second)}: {value:g}"
