"""Reading positions: a custodian's or broker's holdings, or instruments in our own format."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date

from engine.market.factors import Factor
from engine.positions.book.holdings import Positions
from engine.positions.instruments.share import Share
from engine.positions.listing import Origin
from engine.reading.cells.files import open_sheet
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.reading.holdings.bonds import with_yields
from engine.reading.holdings.bounds import heading_row, likely_heading
from engine.reading.holdings.custodian import Listed, find_holdings, statement_of
from engine.reading.holdings.entering import Entering
from engine.reading.holdings.margins import file_day
from engine.reading.holdings.matching import Matcher
from engine.reading.holdings.own_format.rows import read_instruments
from engine.reading.holdings.own_format.statement import instruments_statement
from engine.reading.holdings.own_format.table import InstrumentTable, find_instruments
from engine.reading.holdings.plain import plain_positions, refuse_typos
from engine.reading.holdings.sections import flattened
from engine.reading.holdings.stated_units import with_units_in_headings
from engine.reading.holdings.statement import Statement
from engine.runtime.errors import StressboardError, suggest


@dataclass(frozen=True)
class Market:
    """What is known beside the series' names: their `factors`, the `base` if the user chose one, and the last `day`."""

    factors: Mapping[str, Factor] = field(default_factory=dict)
    base: str = ""
    day: date | None = None


def match_asset(name: str, assets: Sequence[str], place: str) -> str:
    """The asset with this name, whatever its case or spacing."""
    matches = [name] if name in assets else [asset for asset in assets if folded(asset) == folded(name)]
    if len(matches) > 1:
        raise StressboardError(f'{place}: "{name}" could be {" or ".join(matches)}. Spell it exactly.')
    if not matches:
        raise StressboardError(f'{place}: there are no prices for "{name}". {suggest(name, assets)}')
    return matches[0]


def positions_sheet(content: bytes, file: str, options: ReadOptions, account: Account) -> Sheet:
    sheet = flattened(open_sheet(content, file, options, account, lambda sheet: heading_row(sheet) is not None))
    return with_units_in_headings(sheet, likely_heading(sheet))


def read_statement(
    content: bytes, file: str, options: ReadOptions | None = None, as_of: date | None = None
) -> Statement:
    """What a file holds, without any prices. Bonds are valued `as_of` that day, or else on the file's own."""
    options, account = options or ReadOptions(), Account()
    sheet = positions_sheet(content, file, options, account)
    instruments = None if options.columns else find_instruments(sheet)
    if instruments and instruments.is_ours:
        return instruments_statement(_own(instruments, (), {}, options, account), file, as_of)
    statement = statement_of(find_holdings(sheet, set(), options, account), options, account)
    return with_yields(statement, as_of or statement.day)


def read_positions(
    content: bytes,
    file: str,
    assets: Sequence[str],
    options: ReadOptions | None = None,
    aliases: Mapping[str, str] | None = None,
    market: Market | None = None,
) -> Positions:
    """Plain amounts of these `assets`, which `aliases` may name too, if that is all that the file holds.

    Anything else gives `typed` positions. Brokers' files have a column of types too, so one that leaves any doubt is
    first tried as plain holdings, and then in our own format.
    """
    options, account = options or ReadOptions(), Account()
    aliases = {code: name for code, name in (aliases or {}).items() if code not in assets}
    sheet = positions_sheet(content, file, options, account)
    instruments = None if options.columns else find_instruments(sheet)
    if instruments and instruments.is_unmistakable:
        return _own(instruments, assets, aliases, options, account)
    untouched, found = deepcopy(account), None
    try:
        found = find_holdings(sheet, set(map(folded, (*assets, *aliases))), options, account)
        if plain := plain_positions(found, assets, aliases, options, deepcopy(account)):
            origin = _origin(found, options)
            return replace(plain, origin=origin, notes=(*plain.notes, *_about_the_day(found, origin, options)))
    except StressboardError as refusal:
        if not instruments or (isinstance(refusal, Question) and instruments.is_a_brokers_shares):
            raise
    if instruments and (instruments.is_ours or not found):
        return _own(instruments, assets, aliases, options, untouched)
    if instruments:
        with suppress(StressboardError):
            own = _own(instruments, assets, aliases, options, untouched)
            if not any(position.listing for position in own.typed):
                return own
    assert found
    return _listed(found, assets, aliases, market or Market(), options, account)


def _own(
    table: InstrumentTable, assets: Sequence[str], aliases: Mapping[str, str], options: ReadOptions, account: Account
) -> Positions:
    typed = read_instruments(table, assets, aliases, options, account)
    return Positions("quantity", {}, {}, tuple(f"{table.sheet.file}: {note}" for note in account.notes), typed=typed)


def _origin(found: Listed, options: ReadOptions) -> Origin | None:
    """Of plain amounts, which a fault in a column that they do not use must not stop."""
    with suppress(StressboardError):
        origin = statement_of(found, options, Account()).origin
        if origin.day or origin.currency or origin.stated_total is not None:
            return origin
    return None


def _about_the_day(found: Listed, origin: Origin | None, options: ReadOptions) -> list[str]:
    """Say so if the order of day and month in the date that is kept was only assumed."""
    account = Account()
    if origin and origin.day:
        file_day(found.table, origin.currency, options, account)
    return [f"{found.table.sheet.file}: {note}" for note in account.notes]


def _listed(
    found: Listed,
    assets: Sequence[str],
    aliases: Mapping[str, str],
    market: Market,
    options: ReadOptions,
    account: Account,
) -> Positions:
    statement = statement_of(found, options, account)
    day = statement.day or market.day
    statement = with_yields(statement, day)
    series = {name: market.factors.get(name) or Factor(name) for name in assets}
    entering = Entering(statement, Matcher(series, aliases, statement.currency), market.base, day)
    typed, notes = entering.positions, [*statement.notes, *entering.notes()]
    shares = {one.id: one.instrument.underlying for one in typed if isinstance(one.instrument, Share)}
    refuse_typos(found, assets, set(shares.values()), {name for name, own in shares.items() if own not in series})
    if day and not statement.day and any(one.terms.maturity for one in statement.holdings):
        notes.append(f"{statement.file}: It gives no date, so its bonds' prices are taken to be those of {day}.")
    return Positions("quantity", {}, {}, tuple(notes), typed=typed, origin=statement.origin)
