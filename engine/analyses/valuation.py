"""What each position is worth, its usual sensitivities, and what a scenario's shocks alone do to it."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.market.snapshot import Snapshot
from engine.models.core import estimate
from engine.positions.legs import Contract, Flows, Units, worth
from engine.positions.valuation.coverage import coverage_of
from engine.positions.valuation.fund import Fund, Holding
from engine.positions.valuation.fund_valuer import fund_valuer
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.compute import Progress, silent
from engine.runtime.memory import remembered
from engine.scenarios.first_day import given_moves
from engine.scenarios.schema import PriceShocks, Scenario
from engine.scenarios.shocks import factor_shocks, shifts_of
from engine.scenarios.stressed import apply_scenario
from engine.simulation.fund_notes import offset_caution
from engine.simulation.run import resolved

_STEP = 0.005


@dataclass(frozen=True)
class Valued:
    """Money is in the base currency, and what a position does not have is `None`.

    `delta` is for one unit of the underlying, and `delta_value` the position in the underlying that moves alike.
    `gamma_value` is what a rise of 1% adds to that, and `vega` the gain from one volatility point. `dv01` and
    `spread_dv01` are the gains if the curves, or the credit's spread, fall by a basis point. `modelled` says how, if
    not on its own history.
    """

    id: str
    type: str
    currency: str
    quantity: float | None
    value: float
    stated_value: float | None = None
    differs: bool = False
    delta: float | None = None
    gamma: float | None = None
    delta_value: float | None = None
    gamma_value: float | None = None
    vega: float | None = None
    volatility: float | None = None
    yield_: float | None = None
    duration: float | None = None
    dv01: float | None = None
    spread_dv01: float | None = None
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
    """The shocks at once, with no time passing. A model is fitted only if some factor is to follow the others."""
    scenario = resolved(scenario, prices, portfolio).run
    scenario.require_assets(prices.assets)
    section = factor_shocks(scenario, prices) or PriceShocks()
    shocked, moves = given_moves(section, prices.assets, prices.changes[-1])
    notes: tuple[str, ...] = ()
    if shocked.any() and not shocked.all() and section.others != "flat":
        stressed = apply_scenario(estimate(prices, estimation, progress), scenario, progress)
        moves = stressed.first_day.returns
        notes = (*offset_caution(scenario, stressed, portfolio.valuer(prices.assets), prices), *stressed.notes)
    valuer = portfolio.valuer(prices.assets).shifted(shifts_of(scenario).landing(prices.assets, moves))
    pnl = valuer.by_position(moves) * portfolio.value
    return replace(
        valuation(prices, portfolio), pnl=dict(zip(valuer.positions, pnl.tolist(), strict=True)), notes=notes
    )


@remembered(key=lambda fund, factors: fund.digest, size=lambda found: 2000 * len(found.positions))
def _of_fund(fund: Fund, factors: tuple[str, ...]) -> Valuation:
    valuer, market = fund_valuer(fund, factors, False), fund.market
    tenors = [column for column, name in enumerate(factors) if market.by_name[name].is_rate]
    bumps = np.eye(len(factors))[tenors] * 1e-4
    by_tenor = np.zeros((0, len(fund.holdings)))
    if tenors:
        by_tenor = (valuer.by_position(np.expm1(-bumps)) - valuer.by_position(np.expm1(bumps))) * fund.value / 2
    positions = []
    for holding, own, covered in zip(fund.holdings, by_tenor.T, coverage_of(fund).positions, strict=True):
        dv01 = {factors[column]: float(x) for column, x in zip(tenors, own, strict=True) if abs(x) > 1e-4}
        how = f"not at all: {covered.how}".removesuffix(": ") if covered.basis == "none" else covered.how
        total = sum(dv01.values()) if dv01 else None
        positions.append(replace(_valued(holding, market), dv01=total, dv01_by_tenor=dv01, modelled=how or None))
    exposures = dict(zip(factors, valuer.exposures * fund.value, strict=True))
    return Valuation(market.as_of, market.base, fund.value, tuple(positions), _by_currency(market, exposures))


def _valued(holding: Holding, market: Snapshot) -> Valued:
    position, quantity, leg = holding.position, holding.quantity, holding.legs[0]
    found = Valued(
        position.id, position.type, leg.currency, quantity, holding.value, position.stated_value, holding.differs
    )
    if position.listing:
        found = replace(found, name=position.listing.name or None, currency=position.listing.currency or leg.currency)
    proxy = market.proxies.get(getattr(position.instrument, "underlying", ""))
    if position.type == "other" or (proxy and not proxy.spot):
        found = replace(found, quantity=None)
    if isinstance(leg, Units):
        return replace(found, delta_value=quantity * worth(leg, market))
    if isinstance(leg, Contract):
        return _with_greeks(found, leg, quantity, market)
    if isinstance(leg, Flows) and leg.credit:
        weighted = leg.beta * leg.present_values(market) @ leg.years
        found = replace(found, spread_dv01=float(quantity * weighted * market.exchange_rate(leg.currency) / 1e4))
    if figures := position.instrument.yield_and_duration(market):
        rate, duration = figures
        found = replace(found, yield_=rate, duration=duration)
    return found


def _with_greeks(found: Valued, contract: Contract, quantity: float, market: Snapshot) -> Valued:
    """By central differences, in steps that are small beside the move that is left until expiry."""
    spot = contract.underlying.spot
    step = min(_STEP, 0.02 * contract.volatility * market.years_to(contract.expiry) ** 0.5) or _STEP
    down, now, up = (contract.price(market, 1 + move) for move in (-step, 0, step))
    delta, gamma = (up - down) / (2 * step * spot), (up - 2 * now + down) / (step * spot) ** 2
    money = quantity * contract.amount * contract.underlying.unit * market.exchange_rate(contract.currency)
    found = replace(found, delta=delta, delta_value=money * delta * spot)
    if contract.payoff == "forward":
        return found
    less, more = (contract.price(market, more_volatility=change) for change in (-0.0005, 0.0005))
    return replace(
        found,
        gamma=gamma,
        gamma_value=money * gamma * spot**2 / 100,
        vega=money * (more - less) * 10,
        volatility=contract.volatility,
    )


def _by_currency(market: Snapshot, exposures: dict[str, float]) -> dict[str, float]:
    """A pair carries the exposure of every currency that is reached through it, so those are taken off."""
    through = {route: route[-1][1] * exposures[route[-1][0]] for route in market.routes.values() if route}
    return {
        currency: float(through[route] - sum(amount for other, amount in through.items() if other[:-1] == route))
        for currency, route in market.routes.items()
        if route
    }
