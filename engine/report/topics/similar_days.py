"""The days most like a scenario's shocks, in words and as a table."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from engine.analyses.similar_days import SimilarDays
from engine.report.formats import basis_points, percent
from engine.report.tables import Columns, Table
from engine.runtime.errors import listed
from engine.simulation.run import Result

_MOST_ASSETS = 8


def similar_days_sentence(similar: SimilarDays, result: Result) -> str:
    """Compare those days with the scenario: by the mean of the unshocked prices, and by the main unshocked rate."""
    priced = np.array([factor.is_price for factor in similar.factors])
    days, others = f"the {len(similar.dates)} most similar days", ~similar.shocked & priced
    sentence = f"On {days} the book moved {percent(similar.book.mean(), signed=True)} on average"
    if others.any():
        real, modelled = _mean_moves(similar, result, np.flatnonzero(others))
        sentence += (
            f", and the {'assets' if priced.all() else 'prices'} without a shock {percent(real, signed=True)}, against "
            f"{percent(modelled, signed=True)} in this scenario"
        )
    sentences = [f"{sentence}."]
    rates = [
        i for i in _by_importance(similar, result) if similar.factors[i].in_basis_points and not similar.shocked[i]
    ]
    if rates:
        real, modelled = _mean_moves(similar, result, rates[:1])
        sentences.append(
            f"{similar.assets[rates[0]]} moved {basis_points(real)} on average, against {basis_points(modelled)} here."
        )
    if len(after := similar.after[np.isfinite(similar.after)]):
        worst, best = (percent(figure, signed=True) for figure in (after.min(), after.max()))
        sentences.append(
            f"Over the next {similar.horizon} days, with positions held, its P&L ran from {worst} to {best}."
        )
    if similar.reach < 0.75:
        sentences.append(
            f"Those days were milder: about {percent(max(similar.reach, 0), 0)} of the size of the shocks."
        )
    if similar.filled.any():
        assets = listed(compress(similar.assets, similar.filled.sum(axis=0)), most=4)
        sentences.append(
            f"On {similar.filled.any(axis=1).sum()} of them these figures include filled moves of {assets}, which the "
            "table leaves blank."
        )
    return " ".join(sentences)


def similar_days_table(similar: SimilarDays, result: Result) -> Table:
    """Tabulate those days for the book and its most important factors, the shocked ones first."""
    columns: Columns = {
        "Day": (None, similar.dates.astype(str)),
        "The book that day": ("change", similar.book),
        f"The book, next {similar.horizon} days": ("change", similar.after),
    }
    for column in _by_importance(similar, result)[:_MOST_ASSETS]:
        role = "shocked" if similar.shocked[column] else "not shocked"
        factor = similar.factors[column]
        name = f"{factor.name}, bp" if factor.in_basis_points else factor.name
        columns[f"{name} ({role})" if similar.shocked[column] or name in columns else name] = (
            "tenths" if factor.in_basis_points else "change",
            np.where(similar.filled[:, column], np.nan, factor.shock(similar.moves[:, column])),
        )
    return Table.of("The most similar days in history", columns)


def _by_importance(similar: SimilarDays, result: Result) -> list[int]:
    """Order the factors, the shocked first. A fund's have no common unit, so each counts by its usual day's cost."""
    sizes = np.abs(result.valuer.exposures)
    if not result.valuer.linear:
        sizes = sizes * result.model.deviations
    return np.lexsort((-sizes, ~similar.shocked)).tolist()


def _mean_moves(similar: SimilarDays, result: Result, columns: Iterable[int]) -> tuple[float, float]:
    """Return the mean move of factors that share a unit, on the similar days and in the scenario."""
    medians = result.stressed.first_day.returns
    pairs = [
        (similar.factors[i].shock(similar.moves[:, i]).mean(), similar.factors[i].shock(medians[i])) for i in columns
    ]
    real, modelled = np.mean(pairs, axis=0)
    return float(real), float(modelled)
