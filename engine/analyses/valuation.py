"""What each position is worth, its usual sensitivities, and what a scenario's shocks alone do to it."""

import math
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from engine.market.cautions import texts
from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.market.snapshot import Snapshot
from engine.models.core import estimate
from engine.positions.instruments.exposure import Sensitivities
from engine.positions.valuation.coverage import Covered, coverage_of
from engine.positions.valuation.fund import Fund, Holding
from engine.positions.valuation.fund_valuer import FundValuer, fund_valuer
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.scenarios.first_day import given_moves
from engine.scenarios.schema import PriceShocks, Scenario
from engine.scenarios.shocks import factor_shocks, shifts_of
from engine.scenarios.stressed import apply_scenario
from engine.simulation.fund_notes import offset_caution
from engine.simulation.run import resolved


@dataclass(frozen=True)
class Valued(Sensitivities):
    """A position's value, unsigned `notional` and sensitivities, in base money.

    `dv01` is the gain if the curves fall by a basis point. `modelled` says how, if not on its own history.
    """

    id: str
    type: str
    currency: str
    quantity: float | None
    value: float
    stated_value: float | None = None
    differs: bool = False
    notional: float = 0.0
    issuer: str = ""
    dv01: float | None = None
    dv01_by_tenor: dict[str, float] = field(default_factory=dict)
    name: str | None = None
    modelled: str | None = None


@dataclass(frozen=True, eq=False)
class Valuation:
    """`currencies` are the net exposure to each but the base, in base money.

    Under a scenario, `pnl` is by position, and `notes` qualify it.
    """

    as_of: date
    base: str
    nav: float
    positions: tuple[Valued, ...]
    currencies: dict[str, float]
    pnl: dict[str, float] | None = None
    notes: tuple[str, ...] = ()

    def dv01_at(self, tenor: str) -> float:
        """Return the book's gain if the zero rate of this series falls by a basis point."""
        return math.fsum(position.dv01_by_tenor.get(tenor, 0.0) for position in self.positions)


def valuation(prices: Prices, portfolio: Portfolio) -> Valuation:
    if portfolio.fund:
        return _of_fund(portfolio.fund, prices.assets)
    money, currency = portfolio.values, portfolio.currency
    held = [asset for asset in prices.assets if asset in money]
    positions = (Valued(asset, "share", currency, None, money[asset], delta_value=money[asset]) for asset in held)
    return Valuation(prices.last_date, currency, portfolio.value, tuple(positions), {})


def shocked_valuation(
    prices: Prices, portfolio: Portfolio, scenario: Scenario, estimation: Estimation, progress: Progress = silent
) -> Valuation:
    """Apply the shocks at once, with no time passing. A model is fitted only if some factor follows the others."""
    scenario = resolved(scenario, prices, portfolio).run
    scenario.require_assets(prices.assets)
    section = factor_shocks(scenario, prices) or PriceShocks()
    shocked, moves = given_moves(section, prices.assets, prices.changes[-1])
    notes: tuple[str, ...] = ()
    if shocked.any() and not shocked.all() and section.others != "flat":
        stressed = apply_scenario(estimate(prices, estimation, progress), scenario, progress)
        moves = stressed.first_day.returns
        notes = texts(
            [*offset_caution(scenario, stressed, portfolio.valuer(prices.assets), prices), *stressed.cautions]
        )
    valuer = portfolio.valuer(prices.assets).shifted(shifts_of(scenario).landing(prices.assets, moves))
    pnl = valuer.by_position(moves) * portfolio.value
    return replace(
        valuation(prices, portfolio), pnl=dict(zip(valuer.positions, pnl.tolist(), strict=True)), notes=notes
    )


@remembered(key=lambda fund, factors: fund.digest, size=lambda valuation: 2000 * len(valuation.positions))
def _of_fund(fund: Fund, factors: tuple[str, ...]) -> Valuation:
    valuer, market = fund_valuer(fund, factors, False), fund.market
    figures = zip(fund.holdings, coverage_of(fund).positions, _dv01_by_tenor(valuer), strict=True)
    positions = [_valued(holding, covered, dv01, market) for holding, covered, dv01 in figures]
    exposures = dict(zip(factors, valuer.exposures * fund.value, strict=True))
    return Valuation(market.as_of, market.base, fund.value, tuple(positions), _by_currency(market, exposures))


def _dv01_by_tenor(valuer: FundValuer) -> list[dict[str, float]]:
    """Return each position's gain from a fall of one basis point in each zero rate that moves it.

    The valuer reprices the legs, so this is what a scenario with that shock gives.
    """
    fund = valuer.fund
    tenors = [name for name in valuer.factors if fund.market.by_name[name].is_rate]
    if not tenors:
        return [{} for _ in fund.holdings]
    bumps = 1e-4 * np.array([[name == tenor for name in valuer.factors] for tenor in tenors])
    gains = (valuer.by_position(np.expm1(-bumps)) - valuer.by_position(np.expm1(bumps))) * fund.value / 2
    return [
        {tenor: gain for tenor, gain in zip(tenors, by_tenor, strict=True) if abs(gain) > 1e-4}
        for by_tenor in gains.T.tolist()
    ]


def _valued(holding: Holding, covered: Covered, dv01_by_tenor: dict[str, float], market: Snapshot) -> Valued:
    position, proxy = holding.position, market.proxies.get(holding.exposure.underlying)
    has_quantity = position.instrument.is_modelled and not (proxy and not proxy.spot)
    how = f"not at all: {covered.how}".removesuffix(": ") if covered.basis == "none" else covered.how
    return Valued(
        position.id,
        position.type,
        holding.currency,
        holding.quantity if has_quantity else None,
        holding.value,
        position.stated_value,
        holding.differs,
        notional=covered.exposure,
        issuer=holding.exposure.issuer,
        dv01=sum(dv01_by_tenor.values()) if dv01_by_tenor else None,
        dv01_by_tenor=dv01_by_tenor,
        name=(position.listing and position.listing.name) or None,
        modelled=how or None,
        **vars(holding.sensitivities(market)),
    )


def _by_currency(market: Snapshot, exposures: dict[str, float]) -> dict[str, float]:
    """Net each currency's exposure: its pair's, less that of the currencies which are reached through that pair."""
    through = {route: route[-1][1] * exposures[route[-1][0]] for route in market.routes.values() if route}
    return {
        currency: float(through[route] - sum(amount for other, amount in through.items() if other[:-1] == route))
        for currency, route in market.routes.items()
        if route
    }
