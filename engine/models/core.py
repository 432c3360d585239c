"""The core model: a volatility filter and a residual distribution for each asset, joined by a t copula."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from engine.market.cautions import Caution, texts
from engine.market.estimation import DEFAULT_TAIL, FEWEST_RETURNS, Estimation
from engine.market.outlook import Outlook
from engine.market.pegs import Peg, find_pegs
from engine.market.prices import Prices
from engine.models.closing_hours import Lag, find_lags, synchronised
from engine.models.copulas.t_fit import TCopula, fit_t_copula
from engine.models.fit_cautions import fit_cautions
from engine.models.garch import Garch, fit_garch
from engine.models.margin import Margin, fit_margin
from engine.models.packing import packed, unpacked
from engine.models.steady import as_simulated, simulated_persistence
from engine.models.twins import SAME_SERIES, Twins
from engine.runtime.arrays import Floats, fingerprint, frozen
from engine.runtime.compute import Progress, in_processes, silent, use_one_blas_thread
from engine.runtime.disk import DISK
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import Shelf, remembered

_WORTH_PROCESSES = 40
"""Fewer assets than this are fitted before other processes could start."""
_OUTLIER = 5
"""In a long-run deviation, a day counts as at most this many of them."""

AssetFit = tuple[Garch, Margin]
_asset_fits = Shelf(size=lambda fit: 2 * fit[0].variance.nbytes)


@dataclass(frozen=True, eq=False)
class Model:
    """The model of `prices`, fitted to the `sample` of them that its `estimation` asks for.

    `deviations` are the assets' long-run daily ones, and `lags` the early closes that the copula allows for.
    `cautions` say what a user should know before trusting it. A `resample` above 0 numbers a bootstrap refit.
    """

    prices: Prices
    estimation: Estimation
    filters: tuple[Garch, ...]
    margins: tuple[Margin, ...]
    copula: TCopula
    deviations: Floats
    lags: tuple[Lag, ...] = ()
    cautions: tuple[Caution, ...] = ()
    resample: int = 0

    @property
    def assets(self) -> tuple[str, ...]:
        return self.prices.assets

    @property
    def notes(self) -> tuple[str, ...]:
        """The words of its `cautions`."""
        return texts(self.cautions)

    @property
    def method(self) -> str:
        return self.estimation.method

    @property
    def tail(self) -> float:
        return self.estimation.tail

    @cached_property
    def sample(self) -> Prices:
        return self.prices.latest(self.estimation.window)

    @cached_property
    def simulated_persistence(self) -> list[float]:
        """Each asset's, with the residuals that its paths are drawn from. Skewed ones differ from α + γ/2 + β."""
        return list(map(simulated_persistence, *as_simulated(self.filters, self.margins, self.estimation.robust)))

    @cached_property
    def outlook(self) -> Outlook:
        """Each factor's forecast of volatility, as a simulation without stress makes it."""
        variance, omega = np.array([(garch.next_variance, garch.omega) for garch in self.filters]).T
        return Outlook(variance, omega, np.array(self.simulated_persistence))

    @cached_property
    def pegs(self) -> list[Peg]:
        return find_pegs(self.prices)

    @cached_property
    def twins(self) -> Twins:
        """The series that moved identically in the sample, and so count as one in the copula."""
        return Twins.in_correlation(self.copula.correlation)

    @cached_property
    def key(self) -> Hashable:
        """What tells models apart in a cache, without holding on to them."""
        fitted = fingerprint(self.deviations, self.copula.correlation), self.copula.dof
        return self.prices.digest, self.estimation, self.resample, fitted

    @cached_property
    def uniforms(self) -> Floats:
        """The residuals' uniforms (days, assets). The copula was fitted to the columns distinct among `twins`."""
        return synchronised(_uniforms(self.filters, self.margins), self.lags)

    def run_over(self, prices: Prices) -> "Model":
        """Return the model with the same parameters, and the volatility that these prices leave."""
        returns = prices.latest(self.estimation.window).changes.T
        filters = tuple(garch.run_over(series) for garch, series in zip(self.filters, returns, strict=True))
        return replace(self, prices=prices, filters=filters)


def fit_model(
    prices: Prices,
    tail: float = DEFAULT_TAIL,
    progress: Progress = silent,
    *,
    method: str = "robust",
    window: int | None = None,
    synchronise: bool = True,
) -> Model:
    """Fit the model that scenarios run on: GJR-GARCH with Pareto tails (McNeil and Frey 2000), joined by a t copula.

    Args:
        prices: At least 200 daily returns.
        tail: The fraction of residuals in each Pareto tail, from 0.05 to 0.13.
        progress: Called with the fraction done and what is being done. It may raise to cancel.
        method: "robust", or "classic" for the Matlab editor's model, which leaves out every day with a filled price.
        window: How many of the latest returns to fit; by default all.
        synchronise: Whether the robust method allows for markets that close at different hours.

    >>> model = fit_model(demo_book().prices)
    >>> round(model.copula.dof), model.copula.correlation.shape
    (13, (7, 7))
    """
    return estimate(prices, Estimation(method, window, tail, synchronise), progress)


def estimate(prices: Prices, estimation: Estimation, progress: Progress = silent, resample: int = 0) -> Model:
    """Fit as `fit_model` does. With a `resample` number, use that bootstrap sample of the history."""
    return _estimate(prices.for_method(estimation.method), estimation, progress, resample)


