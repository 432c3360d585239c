"""Merging two sets of changes that were made to one original."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")
Same = Callable[[Any, Any], bool]

_ABSENT: Any = object()


@dataclass
class Merge:
    """`conflicts` name what both sides changed differently. There, mine stands if `mine_wins`, and else theirs."""

    mine_wins: bool = True
    conflicts: list[str] = field(default_factory=list)

    def value(self, what: str, sides: Iterable[Value], same: Same = operator.eq) -> Value:
        """Take the side that changed. `sides` are the original, mine and theirs."""
        original, mine, theirs = sides
        if same(mine, original):
            return theirs
        if same(theirs, original) or same(theirs, mine):
            return mine
        return self.conflict(what, mine, theirs)

    def conflict(self, what: str, mine: Value, theirs: Value) -> Value:
        if what not in self.conflicts:
            self.conflicts.append(what)
        return mine if self.mine_wins else theirs

    def mapping(
        self, what: Callable[[Key], str], sides: Iterable[Mapping[Key, Value]], same: Same = operator.eq
    ) -> dict[Key, Value]:
        """Merge key by key. To add or remove a key is a change too."""
        original, mine, theirs = sides

        def same_or_absent(first: Any, second: Any) -> bool:
            return first is second if first is _ABSENT or second is _ABSENT else same(first, second)

        merged = {}
        for key in {**theirs, **mine}:
            values = (side.get(key, _ABSENT) for side in (original, mine, theirs))
            if (value := self.value(what(key), values, same_or_absent)) is not _ABSENT:
                merged[key] = value
        return merged
