"""The days most like a scenario's shocks, in words and as a table."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from engine.analyses.similar_days import SimilarDays
from engine.report.formats import basis_points, percent
from engine.report.tables import Kind, Table
from engine.runtime.errors import listed
from engine.simulation.run import Result

_MOST_ASSETS = 8


def similar_days_sentence(found: SimilarDays, result: Result) -> str:
    """Only prices are averaged. Of the rates and spreads without a shock, it quotes the one that matters most."""
    priced = np.array([factor.is_price for factor in found.factors])
    days, others = f"the {len(found.dates)} most similar days", ~found.shocked & priced
    sentence = f"On {days} the book moved {percent(found.book.mean(), signed=True)} on average"
    if others.any():
        real, modelled = _mean_moves(found, result, np.flatnonzero(others))
        sentence += (
            f", and the {'assets' if priced.all() else 'prices'} without a shock {percent(real, signed=True)}, against "
            f"{percent(modelled, signed=True)} in this scenario"
        )
    sentences = [f"{sentence}."]
    rates = [i for i in _by_importance(found, result) if found.factors[i].in_basis_points and not found.shocked[i]]
    if rates:
        real, modelled = _mean_moves(found, result, rates[:1])
        sentences.append(
            f"{found.assets[rates[0]]} moved {basis_points(real)} on average, against {basis_points(modelled)} here."
        )
    if len(after := found.after[np.isfinite(found.after)]):
        worst, best = (percent(figure, signed=True) for figure in (after.min(), after.max()))
        sentences.append(
            f"Over the next {found.horizon} days, with positions held, its P&L ran from {worst} to {best}."
        )
    if found.reach < 0.75:
        sentences.append(f"Those days were milder: about {percent(max(found.reach, 0), 0)} of the size of the shocks.")
    if found.filled.any():
        assets = listed(compress(found.assets, found.filled.sum(axis=0)), most=4)
        sentences.append(
            f"On {found.filled.any(axis=1).sum()} of them these figures include filled moves of {assets}, which the "
            "table leaves blank."
        )
    return " ".join(sentences)


def similar_days_table(found: SimilarDays, result: Result) -> Table:
    """The largest positions, the shocked ones first."""
    columns: dict[str, tuple[Kind | None, Any]] = {
        "Day": (None, found.dates.astype(str)),
        "The book that day": ("change", found.book),
        f"The book, next {found.horizon} days": ("change", found.after),
    }
    for column in _by_importance(found, result)[:_MOST_ASSETS]:
        role = "shocked" if found.shocked[column] else "not shocked"
        factor = found.factors[column]
        name = f"{factor.name}, bp" if factor.in_basis_points else factor.name
        columns[f"{name} ({role})" if found.shocked[column] or name in columns else name] = (
            "tenths" if factor.in_basis_points else "change",
            np.where(found.filled[:, column], np.nan, factor.shock(found.moves[:, column])),
        )
    return Table.of("The most similar days in history", columns)


def _by_importance(found: SimilarDays, result: Result) -> list[int]:
    """The shocked factors first. A fund's have no common unit, so each counts by what its usual day costs."""
    sizes = np.abs(result.valuer.exposures)
    if not result.valuer.linear:
        sizes = sizes * result.model.deviations
    return np.lexsort((-sizes, ~found.shocked)).tolist()


def _mean_moves(found: SimilarDays, result: Result, columns: Iterable[int]) -> tuple[float, float]:
    """On those days and in the scenario, of factors that share a unit."""
    medians = result.stressed.first_day.returns
    each = [(found.factors[i].shock(found.moves[:, i]).mean(), found.factors[i].shock(medians[i])) for i in columns]
    real, modelled = np.mean(each, axis=0)
    return float(real), float(modelled)
