"""Shocks to series that are modelled as one."""

import numpy as np

from engine.market.cautions import Caution
from engine.models.twins import Twins
from engine.runtime.arrays import Floats
from engine.runtime.errors import listed
from engine.scenarios.schema import LARGEST_SHOCK, PriceShocks, by_asset


def shared_with_twins(
    section: PriceShocks | None, assets: tuple[str, ...], twins: Twins, deviations: Floats
) -> tuple[PriceShocks | None, list[Caution]]:
    """Give a shocked series' twins as many deviations, if the others follow. Note twins that are moved apart."""
    if not (section and twins):
        return section, []
    shocks, cautions = by_asset(section.shocks, assets), []
    for group in twins.groups:
        shocked = [column for column in group if assets[column] in shocks]
        if not shocked:
            continue
        sizes = np.log1p([shocks[assets[column]] for column in shocked]) / deviations[shocked]
        left_behind = section.others != "conditional" and len(shocked) < len(group)
        if left_behind or not np.allclose(sizes, sizes[0], rtol=0.01, atol=0.01):
            names = tuple(assets[column] for column in group)
            text = (
                f"The shocks move {listed(names)} apart, although they are otherwise "
                "modelled as one series. The shocks are applied as given."
            )
            cautions.append(Caution("twins", text, names))
        if section.others == "conditional":
            for column in group:
                shock = float(np.expm1(sizes.mean() * deviations[column]))
                shocks.setdefault(assets[column], min(shock, LARGEST_SHOCK))
    return section.replace(shocks=shocks), cautions
