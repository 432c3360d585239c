"""Named crisis windows. Each is about a year or more, which a calibration needs."""

from dataclasses import dataclass
from datetime import date, timedelta

from engine.market.prices import Prices

SLACK = timedelta(days=10)
"""How far a window may reach beyond the prices, for holidays, and still count as covered."""


@dataclass(frozen=True)
class Crisis:
    name: str
    first: date
    last: date


CRISES = (
    Crisis("Crash of 1987", date(1987, 8, 25), date(1988, 8, 24)),
    Crisis("Bond rout of 1994", date(1994, 2, 3), date(1995, 2, 2)),
    Crisis("Asian and Russian crises", date(1997, 7, 1), date(1998, 12, 31)),
    Crisis("Dot-com bust", date(2000, 3, 10), date(2002, 10, 9)),
    Crisis("Financial crisis", date(2008, 3, 28), date(2010, 3, 31)),
    Crisis("Euro debt crisis", date(2010, 4, 23), date(2012, 7, 26)),
    Crisis("Franc shock and oil slump", date(2015, 1, 2), date(2016, 2, 29)),
    Crisis("Brexit vote", date(2016, 6, 1), date(2017, 5, 31)),
    Crisis("Covid-19", date(2020, 2, 19), date(2021, 2, 18)),
    Crisis("Inflation shock", date(2022, 1, 3), date(2022, 12, 30)),
    Crisis("Bank failures of 2023", date(2022, 7, 1), date(2023, 6, 30)),
)


def covers(prices: Prices, first: date | None, last: date | None) -> bool:
    """Tell whether the prices reach both ends of the window."""
    return (not first or first >= prices.first_date - SLACK) and (not last or last <= prices.last_date + SLACK)


def crises_in(prices: Prices) -> list[Crisis]:
    return [crisis for crisis in CRISES if covers(prices, crisis.first, crisis.last)]
