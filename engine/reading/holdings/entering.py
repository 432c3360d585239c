"""From a statement to positions. Every holding becomes one, whether or not it has prices."""

import math
from collections import Counter, defaultdict
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from engine.positions.listing import Listing
from engine.positions.position import Position
from engine.reading.cells.words import folded
from engine.reading.holdings.bonds import accrued
from engine.reading.holdings.matching import Matcher
from engine.reading.holdings.statement import StatedHolding, Statement
from engine.reading.holdings.symbols import future_root
from engine.runtime.errors import listed


class _Entry(NamedTuple):
    """A type of instrument with its terms. Without a `size` of its own, it is sized as the file's rows are."""

    type: str
    terms: dict[str, Any]
    size: tuple[str, float] | None = None
    spot: float | None = None


def securities_of(statement: Statement) -> list[StatedHolding]:
    """List the holdings, with the rows of each security added up."""
    by_security: dict[str, list[StatedHolding]] = defaultdict(list)
    for holding in statement.holdings:
        by_security[holding.security].append(holding)
    return [rows[0] if len(rows) == 1 else _added(rows) for rows in by_security.values()]


def _added(rows: list[StatedHolding]) -> StatedHolding:
    def total(figures: list[float | None]) -> float | None:
        known = [figure for figure in figures if figure is not None]
        return math.fsum(known) if known else None

    return rows[0]._replace(
        value=total([row.value for row in rows]),
        weight=total([row.weight for row in rows]),
        quantity=total([row.quantity for row in rows]),
        notional=total([row.notional for row in rows]),
        groups={
            label: text for label, text in rows[0].groups.items() if all(row.groups.get(label) == text for row in rows)
        },
    )


