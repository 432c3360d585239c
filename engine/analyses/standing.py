"""How a book stands in one of many scenarios: only the figures to rank it by."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.market.cautions import Caution
from engine.positions.book.loss_limit import LossLimit, fullest
from engine.scenarios.schema import Scenario
from engine.simulation.measures import Measures
from engine.simulation.run import Result


@dataclass(frozen=True, eq=False)
class Standing:
    """Without `measures`, it says `why_not`. `own` is the share of series that make their own moves in it."""

    scenario: Scenario
    measures: Measures | None = None
    at_once: float | None = None
    own: float = 0.0
    misses: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    why_not: str = ""

    def figure(self, measure: str, level: float) -> float:
        return getattr(self.measures, measure)[level]


def standing(result: Result) -> Standing:
    at_once = result.shock_pnl if result.scenario.has_shocks else None
    own_share, misses = len(result.resolution.own) / len(result.model.assets), tuple(result.resolution.misses)
    return Standing(result.written, result.stress.measures, at_once, own_share, misses, result.cautions)


def ranked(standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], value: float) -> list[Standing]:
    """Rank the scenarios that ran, the worst first: by the limit that they use, or without any by ES."""

    def severity(standing: Standing) -> tuple[float, float]:
        use = fullest(limits, standing, value)
        return use.share if use else 0, standing.figure("es", level)

    return sorted((standing for standing in standings if standing.measures), key=severity, reverse=True)
