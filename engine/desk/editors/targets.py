"""What an editor can apply a lever to: names, and selectors that stay selectors."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.desk.books import kinds
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.positions.book.book import Book
from engine.report.selectors import worded
from engine.runtime.memory import remembered

_KINDS = {
    "Prices": "kind:price",
    "Exchange rates": "kind:fx",
    "Credit spreads": "kind:spread",
    "Implied volatilities": "kind:volatility",
}
_MOST_STOOD_IN = 200


class Target(NamedTuple):
    """The `keys` to write into a scenario, and the `members` that they reach today."""

    name: str
    keys: tuple[str, ...]
    members: tuple[str, ...]

    @classmethod
    def of(cls, name: str) -> "Target":
        return cls(name, (name,), (name,))


def groups(book: Book, among: Sequence[str], heading: str = "") -> list[Target]:
    """List the groups of a `book` that reach any name `among` these, under one `heading` or all."""
    selection, columns = book.portfolio.selection(book.assets), book.holdings.groupings
    names = {group for title, column in columns.items() if heading in ("", title) for group in column.values()}
    keys = ((name, f"group:{name}") for name in sorted(names) if name.strip())
    targets = (Target(name, (key,), tuple(selection.reach(key, among)[1])) for name, key in keys)
    return [target for target in targets if target.members]


def families(book: Book, among: Sequence[str]) -> list[Target]:
    """Return the kinds and the curves of a mixed `book`, `among` these names. A curve has no selector."""
    offered = set(among)
    covered = ((title, held) for title, held in kinds.families(book).items() if offered.issuperset(held))
    return [Target(title, (_KINDS[title],) if title in _KINDS else tuple(held), tuple(held)) for title, held in covered]


def on_offer(book: Book, among: Sequence[str], shocks: bool = False) -> dict[str, Target]:
    """List by title the targets `among` these factors. Price `shocks` also reach currencies and stood-in positions."""
    return _on_offer(book, tuple(among), shocks)


@remembered(size=lambda offered: 300 * len(offered) + 10 * sum(len(target.members) for target in offered.values()))
def _on_offer(book: Book, among: tuple[str, ...], shocks: bool) -> dict[str, Target]:
    selection, weights = book.portfolio.selection(book.assets), book.portfolio.weights
    largest = sorted(selection.stood_in, key=lambda name: -abs(weights.get(name, 0)))[:_MOST_STOOD_IN] if shocks else []
    wide = [*among, *selection.stood_in] if shocks else among
    grouped = *families(book, among), *groups(book, wide)
    offered = {f"{target.name} (group of {len(target.members)})": target for target in grouped}
    classes = [key for key in sorted(selection.members) if key.startswith("class:") and key != "class:"]
    reached = {key: tuple(selection.reach(key, among)[1]) for key in classes}
    if sum(map(bool, reached.values())) > 1:
        titles = {key: worded(key).capitalize() for key, members in reached.items() if members}
        offered |= {
            f"{title} (class of {len(reached[key])})": Target(title, (key,), reached[key])
            for key, title in titles.items()
        }
    for code, route in selection.currencies.items() if shocks and not book.portfolio.linear else ():
        if route:
            offered[f"{code} against {selection.base}"] = Target(code, (f"currency:{code}",), (route[-1][0],))
    return offered | {name: Target.of(name) for name in (*among, *largest)}


def cleared(book: Book, values: Mapping[str, Any], keys: Iterable[str], among: Sequence[str]) -> dict[str, None]:
    """Find the keys in `values` that lie wholly within what the new `keys` reach `among` the names of a `book`.

    They would overrule the new ones, or mean nothing more. A single name clears nothing.
    """
    keys, selection = list(keys), book.portfolio.selection(book.assets)
    if len(keys) == 1 and not is_selector(keys[0]):
        return {}
    reached = {name for key in keys for name in selection.reach(key, among)[1]}
    old = {key: set(selection.reach(key, among)[1]) for key in values if key not in (*keys, EVERY_OTHER)}
    return dict.fromkeys(key for key, members in old.items() if members and members <= reached)


def selectors_in(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of a lever's `values` that are set by a selector."""
    return {key: value for key, value in values.items() if is_selector(key)}
