"""The kinds of a book's series, and its base currency, as a user corrects them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.market.factors import Factor, major
from engine.positions.book.book import Book
from engine.runtime.errors import StressboardError

_USUAL_BASES = ("USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD")


@dataclass(frozen=True)
class KindRow:
    """What is typed for a series, which may not be complete yet."""

    kind: str
    currency: str
    tenor: str
    asset_class: str = ""

    @classmethod
    def of(cls, factor: Factor) -> "KindRow":
        return cls(factor.kind, factor.currency, factor.tenor, factor.asset_class)

    def as_kind(self, kind: str) -> "KindRow":
        """Change to that `kind`, and empty what no longer fits: a pair is no currency, and only a rate has a tenor."""
        currency = self.currency if (kind == "fx") == (len(self.currency) > 3) else ""
        return KindRow(kind, currency, self.tenor if kind in ("zero-rate", "par-rate") else "", self.asset_class)

    def factor(self, old: Factor) -> Factor:
        """Return the `old` factor with this row's cells. Refuse a row that is not complete."""
        factor = replace(
            old, kind=self.kind, currency=self.currency, tenor=self.tenor, asset_class=self.asset_class.lower()
        )
        if self.tenor and not factor.is_rate:
            raise StressboardError(f"The series {old.name}: only a rate has a tenor. Choose its kind, or empty that.")
        return factor


def with_kinds(book: Book, factors: Mapping[str, Factor]) -> Book:
    """Return the `book` with these `factors`. If its money had a currency as a label, that becomes its base."""
    changed = {name: factor for name, factor in factors.items() if book.series[name] != factor}
    if not changed:
        return book
    after = book.with_factors(changed)
    if after.base and not book.base and re.fullmatch("[A-Z]{3}", book.policy.label):
        after = book.in_base(book.policy.label).with_factors(changed)
    return after if after.entered else after.without_short_histories()


def known_currencies(book: Book) -> list[str]:
    """List the currencies that the base and the series of a `book` name."""
    codes = [book.base]
    for factor in book.series.values():
        codes += [factor.currency[:3], factor.currency[3:]] if factor.kind == "fx" else [major(factor.currency)[0]]
    return [code for code in dict.fromkeys(codes) if code]


def currency_choices(book: Book) -> list[str]:
    """Return the currencies of a `book`, and then the most usual others."""
    return list(dict.fromkeys((*known_currencies(book), *_USUAL_BASES)))


def in_doubt(book: Book) -> list[str]:
    """List the prices in use that have no currency, if the `book` has several currencies that they could be in."""
    if not any(factor.kind == "fx" for factor in book.history.quotes.factors):
        return []
    needed = (name for name in book.used if name not in book.drivers)
    return [name for name in needed if book.series[name].is_price and not book.series[name].currency]


def priced_in(book: Book, names: list[str], currency: str) -> Book:
    """Return the `book` with the prices of these `names` in this `currency`."""
    return with_kinds(book, {name: replace(book.series[name], currency=currency) for name in names})
