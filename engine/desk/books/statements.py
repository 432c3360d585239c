"""What a file of positions holds."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

from engine.desk.books.files import GivenFile
from engine.positions.book.book import Book
from engine.positions.book.holdings import GivenPositions
from engine.positions.position import SIZES
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.columns import ROLES, columns_text, said_columns
from engine.reading.holdings.columns import UnknownColumns as UnknownColumns
from engine.reading.holdings.layout import Layout as Layout
from engine.reading.holdings.layout import layout_key, layout_of
from engine.reading.holdings.own_format.recognising import own_table
from engine.reading.holdings.reader import KnownMarket, positions_sheet, read_positions, read_statement
from engine.reading.holdings.statement import Statement
from engine.runtime.errors import StressboardError
from engine.workspace.store import Workspace

COLUMN_ROLES = {role: known.title for role, known in ROLES.items()}
"""What a user can say that a column is, with its title."""


def statement_in(file: GivenFile, as_of: date | None = None) -> Statement:
    """Read what a `file` holds, without prices. Bonds' yields are `as_of` that day, or else of the file's date."""
    return read_statement(file.content, file.name, file.options, as_of)


def positions_in(file: GivenFile, book: Book, accounts: Iterable[Account]) -> GivenPositions:
    """Read the positions in a `file`, matched to the series of a `book` by name or by the codes in `accounts`."""
    aliases = {code: name for account in accounts for code, name in account.aliases.items()}
    market = KnownMarket(book.series, "" if book.policy.assumed else book.base, book.market.last_day)
    return read_positions(file.content, file.name, list(book.table), file.options, aliases, market)


def layout_in(file: GivenFile) -> Layout | None:
    """Return the headings and first rows of a `file`, or None for our own format, whose headings are fixed."""
    sheet = _sheet(file)
    return None if own_table(sheet, ReadOptions()) else layout_of(sheet, file.options)


def columns_in_use(file: GivenFile, layout: Layout) -> dict[str, str]:
    """Return the heading for each role in a `file` with this `layout`: the user's choice, or else the reader's."""
    spellings = {folded(heading): heading for heading in layout.headings}
    said = said_columns(file.options.columns)
    said = {role: text if text in layout.headings else spellings.get(folded(text), "") for role, text in said.items()}
    return {role: heading for role, heading in layout.found.items() if heading not in said.values()} | said


def tell_columns(file: GivenFile, layout: Layout, chosen: Mapping[str, str]) -> None:
    """Read the `file` with the headings of its `layout` that were `chosen` by role. Refused if it cannot be read so."""
    if not (any(map(chosen.get, ("ticker", "name", "isin"))) and any(map(chosen.get, SIZES))):
        raise StressboardError(
            "Choose a column for the ticker, name or ISIN, and one for the value, weight or quantity."
        )
    for heading, count in Counter(filter(None, chosen.values())).items():
        if count > 1 and heading not in (layout.found.get("isin"), layout.found.get("ticker")):
            raise StressboardError(f'"{heading}" is chosen more than once. A column can be only one thing.')
    said = {role: heading for role, heading in chosen.items() if heading != layout.found.get(role, "")}
    options = replace(file.options, columns=columns_text(said) or None, amount_column=None)
    with suppress(Question):
        read_statement(file.content, file.name, options)
    file.options = options


def remember_columns(file: GivenFile) -> None:
    """Keep the user's choice of columns for a `file`, even an empty one, for all files with its headings."""
    if key := layout_key(_sheet(file)):
        Workspace().keep_layout(key, file.options.columns)


def remembered_columns(file: GivenFile, workspace: Workspace | None = None) -> str | None:
    """Look up in the `workspace` the columns chosen for an earlier file with the same headings as this `file`."""
    with suppress(StressboardError):  # reading the file, or the Workspace page, says what is wrong
        if layouts := (workspace or Workspace()).layouts():
            return layouts.get(layout_key(_sheet(file)) or "")
    return None


def _sheet(file: GivenFile) -> Sheet:
    return positions_sheet(file.content, file.name, file.options, Account())
