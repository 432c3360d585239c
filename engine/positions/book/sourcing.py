"""Which of a table's series some positions need, and the market that those make."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from engine.market.curves import curve_of, zero_curve
from engine.market.exchange import ecb_pair, ecb_reaches, routes_to
from engine.market.factors import Factor, major
from engine.positions.instruments.base import Needs
from engine.positions.instruments.option import Option
from engine.positions.instruments.share import Share
from engine.positions.position import Position, each_checked
from engine.positions.stand_ins.resolving import Resolved
from engine.runtime.errors import StressboardError, listed, suggest

_QUOTED_FIRST = ("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")
"""The market's order of currencies in a pair."""


@dataclass(frozen=True)
class Sources:
    """The table's series that are `used`, and the exchange rates that must come from the `ecb`.

    No position needs the `drivers` among them. If they `are_plain`, all count as prices in the base currency.
    """

    used: tuple[Factor, ...]
    ecb: tuple[Factor, ...]
    drivers: tuple[str, ...] = ()
    are_plain: bool = False


def plain_sources(assets: Collection[str], series: Mapping[str, Factor], watched: Collection[str]) -> Sources:
    """Use the `assets` that are held by weight, and the `watched` series."""
    for asset in assets:
        if asset not in series:
            raise StressboardError(f'The portfolio holds "{asset}", which has no prices. {suggest(asset, series)}')
    used = tuple(factor for name, factor in series.items() if name in assets or name in watched)
    return Sources(used, (), tuple(factor.name for factor in used if factor.name not in assets), are_plain=True)


def sources_for(held: Resolved, series: Mapping[str, Factor], base: str, watched: Iterable[str]) -> Sources:
    """Find the series that the positions need, with each curve whole, and add the `watched` series."""
    factors, ecb = list(series.values()), []
    nameable = {**series, **{name: Factor(name, currency=proxy.currency) for name, proxy in held.proxies.items()}}
    routes, curves = routes_to(base, factors), {factor.currency for factor in factors if factor.is_rate}

    def needs(position: Position) -> Needs:
        nonlocal routes
        needed = position.instrument.needs(nameable, base)
        for currency in needed.curves:
            if currency not in curves:
                raise StressboardError(_no_curve(currency, position))
        for currency in needed.currencies:
            if currency not in routes:
                ecb.append(_ecb_factor(currency, base, series))
                routes = routes_to(base, [*factors, *ecb])
        return needed

    all_needs = each_checked(held.positions, needs)
    names = {name for needed in all_needs for name in needed.series if name not in held.proxies}
    names |= {rule.series for rule in held.follows.values()} | {proxy.series for proxy in held.proxies.values()}
    names |= {name for needed in all_needs for currency in needed.currencies for name, _ in routes[currency]}
    required = _with_whole_curves(names, series, {currency for needed in all_needs for currency in needed.curves})
    if not required and not ecb:
        raise StressboardError("The book holds only cash in its base currency, so it has no market risk to measure.")
    drivers = _with_whole_curves(set(watched), series, set()) - required
    return Sources(
        used=tuple(factor for factor in factors if factor.name in required or factor.name in drivers),
        ecb=tuple(factor for factor in ecb if factor.name in names),
        drivers=tuple(name for name in series if name in drivers),
    )


def _with_whole_curves(names: set[str], series: Mapping[str, Factor], curves: set[str]) -> set[str]:
    """Return those of the `names` that are series, with every tenor of their curves and of these `curves`."""
    curves = curves | {series[name].currency for name in names if name in series and series[name].is_rate}
    return {name for name, factor in series.items() if name in names or (factor.is_rate and factor.currency in curves)}


def _no_curve(currency: str, position: Position) -> str:
    missing = f"there is no {currency} interest-rate curve" if currency else "its underlying has no currency"
    remedy = "Add a file of its rates, and check that their kind and currency are set."
    own_rate = " Or give the option its own rate." if isinstance(position.instrument, Option) else ""
    return f"{missing}. {remedy}{own_rate}"


