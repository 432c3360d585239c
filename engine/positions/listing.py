"""What a holdings file says of a position beyond its terms, and of the whole fund."""

from dataclasses import dataclass
from datetime import date

CLASSES = ("equity", "bond", "commodity", "property", "currency")


@dataclass(frozen=True)
class Listing:
    """A position that has one never stops the book: what cannot be priced takes a stand-in, or is not modelled.

    `currency` is that of its exposure, and `asset_class` one of `CLASSES` if it is known. `spot` is the price of the
    share, or of an option's underlying, in that currency. A derivative's `notional` is in base money, and unsigned.
    A bond's modified `duration` and its `yield_`, in percent, and the `quantity` are as the file states them.
    """

    name: str = ""
    isin: str = ""
    currency: str = ""
    sector: str = ""
    country: str = ""
    asset_class: str = ""
    spot: float | None = None
    notional: float | None = None
    duration: float | None = None
    yield_: float | None = None
    quantity: float | None = None


@dataclass(frozen=True)
class Origin:
    """The holdings `file` that positions came from, the `day` that it gives and the `currency` of its values.

    `total` is the sum of its rows' values, and `stated_total` the one that it prints, if it does.
    """

    file: str
    day: date | None = None
    currency: str = ""
    total: float | None = None
    stated_total: float | None = None

    def converted(self, currency: str, rate: float) -> "Origin":
        """Count the totals in another `currency`, of which `rate` units make one of its own."""
        total, stated = (amount and rate * amount for amount in (self.total, self.stated_total))
        return Origin(self.file, self.day, currency, total, stated)
