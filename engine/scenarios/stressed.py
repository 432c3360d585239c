"""Applying a scenario's levers to a fitted model."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, frozen
from engine.compute import Progress, silent
from engine.data.crises import covers
from engine.data.prices import Prices
from engine.errors import StressboardError
from engine.models.copulas import family_title
from engine.models.copulas.archimedean import Frailty
from engine.models.copulas.elliptical import Elliptical
from engine.models.copulas.t_fit import GAUSSIAN_DOF
from engine.models.core import Model, fit_model
from engine.models.garch import Garch
from engine.models.margin import Margin
from engine.scenarios.correlations import Correlations, edit_correlations
from engine.scenarios.families import fitted_copula
from engine.scenarios.first_day import FirstDay, first_day
from engine.scenarios.schema import Calibration, Scenario, Window, by_asset

SMALLEST_CAP = float(np.log(4))


@dataclass(frozen=True, eq=False)
class Calibrated:
    """The parts of the model that a scenario starts from, and the state before day 1.

    `dependence` is the model whose residuals give the copula.
    """

    filters: tuple[Garch, ...]
    margins: tuple[Margin, ...]
    dependence: Model
    last_return: Floats
    variance: Floats
    notes: tuple[str, ...]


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


def window_prices(prices: Prices, window: Window) -> tuple[Prices, tuple[str, ...]]:
    """The prices inside the window, and a note if they do not fill it."""
    inside = prices.between(window.first, window.last)
    note = f"The prices cover only part of the window asked for: {inside.first_date} to {inside.last_date}."
    return inside, () if covers(prices, window.first, window.last) else (note,)


def calibrate(model: Model, calibration: Calibration | None, progress: Progress = silent) -> Calibrated:
    """Today's model, with the parts that the calibration names taken from its window."""
    calibration = calibration or Calibration()
    notes: list[str] = []

    def fitted_on(window: Window) -> Model:
        try:
            prices, partial = window_prices(model.prices, window)
            refit = model if prices is model.prices else fit_model(prices, model.tail, progress)
        except StressboardError as error:
            raise StressboardError(f"The calibration window cannot be used. {error}") from None
        notes.extend((*partial, *refit.notes))
        return refit

    crisis = fitted_on(calibration.window)
    if calibration.copula_window:
        dependence = fitted_on(calibration.copula_window)
    else:
        dependence = crisis if "copula" in calibration.parts else model
    start = calibration.effective_start
    state = model if start == "today" else crisis
    if start in ("today", "end"):
        variance = [garch.next_variance for garch in state.filters]
    else:
        variance = [float((np.mean if start == "typical" else np.max)(garch.variance)) for garch in state.filters]
    return Calibrated(
        filters=(crisis if "filters" in calibration.parts else model).filters,
        margins=(crisis if "tails" in calibration.parts else model).margins,
        dependence=dependence,
        last_return=(crisis if start == "end" else model).prices.log_returns[-1],
        variance=frozen(variance),
        notes=tuple(notes),
    )


def apply_scenario(model: Model, scenario: Scenario, progress: Progress = silent) -> StressedModel:
    """The model with every lever of the scenario applied."""
    assets = model.assets
    scenario.require_assets(assets)
    base = calibrate(model, scenario.calibration, progress)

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
    copula = fitted_copula(base.dependence, section.family)
    fitted = copula if isinstance(copula, Elliptical) else base.dependence.copula
    archimedean = (copula.with_tau(section.tau) if section.tau else copula) if isinstance(copula, Frailty) else None
    dof = min(section.dof or fitted.dof, GAUSSIAN_DOF)
    correlations = edit_correlations(fitted.correlation, section, assets)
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
    alike = archimedean and (
        f"The {family_title(section.family)} copula gives every pair the same dependence (Kendall's tau "
        f"{archimedean.tau:.2f}), so it ignores which assets hedge or resemble each other."
    )
    notes = tuple(filter(None, (*base.notes, correlations.repair_note(assets), alike, *day_one.notes)))
    return StressedModel(
        assets, base.filters, base.margins, omega, mean, variance, dof, correlations, day_one, cap, notes, archimedean
    )
