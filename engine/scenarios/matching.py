"""Which of a lever's keys gives each name its value."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from engine.market.cautions import Caution
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import Selection, is_selector
from engine.runtime.errors import StressboardError


class Claim(NamedTuple):
    rank: int
    key: str
    value: float


class Matcher:
    """Keeps the keys that were `unmatched`, by the lever's place, the names whose class was `assumed`, and `cautions`.

    If `strict`, two keys of equal rank that disagree are refused. Otherwise the later counts.
    """

    def __init__(self, selection: Selection, strict: bool) -> None:
        self.selection, self.strict = selection, strict
        self.unmatched: dict[str, list[str]] = {}
        self.assumed: dict[str, None] = {}
        self.cautions: list[Caution] = []

    def reach(self, key: str, among: Iterable[str], place: str) -> tuple[int, list[str]]:
        rank, names = self.selection.reach(key, among)
        if not names:
            self.miss(key, place)
        return rank, names

    def miss(self, key: str, place: str) -> None:
        self.unmatched.setdefault(place, []).append(key)

    def claims(self, values: Mapping[str, float], among: list[str], place: str) -> dict[str, Claim]:
        """Return the strongest claim on each name. "*" is left for the engine to spell out."""
        reached = [(*self.reach(key, among, place), key) for key in values if key != EVERY_OTHER]
        claims: dict[str, Claim] = {}
        for rank, names, key in sorted(reached, key=lambda reach: -reach[0]):
            for name in names:
                claims[name] = self.stronger(claims.get(name), Claim(rank, key, values[key]), name, place)
        for name, claim in claims.items():
            self.note_class(claim.key, [name])
        return claims

    def values(self, values: Mapping[str, float], among: list[str], place: str) -> dict[str, float]:
        rest = {EVERY_OTHER: values[EVERY_OTHER]} if EVERY_OTHER in values else {}
        return {name: claim.value for name, claim in self.claims(values, among, place).items()} | rest

    def stronger(self, old: Claim | None, new: Claim, name: str, place: str) -> Claim:
        if old and old.rank == new.rank and abs(old.value - new.value) > 1e-12 and self.strict:
            raise StressboardError(
                f'Under {place}, "{old.key}" and "{new.key}" both reach {name}, with different values. Remove one, or '
                "give that its own."
            )
        return old if old and old.rank > new.rank else new

    def note_class(self, key: str, names: Iterable[str]) -> None:
        if is_selector(key) and key.casefold().startswith("class"):
            self.assumed |= dict.fromkeys(name for name in names if name in self.selection.assumed)
