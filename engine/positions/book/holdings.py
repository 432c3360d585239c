"""What a book holds, as it was entered."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.market.cautions import Caution
from engine.positions.instruments.share import Share
from engine.positions.listing import Origin
from engine.positions.position import Position
from engine.positions.valuation.fund import DEFAULT_VALUE
from engine.positions.valuation.portfolio import Portfolio

Groups = Mapping[str, str]


@dataclass(frozen=True)
class GivenPositions:
    """What a file gives. Its `amounts` by asset are of one `kind`: "weight", "value" or "quantity".

    `cash` is in money, if the file lists any beside values or quantities. `notes` bear on the figures. A file that
    gives each row's type has all its rows in `typed`, and no `amounts`. So has a holdings file with more than shares
    that have prices, and its `origin` says what it gives for the whole fund. `headings` are the file's
    columns of text, each by asset.
    """

    kind: str
    amounts: dict[str, float]
    groups: dict[str, str]
    notes: tuple[str, ...] = ()
    cash: float | None = None
    typed: tuple[Position, ...] = ()
    origin: Origin | None = None
    headings: Mapping[str, Groups] = field(default_factory=dict)
    marked: Mapping[str, str] = field(default_factory=dict)
    """By series, the currency that a file in our own format writes beside a share."""


@dataclass(frozen=True, eq=False)
class Holdings:
    """The net asset value is `value`, or without one the sum of the `positions`. One that was `value_typed` stays.

    They were `entered` one by one as "typed", or as a list of each series' "weight", "value" or "quantity", or not at
    all. A list's positions are sized by weight. Its `groups`, and further groupings by their `headings`, go by series,
    so that they outlast a position. `origin` is the holdings file, and `caveats` say what became of its rows.
    """

    positions: tuple[Position, ...]
    value: float | None = None
    value_typed: bool = False
    entered: str = ""
    groups: Groups = field(default_factory=dict)
    headings: Mapping[str, Groups] = field(default_factory=dict)
    origin: Origin | None = None
    caveats: tuple[Caution, ...] = ()

    @cached_property
    def is_list(self) -> bool:
        """Whether they are edited as one amount for each series."""
        return self.entered != "typed" and all(isinstance(position.instrument, Share) for position in self.positions)

    @cached_property
    def weights(self) -> dict[str, float]:
        """By id, the amounts of the positions that are sized by weight."""
        return {position.id: position.amount for position in self.positions if position.sized_by == "weight"}

    @property
    def are_weights(self) -> bool:
        """Whether all are sized by weight, and so tell no net asset value."""
        return len(self.weights) == len(self.positions)

    @property
    def nominal_value(self) -> float:
        """The amount that the `weights` are of, unless other positions add to it."""
        return self.value or DEFAULT_VALUE

    @property
    def cash(self) -> float:
        """What of a list's net asset value is in no position."""
        return self.nominal_value * (1 - math.fsum(self.weights.values()))

    @property
    def value_is_gross(self) -> bool:
        """Whether a list's net asset value is only its gross sum, for want of anything better."""
        return not self.value_typed and math.isclose(math.fsum(map(abs, self.weights.values())), 1)

    @cached_property
    def groupings(self) -> dict[str, Groups]:
        """By heading, each position's group. The main grouping comes first."""
        main = next((heading for heading, groups in self.headings.items() if groups == self.groups), "group")
        columns = {heading: dict(groups) for heading, groups in ({main: self.groups} | dict(self.headings)).items()}
        for position in self.positions:
            for heading, group in position.groups.items():
                columns.setdefault(heading, {})[position.id] = group
        return {heading: groups for heading, groups in columns.items() if groups}

    @property
    def groups_by_series(self) -> Groups:
        """The main grouping: a list's own, and otherwise the first group of each share."""
        grouped = [position for position in self.positions if position.groups and position.type == "share"]
        return {**self.groups, **{share.terms["underlying"]: next(iter(share.groups.values())) for share in grouped}}

    def weighted(self, weights: Mapping[str, float], value: float | None = None) -> "Holdings":
        """Hold a list of these `weights` instead. Weights or a `value` that cannot be right are refused."""
        checked = Portfolio(weights, self.nominal_value if value is None else value)
        entered = "weight" if self.entered == "typed" else self.entered
        return replace(self, positions=shares(checked.weights, "weight"), value=checked.value, entered=entered)

    def typed(self, positions: tuple[Position, ...]) -> "Holdings":
        """Hold these `positions` instead, which carry their own groups."""
        value = self.value if self.value_typed else None
        return replace(self, positions=positions, value=value, entered="typed", groups={}, headings={})

    def converted(self, base: str, rate: float) -> "Holdings":
        """Count every amount of money in another `base`, of which `rate` units make one of the old."""
        return replace(
            self,
            positions=tuple(position.converted(rate) for position in self.positions),
            value=self.value and rate * self.value,
            origin=self.origin and self.origin.converted(base, rate),
        )


def shares(amounts: Mapping[str, float], sized_by: str) -> tuple[Position, ...]:
    """Make a position in each of these series."""
    return tuple(Position(asset, Share(underlying=asset), amount, sized_by) for asset, amount in amounts.items())
