"""What a book holds until it is told."""

from collections.abc import Mapping, Sequence

import pandas as pd

from engine.market.calendars import FEWEST_MOVES, unfillable
from engine.market.curves import curve_of
from engine.market.factors import Factor
from engine.market.market import Market
from engine.positions.position import Position
from engine.runtime.errors import StressboardError, listed


def usual_assets(series: Mapping[str, Factor]) -> list[str]:
    """List the prices, and exchange rates unless they convert prices. Failing both, list implied volatilities."""
    converted = any(factor.is_price and factor.currency for factor in series.values())
    assets = [name for name, factor in series.items() if factor.is_price or (factor.kind == "fx" and not converted)]
    return assets or [name for name, factor in series.items() if factor.kind == "volatility"]


def example_bonds(table: pd.DataFrame, series: Mapping[str, Factor]) -> tuple[Position, ...]:
    """Make a bond at par on each curve, at the tenor nearest to ten years, for files that hold only rates."""
    currencies = dict.fromkeys(factor.currency for factor in series.values() if factor.is_rate)
    curves = {currency: curve_of(series.values(), currency) for currency in currencies}
    if not curves:
        raise StressboardError(
            f"{listed(series)}: spreads alone price nothing. Add the prices or the curve that they go with."
        )
    today = min(table[[tenor.name for tenor in curve]].last_valid_index() for curve in curves.values())
    bonds = []
    for currency, curve in curves.items():
        tenor = min(curve, key=lambda factor: abs(factor.years - 10))
        maturity = (today + pd.Timedelta(days=round(365.25 * max(tenor.years, 0.25)))).date()
        coupon = round(float(table[tenor.name][:today].dropna().iloc[-1]), 2)
        terms = {"currency": currency, "coupon": coupon, "maturity": maturity, "frequency": 2, "price": 100}
        name = f"Example {currency} bond {maturity.year}"
        bonds.append(Position.of(name, "bond", 1 / len(currencies), terms, sized_by="weight"))
    return tuple(bonds)


def with_enough_days(market: Market, assets: Sequence[str], robust: bool) -> list[str]:
    """Leave out the `assets` that end early, or start late and cannot be filled, until the rest share a year."""
    kept = list(assets)
    real = market.table[kept].notna()
    present = _once_filled(market, real) if robust else real
    enough = min(250, int(real.sum().max()) // 2)
    recent = present.iloc[-max(enough, 1) :].sum() * len(present) + real.sum()
    order = list(recent.sort_values(kind="stable").index)

    def too_few() -> bool:
        shared = real[kept].all(axis=1).sum()
        return shared < enough and (shared <= FEWEST_MOVES or present[kept].all(axis=1).sum() < enough)

    while len(kept) > 1 and too_few():
        kept.remove(order.pop(0))
    return kept


def _once_filled(market: Market, real: pd.DataFrame) -> pd.DataFrame:
    """Mark the days on which each series has a value, if those that can be are filled up to their last."""
    if real.all(axis=None):
        return real
    table = market.table[real.columns]
    present = real[::-1].cummax()[::-1]
    short = list(unfillable(table, [market.series[name] for name in table]))
    present[short] = real[short]
    return present
