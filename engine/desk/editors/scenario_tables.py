"""Scenarios from a spreadsheet, and into one."""

from collections.abc import Sequence

from engine.desk.books.files import GivenFile
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.positions.book.book import Book
from engine.reading.cells.options import Account
from engine.reading.tables.scenario_table import read_scenario_table
from engine.report.documents.scenario_sheet import scenario_workbook
from engine.report.notices import unknown_headings
from engine.report.tables import csv_bytes
from engine.runtime.errors import StressboardError
from engine.scenario_tables.from_table import from_table
from engine.scenario_tables.headings import Known, meaning_of
from engine.scenario_tables.to_table import to_table
from engine.scenarios.schema import Scenario

_MOST_COLUMNS = 16_000


def scenarios_in(file: GivenFile, book: Book | None, notes: list[str] | None = None) -> list[Scenario]:
    """Read the table in a `file`. A `book` tells what bare names mean, and `notes` gets what was left out.

    A number without a unit is a `Question`.
    """
    known, account = Known(), Account()
    if book:
        groups = {group for column in book.holdings.groupings.values() for group in column.values()}
        credits = {credit for position in book.positions if (credit := position.terms.get("credit"))}
        known = Known(book.series, groups, credits, [position.id for position in book.positions])
    rows = read_scenario_table(
        file.content, file.name, file.options, lambda name: bool(meaning_of(name, known)), account
    )
    scenarios = from_table(rows, known, file.options, file.name)
    if notes is not None:
        notes += [f"{file.name}: {note}" for note in account.notes]
    return scenarios


def as_table(scenarios: Sequence[Scenario], suffix: str) -> bytes:
    """Write these `scenarios` as a file with this `suffix`, ".xlsx" or ".csv"."""
    table = to_table(scenarios)
    if suffix == ".xlsx" and table.shape[1] > _MOST_COLUMNS:
        raise StressboardError(f"These scenarios need {table.shape[1]:,} columns, more than Excel has. Choose fewer.")
    return scenario_workbook(table) if suffix == ".xlsx" else csv_bytes(table)


def cautions(scenarios: Sequence[Scenario], book: Book) -> list[str]:
    """Warn of the headings of imported `scenarios` that `book` does not know, and that were taken as names."""
    known = {
        *book.series,
        *(position.id for position in book.positions),
        *(position.terms.get("underlying") for position in book.positions),
    }
    names = (name for scenario in scenarios for name in (*scenario.named_assets(), *scenario.implied))
    unknown = [name for name in dict.fromkeys(names) if name not in (*known, EVERY_OTHER) and not is_selector(name)]
    return [unknown_headings(unknown, book)] if unknown else []
