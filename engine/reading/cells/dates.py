"""Dates in any spelling. The order of day and month is settled from the whole column, never cell by cell."""

import re
from calendar import FRIDAY, SUNDAY
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.reading.cells.options import CHOICES, Account, Question
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import folded
from engine.runtime.arrays import Dates
from engine.runtime.errors import StressboardError

DATENUMS = (657_000, 804_000)
_EPOCH = date(1970, 1, 1)
_MONTHS = {
    folded(name): number
    for number, names in enumerate(
        (
            "january januar jänner janvier enero janeiro gennaio januari",
            "february februar février febrero fevereiro febbraio februari",
            "march märz maerz mrz mars marzo março maart mrt",
            "april avril abril aprile",
            "may mai mayo maio maggio mei maj",
            "june juni juin junio junho giugno",
            "july juli juillet julio julho luglio",
            "august août agosto augustus augusti",
            "september septembre septiembre setembro settembre",
            "october oktober octobre octubre outubro ottobre",
            "november novembre noviembre novembro",
            "december dezember décembre diciembre dezembro dicembre",
        ),
        1,
    )
    for full in names.split()
    for name in (full, full[:3], full[:4])
    if name != "jui"
}
_TIME = re.compile(r"(?:(?<=\d)T|[\s,_]+|(?<=\d{4}):)\d{1,2}:\d\d.*$|(?<=\d{8})[T ]\d{4,6}Z?$|(?<=\d)Z$")
_HOUR = re.compile(r"[T\s,_](\d{1,2}):\d\d(?:[:.\d]*\s*([aApP])[mM])?")
_LATEST_CLOSE = 19
"""No market that trades on Sundays closes after this hour, in its own time or in UTC."""
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b|\bde\b|[年月日년월일]|^(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\b",
    re.IGNORECASE,
)
_MONTH_WORD = r"[^\W\d_]{3,10}"
WRITTEN_DATE = (
    rf"\d{{4}}[-/]\d\d[-/]\d\d|\b20\d{{6}}\b|\b\d\d?[./ -]*{_MONTH_WORD}[./ ,-]*\d{{4}}|"
    rf"{_MONTH_WORD}[ .-]+\d\d?[, -]+\d{{4}}|"
    rf"\b\d\d?([./-])\d\d?\1\d\d(\d\d)?\b|\b\d\d?-{_MONTH_WORD}-\d\d\b"
)
"""Finds a date within a line of text."""


