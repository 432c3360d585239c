"""What kind of thing each series is, and the unit that it moves in.

Every factor is modelled by the log change of a positive *level*. A price is its own level. A rate r has the level eʳ,
so that its log change is its absolute change, and it may be zero or negative.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError, suggest

KINDS = {
    "price": "Price",
    "fx": "Exchange rate",
    "zero-rate": "Zero rate",
    "par-rate": "Par yield",
    "spread": "Credit spread",
    "volatility": "Implied volatility",
    "signed-price": "Price that can be negative",
}
_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS"}
_TENOR = re.compile(r"(\d+(?:\.\d+)?) ?(d|w|m|y)[a-z]*", re.IGNORECASE)
_YEARS = {"d": 1 / 365, "w": 7 / 365, "m": 1 / 12, "y": 1.0}


def currency_code(text: str) -> str:
    """Check a currency's three letters and put them in capitals, unless the case marks hundredths, as in GBp."""
    code = text.strip()
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise StressboardError(f'"{text}" is not a currency. Write three letters, such as USD, or GBp for pence.')
    return code if code in _HUNDREDTHS else code.upper()


def major(currency: str) -> tuple[str, float]:
    """Return the currency proper, and what one unit of the quote is in it: pence are ("GBP", 0.01)."""
    return (_HUNDREDTHS[currency], 0.01) if currency in _HUNDREDTHS else (currency, 1.0)


def pair_of(text: str) -> tuple[str, str] | None:
    """Split "EURUSD" or "EUR/USD" into its two currencies. Return None if it is no pair."""
    match = re.fullmatch(r"([A-Za-z]{3})[/ ]?([A-Za-z]{3})(=X)?", text.strip())
    return (match[1].upper(), match[2].upper()) if match and match[1].upper() != match[2].upper() else None


def tenor_years(tenor: str) -> float:
    match = _TENOR.fullmatch(tenor.strip())
    years = float(match[1]) * _YEARS[match[2].lower()] if match else 0.0
    if not 0 < years <= 100:
        raise StressboardError(f'"{tenor}" is not a tenor. Write it as 3M or 10Y, up to 100Y.')
    return years


def tenor_name(years: float) -> str:
    """Write so many years as a tenor, as in 3M and 10Y."""
    for unit, length in (("Y", 1.0), ("M", 1 / 12), ("W", 7 / 365), ("D", 1 / 365)):
        if abs(years / length - round(years / length)) < 1e-6:
            return f"{round(years / length)}{unit}"
    return f"{12 * years:g}M"


@dataclass(frozen=True)
class Factor:
    """A series' `kind`, as in `KINDS`. A price without a `currency` is in the base; an exchange rate's is its pair.

    `scale` is the size of a signed price today, which its changes and shocks are fractions of.
    """

    name: str
    kind: str = "price"
    currency: str = ""
    tenor: str = ""
    asset_class: str = ""
    scale: float = 1.0

    def __post_init__(self) -> None:
        try:
            currency, tenor = self._checked()
        except StressboardError as error:
            raise StressboardError(f"The series {self.name}: {error}") from None
        object.__setattr__(self, "currency", currency)
        object.__setattr__(self, "tenor", tenor)

    def _checked(self) -> tuple[str, str]:
        if self.kind not in KINDS:
            raise StressboardError(f'there is no kind "{self.kind}". {suggest(self.kind, KINDS)}')
        if self.kind == "fx":
            pair = pair_of(self.currency or self.name)
            if not pair:
                raise StressboardError("an exchange rate needs its pair as currency: EURUSD is dollars for a euro.")
            return "".join(pair), ""
        if self.is_rate:
            if not (self.currency and self.tenor):
                raise StressboardError("a rate needs its curve's currency and a tenor, such as USD and 10Y.")
            currency, _ = major(currency_code(self.currency))
            return currency, tenor_name(tenor_years(self.tenor))
        return self.currency and currency_code(self.currency), ""

    @property
    def is_price(self) -> bool:
        return self.kind in ("price", "signed-price")

    @property
    def is_rate(self) -> bool:
        """Whether it is a tenor of a curve."""
        return self.kind in ("zero-rate", "par-rate")

    @property
    def in_basis_points(self) -> bool:
        return self.is_rate or self.kind == "spread"

    @property
    def is_signed(self) -> bool:
        """Whether zero and negative values are sound."""
        return self.in_basis_points or self.kind == "signed-price"

    @cached_property
    def years(self) -> float:
        return tenor_years(self.tenor)

    @property
    def unit(self) -> str:
        """The unit of its quotes, in words."""
        if self.kind == "fx":
            return f"{self.currency[3:]} for one {self.currency[:3]}"
        if self.is_price:
            currency, share = major(self.currency)
            return f"hundredths of {currency}" if share < 1 else currency or "base currency"
        return {"zero-rate": "% a year, continuous", "par-rate": "% a year, half-yearly coupons"}.get(self.kind, "%")

    def levels(self, quotes: ArrayLike) -> Floats:
        values = np.asarray(quotes, dtype=float)
        return np.exp(values / self._per_log) if self.is_signed else values

    def quotes(self, levels: ArrayLike) -> Floats:
        """Turn levels back into quotes: the inverse of `levels`."""
        return np.log(levels) * self._per_log if self.is_signed else np.asarray(levels, dtype=float)

    def shock(self, move: ArrayLike) -> Floats:
        """Express a level's move as users give it: in basis points for rates and spreads, otherwise as a fraction."""
        if self.in_basis_points:
            return 1e4 * np.log1p(move)
        return np.log1p(move) if self.is_signed else np.asarray(move, dtype=float)

    def move(self, shock: float) -> float:
        """Turn a shock into the level's move: the inverse of `shock`."""
        if self.in_basis_points:
            return float(np.expm1(shock / 1e4))
        return float(np.expm1(shock)) if self.is_signed else shock

    def worded(self, move: float) -> str:
        """Write a move with its sign and unit, as in "−4.2%" or "+25 bp"."""
        shock = float(self.shock(move))
        return (f"{shock:+z,.0f} bp" if self.in_basis_points else f"{shock:+z.1%}").replace("-", "−")

    @property
    def _per_log(self) -> float:
        return 100.0 if self.in_basis_points else self.scale
