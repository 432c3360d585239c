"""The scenarios' own model, tried on the past: fitted as the editors would have, and set against what came next."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from engine.analyses.backtest.forecasters.base import require_refit, usual_window
from engine.analyses.backtest.scope import Tested, real_part
from engine.market.estimation import Estimation
from engine.market.prices import Prices
from engine.models.core import Model, estimate_afresh
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.valuer import Valuer
from engine.runtime.compute import Progress, collected, in_processes
from engine.runtime.errors import StressboardError
from engine.scenarios.schema import Scenario
from engine.scenarios.stressed import apply_scenario
from engine.simulation.measures import quantile, tail_count
from engine.simulation.paths import simulate
from engine.simulation.settings import Settings

PATHS = 20_000
LEVELS = (0.9, 0.95, 0.975, 0.99, 0.995)


@dataclass(frozen=True, eq=False)
class Trial:
    """A book's model over `horizon` days. `refit` is the days between refits, if not the usual.

    `beside_classic` puts the robust method on the classic one's stretches, which count only days without any filling.
    """

    prices: Prices
    portfolio: Portfolio
    estimation: Estimation
    horizon: int = Settings.horizon
    refit: int | None = None
    levels: tuple[float, ...] = LEVELS
    short: bool = False
    beside_classic: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "prices", self.prices.for_method(self.estimation.method))
        Settings(self.horizon)  # refuses a horizon that cannot be simulated
        self.prices.require_daily()
        require_refit(self.refit)

    @cached_property
    def tested(self) -> Tested:
        return real_part(self.prices, self.portfolio, usual_window(len(self.prices.changes)), whole=self.beside_classic)

    @cached_property
    def valuer(self) -> Valuer:
        """The tested book without specific risk, since the outcomes that it is judged by have none."""
        valuer = self.tested.portfolio.valuer(self.prices.assets).systematic()
        return valuer.reversed() if self.short else valuer

    @cached_property
    def key(self) -> Hashable:
        book = self.prices.digest, self.valuer.key, self.tested.scope, self.beside_classic
        return *book, self.estimation, self.horizon, self.refit, self.levels

    def reversed(self) -> "Trial":
        """Return the trial with every position reversed."""
        return replace(self, short=not self.short)


@dataclass(frozen=True)
class Case:
    """Forecast `days` from the close of price row `row`, under this scenario. The book really made `pnl`."""

    row: int
    days: int
    scenario: Scenario
    pnl: float


@dataclass(frozen=True)
class Outcome:
    """`chance` is the forecast's probability of a P&L as low as the real one. VaR and ES are by confidence level."""

    case: Case
    chance: float
    var: dict[float, float]
    es: dict[float, float]

    @property
    def score(self) -> float:
        """The normal score. Those of a right model have mean 0 and deviation 1."""
        return float(special.ndtri(self.chance))

    def quantile_loss(self, level: float) -> float:
        excess = self.case.pnl + self.var[level]
        return (1 - level - (excess < 0)) * excess


def try_cases(trial: Trial, groups: Sequence[Sequence[Case]], progress: Progress) -> tuple[list[Outcome], int]:
    """Fit each group to the prices up to its first case. Return the outcomes, and how many fits failed."""
    answers = collected(in_processes(partial(_try_group, trial), groups), len(groups), progress, "Refitting")
    faults = [answer for answer in answers if isinstance(answer, str)]
    if faults and len(faults) == len(answers):
        raise StressboardError(f"No window could be fitted: {faults[-1]}")
    return [outcome for answer in answers if not isinstance(answer, str) for outcome in answer], len(faults)


def _try_group(trial: Trial, cases: Sequence[Case]) -> list[Outcome] | str:
    first, *later = cases
    try:
        model = estimate_afresh(trial.prices.rows(0, first.row + 1), trial.estimation)
    except StressboardError as error:
        return str(error)
    outcomes = [_outcome(trial, model, first)]
    return outcomes + [_outcome(trial, model.run_over(trial.prices.rows(0, case.row + 1)), case) for case in later]


def _outcome(trial: Trial, model: Model, case: Case) -> Outcome:
    settings = Settings(case.days, PATHS).quick(len(model.assets), trial.portfolio.option_count)
    paths = simulate(apply_scenario(model, case.scenario), trial.valuer, settings)
    ordered = np.sort(paths.returns)
    below = (np.searchsorted(ordered, case.pnl, "left") + np.searchsorted(ordered, case.pnl, "right")) / 2
    var = {level: float(-quantile(ordered, 1 - level)) for level in trial.levels}
    es = {level: float(-ordered[: tail_count(len(ordered), level)].mean()) for level in trial.levels}
    return Outcome(case, float((below + 0.5) / (len(ordered) + 1)), var, es)