class PositionBuilder:
    """`base` is the currency that the user counts in, if they have said, and `day` that of the bonds' prices."""

    def __init__(self, statement: Statement, matcher: Matcher, base: str, day: date | None) -> None:
        self._statement, self._matcher, self._day = statement, matcher, day
        self._rows = securities_of(statement)
        self._series = matcher.owners(row for row in self._rows if _may_have_prices(row))
        self._shares = {(folded(row.ticker), row.currency): row for row in self._rows if row.type == "share"}
        known = Counter(filter(None, (row.currency for row in self._rows)))
        known.update(filter(None, map(matcher.currency, self._series.values())))
        self._base = statement.currency or base or max(known, key=known.__getitem__, default="")

    @cached_property
    def positions(self) -> tuple[Position, ...]:
        return tuple(map(self._position, self._rows))

    def notes(self) -> list[str]:
        """List what was decided that the file does not say."""
        notes, rows = [], self._statement.holdings
        if repeated := dict.fromkeys(row.security for row in rows if row.id != row.security):
            notes.append(f"The rows for {listed(repeated)} were added up.")
        pairs = zip(self._rows, self.positions, strict=True)
        others = [row for row, position in pairs if position.type == "other" and not position.amount]
        if unsized := [row.id for row in others if row.quantity != 0 and not row.notional]:
            notes.append(f"The risk of {listed(unsized)} is left out, and the file does not tell how large it is.")
        firms = Counter(row.ticker for row in self._rows if row.type == "share" and row.ticker)
        shared = [row for row in self._rows if row.id in self._series and firms[row.ticker] > 1]
        if shared:
            taken = listed(f"{row.id} takes {self._series[row.id]}" for row in shared)
            notes.append(f"Different firms share a ticker, and only one can have its prices: {taken}.")
        is_mixed = len({row.currency for row in rows} - {""}) > 1
        if not self._statement.currency and self._statement.sized_by == "value" and is_mixed:
            notes.append(
                "It does not name the currency of its values. Check that the book's base currency is that one."
            )
        elif not self._base and any(row.type in ("cash", "bond") for row in rows):
            notes.append("It names no currency, so its cash and bonds are taken to be in USD.")
        return [f"{self._statement.file}: {note}" for note in notes]

    def _position(self, row: StatedHolding) -> Position:
        entry = self._entry(row)
        sized_by, amount = entry.size or self._size(row, entry.type)
        series = self._series.get(row.id)
        listing = Listing(
            row.name,
            row.isin,
            row.currency or (self._matcher.currency(series) if series else "") or self._statement.currency,
            row.sector,
            row.country,
            row.asset_class,
            entry.spot,
            abs(row.notional) if row.notional else None,
            row.terms.stated_duration,
            row.terms.stated_yield,
            row.quantity,
        )
        stated = row.value if self._statement.sized_by == "value" else None
        more = {"sized_by": sized_by, "groups": row.groups, "stated_value": stated, "listing": listing}
        return Position.of(row.id, entry.type, amount, entry.terms, **more)

    def _size(self, row: StatedHolding, type: str) -> tuple[str, float]:
        if self._statement.sized_by == "weight" and row.weight is not None:
            return "weight", row.weight
        is_counted = self._statement.sized_by != "value" or row.value is None
        if is_counted and row.quantity is not None and type in ("share", "cash"):
            return "quantity", row.quantity
        return "value", row.value or 0.0

    def _entry(self, row: StatedHolding) -> _Entry:
        if row.id in self._series or row.type == "share":
            spot = _spot(row) if row.type == "share" else None
            return _Entry("share", {"underlying": self._underlying(row)}, spot=spot)
        if row.type == "cash":
            return _Entry("cash", {"currency": self._currency(row)})
        if row.type == "future":
            return self._future(row)
        if row.lacks:
            return _other(row.lacks)
        if row.type == "bond":
            return self._bond(row)
        if row.type == "forward":
            terms = {"underlying": row.terms.underlying, "strike": row.terms.strike, "expiry": row.terms.expiry}
            return self._counted(row, _Entry("forward", terms))
        return self._option(row)

    def _currency(self, row: StatedHolding) -> str:
        return row.currency or self._base or "USD"

    def _underlying(self, share: StatedHolding) -> str:
        return self._series.get(share.id) or self._matcher.free(share.id, share.currency)

    def _counted(self, row: StatedHolding, entry: _Entry) -> _Entry:
        """Size an entry by its quantity, except among weights, where the net asset value is not known."""
        if row.quantity is not None and self._statement.sized_by != "weight":
            return entry._replace(size=("quantity", row.quantity))
        if entry.terms.get("price") and (row.weight or row.value):
            return entry
        return _other(f"the file does not tell the size of this {entry.type}")

    def _future(self, row: StatedHolding) -> _Entry:
        matcher, root = self._matcher, row.terms.underlying or future_root(row.ticker)
        series = matcher.share(row) or matcher.index(root, row.name, row.currency)
        terms = {"underlying": series or matcher.free(row.id, row.currency), "multiplier": 1.0}
        if row.notional is not None and self._statement.sized_by != "weight":
            return _Entry("future", terms, ("value", row.notional))
        if series and row.weight and self._statement.sized_by == "weight":
            return _Entry("future", terms)
        if series and row.quantity and row.terms.multiplier and self._statement.sized_by != "weight":
            return _Entry("future", terms | {"multiplier": abs(row.terms.multiplier)}, ("quantity", row.quantity))
        return _other(row.lacks or "the file gives no value to set this future's notional against")

    def _option(self, row: StatedHolding) -> _Entry:
        terms, matcher = row.terms, self._matcher
        root = terms.underlying
        share = self._shares.get((folded(root), row.currency))
        if share:
            underlying = self._underlying(share)
        else:
            bare = StatedHolding(root, root, "share", ticker=root, currency=row.currency)
            index = root.removesuffix(" future")
            by_index = matcher.index(index, "", row.currency) if terms.style == "european" or index != root else None
            underlying = matcher.share(bare) or by_index or matcher.free(root, row.currency)
        given = {"underlying": underlying, "strike": terms.strike, "expiry": terms.expiry, "style": terms.style}
        given |= {"multiplier": abs(terms.multiplier or 100), "price": _spot(row)}
        return self._counted(row, _Entry(row.type, given, spot=_spot(share) if share else None))

    def _bond(self, row: StatedHolding) -> _Entry:
        terms = row.terms
        given: dict[str, Any] = {
            "currency": self._currency(row),
            "credit": terms.credit and self._matcher.credit(terms.credit),
        }
        is_plain = terms.frequency is not None and terms.day_count is not None and not terms.by_duration
        has_duration = terms.stated_duration is not None and 0 <= terms.stated_duration <= 100
        if not is_plain and has_duration and (row.value, row.weight) != (None, None):
            rate = terms.stated_yield if -5 <= (terms.stated_yield or 0) <= 100 else None
            return _Entry("duration", given | {"duration": terms.stated_duration, "rate": rate})
        if not is_plain:
            return _other(self._why_not(row))
        given |= {"coupon": terms.coupon, "maturity": terms.maturity, "price": row.price}
        entry = _Entry("bond", given | {"frequency": terms.frequency, "day_count": terms.day_count})
        return self._counted(row, entry) if self._is_face(row) else entry

    def _why_not(self, bond: StatedHolding) -> str:
        if bond.terms.maturity and self._day and bond.terms.maturity <= self._day:
            return "this bond has matured"
        return "the file gives neither usable terms nor a duration for this bond"

    def _is_face(self, bond: StatedHolding) -> bool:
        """Tell whether the quantity is the face amount, and not notes of 1,000 or a partly repaid or indexed face."""
        if not (bond.value and bond.quantity and bond.rate and bond.price and self._day):
            return True
        paid = 100 * bond.value * bond.rate / bond.quantity
        slack = bond.price * (0.002 if bond.rate == 1 else 0.01)  # files round their exchange rates
        if abs(paid - bond.price) <= slack + (bond.terms.coupon or 0) / (bond.terms.frequency or 4) / 2:
            return True
        return abs(paid - bond.price - accrued(bond.terms, self._day)) <= slack + 0.5


def _may_have_prices(row: StatedHolding) -> bool:
    """Tell whether it is a share, or a bond without terms and so perhaps a fund. Other bonds have issuers' tickers."""
    return row.type == "share" or (row.type == "bond" and row.terms.coupon is None and row.terms.maturity is None)


def _spot(row: StatedHolding) -> float | None:
    return row.price if row.price and row.price > 0 else None


def _other(reason: str) -> _Entry:
    return _Entry("other", {"reason": reason})