class Parts(NamedTuple):
    """Three numbers, and the `orders` that they could be in, such as "dmy". `hour` is the time of day, if any."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...]
    hour: int = 0


def date_parts(text: str, counted: float = 0) -> Parts | None:
    """Split a date into its parts, or return None if the text is no date.

    If `counted`, a plain number is a count of days or seconds, as Excel, Matlab and Unix keep dates. A `counted` above
    1 is the units in a day of a count from 1970. Otherwise the number's size tells.
    """
    if counted > 1 and re.fullmatch(r"-?\d{1,19}(\.\d*)?", text, re.ASCII):
        return _since_1970(float(text) / counted)
    parts = _day_parts(text, bool(counted)) if 4 < len(text) < 60 else None
    time = _HOUR.search(text) if parts else None
    if not (parts and time):
        return parts
    hour, half_of_day = int(time[1]), time[2]
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day in "pP" else 0)
    return parts._replace(hour=hour)


def _day_parts(text: str, counted: bool) -> Parts | None:
    if iso := re.match(r"(\d{4})-(\d\d)-(\d\d)(?:$|[T ]\d)", text):
        return Parts((int(iso[1]), int(iso[2]), int(iso[3])), ("ymd",))
    text = _TIME.sub("", text.strip("'=\""))
    if compact := re.fullmatch(r"(1[89]\d\d|2[01]\d\d)([01]\d)([0-3]\d)(?:\.0+)?", text):
        return Parts((int(compact[1]), int(compact[2]), int(compact[3])), ("ymd",))
    if re.fullmatch(r"-?\d+([.,]\d*)?(e\+?\d+)?", text):
        return _counted(float(text.replace(",", "."))) if counted else None
    text = _FILLERS.sub(" ", text)
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(tokens) != 3 or re.search(r"[^\w\s,./'-]", text):
        return None
    named = [at for at, token in enumerate(tokens) if not (token.isascii() and token.isdigit())]
    sizes = [0 if at in named else len(token) for at, token in enumerate(tokens)]
    if len(named) > 1 or (named and folded(tokens[named[0]]) not in _MONTHS) or not set(sizes) <= {0, 1, 2, 4}:
        return None
    if not named and len(set(re.findall(r"[,./'-]", text))) > 1:
        return None
    first, second, third = (_MONTHS[folded(token)] if at in named else int(token) for at, token in enumerate(tokens))
    orders = tuple(
        order
        for order in ("dmy", "mdy", "ymd")
        if sizes[order.index("y")] >= 2 and sizes[order.index("d")] in (1, 2) and sizes[order.index("m")] <= 2
        if not named or order.index("m") == named[0]
    )
    return Parts((first, second, third), orders) if orders else None


def _counted(number: float) -> Parts | None:
    if 10_000 <= number < 80_000:
        days = number - 25_569
    elif DATENUMS[0] < number < DATENUMS[1]:
        days = number - 719_529
    elif unit := next((unit for unit in (1, 1e3, 1e6, 1e9) if 1e8 < number / unit < 5e9), None):
        days = number / unit / 86_400
    else:
        return None
    return _since_1970(days)


def _since_1970(days: float) -> Parts | None:
    if abs(days) > 80_000:
        return None
    day = _EPOCH + timedelta(days=int(days // 1))
    return Parts((day.year, day.month, day.day), ("ymd",), int(days % 1 * 24 + 1e-4))


def settle_dates(
    parts: list[Parts], sheet: Sheet, column: int, rows: np.ndarray, chosen: str | None, account: Account
) -> Dates:
    """Return the date of each of `parts`, which are the distinct cells of a column, first found in `rows`."""
    numbers = np.array([part.numbers for part in parts])
    readings = {order: _dates(numbers, parts, order) for order in ("dmy", "mdy", "ymd")}
    open_orders = [order for order in readings if any(len(part.orders) > 1 and order in part.orders for part in parts)]
    orders = [chosen] if chosen in open_orders else open_orders or ["ymd"]
    valid = [order for order in orders if not np.isnat(readings[order]).any()]

    def quoted(at: int) -> str:
        return f'{sheet.place(rows[at])}: "{sheet.row(rows[at])[column]}"'

    if not valid:
        order = min(orders, key=lambda order: np.isnat(readings[order]).sum())
        spelling = f" with the {CHOICES['dates'][order].lower()}, as the others are read" if open_orders else ""
        raise StressboardError(
            f"{quoted(int(np.isnat(readings[order]).argmax()))} is not a date{spelling}. Correct it."
        )
    if len({readings[order].tobytes() for order in valid}) > 1:
        daily = [order for order in valid if _daily(readings[order])]
        if len(daily) != 1:
            example = int((readings[valid[0]] != readings[valid[1]]).argmax())
            raise Question(
                f"{quoted(example)} could have the day or the month first, as could every date.", "dates", valid
            )
        valid = daily
    days = readings[valid[0]]
    account.facts["Dates"] = CHOICES["dates"][valid[0]].lower() if open_orders else "unambiguous"
    return _unswapped(days, sheet.typed[rows, column], sheet.file, chosen, account)


def _dates(numbers: np.ndarray, parts: list[Parts], order: str) -> Dates:
    """Read the parts in this `order`, with NaT for no such day. A cell that cannot be in it keeps its own order."""
    places = {spelling: [spelling.index(letter) for letter in "ymd"] for spelling in ("dmy", "mdy", "ymd")}
    columns = np.array([places[order if order in part.orders else part.orders[0]] for part in parts])
    year, month, day = np.take_along_axis(numbers, columns, axis=1).T
    year = np.where(year >= 100, year, year + np.where(year <= date.today().year % 100 + 1, 2000, 1900))
    return _calendar(year, month, day)


def _calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Dates:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (year >= 1800) & (year < 2200) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days, np.datetime64("NaT", "D"))


def _daily(days: Dates) -> bool:
    """Tell whether these look like trading days. A year of months, misread, has no weekends to skip."""
    gaps = np.diff(np.unique(days)).astype(int)
    return bool(len(gaps) >= 5 and np.mean(gaps <= 5) > 0.95 and (len(gaps) > 12 or np.is_busday(days).all()))


def _unswapped(days: Dates, typed: np.ndarray, file: str, chosen: str | None, account: Account) -> Dates:
    """Ask about days and months that seem swapped, and swap them back if the user chose so.

    A spreadsheet that expects the other order swaps them up to the 12th, and leaves the later dates as text.
    """
    index = pd.DatetimeIndex(days)
    early, weekend = np.asarray(index.day <= 12), ~np.is_busday(days)
    if chosen == "as-is" or not early.any():
        return days
    year, month, day = (np.asarray(part, int) for part in (index.year, index.month, index.day))
    swapped = np.where(early, _calendar(year, month=day, day=month), days)
    weekends_if_swapped = (~np.is_busday(swapped)).sum()
    half_typed = not early.all() and np.array_equal(typed, early) and not np.array_equal(swapped, days)
    misplaced = weekend[early].sum() >= 5 and weekends_if_swapped <= weekend.sum() / 10
    if chosen == "swapped":
        account.notes.append(f"Day and month were swapped back in {np.sum(swapped != days):,} dates.")
        return swapped
    if misplaced or (half_typed and np.ptp(swapped) <= np.ptp(days) and weekend.sum() >= weekends_if_swapped):
        raise Question(
            f"In {file}, day and month appear swapped in the dates up to the 12th, as happens when a spreadsheet "
            f"opens dates written in the other order: {weekend.sum():,} fall on a weekend as they are, and "
            f"{weekends_if_swapped:,} when swapped back.",
            "dates",
            ["swapped", "as-is"],
        )
    return days


def local_days(days: Dates, parts: list[Parts], file: str, chosen: str | None, account: Account) -> Dates:
    """Move time stamps a day later if they are local midnights written in UTC.

    East of Greenwich these fall late on the day before, so the week starts on Sunday. So does a real week in Tel Aviv
    or Riyadh. Only a stamp later than any close there settles it without asking.
    """
    hours = np.array([part.hour for part in parts])
    late = hours >= 10
    if chosen == "as-written" or late.sum() < 5 or len(np.unique(days[late])) < 0.9 * late.sum():
        return days
    weekdays = np.bincount(pd.DatetimeIndex(days[late]).dayofweek, minlength=7) / late.sum()
    if weekdays[SUNDAY] < 0.1 or weekdays[FRIDAY] > 0.02:
        return days
    if not chosen and hours[late].min() < _LATEST_CLOSE:
        raise Question(
            f"The time stamps in {file} fall on Sundays and never on Fridays, at about "
            f"{int(np.median(hours[late]))}:00. "
            "Are they local midnights written in UTC, which land a day early?",
            "stamps",
            list(CHOICES["stamps"]),
        )
    account.notes.append(f"{late.sum():,} time stamps are local midnights written in UTC, and were moved a day later.")
    return days + late.astype("timedelta64[D]")
