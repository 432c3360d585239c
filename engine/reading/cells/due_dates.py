"""Dates of expiry and maturity. Unlike a history's, they follow no rhythm, and a two-digit year is in this century."""

from collections.abc import Mapping
from datetime import date

from engine.reading.cells.dates import Parts, date_parts
from engine.reading.cells.options import Question


def due_dates(places: Mapping[str, str], chosen: str | None) -> dict[str, date | None]:
    """Return the date that each text means, if any. `places` say by text where it stands. All share one order."""
    parts = {text: date_parts(text, counted=1) for text in places}
    orders = [chosen] if chosen in ("dmy", "mdy", "ymd") else ["dmy", "mdy"]
    readings = {order: {text: date_in_order(part, order) for text, part in parts.items()} for order in orders if order}
    best = max(readings.values(), key=_count)
    for other in readings.values():
        if _count(other) == _count(best) and other != best:
            text = next(text for text in places if other[text] != best[text])
            raise Question(f'{places[text]}: "{text}" could have the day or the month first.', "dates", list(readings))
    return best


def _count(days: Mapping[str, date | None]) -> int:
    return sum(day is not None for day in days.values())


def date_in_order(parts: Parts | None, order: str) -> date | None:
    """Return the date, or None if there is no such day. Parts that cannot be in this `order` keep their own."""
    if parts is None:
        return None
    spelling = order if order in parts.orders else parts.orders[0]
    year, month, day = (parts.numbers[spelling.index(letter)] for letter in "ymd")
    try:
        return date(year if year >= 100 else 2000 + year, month, day)
    except ValueError:
        return None
