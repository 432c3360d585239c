"""What a user should know before trusting a figure."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal[
    "remark",  # how the data was read or mended, which puts no figure in doubt
    "price file",  # a file of prices may not hold what it was taken for
    "holdings file",  # what became of its rows, and where its values are not ours
    "data check",
    "alignment",  # what putting the series on one calendar cost or filled
    "stale",  # prices or positions are those of an earlier day
    "old quotes",  # the positions' own prices are older than the market
    "currency",
    "exposure",  # the positions' sum or the net asset value looks wrong
    "terms",  # a position's terms look wrong
    "coverage",  # how much is on stand-ins, or not modelled
    "stand-in",
    "short history",  # there are few days for what is asked
    "filled history",  # some of the moves are not real
    "gap",
    "outlier",
    "peg",
    "twins",  # series are modelled as one, or parted again
    "closing hours",
    "heavy tail",
    "dependence",  # the correlations or the copula are not quite those that were asked for
    "unmatched",  # a part of the scenario reaches nothing
    "interpretation",  # how the scenario was applied to this book
    "extrapolation",  # a shock or a loss lies beyond the data
    "offset",  # what follows the shocks gives back much of their loss
    "missing series",  # an option or a credit has no series of its own
    "model limit",  # the model is known to get this wrong
    "ruin",  # some paths lose the whole net asset value
]


@dataclass(frozen=True)
class Caution:
    """A caution of some `kind`, in words. It `concerns` these series or positions, or without any the whole book.

    Its `size` is the share of the book's gross exposure that it affects, from 0 to 1. Models and scenarios know no
    positions, so they leave that at 1, and `sized` works it out for a portfolio. A caution is the same one before
    and after that.
    """

    kind: Kind
    text: str
    concerns: tuple[str, ...] = field(default=(), compare=False)
    size: float = field(default=1.0, compare=False)


def remark(text: str) -> Caution:
    """Record how the data was read or mended."""
    return Caution("remark", text, size=0)


def texts(cautions: Iterable[Caution]) -> tuple[str, ...]:
    """Return the words of each caution, without repeats."""
    return tuple(dict.fromkeys(caution.text for caution in cautions))


def largest_first(cautions: Iterable[Caution]) -> list[Caution]:
    """Order cautions by their size. Those of one size keep their order."""
    return sorted(cautions, key=lambda caution: -caution.size)
