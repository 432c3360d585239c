"""A book: what is held, the table of series that it draws on and its loss limits, and the ways to change those."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePath
from typing import Any

import pandas as pd

from engine.market.appending import appended
from engine.market.checks import Finding, apply_fix, apply_fixes
from engine.market.factors import Factor, currency_code, major
from engine.market.joining import SeriesFile, join_readings, respelled
from engine.positions.book import aligning
from engine.positions.book.defaults import example_bonds, usual_assets
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.sourcing import likeliest_base, listed_currencies, shares
from engine.positions.book.state import BookState, NothingModelled, table_digest
from engine.positions.listing import Origin
from engine.positions.position import Position
from engine.positions.stand_ins.rules import StandIn, distinct
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.errors import StressboardError, listed
from engine.runtime.limits import require_positions

_OLD_QUOTES = "The bonds' and options' own prices and volatilities are still those of"


@dataclass(frozen=True)
class Positions:
    """`amounts` by asset are of one `kind`: "weight" (fractions of net asset value), "value" or "quantity".

    `cash` is in money, if the file lists any beside values or quantities. `notes` bear on the figures. A file that
    gives each row's type has all its rows in `typed`, and no `amounts`. So has a holdings file with more than shares
    that have prices, and its `origin` says what it gives for the whole fund. `headings` are the file's
    columns of text, each by asset.
    """

    kind: str
    amounts: dict[str, float]
    groups: dict[str, str]
    notes: tuple[str, ...] = ()
    cash: float | None = None
    typed: tuple[Position, ...] = ()
    origin: Origin | None = None
    headings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Book(BookState):
    """Each change returns another book."""

    @classmethod
    def of(cls, readings: Sequence[SeriesFile]) -> "Book":
        """Equal weights in all the prices that the files hold."""
        readings = respelled(readings)
        table, restated = join_readings(readings)
        files = [PurePath(reading.file) for reading in readings]
        book = cls(
            name=listed((file.stem for file in files), most=3),
            table=table,
            held=Portfolio.equal(list(table.columns)),
            source=f"Prices from {listed(file.name for file in files)}.",
            remarks=tuple(note for reading in readings for note in reading.notes) + tuple(restated),
            indexed=tuple(name for reading in readings if reading.kind != "prices" for name in reading.prices),
            factors={name: factor for reading in readings for name, factor in reading.factors.items()},
            traded={name: steps for reading in readings for name, steps in reading.traded.items()},
        )
        return book._with_usual_positions()

    def holding(self, portfolio: Portfolio) -> "Book":
        """With typed positions, only the portfolio's other settings are taken."""
        if self.positions:
            return self._changed(held=replace(self.held, rebalance=portfolio.rebalance, currency=portfolio.currency))
        return self._changed(held=replace(portfolio, fund=None, headings={}, kinds={})).with_assumed_base()

    def watching(self, names: Iterable[str]) -> "Book":
        """With those of these series that the table has modelled too, so that they can be shocked."""
        watched = tuple(dict.fromkeys((*self.watched, *(name for name in names if name in self.series))))
        return self if watched == self.watched else self._changed(watched=watched)

    def in_base(self, currency: str) -> "Book":
        """Money is counted in this currency.

        If the base was only assumed, this says what the amounts entered were in. Otherwise they are converted at the
        last exchange rate, so that the book stays the same.
        """
        base, _ = major(currency_code(currency))
        book = self._changed(base=base, assumed=False)
        if self.assumed or base == self.base:
            return book.requantified(self) if self.entered == "quantity" and not self.positions else book
        return book._converted(self.base)

    def _converted(self, old_base: str) -> "Book":
        """With each amount of money taken from the old base to this one. Prices without a currency stay in the old."""
        named = {
            name: replace(f, currency=old_base) for name, f in self.series.items() if f.is_price and not f.currency
        }
        book = replace(self, factors={**self.factors, **named})
        rate = book._exchange_rate(old_base)
        return replace(
            book,
            held=replace(book.held, value=rate * book.held.value),
            positions=tuple(position.converted(rate) for position in book.positions),
            limits=tuple(
                replace(limit, amount=rate * limit.amount) if limit.in_money else limit for limit in book.limits
            ),
            origin=book.origin and book.origin.converted(book.base, rate),
        )

    def _exchange_rate(self, currency: str) -> float:
        """The price of one unit in the base, on the book's last day."""
        cash = Position.of(f"One {currency}", "cash", 1, {"currency": currency})
        try:
            return replace(self, positions=(*self._positions, cash))._market.exchange_rate(currency)
        except NothingModelled:
            return replace(self, positions=(cash,))._market.exchange_rate(currency)

    def with_factors(self, factors: Mapping[str, Factor]) -> "Book":
        """With these series' kinds set. A series that turns out to be a rate or a spread is no longer held."""
        known = {
            name: f for name, f in {**self.factors, **factors}.items() if name in self.series and f != Factor(name)
        }
        book = replace(self, factors=known)
        if not self.entered:
            return book._with_usual_positions()
        if self.positions:
            return book.with_assumed_base()
        weights = {
            asset: weight for asset, weight in self.held.weights.items() if not book.series[asset].in_basis_points
        }
        book = book.holding(replace(self.held, weights=weights))
        return book.requantified(self) if self.entered == "quantity" else book

    def until(self, day: date) -> "Book":
        """Without later prices."""
        table = self.table[self.table.index <= pd.Timestamp(day)]
        if len(table) < 2:
            raise StressboardError(f"The prices start on {self.table.index[0]:%Y-%m-%d}, so none lead up to {day}.")
        book = replace(self, table=table.dropna(axis=1, how="all"))
        if not self.entered and self.positions:
            return book._with_usual_positions()
        return book

    def with_typed(self, positions: Sequence[Position]) -> "Book":
        """These positions in place of all that is held."""
        require_positions("The book", len(positions))
        repeated = [name for name, count in Counter(position.id for position in positions).items() if count > 1]
        if repeated or not positions:
            fault = f"More than one position is called {listed(repeated)}" if repeated else "A book needs a position"
            raise StressboardError(f"{fault}.")
        held = self.held if self.positions else replace(self.held, rebalance=False)
        return self._changed(positions=tuple(positions), entered="typed", held=held).with_assumed_base()

    def as_typed(self, cash: bool = True) -> tuple[Position, ...]:
        """What is held as typed positions with the same values, and `cash` for the rest of net asset value."""
        if self.positions:
            return self.positions
        kind = "value" if self.indexed else "quantity"
        columns = self.columns_of_groups.items()
        found = [
            replace(one, groups={heading: groups[one.id] for heading, groups in columns if one.id in groups})
            for one in shares(self.amounts(kind), kind)
        ]
        rest = self.held.value * (1 - self.held.net_exposure)
        if cash and abs(rest) > 0.005:
            name = "Cash" if "Cash" not in self.series else "Other cash"
            found.append(Position.of(name, "cash", rest, {"currency": self.base}))
        return tuple(found)

    def _with_usual_positions(self) -> "Book":
        assets = usual_assets(self.series)
        if not assets:
            return replace(self, positions=example_bonds(self.table, self.series)).with_assumed_base()
        book = self._changed(positions=())
        return book.with_amounts("weight", Portfolio.equal(assets).weights).entering("")

    def with_assumed_base(self) -> "Book":
        """Unless the user has chosen, the currency that most positions are in."""
        if not self.assumed:
            return self
        named = self.positions or [
            one for one in self._positions if one.id in self.factors and self.factors[one.id].is_price
        ]
        base = likeliest_base(named, self.series)
        return self if base == self.base else self._changed(base=base)

    def requantified(self, old: "Book") -> "Book":
        """The old book's quantities of the assets still held, at this book's prices."""
        quantities = {asset: amount for asset, amount in old.amounts("quantity").items() if asset in self.held.weights}
        if old.value_typed or old._value_is_gross:
            return self.with_amounts("quantity", quantities, old.held.value if old.value_typed else None)
        return self.with_amounts("quantity", quantities, cash=old.held.value * (1 - old.held.net_exposure))

    def named(self, name: str) -> "Book":
        return self._changed(name=name.strip() or self.name)

    def with_limits(self, limits: Iterable[LossLimit]) -> "Book":
        return self._changed(limits=tuple(limits))

    def estimated(self, **changes: Any) -> "Book":
        """With these fields of its estimation changed."""
        return self._changed(estimation=replace(self.estimation, **changes))

    def _changed(self, **changes: Any) -> "Book":
        """With the same table. What depends only on it and on the assets held is not worked out again."""
        book, kept = replace(self, **changes), ["table_digest", "riskless", "series"]
        same_assets = set(book.held.weights) == set(self.held.weights)
        if same_assets and not changes.keys() & {"base", "positions", "watched", "estimation", "stand_ins"}:
            kept += ["is_fund", "resolved", "_sources", "quotes", "prices", "findings", "alignment", "pegs"]
            if not changes.keys() & {"held", "value_typed", "headings"}:
                kept.append("portfolio")
        book.__dict__.update({name: self.__dict__[name] for name in kept if name in self.__dict__})
        return book

    def with_amounts(
        self, kind: str, amounts: Mapping[str, float], value: float | None = None, cash: float | None = None
    ) -> "Book":
        """Assets by "weight", "value" or "quantity", in place of all that is held.

        `value` is the net asset value. Without it, that is the positions' sum with any `cash`, or else their gross sum.
        """
        risky = [asset for asset in amounts if asset not in self.riskless]
        book = self._changed(positions=()) if self.positions else self
        book = book.holding(replace(self.held, weights=dict.fromkeys(risky, 1.0) or amounts))  # which settles the base
        if kind == "quantity":
            prices = book.last_prices(list(amounts))
            amounts = {asset: amount * prices[asset] for asset, amount in amounts.items()}
        held = {asset: amounts[asset] for asset in risky}
        if kind == "weight":
            value = self.held.value if value is None else value
            return book._changed(held=replace(self.held, weights=held, value=value), entered=kind)
        if value is None and (cash is not None or len(held) < len(amounts)):
            value = math.fsum(amounts.values()) + (cash or 0)
            if not value > 0:
                raise StressboardError(
                    f"With their cash, the positions add up to {value:,.0f}, so there is no net asset value to measure "
                    "losses against. Add the missing cash, or give the net asset value (--nav)."
                )
        return book._changed(held=self.held.with_values(held, value), entered=kind)

    def with_positions(self, found: Positions, value: float | None = None) -> "Book":
        """Those of a file. A net asset value that was typed stays, unless the file lists cash and so gives its own."""
        if found.typed:
            book = self.with_typed(found.typed)._changed(caveats=found.notes, value_typed=False, origin=found.origin)
            book = book._as_listed()
            return book if value is None else book.with_value(value)
        if value is None and self.value_typed and found.cash is None:
            value = self.held.value
        book = self.with_amounts(found.kind, found.amounts, value, found.cash)
        held, book = replace(book.held, groups=found.groups), book._changed(headings=found.headings)
        return book._changed(held=held, caveats=found.notes, value_typed=value is not None, origin=found.origin)

    def _as_listed(self) -> "Book":
        """In the currencies that the holdings file gives. Its values are converted if another base was chosen."""
        origin, book = self.origin, self
        if origin and origin.currency and self.assumed:
            book = book._changed(base=origin.currency, assumed=False)
        if told := listed_currencies(book.positions, book.series, book.base, book.table.index[-1].date()):
            foreign = [name for name, factor in told.items() if factor.currency != book.base]
            note = f"The prices of {listed(foreign)} are taken to be in the currencies that the holdings file gives."
            book = replace(
                book, factors={**book.factors, **told}, caveats=(*book.caveats, note) if foreign else book.caveats
            )
        if not (origin and origin.currency) or origin.currency == book.base:
            return book
        rate = book._exchange_rate(origin.currency)
        positions = tuple(position.converted(rate) for position in book.positions)
        return book._changed(positions=positions, origin=origin.converted(book.base, rate))

    def with_stand_ins(self, rules: Iterable[StandIn]) -> "Book":
        """These rules in place of all that it has."""
        return self._changed(stand_ins=distinct(rules, self.series))

    def with_value(self, value: float | None) -> "Book":
        """The net asset value as the user gives it. Whatever was entered stays: the weights, or the money.

        With none, typed positions have their sum again.
        """
        if value is None:
            return self._changed(value_typed=False)
        if self.positions:
            return self._changed(held=replace(self.held, value=value), value_typed=True)
        kind = self.entered or "weight"
        return self.with_amounts(kind, self.amounts(kind), value)._changed(value_typed=True)

    def entering(self, kind: str) -> "Book":
        return self._changed(entered=kind)

    @property
    def _value_is_gross(self) -> bool:
        """Whether net asset value is only the positions' gross sum, for want of anything better."""
        return not self.value_typed and math.isclose(self.held.gross_exposure, 1)

    def edited(self, amounts: Mapping[str, float]) -> "Book":
        """Other amounts of the kind `entered`. What is sold becomes cash, and what is bought is paid from it.

        Only a net asset value that is no more than the gross sum grows with that.
        """
        kind, value = self.entered or "weight", self.held.value
        if kind != "weight" and self._value_is_gross:
            value = max(value, self.with_amounts(kind, amounts).held.value)
        return self.with_amounts(kind, amounts, value)

    def succeeding(self, old: "Book", earlier: "Book | None" = None) -> "Book | None":
        """These prices under the old book's positions and limits, if they are newer or wider prices for that book.

        They are merged into its own, or into those of `earlier`. If they are other series, they replace those.
        """
        earlier = earlier or old
        covered = old.can_use(self)
        is_part = set(self.table) <= set(earlier.table) and self.table.index[0] > earlier.table.index[0]
        if not (covered or (is_part and old.can_use(earlier))):
            return None
        merged, differing = earlier.with_more_prices(self)
        if differing or not old.can_use(earlier):
            return old.on_prices(self) if covered else None
        return old.on_prices(merged)

    def can_use(self, other: "Book") -> bool:
        """Whether the `other` book has the prices for these positions. If they were never entered, just those."""
        needed = set(self.used) - set(self.drivers)
        return needed <= set(other.table) and bool(self.entered or set(self.table) == set(other.table))

    def with_more_prices(self, new: "Book", replacing: bool = False) -> tuple["Book", list[str]]:
        """Merge in the table of a `new` book, and name the series that do not fit. Pass the result to `on_prices`.

        Those series take the new prices on their days. With `replacing`, they lose their other days.
        """
        indexed, factors = (*self.indexed, *new.indexed), {**new.factors, **self.factors}
        whole = [name for name in new.table if name not in self.table or _covers(new.table[name], self.table[name])]
        priced_anew = {name for name in whole if name in self.indexed and name not in new.indexed}
        table, notes, differing = appended(
            self.table.drop(columns=list(priced_anew)), new.table, indexed, factors, replacing
        )
        table = table[list(dict.fromkeys((*self.table, *new.table)))]
        if table_digest(table) == self.table_digest:
            return self, differing
        latest = [name for name in new.table if new.table[name].last_valid_index() == table[name].last_valid_index()]
        traded = {name: steps for name, steps in self.traded.items() if name not in latest}
        traded |= {name: steps for name, steps in new.traded.items() if name in latest}
        is_superseded = set(self.table) <= {*whole, *(differing if replacing else ())}
        book = replace(
            self,
            table=table,
            factors=factors,
            source=new.source if is_superseded else self.source,
            remarks=tuple(dict.fromkeys((*(() if is_superseded else self.remarks), *new.remarks, *notes))),
            indexed=tuple(name for name in dict.fromkeys(indexed) if name not in priced_anew),
            traded=traded,
        )
        return book, differing

    def on_prices(self, other: "Book") -> "Book":
        """These positions and limits on the table of an `other` book. Quantities stay, and so do weights."""
        if other.table is self.table:
            return self
        kind = "value" if self.entered == "quantity" and other.indexed else self.entered
        prices = {key: getattr(other, key) for key in ("table", "source", "remarks", "indexed", "traded")}
        book = replace(self, factors={**other.factors, **self.factors}, **prices)
        if not kind and (self.positions or set(book.table) != set(self.table)):
            return book._with_usual_positions().without_short_histories()
        if self.positions and book.table.index[-1] > self.table.index[-1]:
            return book._with_old_quotes(self.prices.last_date)
        return book.requantified(self) if kind == "quantity" else book.entering(kind)

    def _with_old_quotes(self, day: date) -> "Book":
        """Say so if positions have prices or volatilities of their own, which newer series do not bring up to date."""
        quoted = any(position.terms.keys() & {"price", "volatility"} for position in self.positions)
        if not quoted or any(caveat.startswith(_OLD_QUOTES) for caveat in self.caveats):
            return self
        return replace(self, caveats=(*self.caveats, f"{_OLD_QUOTES} {day}. Upload newer positions to renew them."))

    def fixed(self, what: Finding | Iterable[str]) -> "Book":
        """With one finding fixed, or all of some kinds."""
        if isinstance(what, Finding):
            table, record = apply_fix(self.table, what)
            return replace(self, table=table, remarks=(*self.remarks, record))
        table, records = apply_fixes(self.table, what, self.used, self.factors)
        return replace(self, table=table, remarks=(*self.remarks, *records)) if records else self

    def without_short_histories(self) -> "Book":
        return aligning.without_short_histories(self)


def _covers(new: pd.Series, old: pd.Series) -> bool:
    return bool(old.dropna().index.isin(new.dropna().index).all())
