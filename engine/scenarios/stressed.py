"""Applying a scenario's levers to a fitted model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.market.cautions import Caution
from engine.market.outlook import Outlook
from engine.market.shifts import Shifts
from engine.models.copulas import family_title
from engine.models.copulas.archimedean import Frailty
from engine.models.copulas.t_fit import GAUSSIAN_DOF
from engine.models.core import Model
from engine.models.garch import Garch
from engine.models.margin import Margin
from engine.models.steady import as_simulated, simulated_persistence
from engine.models.twins import Twins
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import listed
from engine.scenarios.calibration import calibrate
from engine.scenarios.correlations import Correlations, edit_correlations
from engine.scenarios.edits import set_family
from engine.scenarios.first_day import FirstDay, first_day
from engine.scenarios.landing import landing
from engine.scenarios.schema import Scenario, Volatility, by_asset
from engine.scenarios.shocks import factor_shocks, shifts_of
from engine.scenarios.twin_shocks import shared_with_twins

SMALLEST_CAP = float(np.log(4))
SMALLEST_RATE_CAP = 0.02


@dataclass(frozen=True, eq=False)
class StressedModel:
    """Everything that the simulation needs. `mean` and `variance` are day 1's; `caps` bound a day's log change
    by factor, and a price's is `cap`. `usual_outlook` is the volatility that would be forecast without the scenario.
    A market is `mixed` if it has factors other than prices.

    An `archimedean` copula takes the place of `dof` and `correlations`. If there is a `rest`, only a `share` of the
    paths come from this model, and the others from that.

    `twins` move as one under the scenario, and `usual_twins` would without it.

    The mean of eʳ grows with half the variance of r. So that more volatility promises no gain, a price's mean log
    return falls by half of any variance above `usual_variance`.
    """

    assets: tuple[str, ...]
    filters: tuple[Garch, ...]
    margins: tuple[Margin, ...]
    omega: Floats
    mean: Floats
    variance: Floats
    dof: float
    correlations: Correlations
    first_day: FirstDay
    cap: float
    caps: Floats
    robust: bool
    mixed: bool
    shifts: Shifts
    usual_outlook: Outlook
    usual_variance: Floats
    cautions: tuple[Caution, ...]
    twins: Twins
    usual_twins: Twins
    archimedean: Frailty | None = None
    rest: "StressedModel | None" = None
    share: float = 1.0

    @property
    def persistence(self) -> Floats:
        """The share of a day's variance that is carried into the next: the classic method's is α + γ/2 + β."""
        if not self.robust:
            return np.array([garch.persistence for garch in self.filters])
        return np.array(list(map(simulated_persistence, self.filters, self.margins)))

    @property
    def cap_returns(self) -> tuple[float, float]:
        """The cap as the lowest and the highest simple return."""
        return float(np.expm1(-self.cap)), float(np.expm1(self.cap))

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.variance, self.omega, self.persistence)

    def expected_variance(self, day: int) -> Floats:
        """Return each asset's expected variance on that day, were there no price shock."""
        persistence, variance = self.persistence, self.variance
        for _ in range(day - 1):
            variance = self.omega + persistence * variance
        return variance


