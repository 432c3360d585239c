"""How much of a book is modelled, and stand-ins for the positions that have no history."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from engine.analyses.proposals import Proposal, proposals
from engine.desk.books.files import GivenFile
from engine.positions.book.book import Book
from engine.positions.book.state import BookState
from engine.positions.stand_ins import rules as stand_ins
from engine.positions.stand_ins.rules import StandIn
from engine.reading.cells.names import Names
from engine.reading.tables.stand_ins import read_stand_ins
from engine.reading.tables.stand_ins import typed_stand_in as typed_stand_in

BY = stand_ins.BY


def proposed(book: BookState) -> list[Proposal]:
    """Propose stand-ins for the positions of a `book` that no rule covers yet."""
    return proposals(book) if book.resolved.open else []


def with_rules(book: Book, rules: Iterable[StandIn], instead_of: StandIn | None = None) -> Book:
    """Return the `book` with these `rules` added to its own, or `instead_of` one of its own.

    A rule may name its series in any case or spacing.
    """
    names = Names(book.series)
    rules = [replace(rule, series=names.find(rule.series) or rule.series) if rule.series else rule for rule in rules]
    for rule in rules:
        rule.require_series(book.series)
    kept = [new for old in book.policy.stand_ins for new in (rules if old == instead_of else [old])]
    return book.with_stand_ins(kept if instead_of in book.policy.stand_ins else [*kept, *rules])


def rules_in(file: GivenFile) -> list[StandIn]:
    """Read the rules in a `file` with the columns by, name, series, beta, specific and converted."""
    return read_stand_ins(file.content, file.name, file.options)


def followers(book: BookState) -> Counter[StandIn]:
    """Count how many positions of a `book` follow each rule."""
    return Counter(book.resolved.follows.values())


def series_on_offer(book: BookState) -> list[str]:
    """List the series of a `book` that can stand in."""
    return [name for name, factor in book.series.items() if stand_ins.can_stand_in(factor)]


def names_on_offer(book: BookState, by: str) -> list[str]:
    """List the sectors or the like (`by`) of the positions in a `book` with no history, those without a rule first."""
    following = (position for position in book.positions if position.id in book.resolved.follows)
    names = (stand_ins.names_of(position)[by] for position in (*book.resolved.open, *following))
    return list(dict.fromkeys(filter(None, names)))
