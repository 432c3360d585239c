"""Telling a row that sums up a table from a row that only has such a name."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from engine.reading.cells.words import folded
from engine.runtime.arrays import Floats

_TOTAL = r"(grand|sub|zwischen)?(totals?|totaa?le?|totaux|sum|summe|somme|suma|gesamt(summe|ergebnis)?|合计|总计|合計)"
_SUMMARIES: dict[str, Callable[..., Floats]] = {
    rf"^$|\b{_TOTAL}\b": np.nansum,
    r"\b(average|avg|mean|mittelwert|durchschnitt|moyenne|media|promedio)\b": np.nanmean,
    r"\bmedian\b": np.nanmedian,
    r"^(min|minimum|lowest)\W*$": np.nanmin,
    r"^(max|maximum|highest)\W*$": np.nanmax,
}


def is_named_total(name: str) -> bool:
    """Tell whether a name says "total" and nothing else."""
    return bool(re.fullmatch(_TOTAL, folded(name)))


def sums_up(name: str, figures: Floats, others: Sequence[Floats]) -> bool:
    """Tell whether `figures` are the sums, means or the like that their `name` suggests, of two or more `others`.

    An empty cell is NaN. Figures may have been rounded for display.
    """
    given = ~np.isnan(figures)
    if len(others) < 2 or not given.any():
        return False
    parts = np.array(others)[:, given]
    if np.isnan(parts).all(axis=0).any():
        return False
    summaries = (summary for words, summary in _SUMMARIES.items() if re.search(words, name.lower()))
    return any(np.allclose(summary(parts, axis=0), figures[given], rtol=5e-3, atol=0.051) for summary in summaries)