def _ecb_factor(currency: str, base: str, series: Mapping[str, Factor]) -> Factor:
    if ecb_pair(currency, base) is None:
        raise StressboardError(
            f"there is no exchange rate from {currency} to {base or 'the base currency'}, in the files or among the "
            "ECB's. Add a series of it."
        )
    first, second = sorted((currency, base), key=lambda code: (*_QUOTED_FIRST, code).index(code))
    pair = first + second
    return Factor(f"{pair} (ECB)" if pair in series else pair, "fx", pair)


@dataclass(frozen=True, eq=False)
class Quotes:
    """A `table` of these `factors`, with gaps, in which every curve is of zero rates. `notes` say how it was made."""

    table: pd.DataFrame
    factors: tuple[Factor, ...]
    notes: tuple[str, ...] = ()


def quotes_from(table: pd.DataFrame, sources: Sources) -> Quotes:
    """Make the factors' quotes from a `table` that has each date once."""
    columns = {factor.name: table[factor.name] for factor in sources.used if not factor.is_rate}
    notes, ends = [], [series.last_valid_index() for name, series in columns.items() if name not in sources.drivers]
    for currency in dict.fromkeys(factor.currency for factor in sources.used if factor.is_rate):
        tenors = curve_of(sources.used, currency)
        curve = table[[factor.name for factor in tenors]]
        # A tenor that starts after the book's last day is no part of its curve.
        reached = curve[: min(ends)] if ends else curve
        rates, about_tenors = zero_curve(reached if reached.notna().any(axis=None) else curve, tenors)
        columns |= dict(rates.items())
        notes += about_tenors
    for factor in sources.ecb:
        columns[factor.name] = _from_ecb(factor, table.index)
    if sources.ecb:
        notes.append(
            f"The files have no exchange rate for {listed(factor.currency for factor in sources.ecb)}, so the ECB's "
            "reference rates are used. Source: ECB statistics."
        )
    factors = [
        _as_modelled(factor, columns[factor.name]) for factor in (*sources.used, *sources.ecb) if factor.name in columns
    ]
    frame = pd.DataFrame({factor.name: columns[factor.name] for factor in factors}).dropna(how="all")
    return Quotes(frame, tuple(factors), tuple(notes))


def _from_ecb(factor: Factor, days: pd.Index) -> pd.Series:
    rates = ecb_pair(factor.currency[:3], factor.currency[3:])
    assert rates is not None
    if not len(rates.index.intersection(days)):
        raise StressboardError(
            f"The ECB has no {factor.currency} rate on the days of these prices. Add a series of it."
        )
    return rates.reindex(days)


def _as_modelled(factor: Factor, quotes: pd.Series) -> Factor:
    if factor.kind == "signed-price":  # near zero, today's price would be no measure of its moves
        known = quotes.dropna().abs()
        return replace(factor, scale=float(max(known.iloc[-1], known.max() / 50, 1e-9)))
    return replace(factor, kind="zero-rate") if factor.is_rate else factor


def likeliest_base(positions: Sequence[Position], series: Mapping[str, Factor]) -> str:
    """Return the currency that most positions are in, or else that of the first curve, or else ""."""
    counts = Counter[str]()
    for position in positions:
        with suppress(StressboardError):
            listed_in = (major(position.listing.currency)[0],) if position.listing else ()
            counts.update(filter(None, listed_in or position.instrument.needs(series, "").currencies))
    if counts:
        return max(counts, key=lambda currency: (counts[currency], currency == "USD"))
    if all(position.instrument.linear for position in positions):
        return ""
    return next((factor.currency for factor in series.values() if factor.is_rate), "")


def listed_currencies(
    positions: Sequence[Position], series: Mapping[str, Factor], base: str, today: date
) -> dict[str, Factor]:
    """Give prices without a currency the one that a holdings file gives their shares, if that can be converted."""
    told, routes = {}, routes_to(base, series.values())
    for position in positions:
        factor = series.get(position.instrument.underlying) if isinstance(position.instrument, Share) else None
        currency = position.listing.currency if position.listing else ""
        if factor and factor.is_price and currency and not factor.currency:
            proper, _ = major(currency)
            if proper in routes or ecb_reaches(proper, base, today):
                told[factor.name] = replace(factor, currency=currency)
    return told
