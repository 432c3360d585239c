"""Finding a name whatever its case or spacing."""

from collections import defaultdict
from collections.abc import Iterable

from engine.reading.cells.words import folded
from engine.runtime.errors import StressboardError


class Names:
    def __init__(self, names: Iterable[str]) -> None:
        self._spellings: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            self._spellings[folded(name)].append(name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self.like(name))

    def like(self, name: str) -> list[str]:
        """Return the name itself if it is there, and otherwise its other spellings."""
        spellings = self._spellings.get(folded(name), [])
        return [name] if name in spellings else spellings

    def find(self, name: str, place: str = "") -> str | None:
        """Return the name as it is spelt here, or None. Refuse one that could be either of two, naming its `place`."""
        spellings = self.like(name)
        if len(spellings) > 1:
            refusal = f'"{name}" could be {" or ".join(spellings)}. Spell it exactly.'
            raise StressboardError(f"{place}: {refusal}" if place else refusal)
        return spellings[0] if spellings else None
