"""The scenarios' model: fitting it, and how well it fits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.desk.setup import Setup, Work
from engine.models.copulas.second_opinion import MOST_ASSETS, copulae_fit
from engine.models.copulas.t_fit import TCopula, tail_dependence
from engine.models.core import Model, estimate
from engine.models.diagnostics import Autocorrelation, autocorrelations
from engine.models.garch import Garch
from engine.models.margin import Margin
from engine.runtime.arrays import Floats
from engine.runtime.compute import Progress, silent
from engine.scenarios.schema import Window


def fit(setup: Setup, progress: Progress = silent, window: Window | None = None) -> Model:
    """Fit the book's model. With a scenario's `window`, it is fitted to all of those days instead."""
    if window and not window.is_open:
        setup = replace(setup, estimation=replace(setup.estimation, window=None), first=window.first, last=window.last)
    return estimate(setup.prices, setup.estimation, progress)


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """One asset's fit, and the autocorrelations of its residuals' `levels` and `squares`."""

    garch: Garch
    margin: Margin
    levels: Autocorrelation
    squares: Autocorrelation


def diagnose(model: Model, asset: str) -> Diagnostics:
    """Measure how well `model` fits this `asset`."""
    column = model.assets.index(asset)
    garch = model.filters[column]
    return Diagnostics(garch, model.margins[column], *autocorrelations(garch))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each has shape (assets, assets)."""

    correlation: Floats
    tail_dependence: Floats


def pairs(model: Model, names: Sequence[str]) -> Pairs:
    """Return how the assets with these `names` move together under `model`."""
    correlation = among(model.copula.correlation, model.assets, names)
    return Pairs(correlation, tail_dependence(correlation, model.copula.dof))


def among(matrix: Floats, assets: Sequence[str], names: Sequence[str]) -> Floats:
    """Return the rows and columns for `names` of a `matrix` over `assets`."""
    rows = [assets.index(name) for name in names]
    return matrix[np.ix_(rows, rows)]


def second_opinion(model: Model) -> Work[str, TCopula] | None:
    """Prepare a refit of the copula of `model` by an independent library, unless it has too many assets."""
    if len(model.twins.distinct) > MOST_ASSETS:
        return None
    return Work(
        model.key, {"Fitting with copulae": lambda progress: copulae_fit(model.uniforms, progress, model.twins)}
    )
