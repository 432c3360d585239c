"""The model that a scenario starts from: today's, or parts of one fitted to a crisis."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from engine.market.cautions import Caution
from engine.market.crises import covers
from engine.market.filled_parts import filled_cautions, filled_parts
from engine.market.prices import Prices
from engine.models.copulas.archimedean import Frailty
from engine.models.copulas.elliptical import Elliptical
from engine.models.core import Model, estimate
from engine.models.garch import Garch
from engine.models.margin import Margin, ParetoTail
from engine.runtime.arrays import Floats, frozen
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError
from engine.scenarios.families import fitted_copula
from engine.scenarios.schema import Calibration, Scenario, Window

Part = TypeVar("Part", Garch, Margin, ParetoTail)


@dataclass(frozen=True, eq=False)
class Calibrated:
    """The parts of the model, and the state before day 1. `dependence` is the model whose residuals give the copula.

    An `archimedean` copula takes the place of `dof` and `correlation`.
    """

    filters: tuple[Garch, ...]
    margins: tuple[Margin, ...]
    dependence: Model
    dof: float
    correlation: Floats
    archimedean: Frailty | None
    last_return: Floats
    variance: Floats
    deviations: Floats
    cautions: tuple[Caution, ...]


def window_prices(prices: Prices, window: Window) -> tuple[Prices, tuple[Caution, ...]]:
    """Return the prices inside the window, and a caution if they do not fill it."""
    inside = prices.between(window.first, window.last)
    text = f"The prices cover only part of the window asked for: {inside.first_date} to {inside.last_date}."
    return inside, () if covers(prices, window.first, window.last) else (Caution("short history", text),)


def calibrate(model: Model, scenario: Scenario, progress: Progress = silent) -> Calibrated:
    """Return today's model, with the parts that the calibration names taken from its window."""
    calibration = scenario.calibration or Calibration()
    cautions: list[Caution] = []

    def fitted_on(window: Window) -> Model:
        try:
            prices, partial = window_prices(model.prices, window)
            whole = replace(model.estimation, window=None)
            refit = model if window.is_open else estimate(prices, whole, progress, model.resample)
        except StressboardError as error:
            raise StressboardError(f"The calibration window cannot be used. {error}") from None
        cautions.extend((*partial, *refit.cautions))
        if not window.is_open:
            cautions.extend(filled_cautions(filled_parts(prices), prices))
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
    elif start == "peak" and model.estimation.robust:  # one day's: the assets' own peaks never came together
        variances = np.array([garch.variance for garch in state.filters])
        turbulence = np.sqrt(variances / variances.mean(axis=1, keepdims=True)).sum(axis=0)
        variance = variances[:, turbulence.argmax()].tolist()
    elif start == "peak":
        variance = [float(garch.variance.max()) for garch in state.filters]
    else:
        variance = [float(garch.variance.mean()) for garch in state.filters]
    copula = fitted_copula(dependence, scenario.dependence.family)
    elliptical = copula if isinstance(copula, Elliptical) else dependence.copula
    full = Calibrated(
        filters=(crisis if "filters" in calibration.parts else model).filters,
        margins=(crisis if "tails" in calibration.parts else model).margins,
        dependence=dependence,
        dof=elliptical.dof,
        correlation=elliptical.correlation,
        archimedean=copula if isinstance(copula, Frailty) else None,
        last_return=(crisis if start == "end" else model).prices.changes[-1],
        variance=frozen(variance),
        deviations=(crisis if "filters" in calibration.parts else model).deviations,
        cautions=tuple(cautions),
    )
    if calibration.strength == 1:
        return full
    return _between(calibrate(model, scenario.replace(calibration=None)), full, calibration.strength)


def _between(today: Calibrated, crisis: Calibrated, strength: float) -> Calibrated:
    """Move every parameter in a straight line, as far as the crisis. Beyond it only day 1's volatility goes on."""
    share = min(strength, 1.0)

    def mix(start: Any, end: Any) -> Any:
        return start + share * (end - start)

    def mixed(start: Part, end: Part) -> Part:
        changes: dict[str, Any] = {}
        for field in fields(start):
            today_value, crisis_value = getattr(start, field.name), getattr(end, field.name)
            if isinstance(today_value, ParetoTail):
                changes[field.name] = mixed(today_value, crisis_value)
            elif (isinstance(today_value, float) and today_value != crisis_value) or field.name in (
                "nodes",
                "probabilities",
            ):
                changes[field.name] = mix(today_value, crisis_value)
        return replace(end, **changes)

    usual, stressed = np.sqrt(today.variance), np.sqrt(crisis.variance)
    archimedean = crisis.archimedean
    if archimedean and today.archimedean:
        archimedean = replace(archimedean, theta=mix(today.archimedean.theta, archimedean.theta))
    return replace(
        crisis,
        filters=tuple(map(mixed, today.filters, crisis.filters)),
        margins=tuple(map(mixed, today.margins, crisis.margins)),
        dof=1 / mix(1 / today.dof, 1 / crisis.dof),
        correlation=mix(today.correlation, crisis.correlation),
        archimedean=archimedean,
        deviations=mix(today.deviations, crisis.deviations),
        last_return=mix(today.last_return, crisis.last_return),
        variance=np.maximum(usual + strength * (stressed - usual), np.minimum(usual, stressed)) ** 2,
    )
