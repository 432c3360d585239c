"""What a question is asked about, and the form of one that is answered in the background."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Generic
from weakref import WeakKeyDictionary

from engine.desk.failures import FAILURES, reason_for
from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.positions.book.book import Book
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.compute import Progress, part_of
from engine.runtime.jobs import Answer, Key, Outcome
from engine.scenarios.resolving import Resolution
from engine.scenarios.schema import Scenario
from engine.simulation.run import resolved
from engine.simulation.settings import Settings

_by_other_method: WeakKeyDictionary[Book, Book] = WeakKeyDictionary()


def aligned_by(book: Book, method: str) -> Book:
    """Return the `book` with the prices that this `method` works on. They differ only if its series have gaps."""
    if method == book.estimation.method or not book.history.quotes.table.isna().any(axis=None):
        return book
    if book not in _by_other_method:
        _by_other_method[book] = book.estimated(method=method)
    return _by_other_method[book]


@dataclass(frozen=True, eq=False)
class Setup:
    """A book, how its model is fitted, and the size of its simulations.

    Only the prices from `first` to `last` are used. `rebalance`, if given, overrules the book's own choice, and the
    method of `estimation` the book's way of aligning its series.
    """

    book: Book
    estimation: Estimation = field(default_factory=Estimation)
    settings: Settings = field(default_factory=Settings)
    first: date | None = None
    last: date | None = None
    rebalance: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "book", aligned_by(self.book, self.estimation.method))

    @cached_property
    def prices(self) -> Prices:
        if self.first or self.last:
            return self.book.prices.between(self.first, self.last)
        return self.book.prices

    @cached_property
    def portfolio(self) -> Portfolio:
        if self.rebalance is None:
            return self.book.portfolio
        return replace(self.book.portfolio, rebalance=self.rebalance)

    @property
    def is_slow(self) -> bool:
        """Whether all the paths take too long for a first answer."""
        return self.settings.quick(len(self.book.assets), self.portfolio.option_count) != self.settings

    def resolved(self, scenario: Scenario, strict: bool = True) -> Resolution:
        """Return the `scenario` as it applies to the book. Unless `strict`, selectors that disagree are let pass."""
        return resolved(scenario, self.prices, self.portfolio, strict)

    def quick(self) -> "Setup":
        """Return the setup with few enough paths for a first answer."""
        return replace(self, settings=self.settings.quick(len(self.book.assets), self.portfolio.option_count))


@dataclass(frozen=True, eq=False)
class Work(Generic[Key, Answer]):
    """The `steps` of a `Job`. `key` changes with anything that their answers depend on, and `doing` words a step."""

    key: Hashable
    steps: Mapping[Key, Callable[[Progress], Answer]]
    doing: Callable[[Key], str] = str

    def run(self, progress: Progress) -> Outcome[Key, Answer]:
        """Take every step now, on this thread. As in a `Job`, a step that fails does not stop the rest."""
        outcome = Outcome[Key, Answer](len(self.steps))
        for done, (key, step) in enumerate(self.steps.items()):
            share = done / outcome.total, (done + 1) / outcome.total
            try:
                outcome.answers[key] = step(part_of(progress, *share, self.doing(key)))
            except FAILURES as error:
                outcome.errors[key] = reason_for(error)
        return outcome
