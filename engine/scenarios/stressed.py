"""Applying a scenario's levers to a fitted model."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.compute import Progress, silent
from engine.models.copulas import family_title
from engine.models.copulas.archimedean import Frailty
from engine.models.copulas.t_fit import GAUSSIAN_DOF
from engine.models.core import Model
from engine.models.garch import Garch
from engine.models.margin import Margin
from engine.scenarios.calibration import calibrate
from engine.scenarios.correlations import Correlations, edit_correlations
from engine.scenarios.first_day import FirstDay, first_day
from engine.scenarios.schema import Scenario, by_asset

SMALLEST_CAP = float(np.log(4))


@dataclass(frozen=True, eq=False)
class StressedModel:
    """Everything that the simulation needs. `mean` and `variance` are day 1's; `cap` bounds a day's log return.

    An `archimedean` copula takes the place of `dof` and `correlations`.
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
    notes: tuple[str, ...]
    archimedean: Frailty | None = None

    @property
    def cap_returns(self) -> tuple[float, float]:
        """The cap as the lowest and the highest simple return."""
        return float(np.expm1(-self.cap)), float(np.expm1(self.cap))

    def expected_variance(self, day: int) -> Floats:
        """Each asset's expected variance on that day, were there no price shock."""
        persistence = np.array([garch.persistence for garch in self.filters])
        variance = self.variance
        for _ in range(day - 1):
            variance = self.omega + persistence * variance
        return variance


def apply_scenario(model: Model, scenario: Scenario, progress: Progress = silent) -> StressedModel:
    """The model with every lever of the scenario applied."""
    assets = model.assets
    scenario.require_assets(assets)
    base = calibrate(model, scenario, progress)

    def multipliers(lever: dict[str, float]) -> Floats:
        values = by_asset(lever, assets)
        return np.array([values.get(asset, 1.0) for asset in assets])

    fitted_omega = np.array([garch.omega for garch in base.filters])
    omega = fitted_omega * multipliers(scenario.volatility.constant) ** 2
    # The new ω is already part of day 1's variance, and no variance lies below ω.
    variance = np.maximum(base.variance + (omega - fitted_omega), np.minimum(omega, base.variance))
    variance = variance * multipliers(scenario.volatility.current) ** 2
    mean = np.array([garch.mu + garch.phi * last for garch, last in zip(base.filters, base.last_return, strict=True)])
    section = scenario.dependence
    archimedean = base.archimedean.with_tau(section.tau) if base.archimedean and section.tau else base.archimedean
    dof = min(section.dof or base.dof, GAUSSIAN_DOF)
    correlations = edit_correlations(base.correlation, section, assets)
    cap = max(SMALLEST_CAP, 2 * float(np.abs(model.prices.log_returns).max()))
    day_one = first_day(
        scenario.prices,
        assets,
        base.margins,
        mean,
        variance,
        base.last_return,
        correlations.used,
        dof,
        cap,
        archimedean,
    )
    alike = ""
    if archimedean:
        alike = (
            f"The {family_title(section.family)} copula gives every pair the same dependence (Kendall's tau "
            f"{archimedean.tau:.2f}), so it ignores which assets hedge or resemble each other."
        )
    notes = tuple(filter(None, (*base.notes, correlations.repair_note(assets), alike, *day_one.notes)))
    return StressedModel(
        assets, base.filters, base.margins, omega, mean, variance, dof, correlations, day_one, cap, notes, archimedean
    )
