"""What a book is, and all that follows from it: its factors, prices, priced portfolio and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.market.calendars import unfit
from engine.market.checks import Finding, check_prices, require_usable
from engine.market.estimation import Estimation
from engine.market.factors import Factor, major
from engine.market.pegs import Peg, find_pegs
from engine.market.prices import Prices
from engine.market.snapshot import Snapshot
from engine.market.traded import Steps, as_traded
from engine.positions.book import aligning
from engine.positions.book import notes as book_notes
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.sourcing import Quotes, Sources, quotes_from, shares, sources_for
from engine.positions.instruments.share import Share
from engine.positions.listing import Origin
from engine.positions.position import Position
from engine.positions.stand_ins.resolving import Resolved, resolved
from engine.positions.stand_ins.rules import StandIn
from engine.positions.valuation.coverage import Coverage, coverage_of
from engine.positions.valuation.fund import priced
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import fingerprint
from engine.runtime.errors import StressboardError, listed


@dataclass(frozen=True, eq=False)
class BookState:
    """`table` has dates as its index and may have gaps and unused columns. Only the series that the positions need are
    aligned and modelled, so one that is left out costs no history.

    `held` is the portfolio as it was entered. If there are typed `positions`, they take the place of its weights.
    `factors` are the kinds of the series that are not plain prices. Money is counted in `base`, which may have been
    `assumed`. `watched` series are modelled beside those that the positions need, and `stand_ins` serve the positions
    that have none. `origin` is the holdings file, if they came from one, and `headings` its columns of text by asset,
    where there are no typed positions to carry them.

    `remarks` say how the files were read and fixed. `indexed` assets came as returns, so they have no real price, and
    those in `traded` as adjusted closes.
    `entered` is the kind of amounts that the user gave the positions in, if any. `estimation` says how its model is
    fitted. `caveats` say what became of the positions file's rows, and `value_typed` that the user gave the net asset
    value, which then stays.
    """

    name: str
    table: pd.DataFrame
    held: Portfolio
    source: str = ""
    remarks: tuple[str, ...] = ()
    indexed: tuple[str, ...] = ()
    limits: tuple[LossLimit, ...] = ()
    entered: str = ""
    estimation: Estimation = field(default_factory=Estimation)
    caveats: tuple[str, ...] = ()
    value_typed: bool = False
    factors: Mapping[str, Factor] = field(default_factory=dict)
    base: str = ""
    assumed: bool = True
    positions: tuple[Position, ...] = ()
    watched: tuple[str, ...] = ()
    traded: Mapping[str, Steps] = field(default_factory=dict)
    stand_ins: tuple[StandIn, ...] = ()
    origin: Origin | None = None
    headings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @property
    def columns_of_groups(self) -> dict[str, Mapping[str, str]]:
        """By heading, each position's group. The portfolio's own groups take their column's heading, if known."""
        if self.positions:
            columns: dict[str, dict[str, str]] = {}
            for one in self.positions:
                for heading, group in one.groups.items():
                    columns.setdefault(heading, {})[one.id] = group
            return dict(columns)
        own = next((heading for heading, groups in self.headings.items() if groups == self.held.groups), "group")
        return {**({own: self.held.groups} if self.held.groups else {}), **self.headings}

    @cached_property
    def series(self) -> dict[str, Factor]:
        """Every column of the table, with its kind."""
        return {name: self.factors.get(name) or Factor(name) for name in self.table.columns}

    @cached_property
    def is_fund(self) -> bool:
        """Whether it holds more than prices in one currency, and so needs pricing."""
        watches_more = any(self.series[name].kind != "price" for name in self.watched if name in self.series)
        return bool(self.positions) or watches_more or any(map(self._needs_pricing, self.held.weights))

    @cached_property
    def used(self) -> tuple[str, ...]:
        """The table's series that the positions need, and those that are watched."""
        if self.is_fund:
            return tuple(factor.name for factor in self._sources.used)
        self.held.weights_for(list(self.table.columns))
        return tuple(asset for asset in self.table.columns if asset in self.held.weights or asset in self.watched)

    @cached_property
    def assets(self) -> tuple[str, ...]:
        """The factors that are modelled."""
        return tuple(self.quotes.table.columns) if self.is_fund else self.used

    @property
    def nameable(self) -> tuple[str, ...]:
        """What a scenario can shock by name: the factors, and the positions on stand-ins."""
        return (*self.assets, *self.resolved.proxies) if self.positions else self.assets

    @cached_property
    def quotes(self) -> Quotes:
        """The factors before they are aligned. To a book that is no fund, all are plain prices."""
        table = self.table[list(self.used)]
        unsigned = [name for name in self.used if not self.series[name].is_signed]
        if table.index.has_duplicates or (table[unsigned] <= 0).any(axis=None):
            require_usable(self.findings)
            table = table.groupby(level=0).last()
        if not self.is_fund:
            return Quotes(table, ())
        return quotes_from(as_traded(table, self.traded, self._sources.drivers), self._sources)

    @cached_property
    def portfolio(self) -> Portfolio:
        """What is held, priced on the last day."""
        held = replace(self.held, currency=self.base) if self.base else self.held
        if not self.positions:
            held = replace(
                held,
                headings=self.headings,
                kinds={name: self.factors[name] for name in self.used if name in self.factors},
            )
        if not self.is_fund:
            return (
                replace(held, weights=dict.fromkeys(self.drivers, 0.0) | dict(held.weights)) if self.drivers else held
            )
        value = held.value if self.value_typed or not self.positions else None
        fund = priced(self.resolved, self._market, value)
        if "other" in {one.position.type for one in fund.holdings} and coverage_of(fund).not_modelled == 1:
            raise NothingModelled(self, [one.position for one in fund.holdings])
        weights = dict(zip(fund.ids, fund.weights.tolist(), strict=True))
        groups = _groups_of(self.positions) if self.positions else held.groups
        return replace(held, weights=weights, value=fund.value, groups=groups, fund=fund)

    @property
    def _positions(self) -> Sequence[Position]:
        return self.positions or shares(self.held.weights, "weight")

    @cached_property
    def resolved(self) -> Resolved:
        """The positions as they are modelled."""
        named = {
            one.instrument.underlying for one in self.positions if one.listing and isinstance(one.instrument, Share)
        }
        own = [factor for name, factor in self.series.items() if name in named and factor.kind == "price"]
        unusable = unfit(self.table[[factor.name for factor in own]], own) if own else {}
        return resolved(self._positions, self.series, self.base, self.stand_ins, self.table.index[-1].date(), unusable)

    @property
    def coverage(self) -> Coverage | None:
        """Nothing if every position is modelled on its own history."""
        found = coverage_of(self.portfolio.fund) if self.portfolio.fund else None
        return None if found is None or found.is_whole else found

    @property
    def _market(self) -> Snapshot:
        pairs = {name: factor.currency for name, factor in self.series.items() if factor.kind == "fx"}
        return replace(Snapshot.of(self.prices, self.base, pairs), proxies=self.resolved.proxies)

    @cached_property
    def _sources(self) -> Sources:
        types = {position.type for position in self.resolved.positions}
        if "other" in types and types <= {"other", "cash"}:
            raise NothingModelled(self, self.resolved.positions)
        return sources_for(self.resolved, self.series, self.base, self.watched)

    def _needs_pricing(self, asset: str) -> bool:
        factor = self.factors.get(asset)
        if factor is None:
            return False
        currency, _ = major(factor.currency[3:] if factor.kind == "fx" else factor.currency)
        return factor.is_signed or (self.base != "" and currency not in ("", self.base))

    @cached_property
    def table_digest(self) -> str:
        return table_digest(self.table)

    @cached_property
    def findings(self) -> list[Finding]:
        """The data check of the series in use."""
        return check_prices(self.table[list(self.used)], self.factors)

    @cached_property
    def prices(self) -> Prices:
        return aligning.aligned(self)

    @cached_property
    def drivers(self) -> tuple[str, ...]:
        """The factors that are modelled only so that they can be shocked."""
        idle = self._sources.drivers if self.is_fund else set(self.watched) - set(self.held.weights)
        return tuple(name for name in self.assets if name in idle)

    @cached_property
    def riskless(self) -> tuple[str, ...]:
        """The series that are constant or only accrue interest. Whatever is held in them is cash."""
        table = self.table[[name for name, factor in self.series.items() if factor.kind == "price"]]
        moves = np.log(table.where(table > 0)).diff()
        accruing = (moves.min() >= 0) & (moves.max() < 0.002)
        still = ((moves.max() - moves.min() < 1e-9) | accruing) & (moves.count() >= 20)
        return () if still.all() else tuple(table.columns[still])

    @cached_property
    def alignment(self) -> str:
        """What aligning the calendars cost, or nothing."""
        return aligning.alignment(self)

    @cached_property
    def pegs(self) -> list[Peg]:
        return find_pegs(self.prices)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """All that a user should know about the data."""
        return book_notes.notes(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The notes that change the figures, and so belong beside them."""
        return book_notes.warnings(self)

    def last_prices(self, assets: Sequence[str]) -> dict[str, float]:
        """In base money, on the last day that these assets share."""
        if indexed := [asset for asset in assets if asset in self.indexed]:
            raise StressboardError(
                f"{listed(indexed)} came as returns, so quantities have no price. Give values or weights."
            )
        if any(map(self._needs_pricing, assets)):
            units = replace(
                self, watched=(), positions=tuple(shares(dict.fromkeys(assets, 1.0), "quantity")), value_typed=True
            )
            market = units._market
            return {one.id: one.instrument.size(market) for one in units.positions}
        table = as_traded(self.table[list(assets)], self.traded)
        shared = table.where(table > 0).dropna()
        if shared.empty:
            raise StressboardError(f"{listed(assets)} have no day with a price in common.")
        return {asset: price * major(self.series[asset].currency)[1] for asset, price in shared.iloc[-1].items()}

    def amounts(self, kind: str) -> dict[str, float]:
        """The assets held, by "weight", "value" or "quantity"."""
        if kind == "weight":
            return dict(self.held.weights)
        assets = [asset for asset in self.table.columns if asset in self.held.weights]
        prices = self.last_prices(assets) if kind == "quantity" else dict.fromkeys(assets, 1.0)
        return {asset: value / prices[asset] for asset, value in self.held.values.items()}


class NothingModelled(StressboardError):
    """No position of the `book` has prices or a stand-in."""

    def __init__(self, book: BookState, positions: Sequence[Position]) -> None:
        self.book = book
        first = next(one for one in positions if one.type == "other")
        super().__init__(
            f'No position can be modelled yet. For "{first.id}", {first.terms.get("reason", "that was asked for")}. '
            "Add their prices, or give them stand-ins on the Portfolio page or with --stand-ins."
        )


def _groups_of(positions: Sequence[Position]) -> dict[str, str]:
    """By series: the first grouping of the shares in it."""
    grouped = [position for position in positions if position.groups and position.type == "share"]
    return {position.terms["underlying"]: next(iter(position.groups.values())) for position in grouped}


def table_digest(table: pd.DataFrame) -> str:
    """A hash of the names, dates and prices."""
    days = table.index.to_numpy().astype("datetime64[D]")
    return fingerprint(np.array(list(table.columns)), days, table.to_numpy(dtype=float))
