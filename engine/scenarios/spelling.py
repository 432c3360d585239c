"""Shocks that depend on a book's own market, spelled out: an episode's moves, and shares of today's levels."""

from datetime import date
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from engine.market.cautions import Caution
from engine.market.factors import tenor_name, tenor_years
from engine.market.prices import EVERY_OTHER, Prices
from engine.market.selectors import OTHER_CURRENCIES, Selection, is_selector, normal
from engine.market.snapshot import Snapshot
from engine.runtime.errors import listed
from engine.scenarios.currency_shocks import is_currency
from engine.scenarios.matching import Matcher
from engine.scenarios.schema import PriceShocks, Relative, Scenario, Window
from engine.scenarios.shocks import scaled, shock_scenario
from engine.scenarios.units import LARGEST_POINTS

_LONGEST_HOLIDAY = 5
_EVERY_CURVE = ("kind:zero-rate", "kind:par-rate", "currency:*")


class Spelled(NamedTuple):
    """`own` are the series that make their own moves in an episode, and `cautions` say how the rest came about."""

    scenario: Scenario
    own: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()


def spelled(scenario: Scenario, prices: Prices, selection: Selection) -> Spelled:
    """Put names in place of a scenario's `episode` and its `relative` shocks.

    Curves are named by currency, and currencies move against the base. Other selectors stay.
    """
    if any(map(is_selector, scenario.rates)):
        scenario = scenario.replace(rates=_by_currency(scenario.rates))
    if scenario.prices and scenario.prices.against:
        scenario = scenario.replace(prices=_against_base(scenario.prices, selection.base))
    cautions: list[Caution] = []
    if scenario.relative:
        scenario, cautions = _of_levels(scenario, scenario.relative, selection)
    if scenario.episode is None:
        return Spelled(scenario, (), tuple(cautions))
    moves = own_moves(prices, scenario.episode)
    rest = [name for name in prices.assets if name not in moves]
    if moves and rest:
        text = (
            f"{listed(rest)} had no real prices from {scenario.episode.first} to {scenario.episode.last}, so the "
            "scenario's general moves stand in for theirs. The other series make their own."
        )
        cautions.append(Caution("interpretation", text, tuple(rest)))
    return Spelled(_with_own(scenario, moves, prices, selection), tuple(moves), tuple(cautions))


def _against_base(section: PriceShocks, base: str) -> PriceShocks:
    """Restate shocks against the base, whose own move is its shock, or else every other currency's, or else none."""
    moves = {normal(key): shock for key, shock in section.shocks.items() if is_currency(key)}
    rest = {key: shock for key, shock in section.shocks.items() if not is_currency(key)}
    moves[f"currency:{section.against}"] = 0.0
    base_move = (
        moves.pop(f"currency:{base}", moves.get("class:currency", moves.get(OTHER_CURRENCIES, 0.0))) if base else 0.0
    )
    rebased = {key: round((1 + shock) / (1 + base_move) - 1, 6) + 0.0 for key, shock in moves.items()}
    return section.replace(shocks=rest | rebased, against=None)


def _by_currency(rates: dict[str, Any]) -> dict[str, Any]:
    def plain(key: str) -> str:
        selector = normal(key) if is_selector(key) else ""
        if selector in _EVERY_CURVE:
            return EVERY_OTHER
        return selector.removeprefix("currency:") if selector.startswith("currency:") else key

    in_order = sorted(rates, key=lambda key: (key != EVERY_OTHER, not is_selector(key)))
    return {plain(key): rates[key] for key in in_order}


def own_moves(prices: Prices, episode: Window) -> dict[str, float]:
    """Return the moves of the series with real prices at both ends of an episode. A curve needs all its tenors."""
    first, last = (_close(prices, day) for day in (episode.first, episode.last))
    if first is None or last is None or first == last:
        return {}
    real = ~(prices.absent[first] | prices.absent[last])
    broken = {
        factor.currency for factor, is_real in zip(prices.factors, real, strict=True) if factor.is_rate and not is_real
    }
    moves = prices.values[last] / prices.values[first] - 1
    return {
        factor.name: float(move)
        for factor, move, is_real in zip(prices.factors, moves, real, strict=True)
        if is_real and not (factor.is_rate and factor.currency in broken)
    }


