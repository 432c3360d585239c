"""Factors of different kinds side by side, each in its own unit, as the editors show them."""

import math
from collections.abc import Sequence

import numpy as np

from engine.analyses.assessment import JointCrashes
from engine.market.factors import KINDS, Factor
from engine.market.prices import Prices
from engine.models.core import Model
from engine.models.garch import annualised
from engine.report.formats import basis_points, cost_or_gain, percent
from engine.report.tables import Columns, Table
from engine.runtime.errors import listed
from engine.simulation.run import Result


def meaning(factor: Factor) -> str:
    """Say what a price shock to the factor moves, as in "USD for one EUR"."""
    if factor.kind == "fx":
        return factor.unit
    if factor.is_price:
        return f"Price in {factor.currency}" if factor.currency else "Price"
    return KINDS[factor.kind]


def volatility_text(factor: Factor, volatility: float) -> str:
    """Format the yearly volatility of a factor's changes, in its own unit."""
    return f"{1e4 * volatility:,.0f} bp" if factor.in_basis_points else percent(volatility, 1)


def level_text(level: float | None) -> str:
    """Format a rate or spread that is given in percent."""
    return "–" if level is None or math.isnan(level) else percent(level / 100, 2)


def basis_points_text(size: float) -> str:
    return "–" if math.isnan(size) else basis_points(size)


def dv01_text(amount: float) -> str:
    return "–" if math.isnan(amount) else f"{amount:z,.0f}".replace("-", "−")


def between_caption(tenors: Sequence[str]) -> str:
    """Explain how a scenario's tenors are treated where the curve has no series for them."""
    return f"The curve has no series at {listed(tenors)}, so the nearest tenors give its rate and hold its DV01."


def no_series_caption(credits: Sequence[str]) -> str:
    return (
        f"With no series, the spread of {listed(credits)} moves only by the shock here. It follows nothing, nothing "
        "follows it, and the baseline has none of its risk."
    )


def implied_text(levels: Sequence[float], follows: Sequence[str] = ()) -> str:
    """Word the span of implied volatilities in percent, and what the rest follow: a series, or with "" a forecast."""
    known = [level for level in levels if not math.isnan(level)]
    parts = []
    if known:
        parts.append(" to ".join(dict.fromkeys(percent(end / 100, 1) for end in (min(known), max(known)))))
    if follows:
        parts.append(f"{'others follow' if known else 'Follows'} {listed(name or 'its forecast' for name in follows)}")
    return "; ".join(parts) or "–"


def shocks_sentence(result: Result, rates_pnl: float | None = None) -> str:
    """Give the P&L of all the shocks, which are set on several pages, and that of rates and spreads if given."""
    whole, book = result.shock_pnl, result.portfolio
    if rates_pnl is not None and abs(whole - rates_pnl) < 1e-9:
        return f"With no time passing, the moves in rates and spreads {cost_or_gain(whole, book)}."
    others = "" if result.stressed.first_day.fixed.all() else " and the others' median moves"
    sentence = f"With no time passing, all the scenario's shocks{others} {cost_or_gain(whole, book)}."
    if rates_pnl is None:
        return sentence
    following = ", shocked or following," if others else ""
    return f"{sentence} By themselves, the moves in rates and spreads{following} {cost_or_gain(rates_pnl, book)}."


def joint_fall_sentence(pair: JointCrashes, prices: Prices) -> str:
    """Say how often a pair falls together. Only a price's fall is called a bad day, since another need not be one."""
    if {pair.first, pair.second} <= set(prices.priced):
        when = f"On {pair.first}'s worst day in 100"
    else:
        when = f"When {pair.first} has its largest fall in 100 days"
    stress, baseline = percent(pair.stress.chance, 0), percent(pair.baseline.chance, 0)
    return f"{when}, {pair.second} has one too {stress} of the time, against {baseline} at baseline."


def filters_in_units(model: Model) -> Table:
    """Tabulate the volatility filters, with a column of its own for the volatility of rates and spreads."""

    def estimates(parameter: str) -> list[float]:
        return [getattr(garch, parameter) for garch in model.filters]

    converged = ["Yes" if garch.attempts == 1 else f"Yes, from start {garch.attempts}" for garch in model.filters]
    now = annualised(estimates("next_variance"))
    rates = np.array([factor.in_basis_points for factor in model.prices.factors])
    columns: Columns = {
        "Asset": (None, model.assets),
        "Converged": (None, converged),
        "μ": ("scientific", estimates("mu")),
        "φ": ("fine", estimates("phi")),
        "ω": ("scientific", estimates("omega")),
        "α": ("fine", estimates("alpha")),
        "γ": ("fine", estimates("gamma")),
        "β": ("fine", estimates("beta")),
        "ν": ("number", estimates("nu")),
        "Persistence": ("fine", estimates("persistence")),
        "As simulated": ("fine", model.simulated_persistence),
        "Volatility now": ("percent", np.where(rates, np.nan, now)),
        "Volatility now, bp": ("count", np.where(rates, 1e4 * now, np.nan)),
        "Log-likelihood": ("count", estimates("loglik")),
    }
    table = Table.of("Volatility filters", columns)
    return table if model.prices.has_rates else table.without("Volatility now, bp")
