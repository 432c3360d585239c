"""What a user should know about a fit before trusting it."""

import numpy as np

from engine.market.cautions import Caution
from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.models.closing_hours import Lag
from engine.models.copulas.t_fit import TCopula
from engine.models.garch import Garch
from engine.models.margin import HEAVIEST_WITH_VARIANCE, Margin
from engine.models.twins import Twins
from engine.runtime.errors import listed

AMPLE_RETURNS = 500


def fit_cautions(
    prices: Prices,
    filters: tuple[Garch, ...],
    margins: tuple[Margin, ...],
    copula: TCopula,
    lags: tuple[Lag, ...],
    estimation: Estimation,
) -> tuple[Caution, ...]:
    cautions = []
    period = f"from {prices.first_date} to {prices.last_date}"
    if len(prices.changes) < AMPLE_RETURNS:
        text = (
            f"The fit {period} rests on {len(prices.changes)} returns, with about {margins[0].lower.count} in "
            "each tail, so its extreme losses are uncertain."
        )
        cautions.append(Caution("short history", text))
    if twins := Twins.in_correlation(copula.correlation):
        cautions.append(_modelled_as_one(twins, prices.assets, period))
    if copula.shrinkage:
        text = (
            f"The {len(prices.changes):,} returns {period} are few for {len(prices.assets)} assets, so the "
            f"correlations were shrunk {copula.shrinkage:.0%} of the way towards their average."
        )
        cautions.append(Caution("short history", text))
    if lags:
        cautions.append(_closing_hours(prices.assets, lags, estimation.synchronise))
    limit = HEAVIEST_WITH_VARIANCE if estimation.robust else 0.5
    shapes = [max(margin.lower.shape, margin.upper.shape) for margin in margins]
    heavy = [asset for asset, shape in zip(prices.assets, shapes, strict=True) if shape >= limit]
    if heavy:
        weight = (
            "the heaviest tail that the method allows" if estimation.robust else "a tail too heavy to have a variance"
        )
        text = (
            f"The fit {period} gives {listed(heavy)} {weight}, so a few paths drive expected shortfall. "
            "Check the prices for errors or a broken peg."
        )
        cautions.append(Caution("heavy tail", text, tuple(heavy)))
    gaps = np.diff(prices.dates).astype(int)
    if gaps.max() > 14:
        at = int(gaps.argmax())
        text = (
            f"There are no common prices between {prices.dates[at]} and {prices.dates[at + 1]}; "
            "the move across that gap counts as one day."
        )
        cautions.append(Caution("gap", text))
    for factor, garch, returns, real in zip(
        prices.factors, filters, prices.changes.T, prices.real_changes.T, strict=True
    ):
        at = int(np.abs(garch.residuals * real[1:]).argmax())
        if real[at + 1] and abs(garch.residuals[at]) > 25:
            text = (
                f"{factor.name} moved {factor.worded(np.expm1(returns[at + 1]))} on {prices.dates[at + 2]}, "
                f"{abs(garch.residuals[at]):.0f} times its volatility then. The model treats the move as real."
            )
            cautions.append(Caution("outlier", text, (factor.name,)))
    return tuple(cautions)


def _modelled_as_one(twins: Twins, assets: tuple[str, ...], period: str) -> Caution:
    first, *others = (listed(assets[column] for column in group) for group in twins.groups)
    also = f" The same goes for {'; '.join(others)}." if others else ""
    text = (
        f"{first} moved identically {period}, so the fit to those days models them as one series, with no risk that "
        f"they move apart.{also}"
    )
    return Caution("twins", text, tuple(assets[column] for group in twins.groups for column in group))


def _closing_hours(assets: tuple[str, ...], lags: tuple[Lag, ...], synchronise: bool) -> Caution:
    late = listed(assets[lag.column] for lag in lags)
    leaders = listed(dict.fromkeys(assets[lag.leaders[0]] for lag in lags), most=3)
    verb = "takes" if len(lags) == 1 else "take"
    text = f"{late} {verb} in moves of {leaders} a day late, as when markets close at different hours. "
    if synchronise:
        text += "The returns were synchronised before the correlations were fitted."
    else:
        text += "Synchronising is switched off, so the model understates how closely they are tied."
    return Caution("closing hours", text, tuple(assets[lag.column] for lag in lags))
