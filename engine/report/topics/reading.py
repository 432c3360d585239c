"""What was read from a user's files."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from engine.market.cautions import texts
from engine.positions.book.book import Book
from engine.positions.book.holdings import GivenPositions
from engine.positions.valuation.portfolio import holding
from engine.reading.prices.reader import Reading
from engine.report.tables import Kinds, Table
from engine.runtime.errors import StressboardError, counted


class _Span(NamedTuple):
    """The fields are keys of the record."""

    rows: int
    first_date: str
    last_date: str
    first_price: float
    last_price: float


def _spans(book: Book, readings: Sequence[Reading]) -> dict[str, _Span]:
    """Return each series' span. Returns are shown as the file has them, not as the prices made from them."""
    series = {str(asset): book.table[asset].dropna() for asset in book.table}
    for reading in readings:
        if reading.kind != "prices":
            series |= reading.values
    return {name: _span(values) for name, values in series.items() if len(values)}


def _span(values: pd.Series) -> _Span:
    first, last = values.index[[0, -1]]
    return _Span(len(values), f"{first:%Y-%m-%d}", f"{last:%Y-%m-%d}", float(values.iloc[0]), float(values.iloc[-1]))


def series_table(book: Book, readings: Sequence[Reading]) -> Table:
    kinds: Kinds = {"Asset": None, "Rows": "count", "From": None, "To": None}
    kinds |= {"First": "amount", "Last": "amount"}
    return Table.from_rows("Assets", kinds, ((name, *span) for name, span in _spans(book, readings).items()))


def reading_notes(book: Book) -> list[str]:
    notes = [f"{finding.text} Fix: --fix {finding.kind}" if finding.fix else finding.text for finding in book.findings]
    notes += [*book.remarks, *texts(book.holdings.caveats)]
    try:
        if not any(finding.blocking for finding in book.findings) and book.alignment:
            notes.append(book.alignment)
    except StressboardError as error:
        notes.append(str(error))
    return notes


def reading_record(book: Book, readings: Sequence[Reading]) -> dict[str, Any]:
    return {
        "assets": {name: span._asdict() for name, span in _spans(book, readings).items()},
        "notes": reading_notes(book),
        "files": {reading.file: {"kind": reading.kind, "read_as": reading.account.facts} for reading in readings},
        "findings": [
            {"kind": finding.kind, "asset": finding.asset, "dates": [f"{day:%Y-%m-%d}" for day in finding.dates]}
            for finding in book.findings
        ],
    }


def factors_sentence(file: str) -> str:
    return f"The series' kinds and currencies were taken from {file}."


RECALLED = "Its columns were read as you said for an earlier file with these headings."


def positions_sentence(given: GivenPositions, file: str, book: Book, recalled: bool = False) -> str:
    """Say what was taken from a positions file. With `recalled`, its columns were read as for an earlier file."""
    taken = _taken_sentence(given, file, book)
    return f"{taken} {RECALLED}" if recalled else taken


def _taken_sentence(given: GivenPositions, file: str, book: Book) -> str:
    if given.typed:
        dated = f" as of {given.origin.day}" if given.origin and given.origin.day else ""
        return f"{file} gave {counted(len(given.typed), 'position')}{dated}. {_value_sentence(book)}"
    taken = f"{len(given.amounts)} positions were taken from {file}, with {holding(book.portfolio.rebalance)}."
    if given.kind == "weight":
        return taken
    if given.cash is not None:
        value = "their sum with the cash"
    else:
        value = "the one that you typed" if book.holdings.value_typed else "their gross exposure"
    return f"{taken} Net asset value is {value}; change it below if yours differs."


def _value_sentence(book: Book) -> str:
    if book.holdings.value_typed:
        return "The net asset value that you typed stays."
    if book.holdings.are_weights:
        return "All are weights, so type the net asset value below."
    return "Net asset value is their sum; change it below if yours differs."
