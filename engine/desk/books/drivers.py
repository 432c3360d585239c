"""Series that a book does not hold: drivers to shock, and more series to stand in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import pandas as pd

from engine.market import indices
from engine.market.cautions import remark
from engine.market.demo_series import SHIPPED, shipped
from engine.market.factors import Factor
from engine.positions.book.book import Book
from engine.scenarios.edits import for_assets
from engine.scenarios.schema import Scenario

_FEWEST_SHARED_DAYS = 500
_ALSO_CALLED = {
    "S&P 500": "gspc spx sp500 spy",
    "Nasdaq": "nasdaq ixic ndx qqq",
    "WTI oil": "wti wtioil dcoilwtico oil",
}
_shipped = cache(shipped)


def on_offer(book: Book) -> dict[str, list[str]]:
    """List by title the series that no position of a `book` needs: its own, with a curve as one, then those shipped."""
    needed = set(book.used) - set(book.drivers)
    offered: dict[str, list[str]] = {}
    for name, factor in book.series.items():
        if name not in needed and name not in book.market.riskless:
            offered.setdefault(_title(factor), []).append(name)
    return offered | {name: [name] for name in shipped_for(book)}


def chosen(book: Book) -> list[str]:
    """Return the titles of the drivers that a `book` has."""
    return list(dict.fromkeys(_title(book.series[name]) for name in book.drivers))


def with_chosen(book: Book, titles: Sequence[str]) -> Book:
    """Return the `book` with exactly the drivers of these `titles`."""
    offered = on_offer(book)
    return watching(book.with_policy(watched=()), (name for title in titles for name in offered.get(title, ())))


def watching(book: Book, names: Iterable[str]) -> Book:
    """Model those of these `names` that the `book` has a series for, or that ship with Stressboard."""
    names = list(dict.fromkeys(names))
    return with_shipped(book, names).watching(names)


def with_shipped(book: Book, names: Iterable[str]) -> Book:
    """Add to the table of a `book` those of these `names` that it lacks and that ship with Stressboard."""
    wanted = [name for name in names if name in SHIPPED and name not in book.series]
    if added := [name for name in wanted if name in shipped_for(book)]:
        table = pd.DataFrame({name: _shipped(name) for name in added})
        table = table[table.index.isin(book.table.index)]
        kinds = {name: Factor(name, asset_class="commodity" if name == "WTI oil" else "equity") for name in added}
        text = "".join(f"{name} is the series from 1999 to 2018 that ships with the arch package. " for name in added)
        book = replace(book, market=book.market.widened(table, kinds, "the arch package", [remark(text.strip())]))
    return book


def without_dropped(scenario: Scenario, before: Book, after: Book) -> Scenario:
    """Remove from a `scenario` its shocks to the drivers that the book had `before` and no longer has `after`."""
    gone = [before.series[name] for name in before.drivers if name not in after.assets]
    names = {factor.currency if factor.is_rate else factor.name for factor in gone}
    sections = {
        section: {name: shock for name, shock in getattr(scenario, section).items() if name not in names}
        for section in ("rates", "spreads", "implied")
    }
    return for_assets(scenario, after.assets).replace(**sections) if gone else scenario


def named_by(scenario: Scenario) -> list[str]:
    """Return every series that a `scenario` may mean. A curve goes by its title."""
    curves = (f"{currency} curve" for currency in scenario.rates)
    return [*scenario.named_assets(), *scenario.spreads, *scenario.implied, *curves]


def driven(book: Book, names: Iterable[str]) -> Book:
    """Return the `book` with every series or curve among these `names` modelled, if it is not yet."""
    titles = set(names) - set(book.assets)
    named = (name for name, factor in book.series.items() if titles & {name, _title(factor)})
    unmodelled = [name for name in named if name not in book.used]
    return watching(book, [*unmodelled, *sorted(titles & set(SHIPPED))])


def _title(factor: Factor) -> str:
    return f"{factor.currency} curve" if factor.is_rate else factor.name


def shipped_for(book: Book) -> list[str]:
    """List the shipped series that share enough days with a `book`, unless it has them under any name."""
    bare_names = {indices.bare(name) for name in book.series}
    lacking = [name for name in SHIPPED if not bare_names & set(_ALSO_CALLED[name].split())]
    if book.table.index.has_duplicates:
        return []
    return [name for name in lacking if _shipped(name).index.isin(book.table.index).sum() >= _FEWEST_SHARED_DAYS]
