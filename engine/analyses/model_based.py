"""Model-based stress (Alexander and Sheedy 2008): a rare first day, and the volatile days that follow it."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.backtest.forecasters.garch import GARCH_FAMILY
from engine.analyses.backtest.forecasters.risk import unit_risk
from engine.analyses.reverse import most_plausible_loss
from engine.market.prices import Prices
from engine.models.garch_step import next_log_variance, next_variance
from engine.models.rarity import Rarity, move_rarity
from engine.models.rolling_garch import fit_rolling
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import Floats
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Calibration, Scenario
from engine.scenarios.stressed import SMALLEST_CAP
from engine.simulation.settings import Settings

LEVEL = 0.99
DEFAULT_ALPHA = 0.0005
SETTINGS = Settings(horizon=10, paths=50_000)


@dataclass(frozen=True, eq=False)
class ModelStress:
    """By model, the 99% cumulative loss on each day: the first is the shock, and the last the implied capital.

    `worst` is history's worst loss over as many days. `failed` gives the reason for each model that is absent, and
    `rarities` say how often history has a day like each model's first.
    """

    alpha: float
    side: str
    losses: dict[str, Floats]
    worst: Floats
    failed: dict[str, str]
    beyond_sample: bool
    rarities: dict[str, Rarity]

    def scenario(self, name: str, model: str, prices: Prices, portfolio: Portfolio) -> Scenario:
        """Build a scenario of that model's first day, made in its most plausible way, from long-run volatility."""
        loss = self.losses[model][0] * (1 if self.side == "long" else -1)
        first_day = most_plausible_loss(prices, portfolio, loss).scenario(name)
        return first_day.replace(calibration=Calibration(start="typical"))


def model_stress(
    prices: Prices,
    portfolio: Portfolio,
    alpha: float = DEFAULT_ALPHA,
    side: str = "long",
    settings: Settings = SETTINGS,
) -> ModelStress:
    """Stress the six GARCH-family models, fitted to the book's whole history. Long-run volatility is the sample's."""
    prices.require_returns(200)
    if not 1e-7 <= alpha <= 0.1 or side not in ("long", "short"):
        raise StressboardError("The probability is a small fraction such as 0.0005, and the side is long or short.")
    returns = portfolio.valuer(prices.assets).daily_log_returns(prices)
    sign = -1 if side == "long" else 1
    if settings.horizon > len(returns) or returns.std() < 1e-12:
        raise StressboardError("The book's history is shorter than the horizon, or its value never moves.")
    filters = {(kind.exponential, kind.student) for kind in GARCH_FAMILY.values()}
    fits = {kind: fit_rolling(returns, len(returns), *kind) for kind in filters}
    losses, failed = {}, {}
    for name, (exponential, student, empirical) in GARCH_FAMILY.items():
        fit = fits[exponential, student]
        if fit.failed[0]:
            failed[name] = "the fit did not converge"
            continue
        if empirical:
            shock = float(np.quantile(returns, alpha if side == "long" else 1 - alpha, method="hazen"))
        else:
            shock = sign * float(unit_risk(fit.parameters[:, -1], np.array([alpha])).long_var.item() * returns.std())
        (fitted_residuals,), _ = fit.filtered()
        residuals = fitted_residuals if empirical else None
        losses[name] = _after_shock(
            shock, float(returns.var()), fit.parameters[0], exponential, residuals, sign, settings
        )
    totals = np.append(0, returns.cumsum())
    worst = [np.max(sign * np.expm1(totals[days:] - totals[:-days])) for days in range(1, settings.horizon + 1)]
    rarities = {
        name: move_rarity(np.expm1(returns), sign * days[0], prices.days_a_year) for name, days in losses.items()
    }
    return ModelStress(alpha, side, losses, np.array(worst), failed, alpha * len(returns) < 1, rarities)


def _after_shock(
    shock: float,
    variance: float,
    parameters: Floats,
    exponential: bool,
    residuals: Floats | None,
    sign: int,
    settings: Settings,
) -> Floats:
    mu, omega, alpha, beta, gamma, nu = parameters
    rng, paths = np.random.default_rng(settings.seed), settings.paths
    z, variances, total = np.full(paths, shock / np.sqrt(variance)), np.full(paths, variance), np.full(paths, shock)
    losses = [sign * np.expm1(shock)]
    for _ in range(settings.horizon - 1):
        if exponential:
            variances = np.exp(np.minimum(next_log_variance(omega, alpha, gamma, z, beta, np.log(variances)), 5))
        else:
            variances = next_variance(omega, alpha, z * z * variances, beta, variances)
        if residuals is not None:
            z = rng.choice(residuals, paths)
        else:
            z = rng.standard_t(nu, paths) * np.sqrt((nu - 2) / nu) if np.isfinite(nu) else rng.standard_normal(paths)
        total += np.clip(mu + np.sqrt(variances) * z, -SMALLEST_CAP, SMALLEST_CAP)
        losses.append(np.quantile(sign * np.expm1(total), LEVEL, method="hazen"))
    return np.array(losses)
