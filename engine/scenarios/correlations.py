"""A scenario's correlation matrix: the edits written in, and repaired."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.market.prices import EVERY_OTHER, Prices
from engine.models.repair import can_hold, repair_correlation
from engine.models.twins import Twins
from engine.runtime.arrays import Flags, Floats, fingerprint, frozen
from engine.runtime.memory import remembered
from engine.scenarios.schema import Dependence

_MOST_TRIED = 60


@dataclass(frozen=True, eq=False)
class Correlations:
    """A scenario's matrix as entered, and as used. `edited` marks the cells that it sets."""

    entered: Floats
    used: Floats
    edited: Flags | None = None

    @property
    def repaired(self) -> bool:
        return bool(np.abs(self.used - self.entered).max() > 1e-6)

    @property
    def edits_moved_to(self) -> tuple[float, float] | None:
        """The lowest and the highest edited cell as used, if the repair moved any by enough to show."""
        if self.edited is None or not (np.abs(self.used - self.entered)[self.edited] >= 0.005).any():
            return None
        return float(self.used[self.edited].min()), float(self.used[self.edited].max())

    @property
    def could_keep_edits(self) -> bool:
        """Whether the repair moved edits that a valid matrix could have. Among very many assets it is not tried."""
        if self.edited is None or not self.edits_moved_to:
            return False
        rows = np.flatnonzero(self.edited.any(axis=1))
        held = (self.edited | np.eye(len(self.edited), dtype=bool))[np.ix_(rows, rows)]
        return len(rows) <= _MOST_TRIED and can_hold(self.entered[np.ix_(rows, rows)], held)

    def repair_note(self, assets: tuple[str, ...]) -> str:
        """Name the largest changes in a sentence, or return "" if nothing was repaired."""
        if not self.repaired:
            return ""
        rows, columns = np.triu_indices(len(self.used), 1)
        moved = np.abs(self.used - self.entered)[rows, columns]
        largest = [(rows[cell], columns[cell]) for cell in np.argsort(-moved, kind="stable")[:3] if moved[cell] > 0]
        changes = "; ".join(
            f"{assets[i]} with {assets[j]} from {self.entered[i, j]:.3f} to {self.used[i, j]:.3f}" for i, j in largest
        )
        return f"The correlations entered cannot all hold at once, so they were repaired. Largest changes: {changes}."


def _twins_kept(fitted: Floats, dependence: Dependence, assets: tuple[str, ...]) -> Twins:
    """Return the fitted twins, less any whose own correlation the scenario lowers by name."""
    twins = Twins.in_correlation(fitted)
    lowered = {frozenset((first, second)) for first, second, value in dependence.correlations if value < 1}
    pairs = (pair for group in twins.groups for pair in combinations(group, 2))
    return twins.without({later for earlier, later in pairs if {assets[earlier], assets[later]} in lowered})


def entered_correlations(fitted: Floats, dependence: Dependence, prices: Prices) -> tuple[Floats, Flags]:
    """Return the fitted matrix with the edits written in, and which cells they are. A named pair outranks a "*".

    An edit of one twin goes for the others too, unless they have an edit of their own.
    """
    matrix, edited = fitted.copy(), np.zeros(fitted.shape, dtype=bool)
    twins = _twins_kept(fitted, dependence, prices.assets)
    own_rows = {asset: [row] for row, asset in enumerate(prices.assets)}
    rows = own_rows | {prices.assets[row]: group for group in twins.groups for row in group}
    rows[EVERY_OTHER] = [row for asset in prices.priced for row in rows[asset]]

    def write(down: list[int], across: list[int], value: float) -> None:
        for cells in (np.ix_(down, across), np.ix_(across, down)):
            matrix[cells], edited[cells] = value, True

    pairs = sorted(dependence.correlations, key=lambda edit: -edit.count(EVERY_OTHER))
    for first, second, value in (*dependence.blocks, *(((name,), (other,), value) for name, other, value in pairs)):
        down, across = ([row for name in names for row in rows[name]] for names in (first, second))
        write(down, across, value)
    for name, other, value in pairs if twins else ():
        write(own_rows.get(name, []), own_rows.get(other, []), value)
    same_series = np.equal.outer(twins.places, twins.places)
    matrix[same_series], edited[same_series] = 1, False
    return matrix, edited


@remembered(
    key=lambda fitted, dependence, prices: (
        fingerprint(fitted),
        dependence.correlations,
        dependence.blocks,
        dependence.repair,
        prices.digest,
    ),
    size=lambda correlations: 2 * correlations.used.nbytes,
)
def edit_correlations(fitted: Floats, dependence: Dependence, prices: Prices) -> Correlations:
    """Return the edited matrix, repaired if it is invalid."""
    entered, edited = entered_correlations(fitted, dependence, prices)
    twins = _twins_kept(fitted, dependence, prices.assets)
    held = zip(*np.nonzero(twins.reduced(edited.astype(float))), strict=True)
    names = [prices.assets[row] for row in twins.distinct]
    used = twins.expanded(repair_correlation(twins.reduced(entered), dependence.repair, held, names))
    return Correlations(frozen(entered), frozen(used), frozen(edited, bool))
