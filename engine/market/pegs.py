"""Prices that were held still. A model fitted to them sees no risk, until the peg breaks."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.market.cautions import Caution
from engine.market.gaps import either_end
from engine.market.prices import Prices
from engine.runtime.arrays import Floats
from engine.runtime.memory import remembered

STRETCH = 120
CALMEST_FREE = 0.02 / 252**0.5
"""2% a year. Against the euro, the calmest `STRETCH` days of sterling and the Swedish krona were above 2.5%."""
RECENT = 250
MOST_FOR_PAIRS = 40
MOST_NOTED = 6


@dataclass(frozen=True)
class Peg:
    """`asset` was held still, or if there is an `anchor` held to that, at times from `first` to `last`."""

    asset: str
    anchor: str | None
    first: date
    last: date
    recent: bool

    @property
    def caution(self) -> Caution:
        against = f" against {self.anchor}" if self.anchor else ""
        text = (
            f"{self.asset} moved under 2% a year{against} in stretches from {self.first:%b %Y} to {self.last:%b %Y}, "
            "as a pegged price does."
        )
        if self.recent:
            text += " If it is pegged, these figures leave out the risk that the peg breaks, unless it is shocked."
        else:
            text += " If it was pegged, its history understates how far it can move."
        return Caution("peg", text, (self.asset,))


@remembered(key=lambda prices: prices.digest)
def find_pegs(prices: Prices) -> list[Peg]:
    """List the pegs, recent ones first. Filled history is no evidence either way.

    A pair counts only if it was far freer at other times, unlike two trackers of one index.
    """
    traded = [column for column, factor in enumerate(prices.factors) if factor.kind in ("price", "fx")]
    returns, assets = prices.changes[:, traded], [prices.assets[column] for column in traded]
    if len(returns) < STRETCH or not traded:
        return []

    def peg(asset: int, anchor: int | None, deviations: Floats) -> Peg:
        calm = np.flatnonzero(deviations < CALMEST_FREE)
        first, last = prices.dates[calm[0]].item(), prices.dates[calm[-1] + STRETCH].item()
        recent = bool(calm[-1] >= len(deviations) - RECENT)
        return Peg(assets[asset], None if anchor is None else assets[anchor], first, last, recent)

    rolling = _rolling_deviations(returns)
    if prices.gaps:
        rolling[_rolling_deviations(either_end(prices.absent)[:, traded].astype(float)) > 0] = np.nan
    held = (rolling < CALMEST_FREE).any(axis=0)
    pegs = [peg(asset, None, rolling[:, asset]) for asset in np.flatnonzero(held).tolist()]
    free = np.flatnonzero(~held).tolist() if len(assets) <= MOST_FOR_PAIRS else []
    for at, asset in enumerate(free):
        ratios = _rolling_deviations(returns[:, [asset]] - returns[:, free[:at]])
        ratios[np.isnan(rolling[:, [asset]] + rolling[:, free[:at]])] = np.nan
        for anchor, deviations in zip(free, ratios.T, strict=False):
            if (deviations < CALMEST_FREE).any() and (deviations > 3 * CALMEST_FREE).any():
                pegs.append(peg(asset, anchor, deviations))
    return sorted(pegs, key=lambda peg: not peg.recent)


def _rolling_deviations(returns: Floats) -> Floats:
    """Return rolling deviations, whose row t covers the `STRETCH` returns from number t."""
    totals = np.vstack([np.zeros(returns.shape[1]), np.cumsum(returns**2, axis=0)])
    return np.sqrt(np.maximum(totals[STRETCH:] - totals[:-STRETCH], 0) / STRETCH)
