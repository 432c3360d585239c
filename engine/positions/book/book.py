"""A book, and the ways to change it. Each change returns another book."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import PurePath
from typing import Any

from engine.market.cautions import Caution, texts
from engine.market.checks import Finding
from engine.market.factors import Factor, currency_code, major
from engine.market.joining import SeriesFile
from engine.market.market import Market
from engine.positions.book.defaults import example_bonds, usual_assets, with_enough_days
from engine.positions.book.holdings import GivenPositions, Holdings, shares
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.notes import cautions_on, lesser_cautions_on
from engine.positions.book.policy import Policy
from engine.positions.book.sourcing import likeliest_base, listed_currencies
from engine.positions.book.state import BookState, NothingModelled
from engine.positions.position import Position
from engine.positions.stand_ins.rules import StandIn, distinct
from engine.positions.valuation.affected import sized
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.errors import StressboardError, listed
from engine.runtime.limits import require_positions


@dataclass(frozen=True, eq=False)
class Book(BookState):
    """A `market`, the `holdings` in it, and a `policy`."""

    @classmethod
    def of(cls, readings: Sequence[SeriesFile]) -> "Book":
        """Hold equal weights in all the prices that the files have."""
        name, market = listed((PurePath(reading.file).stem for reading in readings), most=3), Market.of(readings)
        return cls.of_weights(name, market, Portfolio.equal(list(market.series)))._with_usual_positions()

    @classmethod
    def of_weights(cls, name: str, market: Market, portfolio: Portfolio) -> "Book":
        holdings = Holdings(shares(portfolio.weights, "weight"), portfolio.value, groups=dict(portfolio.groups))
        return cls(name, market, holdings, Policy(label=portfolio.currency, rebalance=portfolio.rebalance))

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        """What changes the figures, and so belongs beside them."""
        return sized(cautions_on(self), self.portfolio)

    @cached_property
    def lesser_cautions(self) -> tuple[Caution, ...]:
        """The rest of what a user should know about the data."""
        return sized((caution for caution in lesser_cautions_on(self) if caution not in self.cautions), self.portfolio)

    @property
    def notes(self) -> tuple[str, ...]:
        """The words of the `cautions` and then of the `lesser_cautions`."""
        return texts((*self.cautions, *self.lesser_cautions))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The words of the `cautions`."""
        return texts(self.cautions)

    def named(self, name: str) -> "Book":
        return replace(self, name=name.strip() or self.name)

    # The policy

    def with_limits(self, limits: Iterable[LossLimit]) -> "Book":
        return self.with_policy(limits=tuple(limits))

    def with_stand_ins(self, rules: Iterable[StandIn]) -> "Book":
        """Take these rules in place of all that it has."""
        return self.with_policy(stand_ins=distinct(rules, self.series))

    def estimated(self, **changes: Any) -> "Book":
        """Change these fields of its estimation."""
        return self.with_policy(estimation=replace(self.estimation, **changes))

    def watching(self, names: Iterable[str]) -> "Book":
        """Model these series too, if the market has them, so that they can be shocked."""
        watched = tuple(dict.fromkeys((*self.policy.watched, *(name for name in names if name in self.series))))
        return self if watched == self.policy.watched else self.with_policy(watched=watched)

    def in_base(self, currency: str) -> "Book":
        """Count money in this currency.

        If the base was only assumed, this says what the amounts entered were in. Otherwise they are converted at the
        last exchange rate, so that the book stays the same, and prices without a currency stay in the old base.
        """
        base, _ = major(currency_code(currency))
        book = self.with_policy(base=base, assumed=False)
        if self.policy.assumed or base == self.base:
            return book.requantified(self) if self.entered == "quantity" else book
        unnamed = (factor for factor in self.series.values() if factor.is_price and not factor.currency)
        in_old_base = {factor.name: replace(factor, currency=self.base) for factor in unnamed}
        book = replace(book, market=self.market.with_kinds(in_old_base))
        rate = book._exchange_rate(self.base)
        limits = (replace(limit, amount=rate * limit.amount) if limit.in_money else limit for limit in self.limits)
        return replace(book, holdings=self.holdings.converted(base, rate)).with_limits(limits)

    def _exchange_rate(self, currency: str) -> float:
        """Price one unit of a `currency` in the base, on the book's last day."""
        cash = Position.of(f"One {currency}", "cash", 1, {"currency": currency})
        try:
            return self.with_holdings(positions=(*self.positions, cash)).snapshot.exchange_rate(currency)
        except NothingModelled:
            return self.with_holdings(positions=(cash,)).snapshot.exchange_rate(currency)

    def _with_assumed_base(self) -> "Book":
        """Count in the currency that most positions are in, unless the user has chosen."""
        if not self.policy.assumed:
            return self
        telling: Sequence[Position] = self.positions
        if self.holdings.is_list:
            prices = {name for name, factor in self.market.factors.items() if factor.is_price}
            telling = [position for position in self.positions if position.id in prices]
        return self.with_policy(base=likeliest_base(telling, self.series))

    # The holdings

    def holding(self, portfolio: Portfolio) -> "Book":
        """Hold the weights of a `portfolio`. Typed positions stay, and take only its currency and rebalancing."""
        book = self.with_policy(rebalance=portfolio.rebalance, label=portfolio.currency)
        if not self.holdings.is_list:
            return book
        return book._weighted(portfolio.weights, portfolio.value).with_holdings(groups=dict(portfolio.groups))

    def _weighted(self, weights: Mapping[str, float], value: float | None = None) -> "Book":
        return replace(self, holdings=self.holdings.weighted(weights, value))._with_assumed_base()

    def with_typed(self, positions: Sequence[Position]) -> "Book":
        """Hold these positions in place of all that is held."""
        require_positions("The book", len(positions))
        if not positions:
            raise StressboardError("A book needs a position.")
        if repeated := [name for name, count in Counter(position.id for position in positions).items() if count > 1]:
            raise StressboardError(f"More than one position is called {listed(repeated)}.")
        book = self.with_policy(rebalance=False) if self.holdings.is_list else self
        return replace(book, holdings=self.holdings.typed(tuple(positions)))._with_assumed_base()

    def as_typed(self, cash: bool = True) -> tuple[Position, ...]:
        """Give what is held as positions that stand alone, with `cash` for the rest of a list's net asset value."""
        if not self.holdings.is_list:
            return self.positions
        kind = "value" if self.indexed else "quantity"
        groupings = self.holdings.groupings.items()
        positions = [
            replace(share, groups={heading: groups[share.id] for heading, groups in groupings if share.id in groups})
            for share in shares(self.amounts(kind), kind)
        ]
        if cash and abs(self.holdings.cash) > 0.005:
            name = "Cash" if "Cash" not in self.series else "Other cash"
            positions.append(Position.of(name, "cash", self.holdings.cash, {"currency": self.base}))
        return tuple(positions)

    def with_amounts(
        self, kind: str, amounts: Mapping[str, float], value: float | None = None, cash: float | None = None
    ) -> "Book":
        """Hold a list of assets by "weight", "value" or "quantity", in place of all that is held.

        `value` is the net asset value. Without it, that is the positions' sum with any `cash`, or else their gross sum.
        """
        risky = [asset for asset in amounts if asset not in self.market.riskless]
        book = self._weighted(dict.fromkeys(risky, 1.0) or amounts).entering(kind)  # it has the base to price them in
        if kind == "weight":
            return book._weighted({asset: amounts[asset] for asset in risky}, value)
        if kind == "quantity":
            prices = book.last_prices(list(amounts))
            amounts = {asset: amount * prices[asset] for asset, amount in amounts.items()}
        if value is None and (cash is not None or len(risky) < len(amounts)):
            value = math.fsum(amounts.values()) + (cash or 0)
            if not value > 0:
                raise StressboardError(
                    f"With their cash, the positions add up to {value:,.0f}, so there is no net asset value to measure "
                    "losses against. Add the missing cash, or give the net asset value (--nav)."
                )
        sized = Portfolio.equal(list(amounts)).with_values({asset: amounts[asset] for asset in risky}, value)
        return book._weighted(sized.weights, sized.value)

    def with_positions(self, given: GivenPositions, value: float | None = None) -> "Book":
        """Hold what a file gives. A net asset value that was typed stays, unless the file gives its own."""
        caveats = tuple(Caution("holdings file", note) for note in given.notes)
        stated: dict[str, Any] = {"caveats": caveats, "origin": given.origin}
        if given.typed:
            book = self.with_typed(given.typed).with_holdings(value=None, value_typed=False, **stated)._as_listed()
            if value is None and self.holdings.value_typed and book.holdings.are_weights:
                value = self.holdings.value
            return book.with_value(value)
        if value is None and self.holdings.value_typed and given.cash is None:
            value = self.holdings.value
        book = self.with_amounts(given.kind, given.amounts, value, given.cash)
        return book.with_holdings(groups=given.groups, headings=given.headings, value_typed=value is not None, **stated)

    def _as_listed(self) -> "Book":
        """Take the currencies that the holdings file gives. Its values are converted if another base was chosen."""
        book, currency = self, self.holdings.origin.currency if self.holdings.origin else ""
        if currency and self.policy.assumed:
            book = book.with_policy(base=currency, assumed=False)
        if told := listed_currencies(book.positions, book.series, book.base, book.market.last_day):
            book = replace(book, market=book.market.with_kinds(told))
        if foreign := [name for name, factor in told.items() if factor.currency != book.base]:
            note = f"The prices of {listed(foreign)} are taken to be in the currencies that the holdings file gives."
            book = book.with_holdings(caveats=(*book.holdings.caveats, Caution("currency", note, tuple(foreign))))
        if currency in ("", book.base):
            return book
        return replace(book, holdings=book.holdings.converted(book.base, book._exchange_rate(currency)))

    def with_value(self, value: float | None) -> "Book":
        """Take the net asset value as the user gives it. Whatever was entered stays: the weights, or the money.

        With none, typed positions have their sum again.
        """
        if not self.holdings.is_list:
            if value is not None and not (math.isfinite(value) and value > 0):
                raise StressboardError(f"Net asset value must be a number above zero, not {value:g}.")
            return self.with_holdings(value=value, value_typed=value is not None)
        if value is None:
            return self.with_holdings(value_typed=False)
        kind = self.entered or "weight"
        return self.with_amounts(kind, self.amounts(kind), value).with_holdings(value_typed=True)

    def entering(self, kind: str) -> "Book":
        """Edit a list in this `kind` of amounts from now on."""
        return self.with_holdings(entered=kind) if self.holdings.is_list else self

    def edited(self, amounts: Mapping[str, float]) -> "Book":
        """Hold other amounts of the kind `entered`. What is sold becomes cash, and what is bought is paid from it.

        Only a net asset value that is no more than the gross sum grows with that.
        """
        kind, value = self.entered or "weight", self.holdings.nominal_value
        if kind != "weight" and self.holdings.value_is_gross:
            value = max(value, self.with_amounts(kind, amounts).holdings.nominal_value)
        return self.with_amounts(kind, amounts, value)

    def requantified(self, old: "Book") -> "Book":
        """Hold the `old` list's quantities of the assets that this one has, at this book's prices."""
        quantities = {
            asset: amount for asset, amount in old.amounts("quantity").items() if asset in self.holdings.weights
        }
        if old.holdings.value_typed:
            return self.with_amounts("quantity", quantities, old.holdings.value)
        cash = None if old.holdings.value_is_gross else old.holdings.cash
        return self.with_amounts("quantity", quantities, cash=cash)

    def _with_usual_positions(self) -> "Book":
        if assets := usual_assets(self.series):
            return self.with_amounts("weight", Portfolio.equal(assets).weights).entering("")
        bonds = self.holdings.typed(example_bonds(self.table, self.series))
        return replace(self, holdings=replace(bonds, entered=""))._with_assumed_base()

    def without_short_histories(self) -> "Book":
        """Hold equal weights in the assets of a list that share a year of days, if not all of them do."""
        if not self.holdings.is_list:
            return self
        kept = with_enough_days(self.market, list(self.holdings.weights), self.estimation.robust)
        dropped = [asset for asset in self.holdings.weights if asset not in kept]
        if not dropped:
            return self
        text = f"{listed(dropped)} share too few days with the others, so they start outside the book."
        caution = Caution("short history", text, size=len(dropped) / len(self.holdings.weights))
        return replace(self, market=self.market.remarking(caution))._weighted(Portfolio.equal(kept).weights)

    # The market

    def with_factors(self, factors: Mapping[str, Factor]) -> "Book":
        """Set these series' kinds. A series that turns out to be a rate or a spread is no longer held."""
        book = replace(self, market=self.market.with_kinds(factors))
        if not self.entered:
            return book._with_usual_positions()
        if not self.holdings.is_list:
            return book._with_assumed_base()
        weights = self.holdings.weights.items()
        book = book._weighted({asset: weight for asset, weight in weights if not book.series[asset].in_basis_points})
        return book.requantified(self) if self.entered == "quantity" else book

    def until(self, day: date) -> "Book":
        """Leave out the prices after this `day`."""
        book = replace(self, market=self.market.until(day))
        return book if self.entered or self.holdings.is_list else book._with_usual_positions()

    def fixed(self, what: Finding | Iterable[str]) -> "Book":
        """Fix one finding, or all of some kinds."""
        market = self.market.fixed(what, self.used)
        return self if market is self.market else replace(self, market=market)

    def can_use(self, market: Market) -> bool:
        """Tell whether a `market` has the prices for these positions. If they were never entered, just those."""
        needed = set(self.used) - set(self.drivers)
        return needed <= set(market.series) and bool(self.entered or set(self.series) == set(market.series))

    def on_market(self, market: Market) -> "Book":
        """Move to another `market`. Quantities stay, and so do weights and the kinds that were set."""
        if market.table is self.table:
            return self
        book = replace(self, market=replace(market, factors={**market.factors, **self.market.factors}))
        if not self.entered and not (self.holdings.is_list and set(book.series) == set(self.series)):
            return book._with_usual_positions().without_short_histories()
        if self.entered == "quantity":
            return book.entering("value") if market.indexed else book.requantified(self)
        quoted = tuple(position.id for position in self.positions if position.terms.keys() & {"price", "volatility"})
        is_said = any(caveat.kind == "old quotes" for caveat in self.holdings.caveats)
        if not quoted or is_said or market.last_day <= self.market.last_day:
            return book
        text = (
            f"The bonds' and options' own prices and volatilities are still those of {self.prices.last_date}. Upload "
            "newer positions to renew them."
        )
        return book.with_holdings(caveats=(*self.holdings.caveats, Caution("old quotes", text, quoted)))

    def succeeding(self, old: "Book", earlier: "Book | None" = None) -> "Book | None":
        """Put these prices under the `old` book's positions and limits, if they are newer or wider prices for it.

        They are merged into its own, or into those of `earlier`. If they are other series, they replace those.
        """
        before = (earlier or old).market
        covered = old.can_use(self.market)
        is_part = set(self.series) <= set(before.series) and self.table.index[0] > before.table.index[0]
        if not (covered or (is_part and old.can_use(before))):
            return None
        merged, differing = before.merged(self.market)
        if differing or not old.can_use(before):
            return old.on_market(self.market) if covered else None
        return old.on_market(merged)
