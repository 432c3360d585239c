"""Selectors, which stand in a scenario for whatever a book has of a group, kind, class or currency."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from engine.market.exchange import Route
from engine.market.factors import KINDS, currency_code, major
from engine.market.prices import EVERY_OTHER
from engine.market.snapshot import Snapshot
from engine.runtime.errors import StressboardError, suggest

TYPES = ("group", "kind", "class", "currency")
OTHER_CURRENCIES = "currency:*"
NAME, GROUP, SELECTOR, WEAK, LAST = 4, 3, 2, 1, 0
"""Ranks. Of two keys that reach one name, the higher counts."""


def parts_of(key: str) -> tuple[str, str] | None:
    """Split a selector into its type and its value. Return None for a name."""
    type, colon, value = key.partition(":")
    type = type.strip().casefold()
    return (type, value.strip()) if colon and type in TYPES else None


def is_selector(key: str) -> bool:
    return parts_of(key) is not None


def normal(key: str) -> str:
    """Return the standard spelling of a selector. Refuse one that can mean nothing in any book."""
    type, value = parts_of(key) or ("", key)
    if not value:
        raise StressboardError(f'The selector "{key}" needs a name after its colon, as in group:Banks.')
    if type == "kind" and value.casefold() not in KINDS:
        raise StressboardError(f'The selector "{key}" names no kind. {suggest(value, KINDS)}')
    if type == "currency":
        return f"currency:{value if value == EVERY_OTHER else major(currency_code(value))[0]}"
    return f"{type}:{value.casefold()}"


@dataclass(frozen=True, eq=False)
class Selection:
    """What selectors can reach in one book. `members` are by `normal` selector.

    Those are among its factors, its `credits`, the underlyings of its `options`, which come with their volatilities in
    percent, and the positions that are `stood_in` for, which come with their series. `currencies` have the way from
    each to the `base`. The class of the `assumed` is not known, and taken to be equity. By group,
    `shared` has the prices in it that also move positions outside it.
    """

    members: Mapping[str, frozenset[str]]
    base: str = ""
    currencies: Mapping[str, Route] = field(default_factory=dict)
    assumed: frozenset[str] = frozenset()
    credits: tuple[str, ...] = ()
    options: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    stood_in: Mapping[str, str] = field(default_factory=dict)
    market: Snapshot | None = None
    shared: Mapping[str, frozenset[str]] = field(default_factory=dict)

    def reach(self, key: str, among: Iterable[str]) -> tuple[int, list[str]]:
        """Return a `key`'s rank, and the names `among` these that it stands for. A name is never read as a selector."""
        among = list(among)
        if key == EVERY_OTHER:
            return LAST, among
        if key in among or not is_selector(key):
            return NAME, [key]
        selector = normal(key)
        members = self.members.get(selector, frozenset())
        rank = GROUP if selector.startswith("group:") else WEAK if selector == OTHER_CURRENCIES else SELECTOR
        return rank, [name for name in among if name in members]
