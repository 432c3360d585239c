"""Reading positions: a custodian's or broker's holdings, or instruments in our own format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches

from engine.market.factors import Factor
from engine.positions.book.holdings import GivenPositions
from engine.positions.instruments.share import Share
from engine.reading.cells.files import open_sheet
from engine.reading.cells.names import Names
from engine.reading.cells.options import Account, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.bounds import heading_row, likely_heading
from engine.reading.holdings.currencies import currency_in
from engine.reading.holdings.custodian import completed, statement_of
from engine.reading.holdings.entering import PositionBuilder
from engine.reading.holdings.matching import Matcher
from engine.reading.holdings.own_format.recognising import own_table
from engine.reading.holdings.own_format.rows import read_instruments
from engine.reading.holdings.own_format.statement import instruments_statement
from engine.reading.holdings.own_format.table import InstrumentTable
from engine.reading.holdings.plain import plain_assets, plain_positions
from engine.reading.holdings.rows import is_blank
from engine.reading.holdings.sections import flattened
from engine.reading.holdings.stated_units import with_units_in_headings
from engine.reading.holdings.statement import Statement
from engine.runtime.errors import StressboardError, suggest

_MOST_TYPOS = 50
"""A list with more unknown names than this has few prices, and its near misses are chance."""


@dataclass(frozen=True)
class KnownMarket:
    """What is known beside the series' names: their `factors`, the `base` if the user chose one, and the last `day`."""

    factors: Mapping[str, Factor] = field(default_factory=dict)
    base: str = ""
    day: date | None = None


def match_asset(name: str, assets: Sequence[str], place: str) -> str:
    """Return the asset with this name, whatever its case or spacing."""
    asset = name if name in assets else Names(assets).find(name, place)
    if asset is None:
        raise StressboardError(f'{place}: there are no prices for "{name}". {suggest(name, assets)}')
    return asset


def positions_sheet(content: bytes, file: str, options: ReadOptions, account: Account) -> Sheet:
    sheet = flattened(open_sheet(content, file, options, account, lambda sheet: heading_row(sheet) is not None))
    return with_units_in_headings(sheet, likely_heading(sheet))


def read_statement(
    content: bytes, file: str, options: ReadOptions | None = None, as_of: date | None = None
) -> Statement:
    """Read what a file holds, without any prices. Bonds are valued `as_of` that day, or else on the file's own."""
    options, account = options or ReadOptions(), Account()
    sheet = positions_sheet(content, file, options, account)
    if table := own_table(sheet, options):
        return instruments_statement(_own_positions(table, (), {}, options, account), file, as_of)
    statement = statement_of(sheet, set(), options, account)
    return completed(statement, as_of or statement.day)


def read_positions(
    content: bytes,
    file: str,
    assets: Sequence[str],
    options: ReadOptions | None = None,
    aliases: Mapping[str, str] | None = None,
    market: KnownMarket | None = None,
) -> GivenPositions:
    """Return plain amounts if the file holds only cash and these `assets`, which `aliases` may name too.

    Anything else gives `typed` positions.
    """
    options, account = options or ReadOptions(), Account()
    aliases = {code: name for code, name in (aliases or {}).items() if code not in assets}
    priced = set(map(folded, (*assets, *aliases)))
    sheet = positions_sheet(content, file, options, account)
    if table := own_table(sheet, options, priced):
        return _own_positions(table, assets, aliases, options, account)
    statement = statement_of(sheet, priced, options, account)
    if plain := plain_assets(statement, assets, aliases, options):
        return plain_positions(statement, plain, options)
    return _typed_positions(statement, assets, aliases, market or KnownMarket())


def _own_positions(
    table: InstrumentTable, assets: Sequence[str], aliases: Mapping[str, str], options: ReadOptions, account: Account
) -> GivenPositions:
    typed = read_instruments(table, assets, aliases, options, account)
    marked = {
        position.instrument.underlying: currency
        for position, currency in zip(typed, map(currency_in, table.texts("currency")), strict=True)
        if currency and isinstance(position.instrument, Share) and not position.listing
    }
    notes = tuple(f"{table.sheet.file}: {note}" for note in account.notes)
    return GivenPositions("quantity", {}, {}, notes, typed=typed, marked=marked)


def _typed_positions(
    statement: Statement, assets: Sequence[str], aliases: Mapping[str, str], market: KnownMarket
) -> GivenPositions:
    day = statement.day or market.day
    statement = completed(statement, day)
    series = {name: market.factors.get(name) or Factor(name) for name in assets}
    builder = PositionBuilder(statement, Matcher(series, aliases, statement.currency), market.base, day)
    typed, notes = builder.positions, [*statement.notes, *builder.notes()]
    if statement.is_bare:
        shares = {share.id: share.instrument.underlying for share in typed if isinstance(share.instrument, Share)}
        unknown = {name for name, underlying in shares.items() if underlying not in series}
        held = set(shares.values())
        _refuse_typos(statement, unknown, [asset for asset in assets if asset not in held])
    if day and not statement.day and any(holding.terms.maturity for holding in statement.holdings):
        notes.append(f"{statement.file}: It gives no date, so its bonds' prices are taken to be those of {day}.")
    return GivenPositions("quantity", {}, {}, tuple(notes), typed=typed, origin=statement.origin)


def _refuse_typos(statement: Statement, unknown: set[str], not_held: Sequence[str]) -> None:
    """Refuse an `unknown` name that is nearly that of a series which is `not_held`, since it is likely a slip."""
    rows = [holding.row for holding in statement.holdings if holding.row.meaning == "asset"]
    rows = [row for row in rows if row.name in unknown and not is_blank(row.name)]
    if len(rows) > _MOST_TYPOS:
        return
    free = {folded(asset): asset for asset in not_held}
    for row in rows:
        near = get_close_matches(folded(row.name), free, n=1, cutoff=0.75)
        near = near or [name for name in free if sorted(name) == sorted(folded(row.name))]
        if near and near[0] != folded(row.name):
            raise StressboardError(
                f'{row.place}: there are no prices for "{row.name}". Did you mean "{free[near[0]]}"? If it is another '
                "asset, add its prices, or a column with each position's name."
            )
