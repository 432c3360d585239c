"""The one kind of error that users are shown."""

from collections.abc import Iterable
from difflib import get_close_matches


class StressboardError(ValueError):
    """Input that cannot be used. The message is plain text that names the cause, the place and the remedy.

    >>> try:
    ...     Settings(horizon=0)
    ... except StressboardError as error:
    ...     print(error)
    The horizon must be a whole number from 1 to 250, not 0.
    """


def suggest(name: str, known: Iterable[str]) -> str:
    """Write a sentence that offers the nearest known name, or lists the names if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    return f"The choices are {listed(by_folded.values(), most=10)}."


def listed(names: Iterable[str], most: int = 6) -> str:
    """Join names as in a sentence: "A, B and C", or "A, B and 9 more"."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, as in "1 day" and "1,200 days"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
