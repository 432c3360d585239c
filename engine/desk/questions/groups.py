"""Sorting a book's positions into groups, and a scenario's loss by those."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from engine.analyses.breakdown import Breakdown, Margins, breakdown, margins
from engine.positions.book.book import Book
from engine.report.topics.coverage import BASES
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, suggest
from engine.runtime.memory import remembered
from engine.simulation.run import Result

_MOST_UNGROUPED = 20


@remembered(size=lambda from_file: 100 * sum(map(len, from_file.values())))
def groupings(book: Book) -> dict[str, Mapping[str, str]]:
    """Return by heading the group of each position of a `book`: its file's columns, then type and currency."""
    from_file = {heading[:1].upper() + heading[1:]: groups for heading, groups in book.holdings.groupings.items()}
    holdings, coverage = book.portfolio.holdings, book.portfolio.coverage
    ours = {
        "Type": {holding.position.id: holding.position.type.capitalize() for holding in holdings},
        "Currency": {holding.position.id: holding.currency for holding in holdings},
        "Modelled on": {part.id: BASES.get(part.basis, "Cash") for part in coverage.positions} if coverage else {},
    }
    return from_file | {heading: groups for heading, groups in ours.items() if len(set(groups.values())) > 1}


def usual_heading(book: Book) -> str:
    """Choose what to split a `book` by at first: nothing, if its positions are few enough to show."""
    return next(iter(groupings(book)), "") if len(book.portfolio.weights) > _MOST_UNGROUPED else ""


def split(
    book: Book, result: Result, level: float, heading: str = "", among: Collection[str] | None = None
) -> Breakdown:
    """Split a `result` on this `book` at `level`, by position or `heading`, for all positions or those `among`."""
    if not heading:
        return breakdown(result, level, among=among)
    known = {name.casefold(): name for name in groupings(book)}
    if heading.casefold() not in known:
        others = suggest(heading, known.values()) if known else "Add a column of text to the positions file."
        raise StressboardError(f'The positions have no grouping called "{heading}". {others}')
    heading = known[heading.casefold()]
    return breakdown(result, level, heading, groupings(book)[heading], among)


def margins_of(result: Result, parts: Breakdown, progress: Progress = silent, quick: bool = False) -> Margins:
    """Work out the marginal and incremental ES of `parts` of a `result`. If `quick`, a slow book uses fewer paths."""
    if quick:
        settings = result.settings.quick(len(result.model.assets), result.portfolio.option_count)
        result = replace(result, settings=replace(settings, paths=min(5 * settings.paths, result.settings.paths)))
    return margins(result, parts, progress)
