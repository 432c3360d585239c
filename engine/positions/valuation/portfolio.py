"""What is held."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType

from engine.market.factors import Factor
from engine.market.selectors import Selection
from engine.positions.instruments.exposure import OptionExposure
from engine.positions.valuation.coverage import Coverage, coverage_of
from engine.positions.valuation.fund import DEFAULT_VALUE, Fund, Holding
from engine.positions.valuation.fund_valuer import fund_valuer
from engine.positions.valuation.linear import LinearValuer
from engine.positions.valuation.selecting import selection_of
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Floats, frozen
from engine.runtime.errors import StressboardError, suggest

MOST_LEVERAGE = 100.0


@dataclass(frozen=True)
class Portfolio:
    """What is held.

    Args:
        weights: By asset, a fraction of net asset value. Negative is short, and what is left of 1 is cash.
        value: Net asset value, in money.
        rebalance: Whether the weights are restored every day. Otherwise the positions are held.
        currency: The name that money is shown under.
        groups: By asset, a sector or the like.
        fund: A book sets this if it holds more than prices in one currency. The weights are then its positions', by id.
        headings: More groupings like `groups`, by their heading. A scenario's selectors reach all of them.
        kinds: By asset, its kind and class, if it is not a share. A book sets this.

    >>> portfolio = Portfolio({"S&P 500": 0.6, "Yen": -0.1}, value=5e6, currency="USD")
    >>> portfolio.values
    {'S&P 500': 3000000.0, 'Yen': -500000.0}
    """

    weights: Mapping[str, float]
    value: float = DEFAULT_VALUE
    rebalance: bool = True
    currency: str = ""
    groups: Mapping[str, str] = field(default_factory=dict)
    fund: Fund | None = None
    headings: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    kinds: Mapping[str, Factor] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        weights = {asset: float(weight) for asset, weight in self.weights.items()}
        object.__setattr__(self, "weights", MappingProxyType(weights))
        object.__setattr__(self, "groups", MappingProxyType(dict(self.groups)))
        for asset, weight in self.weights.items():
            if not abs(weight) <= MOST_LEVERAGE:
                raise StressboardError(
                    f"The weight of {asset} is {weight:g} times net asset value; the limit is {MOST_LEVERAGE:g}."
                )
        if not self.can_rebalance:
            object.__setattr__(self, "rebalance", False)
        if not (self.fund or any(self.weights.values())):
            raise StressboardError("Every weight is zero. Give at least one asset a weight.")
        if not (math.isfinite(self.value) and self.value > 0):
            raise StressboardError(f"Net asset value must be a number above zero, not {self.value:g}.")

    @classmethod
    def equal(cls, assets: Sequence[str]) -> "Portfolio":
        """Make a fully invested portfolio with the same weight in each asset."""
        return cls(dict.fromkeys(assets, 1 / len(assets)))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        fields = dict(self.weights), self.value, self.rebalance, self.currency, dict(self.groups), self.fund
        headings = {heading: dict(groups) for heading, groups in self.headings.items()}
        return Portfolio, (*fields, headings, dict(self.kinds))

    def with_values(self, values: Mapping[str, float], value: float | None = None) -> "Portfolio":
        """Hold these positions in money. Net asset value is their gross exposure, unless it is given."""
        total = math.fsum(map(abs, values.values())) if value is None else value
        if not total > 0:
            raise StressboardError(
                "Every position is zero." if value is None else "Net asset value must be above zero."
            )
        return replace(self, weights={asset: amount / total for asset, amount in values.items()}, value=total)

    @property
    def values(self) -> dict[str, float]:
        """The positions in money."""
        return {asset: weight * self.value for asset, weight in self.weights.items()}

    @property
    def members(self) -> dict[str, list[str]]:
        """The assets held in each group."""
        held = [asset for asset in self.exposures if asset in self.groups]
        groups = sorted({self.groups[asset] for asset in held})
        return {group: [asset for asset in held if self.groups[asset] == group] for group in groups}

    @cached_property
    def exposures(self) -> Mapping[str, float]:
        """By factor, the P&L for each unit of its move while that is small. Without a fund, those are the weights."""
        if not self.fund:
            return self.weights
        valuer = self.valuer(list(self.fund.market.by_name))
        return dict(zip(valuer.factors, valuer.exposures.tolist(), strict=True))

    @property
    def net_exposure(self) -> float:
        return math.fsum(self.weights.values())

    @property
    def gross_exposure(self) -> float:
        return math.fsum(map(abs, self.weights.values()))

    def largest(self, count: int, among: Sequence[str] | None = None) -> list[str]:
        """List the assets with the largest weights, long or short, in the portfolio's own order.

        A fund's factors have no common unit, so there it is those whose usual day moves it most.
        """
        sizes = {asset: abs(exposure) for asset, exposure in self.exposures.items()}
        if self.fund:
            for asset, (_, long_run) in self.fund.market.variances.items():
                sizes[asset] *= math.sqrt(long_run)
        top = set(sorted(among or sizes, key=lambda asset: -sizes[asset])[:count])
        return [asset for asset in sizes if asset in top]

    def weights_for(self, assets: Sequence[str]) -> Floats:
        """Return the `exposures` in the order of `assets`, with zero for those not held."""
        for asset in self.exposures:
            if asset not in assets:
                raise StressboardError(f'The portfolio holds "{asset}", which has no prices. {suggest(asset, assets)}')
        return frozen([self.exposures.get(asset, 0.0) for asset in assets])

    @property
    def holdings(self) -> tuple[Holding, ...]:
        """The positions that had to be priced. Plain weights need no pricing."""
        return self.fund.holdings if self.fund else ()

    @property
    def options(self) -> list[OptionExposure]:
        return self.fund.options if self.fund else []

    @property
    def option_count(self) -> int:
        return len(self.options)

    @cached_property
    def curves(self) -> tuple[str, ...]:
        """The currencies whose curves are modelled."""
        factors = self.fund.market.factors if self.fund else ()
        return tuple(dict.fromkeys(factor.currency for factor in factors if factor.is_rate))

    @property
    def credits(self) -> tuple[str, ...]:
        """The bonds' spread series and labels."""
        return self.fund.credits if self.fund else ()

    @cached_property
    def volatilities(self) -> tuple[str, ...]:
        """What an implied-volatility shock can name: the options' series, and their underlyings."""
        series = [option.implied for option in self.options if option.implied]
        return tuple(dict.fromkeys([*series, *(option.underlying for option in self.options)]))

    @property
    def can_rebalance(self) -> bool:
        return self.fund is None or self.fund.can_rebalance

    def ids_where(self, test: Callable[[Holding], object]) -> set[str]:
        return {holding.position.id for holding in self.holdings if test(holding)}

    def expires_within(self, days: int) -> bool:
        """Tell whether an option or a forward expires within so many trading days."""
        fund = self.fund
        return fund is not None and any(contract.expiry < fund.market.date_of(days) for contract in fund.contracts)

    def without(self, ids: Collection[str]) -> "Portfolio":
        """Turn these positions into cash."""
        holdings = tuple(replace(held, quantity=0.0) if held.position.id in ids else held for held in self.holdings)
        weights = {name: 0.0 if name in ids else weight for name, weight in self.weights.items()}
        return replace(self, weights=weights, fund=self.fund and replace(self.fund, holdings=holdings))

    @property
    def linear(self) -> bool:
        """Whether each position is one factor, so that its P&L is its weight times that factor's move."""
        return self.fund is None

    @property
    def coverage(self) -> Coverage | None:
        """How much is modelled on what, or None if every position is modelled on its own history."""
        coverage = coverage_of(self.fund) if self.fund else None
        return None if coverage is None or coverage.is_whole else coverage

    @property
    def key(self) -> Hashable:
        """All that its P&L depends on, as a fraction of value."""
        return self.fund.digest if self.fund else tuple(self.weights.items()), self.rebalance

    def selection(self, factors: Sequence[str]) -> Selection:
        """Return what a scenario's selectors reach, on a model of these factors."""
        known, names = self._selections, tuple(factors)
        if names not in known:
            market, groupings = self.fund.market if self.fund else None, [self.groups, *self.headings.values()]
            kinds = market.factors if market else [self.kinds.get(name) or Factor(name) for name in names]
            known[names] = selection_of(kinds, market.base if market else self.currency, groupings, self.fund)
        return known[names]

    @cached_property
    def _selections(self) -> dict[tuple[str, ...], Selection]:
        return {}

    def valuer(self, factors: Sequence[str]) -> Valuer:
        """Return the valuer that turns these factors' moves into this portfolio's P&L."""
        if self.fund:
            return fund_valuer(self.fund, factors, bool(self.rebalance))
        return LinearValuer(tuple(factors), self.weights_for(factors), bool(self.rebalance))


def holding(rebalanced: bool) -> str:
    """Say how a book is run over the horizon, which decides what each asset can cost."""
    return "weights rebalanced daily" if rebalanced else "positions held"