def _close(prices: Prices, day: date | None) -> int | None:
    """Return the row of that day, or of the last before it, if the market was only shut."""
    if day is None or not prices.first_date <= day <= prices.last_date:
        return None
    row = int(np.searchsorted(prices.dates, np.datetime64(day), side="right")) - 1
    return row if (day - prices.dates[row].item()).days <= _LONGEST_HOLIDAY else None


def _with_own(scenario: Scenario, moves: dict[str, float], prices: Prices, selection: Selection) -> Scenario:
    if not moves:
        return scenario.replace(episode=None)
    episode, section = shock_scenario("", moves, prices.factors), scenario.prices or PriceShocks()
    shocks, rates, spreads = section.shocks, scenario.rates, scenario.spreads
    if len(moves) == len(prices.assets):  # the general moves are left only for credits without a series
        has_labels = set(selection.credits) - set(prices.assets)
        shocks, rates, spreads = {}, {}, spreads if has_labels else {}
    return scenario.replace(
        episode=None,
        prices=section.replace(shocks=shocks | (episode.prices.shocks if episode.prices else {})),
        rates=rates | episode.rates,
        spreads=spreads | episode.spreads,
    )


def _of_levels(scenario: Scenario, relative: Relative, selection: Selection) -> tuple[Scenario, list[Caution]]:
    """Turn `relative` shocks into points. Shocks that are given in points outrank them."""
    market, shares, rates, cautions = selection.market, _by_currency(relative.rates), {}, []
    curves = dict.fromkeys(factor.currency for factor in market.factors if factor.is_rate) if market else {}
    for currency in curves:
        if market and (by_tenor := shares.get(currency, shares.get(EVERY_OTHER))):
            rates[currency] = _curve_shock(market, currency, by_tenor, relative.least_rise)
    series = [factor.name for factor in market.factors if factor.kind == "volatility"] if market else []
    levels = {**selection.options, **{name: (market.quotes[name],) for name in series if market}}
    times, points = Matcher(selection, strict=True).values(relative.implied, list(levels), "relative.implied"), {}
    for name, volatilities in levels.items():
        if (share := times.get(name, times.get(EVERY_OTHER))) is not None:
            points[name] = share * fmean(volatilities)
    if apart := [name for name in points if max(levels[name]) - min(levels[name]) > 2]:
        text = f"All the options on {listed(apart)} move by that share of their average volatility."
        cautions.append(Caution("interpretation", text, tuple(apart)))
    if (relative.rates and not rates) or (relative.implied and not points):
        text = f"The book has no {'curve' if relative.rates and not rates else 'option'} for the scenario to shock."
        cautions.append(Caution("unmatched", text, size=0))
    implied = scaled(points, 1, LARGEST_POINTS) | scenario.implied
    return scenario.replace(relative=None, rates=scaled(rates, 1) | scenario.rates, implied=implied), cautions


def _curve_shock(market: Snapshot, currency: str, by_tenor: dict[str, float], least_rise: float) -> dict[str, float]:
    """Return the shock in basis points on the continuous zero rate, at the tenors given and the curve's own."""
    given = [tenor_years(tenor) for tenor in by_tenor]
    years = np.union1d(given, [factor.years for factor in market.curve(currency)])
    shares, today = np.interp(years, given, list(by_tenor.values())), market.zero_rates(currency, years)
    yearly = np.expm1(today)
    change = np.where(shares > 0, np.maximum(shares * yearly, least_rise / 1e4), shares * np.maximum(yearly, 0))
    shocks = 1e4 * (np.log1p(yearly + change) - today)
    return {
        tenor_name(tenor): round(shock, 2) + 0.0 for tenor, shock in zip(years.tolist(), shocks.tolist(), strict=True)
    }
