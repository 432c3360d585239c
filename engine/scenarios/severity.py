"""One dial from the baseline, through the scenario, to beyond it."""

import numpy as np

from engine.models.copulas.archimedean import STRONGEST_TAU, WEAKEST_TAU
from engine.models.core import Model
from engine.scenarios.calibration import calibrate
from engine.scenarios.correlations import entered_correlations
from engine.scenarios.edits import set_dependence
from engine.scenarios.first_day import given_moves
from engine.scenarios.schema import LARGEST_MULTIPLIER, LARGEST_SHOCK, Scenario, Volatility
from engine.scenarios.shocks import factor_shocks, scaled, shock_scenario
from engine.scenarios.units import LARGEST_POINTS


def at_severity(model: Model, scenario: Scenario, severity: float) -> Scenario:
    """Scale a scenario, so that 0 is the baseline and 1 the scenario.

    Each lever moves in proportion, as far as it can go. Degrees of freedom move in their inverse. Under the robust
    method a copula family takes that share of the paths, and moves that repeat the last day are scaled too. Under the
    classic one both apply in full above 0.
    """
    if severity in (0, 1):
        return scenario if severity else Scenario(name=scenario.name, historical=scenario.historical_window)

    def towards(start: float, end: float, low: float, high: float) -> float:
        return round(float(np.clip(start + severity * (end - start), low, high)), 6)

    def multipliers(values: dict[str, float]) -> dict[str, float]:
        return {name: towards(1, value, min(value, 0.05), LARGEST_MULTIPLIER) for name, value in values.items()}

    def shocks(values: dict[str, float]) -> dict[str, float]:
        return {name: towards(0, shock, min(shock, -0.99), LARGEST_SHOCK) for name, shock in values.items()}

    prices, calibration = scenario.prices, scenario.calibration
    volatility, edits = scenario.volatility, scenario.dependence
    robust = model.estimation.robust
    if robust and prices and prices.others == "last":
        _, moves = given_moves(
            factor_shocks(scenario, model.prices) or prices, model.assets, calibrate(model, scenario).last_return
        )
        last = shock_scenario("", dict(zip(model.assets, moves.tolist(), strict=True)), model.prices.factors)
        spelled = last.prices.shocks if last.prices else {}
        by_points = {
            factor.name
            for factor in model.prices.factors
            if factor.kind == "volatility" and factor.name in scenario.implied
        }
        prices = prices.replace(shocks={name: move for name, move in spelled.items() if name not in by_points})
        scenario = scenario.replace(rates=last.rates | scenario.rates, spreads=last.spreads | scenario.spreads)
    milder = scenario.replace(
        rates=scaled(scenario.rates, severity),
        spreads=scaled(scenario.spreads, severity),
        implied=scaled(scenario.implied, severity, LARGEST_POINTS),
        calibration=calibration and calibration.replace(strength=min(calibration.strength * severity, 3)),
        volatility=Volatility(constant=multipliers(volatility.constant), current=multipliers(volatility.current)),
        prices=prices and prices.replace(shocks=shocks(prices.shocks), stood_in=shocks(prices.stood_in)),
    )
    base, assets = calibrate(model, milder), model.assets
    entered, edited = entered_correlations(base.correlation, edits, model.prices)
    moved = np.clip(base.correlation + severity * (entered - base.correlation), -1, 1).round(6)
    return set_dependence(
        milder,
        dof=edits.dof and round(1 / towards(1 / base.dof, 1 / edits.dof, 1e-6, 1), 3),
        tau=towards(base.archimedean.tau, edits.tau, WEAKEST_TAU, STRONGEST_TAU)
        if edits.tau and base.archimedean
        else None,
        correlations=tuple((assets[i], assets[j], float(moved[i, j])) for i, j in np.argwhere(np.triu(edited))),
        strength=min(edits.strength * severity, 1.0) if robust and edits.family != "t" else edits.strength,
        repair="nearest" if edits.repair == "keep-edits" and severity > 1 else edits.repair,
    )
