"""The core model: a volatility filter and a residual distribution for each asset, joined by a t copula."""

import threading
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from cachetools import LRUCache, cached

from engine.arrays import Floats, fingerprint
from engine.compute import Progress, in_processes, silent, use_one_blas_thread
from engine.data.estimation import DEFAULT_TAIL, TAIL_RANGE
from engine.data.prices import Prices
from engine.errors import StressboardError, listed
from engine.models.copulas.t_fit import TCopula, fit_t_copula
from engine.models.garch import Garch, fit_garch
from engine.models.margin import Margin, fit_margin

FEWEST_RETURNS = 200
AMPLE_RETURNS = 500
_SAME_SERIES = 0.99999
_WORTH_PROCESSES = 40
"""Fewer assets than this are fitted before other processes could start."""

AssetFit = tuple[Garch, Margin]
_asset_fits: LRUCache[tuple[str, float], AssetFit] = LRUCache(
    100_000_000, lambda fit: 2 * fit[0].variance.nbytes + 10_000
)
_asset_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Model:
    """The model fitted to `prices`. `notes` say what a user should know before trusting it."""

    prices: Prices
    tail: float
    filters: tuple[Garch, ...]
    margins: tuple[Margin, ...]
    copula: TCopula
    notes: tuple[str, ...] = ()

    @property
    def assets(self) -> tuple[str, ...]:
        return self.prices.assets

    @cached_property
    def uniforms(self) -> Floats:
        """What the copula was fitted to, shape (days, assets)."""
        return _uniforms(self.filters, self.margins)


@cached(
    LRUCache(400_000_000, getsizeof=lambda model: 4 * model.prices.values.nbytes + 1_000_000),
    key=lambda prices, tail=DEFAULT_TAIL, progress=silent: (prices.digest, tail),
    condition=threading.Condition(),
)
def fit_model(prices: Prices, tail: float = DEFAULT_TAIL, progress: Progress = silent) -> Model:
    """Fit the core model, with the fraction `tail` of the residuals in each Pareto tail. Recent fits are cached."""
    if not TAIL_RANGE[0] <= tail <= TAIL_RANGE[1]:
        raise StressboardError(f"The tail fraction must be from {TAIL_RANGE[0]} to {TAIL_RANGE[1]}, not {tail:g}.")
    prices.require_returns(FEWEST_RETURNS)
    use_one_blas_thread()
    fits = _fit_assets(prices, tail, progress)
    if failures := [f"{asset}: {fit}." for asset, fit in zip(prices.assets, fits, strict=True) if isinstance(fit, str)]:
        raise StressboardError(
            f"The model cannot be fitted from {prices.first_date} to {prices.last_date}. {' '.join(failures[:10])} "
            "Check those prices for errors, choose another window, or leave the asset out of the book."
        )
    _require_distinct(prices)
    progress(len(fits) / (len(fits) + 1), "Fitting the copula")
    filters, margins = zip(*fits, strict=True)
    copula = fit_t_copula(_uniforms(filters, margins))
    return Model(prices, tail, filters, margins, copula, _cautions(prices, filters, margins, copula))


def forget_fits() -> None:
    """Empty the caches."""
    fit_model.cache_clear()
    with _asset_lock:
        _asset_fits.clear()


def _fit_assets(prices: Prices, tail: float, progress: Progress) -> list[AssetFit | str]:
    """Each asset's fit or the reason it failed. Fits are cached by asset, so adding one refits no other."""
    keys = [(fingerprint(returns), tail) for returns in prices.log_returns.T]
    with _asset_lock:
        fits: list[AssetFit | str] = [_asset_fits.get(key, "") for key in keys]
    missing = [column for column, fit in enumerate(fits) if not fit]
    series, work = [prices.log_returns[:, column].copy() for column in missing], partial(_fit_asset, tail=tail)
    answers = in_processes(work, series) if len(missing) >= _WORTH_PROCESSES else map(work, series)
    for done, column in enumerate(missing):
        progress(done / (len(missing) + 1), f"Fitting {prices.assets[column]}")
        fit = fits[column] = next(answers)
        if not isinstance(fit, str):
            with _asset_lock:
                _asset_fits[keys[column]] = fit
    return fits


def _fit_asset(returns: Floats, tail: float) -> AssetFit | str:
    try:
        garch = fit_garch(returns)
        return garch, fit_margin(garch.residuals, tail)
    except StressboardError as error:
        return str(error)


def _uniforms(filters: tuple[Garch, ...], margins: tuple[Margin, ...]) -> Floats:
    return np.column_stack([margin.cdf(garch.residuals) for garch, margin in zip(filters, margins, strict=True)])


def _require_distinct(prices: Prices) -> None:
    correlation = np.atleast_2d(np.corrcoef(prices.log_returns, rowvar=False))
    twins = np.argwhere(np.triu(np.abs(correlation) > _SAME_SERIES, 1))
    if len(twins):
        pairs = listed(f"{prices.assets[i]} with {prices.assets[j]}" for i, j in twins)
        raise StressboardError(
            f"Some series are identical, or one is the other's inverse: {pairs}. "
            "Leave one of each pair out of the book, and give its exposure to the other."
        )


def _cautions(
    prices: Prices, filters: tuple[Garch, ...], margins: tuple[Margin, ...], copula: TCopula
) -> tuple[str, ...]:
    notes = []
    period = f"from {prices.first_date} to {prices.last_date}"
    if len(prices.log_returns) < AMPLE_RETURNS:
        notes.append(
            f"The fit {period} rests on {len(prices.log_returns)} returns, with about {margins[0].lower.count} in "
            "each tail, so its extreme losses are uncertain."
        )
    if copula.shrinkage:
        notes.append(
            f"The {len(prices.log_returns):,} returns {period} are few for {len(prices.assets)} assets, so the "
            f"correlations were shrunk {copula.shrinkage:.0%} of the way towards their average."
        )
    heavy = [a for a, m in zip(prices.assets, margins, strict=True) if max(m.lower.shape, m.upper.shape) >= 0.5]
    if heavy:
        notes.append(
            f"The fit {period} gives {listed(heavy)} a tail too heavy to have a variance, so a few paths drive "
            "expected shortfall. Check the prices for errors or a broken peg."
        )
    gaps = np.diff(prices.dates).astype(int)
    if gaps.max() > 14:
        at = int(gaps.argmax())
        notes.append(
            f"There are no common prices between {prices.dates[at]} and {prices.dates[at + 1]}; "
            "the move across that gap counts as one day."
        )
    for asset, garch, returns in zip(prices.assets, filters, prices.log_returns.T, strict=True):
        at = int(np.abs(garch.residuals).argmax())
        if abs(garch.residuals[at]) > 25:
            notes.append(
                f"{asset} moved {np.expm1(returns[at + 1]):+.1%} on {prices.dates[at + 2]}, "
                f"{abs(garch.residuals[at]):.0f} times its volatility then. The model treats the move as real."
            )
    return tuple(notes)
