"""What an update of its prices did to a book, and what must be asked before one."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from engine.positions.book.book import Book
from engine.positions.book.differences import Differences
from engine.report.tables import Kinds, Table
from engine.runtime.errors import counted, listed

_MOST_NOTES = 3
_LONGEST_PAUSE = pd.Timedelta(days=10)


def update_sentence(changes: Differences, before: Book, after: Book) -> str:
    """Say what the book gained, what was restated, and which day its figures are now for."""
    if changes.is_empty:
        return f'These prices hold nothing new for "{before.name}", so its figures are still for {_day(after)}.'
    sentences = []
    if len(changes.added_days):
        span = f"{after.table.index[0]:%F} to {after.table.index[-1]:%F}"
        sentences.append(f"The history gained {counted(len(changes.added_days), 'day')}, and now runs from {span}.")
    if changes.filled:
        sentences.append(f"It gained {counted(changes.filled, 'price')} on days that it had.")
    if changes.added_series:
        sentences.append(f"The book now has the series {listed(changes.added_series)} too.")
    sentences += _restated_sentences(changes)
    if changes.drops:
        sentences.append(f"It lost {_dropped_words(changes)}.")
    elif before.entered or before.limits:
        sentences.append("Nothing was taken away.")
    return " ".join([*sentences, *_pause(changes, before), *_figures_day(changes, before, after)])


def _day(book: Book) -> str:
    return str(book.prices.last_date)


def _restated_sentences(changes: Differences) -> list[str]:
    if len(changes.restated) <= _MOST_NOTES:
        return [series.note for series in changes.restated]
    return [f"The vendor has restated {listed(series.name for series in changes.restated)}."]


def _pause(changes: Differences, before: Book) -> list[str]:
    last = before.table.index[-1]
    later = changes.added_days[changes.added_days > last]
    if later.empty or later[0] - last <= _LONGEST_PAUSE:
        return []
    return [f"There are no prices between {last:%F} and {later[0]:%F}, so that move counts as one day's."]


def _figures_day(changes: Differences, before: Book, after: Book) -> list[str]:
    """Say which day the figures are for, unless that is plain from the days gained."""
    day, has_moved = _day(after), after.prices.last_date != before.prices.last_date
    opening = f"The figures are {'now' if has_moved else 'still'} for {day}"
    if late := after.history.lagging:
        return [
            f"{opening}, because there are no later prices for {listed(late)}. Add those, or take out of the "
            "positions what was sold."
        ]
    if len(changes.added_days):
        is_last = after.prices.last_date == after.market.last_day
        return [] if is_last else [f"{opening}, the last day of what the book holds."]
    return [f"{opening}."] if has_moved else []


def _dropped_words(changes: Differences) -> str:
    """Name what is taken away, as the object of a sentence."""
    parts = [_days_of(changes.dropped_days)] if changes.dropped_days else []
    if changes.dropped_series:
        parts.append(f"the series {listed(changes.dropped_series)}")
    counts = {"stand-in": changes.dropped_stand_ins, "limit": changes.dropped_limits}
    return listed([*parts, *(counted(count, noun) for noun, count in counts.items() if count)])


def _days_of(dropped: Mapping[str, int]) -> str:
    return f"{counted(max(dropped.values()), 'day')} of {listed(dropped)}"


def differing_question(book: Book, differing: Sequence[str], dropped: Mapping[str, int]) -> str:
    """Ask about series whose new prices do not fit. Replacing them would lose the `dropped` days."""
    question = f'These prices of {listed(differing)} do not match those that "{book.name}" has.'
    return f"{question} Replacing the history would drop {_days_of(dropped)}." if dropped else question


def dropping_question(book: Book, changes: Differences) -> str:
    return f'With only these files, "{book.name}" would lose {_dropped_words(changes)}.'


def new_book_sentence(new: Book, before: Book) -> str:
    return f'These prices start a new book, "{new.name}", without the positions and limits of "{before.name}".'


def sharing_question(new: Book, book: Book, shared: Sequence[str]) -> str:
    return (
        f'Of these {len(new.table.columns):,} series, "{book.name}" has only {listed(shared)}. Are they for that book, '
        "or for a new one?"
    )


def restated_table(changes: Differences) -> Table:
    """List every restated price."""
    kinds: Kinds = {"Series": None, "Day": None, "Was": "amount", "Now": "amount"}
    rows = []
    for series in changes.restated:
        name = f"{series.name} (return)" if series.indexed else series.name
        if rescaling := series.rescaling:
            how = f"moved by {rescaling.size:+.6g}" if rescaling.signed else f"times {rescaling.size:.6g}"
            rows.append((name, f"All to {rescaling.until:%F}: {how}", None, None))
        rows += [(name, f"{day:%F}", was, now) for day, was, now in series.changed.itertuples()]
    return Table.from_rows("Restated prices", kinds, rows)


def update_record(changes: Differences) -> dict[str, Any]:
    return {
        "added_days": len(changes.added_days),
        "added_series": list(changes.added_series),
        "restated": [
            {"series": series.name, "date": f"{day:%F}", "was": was, "now": now}
            for series in changes.restated
            for day, was, now in series.changed.itertuples()
        ],
        "rescaled": {series.name: series.rescaling.size for series in changes.restated if series.rescaling},
        "dropped_days": changes.dropped_days,
    }
