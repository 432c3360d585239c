"""Two edited versions of one scenario as one, lever by lever."""

from operator import attrgetter
from typing import Any

from engine.runtime.three_way import Merge
from engine.scenarios.edits import settled
from engine.scenarios.schema import Dependence, PriceShocks, Scenario, Volatility

_WHOLE = {
    "calibration": "the calibration",
    "historical": "the window of history",
    "relative": "the relative shocks",
    "episode": "the episode",
    "description": "the description",
    "about": "the source",
}
_BY_NAME = {"rates": "the shock to {} rates", "spreads": "the spread of {}", "implied": "the implied volatility of {}"}
_RESPONSE = {"against": "the currency", "others": "what the other assets do", "aftershock": "the aftershock"}


def merged_scenario(original: Scenario, mine: Scenario, theirs: Scenario, merge: Merge) -> Scenario:
    """Make both sides' changes to the `original`, under my name. `merge` collects the conflicts."""
    sides = original, mine, theirs
    fields = _fields(merge, sides, _WHOLE, _BY_NAME)
    multipliers = {"constant": "the long-run volatility of {}", "current": "today's volatility of {}"}
    volatility = Volatility(**_fields(merge, [side.volatility for side in sides], {}, multipliers))
    shocks = dict.fromkeys(("shocks", "stood_in"), "the price shock of {}")
    prices = PriceShocks(**_fields(merge, [side.prices or PriceShocks() for side in sides], _RESPONSE, shocks))
    dependence = _dependence(merge, *(side.dependence for side in sides))
    return settled(mine.replace(**fields, volatility=volatility, prices=prices, dependence=dependence))


def _fields(merge: Merge, sides: Any, whole: dict[str, str], by_name: dict[str, str]) -> dict[str, Any]:
    """Merge the `whole` fields as they are and the others `by_name`. Each comes with its words for a conflict."""
    fields = {key: merge.value(what, map(attrgetter(key), sides)) for key, what in whole.items()}
    return fields | {key: merge.mapping(what.format, map(attrgetter(key), sides)) for key, what in by_name.items()}


def _dependence(merge: Merge, original: Dependence, mine: Dependence, theirs: Dependence) -> Dependence:
    sides = original, mine, theirs
    if len({side.family for side in sides}) > 1:  # each family has its own levers
        return merge.value("the copula", sides)
    whole = {"dof": "the degrees of freedom", "repair": "the repair of correlations"}
    fields = _fields(merge, sides, whole | dict.fromkeys(("tau", "strength", "blocks"), "the copula"), {})
    by_pair = ({frozenset(edit[:2]): edit for edit in side.correlations} for side in sides)
    edits = merge.mapping(lambda pair: f"the correlation of {' and '.join(sorted(pair))}", by_pair)
    return mine.replace(**fields, correlations=tuple(edits.values()))
