"""Results as tables of real numbers, with the format that each column is shown in."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.models.core import Model
from engine.models.garch import annualised
from engine.report.formats import money, p_value, percent, short_percent
from engine.simulation.measures import LEVELS, Measures
from engine.simulation.run import Result

Kind = Literal["percent", "fine percent", "change", "money", "count", "number", "fine", "finest", "scientific", "p"]

_TEXT: dict[Kind, Callable[[float], str]] = {
    "percent": percent,
    "fine percent": lambda value: percent(value, 2),
    "change": lambda value: percent(value, signed=True),
    "money": money,
    "count": "{:,.0f}".format,
    "number": "{:z,.2f}".format,
    "fine": "{:z,.3f}".format,
    "finest": "{:,.5f}".format,
    "scientific": "{:.2e}".format,
    "p": p_value,
}


@dataclass(frozen=True, eq=False)
class Table:
    """Columns without a kind hold text. A missing number is shown as a dash."""

    title: str
    frame: pd.DataFrame
    kinds: dict[str, Kind] = field(default_factory=dict)

    @classmethod
    def of(cls, title: str, columns: dict[str, tuple[Kind | None, Any]]) -> "Table":
        frame = pd.DataFrame({name: list(values) for name, (_, values) in columns.items()})
        return cls(title, frame, {name: kind for name, (kind, _) in columns.items() if kind})

    def shown(self, column: str, value: Any) -> str:
        """One cell as text."""
        if pd.isna(value) or value in (np.inf, -np.inf):
            return "–"
        return _TEXT[self.kinds[column]](value) if column in self.kinds else str(value)

    def text_rows(self) -> list[list[str]]:
        columns = list(self.frame.columns)
        return [list(map(self.shown, columns, row)) for row in self.frame.to_numpy(dtype=object)]


def in_currency(label: str, currency: str) -> str:
    return f"{label}, {currency or 'money'}"


def measures_shown(result: Result, log: bool) -> dict[str, Measures]:
    """Each distribution's measures, in log returns if `log`."""
    return {name: d.in_logs[1] if log and d.in_logs else d.measures for name, d in result.distributions.items()}


def measures_table(result: Result, log: bool = False, full: bool = True) -> Table:
    """VaR and ES at every level. `full` adds money, Monte Carlo errors and the extremes."""
    shown = measures_shown(result, log)
    rows = [(kind, level) for kind in ("var", "es") for level in LEVELS]
    names = [f"{'VaR' if kind == 'var' else 'ES'} {short_percent(level)}" for kind, level in rows]
    extras = {
        "Worst loss": "worst",
        "Best gain": "best",
        "Median P&L": "median",
        "Chance of a loss": "loss_probability",
    }
    extras = extras if full else {}

    def figures(measures: Measures) -> list[float]:
        return [getattr(measures, kind)[level] for kind, level in rows] + [
            getattr(measures, e) for e in extras.values()
        ]

    columns: dict[str, tuple[Kind | None, Any]] = {"Measure": (None, names + list(extras))}
    for name, measures in shown.items():
        columns[name.capitalize()] = ("percent", figures(measures))
        if full and name != "historical":
            errors = [getattr(measures, f"{kind}_error")[level] for kind, level in rows]
            columns[f"± {name}"] = ("fine percent", errors + [np.nan] * len(extras))
    for name, distribution in result.distributions.items() if full else ():
        amounts = [figure * result.portfolio.value for figure in figures(distribution.measures)[:-1]]
        columns[in_currency(name.capitalize(), result.portfolio.currency)] = ("money", [*amounts, np.nan])
    return Table.of("Risk measures" + (" (log returns)" if log else ""), columns)


def contributions_table(result: Result, level: float) -> Table:
    """Each asset's part of expected shortfall, largest first."""
    stress, book = result.stress.es_by_asset[level], result.portfolio
    order = np.argsort(-stress, kind="stable")
    return Table.of(
        f"ES {short_percent(level)} by asset",
        {
            "Asset": (None, [result.model.assets[i] for i in order]),
            "Weight": ("percent", book.weights_for(result.model.assets)[order]),
            "Stress": ("percent", stress[order]),
            "Baseline": ("percent", result.baseline.es_by_asset[level][order]),
            in_currency("Stress", book.currency): ("money", stress[order] * book.value),
        },
    )


def filters_table(model: Model) -> Table:
    def each(parameter: str) -> list[float]:
        return [getattr(garch, parameter) for garch in model.filters]

    converged = ["Yes" if garch.attempts == 1 else f"Yes, from start {garch.attempts}" for garch in model.filters]
    return Table.of(
        "Volatility filters",
        {
            "Asset": (None, model.assets),
            "Converged": (None, converged),
            "μ": ("scientific", each("mu")),
            "φ": ("fine", each("phi")),
            "ω": ("scientific", each("omega")),
            "α": ("fine", each("alpha")),
            "γ": ("fine", each("gamma")),
            "β": ("fine", each("beta")),
            "ν": ("number", each("nu")),
            "Persistence": ("fine", each("persistence")),
            "Volatility now": ("percent", [float(annualised(variance)) for variance in each("next_variance")]),
            "Log-likelihood": ("count", each("loglik")),
        },
    )


def tails_table(model: Model) -> Table:
    columns: dict[str, tuple[Kind | None, Any]] = {"Asset": (None, model.assets)}
    for side in ("lower", "upper"):
        for parameter in ("threshold", "shape", "scale", "count"):
            values = [getattr(getattr(margin, side), parameter) for margin in model.margins]
            label = f"{side.capitalize()} {'days' if parameter == 'count' else parameter}"
            columns[label] = ("count" if parameter == "count" else "fine", values)
    return Table.of("Pareto tails", columns)


def matrix_table(title: str, matrix: np.ndarray, assets: tuple[str, ...], kind: Kind = "fine") -> Table:
    """A square matrix, labelled both ways. The corner is blank, which no asset's name can be."""
    columns: dict[str, tuple[Kind | None, Any]] = {"": (None, assets)}
    return Table.of(title, columns | {asset: (kind, column) for asset, column in zip(assets, matrix.T, strict=True)})