@remembered(
    key=lambda prices, estimation, progress, resample: (prices.digest, estimation, resample),
    size=lambda model: 4 * model.prices.values.nbytes + 1_000_000,
    wait=True,
)
def _estimate(prices: Prices, estimation: Estimation, progress: Progress, resample: int) -> Model:
    key = f"{prices.digest} {estimation} {resample}"
    if kept := DISK.read(key):
        use_one_blas_thread()
        return Model(prices, estimation, **unpacked(*kept))
    if resample:
        drawn = estimate_afresh(prices.latest(estimation.window).resampled(resample), estimation, progress)
        model = replace(drawn.run_over(prices), resample=resample)
    else:
        model = estimate_afresh(prices, estimation, progress)
    if DISK.folder:
        DISK.write(key, *packed(model))
    return model


def estimate_afresh(prices: Prices, estimation: Estimation, progress: Progress = silent) -> Model:
    """Fit without the cache, for a model that will not be asked for again."""
    sample = prices.latest(estimation.window)
    sample.require_returns(FEWEST_RETURNS)
    use_one_blas_thread()
    fits = _fit_assets(sample, estimation, progress)
    if failures := [f"{asset}: {fit}." for asset, fit in zip(sample.assets, fits, strict=True) if isinstance(fit, str)]:
        raise StressboardError(
            f"The model cannot be fitted from {sample.first_date} to {sample.last_date}. {' '.join(failures[:10])} "
            "Check those prices for errors, choose another window, or leave the asset out of the book."
        )
    _refuse_inverses(sample)
    progress(len(fits) / (len(fits) + 1), "Fitting the copula")
    filters, margins = zip(*fits, strict=True)
    uniforms = _uniforms(filters, margins)
    twins = Twins.in_returns(sample.changes)
    detected_lags = _lags_of_all(uniforms, twins) if estimation.robust else ()
    lags = detected_lags if estimation.synchronise else ()
    copula = fit_t_copula(synchronised(uniforms, lags).take(twins.distinct, axis=1))
    copula = replace(copula, correlation=frozen(twins.expanded(copula.correlation)))
    cautions = fit_cautions(sample, filters, margins, copula, detected_lags, estimation)
    return Model(prices, estimation, filters, margins, copula, long_run_deviations(sample.changes), lags, cautions)


def long_run_deviations(returns: Floats) -> Floats:
    """Return each column's deviation around zero, such that one wild day does not set it."""
    deviations = np.sqrt(np.mean(returns**2, axis=0))
    for _ in range(8):
        deviations = np.sqrt(np.mean(np.minimum(returns**2, (_OUTLIER * deviations) ** 2), axis=0))
    return frozen(deviations)


def _fit_assets(prices: Prices, estimation: Estimation, progress: Progress) -> list[AssetFit | str]:
    """Return each asset's fit or the reason it failed. Fits are cached by asset, so adding one refits no other."""
    keys = [(fingerprint(returns), estimation.tail, estimation.robust) for returns in prices.changes.T]
    fits: list[AssetFit | str] = [_asset_fits.get(key, "") for key in keys]
    missing = [column for column, fit in enumerate(fits) if not fit]
    series = [prices.changes[:, column].copy() for column in missing]
    work = partial(_fit_asset, estimation=estimation)
    answers = in_processes(work, series) if len(missing) >= _WORTH_PROCESSES else map(work, series)
    for done, column in enumerate(missing):
        progress(done / (len(missing) + 1), f"Fitting {prices.assets[column]}")
        fit = fits[column] = next(answers)
        if not isinstance(fit, str):
            _asset_fits[keys[column]] = fit
    return fits


def _fit_asset(returns: Floats, estimation: Estimation) -> AssetFit | str:
    try:
        garch = fit_garch(returns, bounded=estimation.robust)
        return garch, fit_margin(garch.residuals, estimation.tail, estimation.robust)
    except StressboardError as error:
        return str(error)


def _uniforms(filters: tuple[Garch, ...], margins: tuple[Margin, ...]) -> Floats:
    return np.column_stack([margin.cdf(garch.residuals) for garch, margin in zip(filters, margins, strict=True)])


def _lags_of_all(uniforms: Floats, twins: Twins) -> tuple[Lag, ...]:
    """Find the lags among the distinct series, and give each to its twins too."""
    distinct = twins.distinct
    return tuple(
        Lag(column, tuple(distinct[leader] for leader in lag.leaders), lag.slopes)
        for lag in find_lags(uniforms.take(distinct, axis=1))
        for column in twins.group_of(distinct[lag.column])
    )


def _refuse_inverses(prices: Prices) -> None:
    """Refuse opposite series, which the model would not keep so, since falls and rises move volatility differently."""
    correlation = np.atleast_2d(np.corrcoef(prices.changes, rowvar=False))
    inverses = np.argwhere(np.triu(correlation < -SAME_SERIES, 1))
    if len(inverses):
        pairs = listed(f"{prices.assets[i]} with {prices.assets[j]}" for i, j in inverses)
        raise StressboardError(
            f"From {prices.first_date} to {prices.last_date}, one series is another's inverse: {pairs}. "
            "Leave one of each pair out of the book, and give the opposite of its exposure to the other."
        )
