"""The days in history that came closest to a scenario's price shocks."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.market.factors import Factor
from engine.market.paths import Stretches
from engine.runtime.arrays import Dates, Flags, Floats
from engine.scenarios.schema import by_asset
from engine.scenarios.shocks import factor_shocks
from engine.simulation.run import Result

MOST_DAYS = 8


@dataclass(frozen=True, eq=False)
class SimilarDays:
    """The closest first. `moves` (days, assets) and `book` are that day's simple returns, and `after` is the book's
    over the next `horizon` days with positions held: NaN where history ends sooner.

    `reach` is how large the shocked assets' moves were on average, as a share of the shocks. `filled` (days, assets)
    are the moves that are not real, and so enter the book's P&L only as estimates.
    """

    assets: tuple[str, ...]
    shocked: Flags
    dates: Dates
    moves: Floats
    book: Floats
    after: Floats
    horizon: int
    reach: float
    factors: tuple[Factor, ...]
    filled: Flags


def similar_days(result: Result) -> SimilarDays | None:
    """Find the days closest to the scenario's shocks, or return None if nothing is moved.

    Closeness is measured in each shocked asset's long-run deviations, and a curve counts as one asset. Only days count
    on which most of the shocked assets' moves are real.
    """
    prices, horizon = result.model.prices, result.settings.horizon
    section = factor_shocks(result.scenario, prices)
    shocks = by_asset(section.shocks, prices.assets) if section else {}
    if not any(shocks.values()):
        return None
    shocked = np.array([asset in shocks for asset in prices.assets])
    tenors = Counter(prices.factor(name).currency for name in shocks if prices.factor(name).is_rate)
    counted_once = [tenors[factor.currency] ** 0.5 if factor.is_rate else 1.0 for factor in map(prices.factor, shocks)]
    deviations = result.model.deviations[shocked] * counted_once
    sizes, target = prices.changes[:, shocked] / deviations, np.log1p(list(shocks.values())) / deviations
    days = np.argsort(np.sum((sizes - target) ** 2, axis=1), kind="stable")
    days = days[prices.real_changes[:, shocked].mean(axis=1)[days] > 0.5][:MOST_DAYS]
    if not len(days):
        return None
    valuer, moves = result.valuer, prices.moves[days]
    ends = days + 1 + horizon
    later = prices.values[np.minimum(ends, len(prices.dates) - 1)] / prices.values[days + 1] - 1
    after = np.where(ends < len(prices.dates), valuer.pnl(later), np.nan)
    if not valuer.linear and np.isfinite(after).any():  # time passes too
        whole = np.isfinite(after)
        after[whole] = valuer.held().along(Stretches(prices, horizon).take(days[whole] + 1)).returns
    reach = float(np.mean(sizes[days] @ target) / (target @ target))
    book, filled = valuer.pnl(moves), ~prices.real_changes[days]
    return SimilarDays(
        prices.assets, shocked, prices.dates[days + 1], moves, book, after, horizon, reach, prices.factors, filled
    )