def apply_scenario(model: Model, scenario: Scenario, progress: Progress = silent) -> StressedModel:
    """Return the model with every lever of the scenario applied."""
    assets, robust, section = model.assets, model.estimation.robust, scenario.dependence
    scenario.require_assets(assets)
    base = calibrate(model, scenario, progress)
    filters, margins = as_simulated(base.filters, base.margins, robust)
    omega, variance = _volatility(scenario.volatility, assets, filters, base.variance, robust)
    mean = np.array([garch.mu + garch.phi * last for garch, last in zip(filters, base.last_return, strict=True)])
    archimedean = base.archimedean.with_tau(section.tau) if base.archimedean and section.tau else base.archimedean
    dof = min(section.dof or base.dof, GAUSSIAN_DOF)
    correlations = edit_correlations(base.correlation, section, model.prices)
    records = model.prices.records
    in_basis_points = np.array([factor.in_basis_points for factor in model.prices.factors])
    traded = np.array([factor.kind in ("price", "fx") for factor in model.prices.factors])
    cap = max(SMALLEST_CAP, 2 * float(records.max(initial=0, where=traded)))
    twins = Twins.in_correlation(correlations.used)
    shocks, about_twins = shared_with_twins(factor_shocks(scenario, model.prices), assets, twins, base.deviations)
    about_twins += _parted(Twins.in_correlation(base.correlation), twins, assets)
    if robust:
        links = correlations.used
        if archimedean and base.archimedean:
            links = twins.expanded(_tightened(twins.reduced(links), base.archimedean.tau, archimedean.tau))
        day_one = landing(shocks, model.prices, base.last_return, base.deviations, links, cap)
    else:
        state = margins, mean, variance, base.last_return
        day_one = first_day(shocks, assets, *state, correlations.used, dof, cap, archimedean)
    alike = ""
    if archimedean:
        alike = (
            f"The {family_title(section.family)} copula gives every pair the same dependence (Kendall's tau "
            f"{archimedean.tau:.2f}), so it ignores which assets hedge or resemble each other."
        )
    if archimedean and not traded.all():
        alike += (
            " Here it also has rates and implied volatility fall with prices, and a curve's tenors drift apart, which "
            "no market does. For this book, rely on the Student t copula."
        )
    about_dependence = [Caution("dependence", text) for text in (correlations.repair_note(assets), alike) if text]
    rest = None
    if section.strength < 1 and section.family != "t":
        rest = apply_scenario(model, set_family(scenario, "t"), progress)
    return StressedModel(
        assets=assets,
        filters=filters,
        margins=margins,
        omega=omega,
        mean=mean,
        variance=variance,
        dof=dof,
        correlations=correlations,
        first_day=day_one,
        cap=cap,
        caps=np.where(in_basis_points, np.maximum(SMALLEST_RATE_CAP, 2 * records), cap),
        robust=robust,
        mixed=len(model.prices.priced) < len(assets),
        shifts=shifts_of(scenario).landing(assets, day_one.returns),
        usual_outlook=model.outlook,
        cautions=(*base.cautions, *about_dependence, *about_twins, *day_one.cautions),
        twins=twins,
        usual_twins=model.twins,
        archimedean=archimedean,
        usual_variance=np.where(traded & robust, base.deviations**2, np.inf),
        rest=rest,
        share=section.strength,
    )


def _parted(fitted: Twins, used: Twins, assets: tuple[str, ...]) -> list[Caution]:
    """Note each group of twins that the scenario's correlations break up."""
    parted = (tuple(assets[column] for column in group) for group in fitted.groups if group not in used.groups)
    text = "This scenario sets a correlation between {}, so here they can move apart."
    return [Caution("twins", text.format(listed(names)), names) for names in parted]


def _volatility(
    section: Volatility, assets: tuple[str, ...], filters: tuple[Garch, ...], variance: Floats, robust: bool
) -> tuple[Floats, Floats]:
    """Return ω, and day 1's variance."""

    def multipliers(lever: dict[str, float]) -> Floats:
        values = by_asset(lever, assets)
        return np.array([values.get(asset, 1.0) for asset in assets])

    fitted = np.array([garch.omega for garch in filters])
    omega = fitted * multipliers(section.constant) ** 2
    if not robust:  # as in the Matlab editor, the new ω is already part of day 1's variance; no variance lies below ω
        variance = np.maximum(variance + (omega - fitted), np.minimum(omega, variance))
    return omega, variance * multipliers(section.current) ** 2


def _tightened(correlation: Floats, fitted_tau: float, tau: float) -> Floats:
    """Return the fitted correlations, moved as far towards 1, or towards 0, as Kendall's tau was."""
    if tau >= fitted_tau:
        return correlation + (tau - fitted_tau) / (1 - fitted_tau) * (1 - correlation)
    return correlation + (1 - tau / fitted_tau) * (np.eye(len(correlation)) - correlation)
