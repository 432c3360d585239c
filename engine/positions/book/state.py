"""What a book is, and what follows from that: the series that it needs, their history, and its priced positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from engine.market.calendars import unfit
from engine.market.checks import Finding
from engine.market.estimation import Estimation
from engine.market.factors import Factor, major
from engine.market.market import Market
from engine.market.prices import Prices
from engine.market.snapshot import Snapshot
from engine.market.traded import as_traded
from engine.positions.book.history import History, history_of
from engine.positions.book.holdings import Holdings, shares
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.policy import Policy
from engine.positions.book.sourcing import Sources, plain_sources, sources_for
from engine.positions.instruments.share import Share
from engine.positions.position import Position
from engine.positions.stand_ins.resolving import Resolved, resolved
from engine.positions.stand_ins.rules import StandIn
from engine.positions.valuation.coverage import coverage_of
from engine.positions.valuation.fund import Fund, priced
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import remembered


@dataclass(frozen=True, eq=False)
class BookState:
    name: str
    market: Market
    holdings: Holdings
    policy: Policy

    def with_market(self, **changes: Any) -> Self:
        return replace(self, market=replace(self.market, **changes))

    def with_holdings(self, **changes: Any) -> Self:
        return replace(self, holdings=replace(self.holdings, **changes))

    def with_policy(self, **changes: Any) -> Self:
        return replace(self, policy=replace(self.policy, **changes))

    @cached_property
    def resolved(self) -> Resolved:
        """The positions as they are modelled."""
        return _resolved(self.market, self.holdings, self.base, self.policy.stand_ins)

    @cached_property
    def history(self) -> History:
        return history_of(self.market, self._sources, self.estimation.robust)

    @cached_property
    def portfolio(self) -> Portfolio:
        """What is held, priced on the last day."""
        holdings = self.holdings
        stated: dict[str, Any] = {
            "rebalance": self.policy.rebalance,
            "currency": self.base or self.policy.label,
            "groups": holdings.groups_by_series,
        }
        if self._sources.are_plain:
            kinds = {name: self.market.factors[name] for name in self.used if name in self.market.factors}
            weights = dict.fromkeys(self.drivers, 0.0) | holdings.weights
            return Portfolio(weights, holdings.nominal_value, headings=holdings.groupings, kinds=kinds, **stated)
        fund = priced_in(self.resolved, self.history, self.base, holdings.value)
        if coverage_of(fund).not_modelled == 1:
            raise NothingModelled(self, [holding.position for holding in fund.holdings])
        return Portfolio(fund.weights_by_id, fund.value, fund=fund, headings=holdings.headings, **stated)

    @property
    def nameable(self) -> tuple[str, ...]:
        """What a scenario can shock by name: the factors, and the positions on stand-ins."""
        return (*self.assets, *self.resolved.proxies)

    @property
    def snapshot(self) -> Snapshot:
        """The market on the last day."""
        return _snapshot(self.resolved, self.history, self.base)

    @cached_property
    def _sources(self) -> Sources:
        watched = [self.series[name] for name in self.policy.watched if name in self.series]
        if all(map(self._is_plain, self.positions)) and all(factor.kind == "price" for factor in watched):
            return plain_sources(self.holdings.weights, self.series, self.policy.watched)
        types = {position.type for position in self.resolved.positions}
        if "other" in types and types <= {"other", "cash"}:
            raise NothingModelled(self, self.resolved.positions)
        return sources_for(self.resolved, self.series, self.base, self.policy.watched)

    def _is_plain(self, position: Position) -> bool:
        """Tell whether its P&L is just its weight times the move of the series that it is named after."""
        share = position.instrument
        is_own_series = isinstance(share, Share) and share.underlying == position.id and not position.listing
        is_bare_weight = position.sized_by == "weight" and position.stated_value is None
        return is_own_series and is_bare_weight and not self._needs_pricing(position.id)

    def _needs_pricing(self, asset: str) -> bool:
        factor = self.market.factors.get(asset)
        if factor is None:
            return False
        currency, _ = major(factor.currency[3:] if factor.kind == "fx" else factor.currency)
        return factor.is_signed or (self.base != "" and currency not in ("", self.base))

    def last_prices(self, assets: Sequence[str]) -> dict[str, float]:
        """Price these assets in base money, on the last day that they share."""
        if indexed := [asset for asset in assets if asset in self.indexed]:
            raise StressboardError(
                f"{listed(indexed)} came as returns, so quantities have no price. Give values or weights."
            )
        if any(map(self._needs_pricing, assets)):
            units = self.with_holdings(positions=shares(dict.fromkeys(assets, 1.0), "quantity")).with_policy(watched=())
            snapshot = units.snapshot
            return {unit.id: unit.instrument.size(snapshot) for unit in units.positions}
        table = as_traded(self.table[list(assets)], self.market.traded)
        shared = table.where(table > 0).dropna()
        if shared.empty:
            raise StressboardError(f"{listed(assets)} have no day with a price in common.")
        return {asset: price * major(self.series[asset].currency)[1] for asset, price in shared.iloc[-1].items()}

    def amounts(self, kind: str) -> dict[str, float]:
        """Give the positions of a list by "weight", "value" or "quantity"."""
        weights = self.holdings.weights
        if kind == "weight":
            return dict(weights)
        assets = [asset for asset in self.table.columns if asset in weights]
        prices = self.last_prices(assets) if kind == "quantity" else dict.fromkeys(assets, 1.0)
        return {asset: weight * self.holdings.nominal_value / prices[asset] for asset, weight in weights.items()}

    # The rest only gives short names to what its parts have. Programs rely on many of them.

    @property
    def table(self) -> pd.DataFrame:
        return self.market.table

    @property
    def table_digest(self) -> str:
        return self.market.digest

    @property
    def series(self) -> dict[str, Factor]:
        return self.market.series

    @property
    def source(self) -> str:
        return self.market.source

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(caution.text for caution in self.market.remarks)

    @property
    def indexed(self) -> tuple[str, ...]:
        return self.market.indexed

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.holdings.positions

    @property
    def entered(self) -> str:
        return self.holdings.entered

    @property
    def base(self) -> str:
        return self.policy.base

    @property
    def limits(self) -> tuple[LossLimit, ...]:
        return self.policy.limits

    @property
    def estimation(self) -> Estimation:
        return self.policy.estimation

    @property
    def used(self) -> tuple[str, ...]:
        return self.history.used

    @property
    def assets(self) -> tuple[str, ...]:
        return self.history.assets

    @property
    def drivers(self) -> tuple[str, ...]:
        return self.history.drivers

    @property
    def prices(self) -> Prices:
        return self.history.prices

    @property
    def findings(self) -> list[Finding]:
        return self.history.findings

    @property
    def alignment(self) -> str:
        return self.history.alignment


class NothingModelled(StressboardError):
    """No position of the `book` has prices or a stand-in."""

    def __init__(self, book: BookState, positions: Sequence[Position]) -> None:
        self.book = book
        first = next(position for position in positions if not position.instrument.is_modelled)
        super().__init__(
            f'No position can be modelled yet. For "{first.id}", {first.terms.get("reason", "that was asked for")}. '
            "Add their prices, or give them stand-ins on the Portfolio page or with --stand-ins."
        )


@remembered(size=lambda resolution: 2000 * len(resolution.positions))
def _resolved(market: Market, holdings: Holdings, base: str, stand_ins: tuple[StandIn, ...]) -> Resolved:
    listed_shares = (position.instrument for position in holdings.positions if position.listing)
    named = {share.underlying for share in listed_shares if isinstance(share, Share)}
    factors = [factor for name, factor in market.series.items() if name in named and factor.kind == "price"]
    unusable = unfit(market.table[[factor.name for factor in factors]], factors) if factors else {}
    return resolved(holdings.positions, market.series, base, stand_ins, market.last_day, unusable)


@remembered(size=lambda snapshot: 500 * len(snapshot.factors))
def _snapshot(positions: Resolved, history: History, base: str) -> Snapshot:
    pairs = {name: factor.currency for name, factor in history.market.series.items() if factor.kind == "fx"}
    return replace(Snapshot.of(history.prices, base, pairs), proxies=positions.proxies)


@remembered(size=lambda fund: 3000 * len(fund.holdings))
def priced_in(positions: Resolved, history: History, base: str, value: float | None) -> Fund:
    """Price these `positions` on the last day of a `history`."""
    return priced(positions, _snapshot(positions, history, base), value)
