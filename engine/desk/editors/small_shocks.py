"""Price shocks that were typed in percent, and look like fractions."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.runtime.errors import listed
from engine.scenarios.units import likely_fractions

Percents = Mapping[str, float | None]


class SmallShocks(NamedTuple):
    """The `question` about them, and by the label of each answer all the shocks that were typed, in percent."""

    question: str
    answers: dict[str, Percents]


def small_shocks(percents: Percents) -> SmallShocks | None:
    """Build the question about those of these `percents`, by asset, that look like fractions, if any do."""
    small = likely_fractions(percents)
    if not small:
        return None
    meant = {name: round(100 * size, 10) for name, size in small.items()}
    typed = listed(f"{_signed(size)} for {name}" for name, size in small.items())
    question = f"Shocks are in percent, so {typed} is next to nothing. Did you mean {_in_percent(meant)}?"
    answers = {f"Yes, {_in_percent(meant)}": {**percents, **meant}, f"No, {_in_percent(small)}": percents}
    return SmallShocks(question, answers)


def _signed(size: float) -> str:
    return f"{size:+g}".replace("-", "−")


def _in_percent(percents: Mapping[str, float]) -> str:
    return listed(f"{_signed(size)}%" for size in percents.values())
