"""What each of several books gains or loses on one set of paths."""

from engine.models.core import Model
from engine.positions.book.joint import JointBook
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.scenarios.schema import Scenario
from engine.simulation.mixes import compounded, of_mixes
from engine.simulation.run import resolved
from engine.simulation.settings import Settings


def pnl_by_book(
    model: Model, joint: JointBook, scenario: Scenario, settings: Settings, progress: Progress = silent
) -> dict[str, Floats]:
    """Return each book's P&L in money, with its positions held. The paths are in one order, so they can be added.

    The `model` is that of the joint book's prices.
    """
    scenario = resolved(scenario, model.prices, joint.portfolio).run
    mixes = [dict.fromkeys(ids, 1.0) for ids in joint.members.values()]
    gains = of_mixes(model, joint.portfolio, scenario, settings, mixes, compounded, progress)
    return dict(zip(joint.members, joint.portfolio.value * gains.astype(float), strict=True))
