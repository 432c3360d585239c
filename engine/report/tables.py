"""Results as tables of real numbers, with the format that each column is shown in."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.models.core import Model
from engine.positions.book.loss_limit import LEVELS
from engine.report.formats import measure_name, money, p_value, percent
from engine.simulation.measures import Measures
from engine.simulation.run import Result

Kind = Literal[
    "percent",
    "fine percent",
    "change",
    "money",
    "count",
    "number",
    "fine",
    "finest",
    "scientific",
    "p",
    "amount",
    "tenths",
    "weight",
]
Kinds = dict[str, Kind | None]
"""Each column's kind, by its heading. A column of text has None."""
Columns = dict[str, tuple[Kind | None, Any]]
"""Each column's kind and cells, by its heading."""

_TEXT: dict[Kind, Callable[[float], str]] = {
    "fine percent": lambda value: percent(value, 2),
    "money": money,
    "count": "{:,.0f}".format,
    "number": "{:z,.2f}".format,
    "fine": "{:z,.3f}".format,
    "finest": "{:,.5f}".format,
    "scientific": "{:.2e}".format,
    "p": p_value,
    "amount": lambda value: f"{round(value, 2) if abs(value) >= 1000 else float(f'{value:.6g}'):z,.15g}",
    "weight": lambda value: percent(value, 2),
    "tenths": "{:z,.1f}".format,
}


@dataclass(frozen=True, eq=False)
class Table:
    """Columns without a kind hold text. A missing number is shown as a dash."""

    title: str
    frame: pd.DataFrame
    kinds: dict[str, Kind] = field(default_factory=dict)

    @classmethod
    def of(cls, title: str, columns: Columns) -> "Table":
        frame = pd.DataFrame({name: list(values) for name, (_, values) in columns.items()})
        return cls(title, frame, {name: kind for name, (kind, _) in columns.items() if kind})

    @classmethod
    def from_rows(cls, title: str, kinds: Kinds, rows: Iterable[Sequence[Any]]) -> "Table":
        frame = pd.DataFrame(list(rows), columns=list(kinds))
        numeric = {name: kind for name, kind in kinds.items() if kind}
        return cls(title, frame.astype(dict.fromkeys(numeric, float)), numeric)

    def without(self, *columns: str) -> "Table":
        kinds = {column: kind for column, kind in self.kinds.items() if column not in columns}
        return Table(self.title, self.frame.drop(columns=list(columns)), kinds)

    def largest(self, most: int, by: str, unsummed: Sequence[str] = ()) -> "Table":
        """Keep at `most` so many rows: the largest either way in the column `by`, in order, and the others' sum."""
        if len(self.frame) <= most:
            return self
        kept = self.frame.index.isin(self.frame[by].abs().nlargest(most - 1).index)
        others = self.frame.loc[~kept, [column for column in self.kinds if column not in unsummed]].sum().to_dict()
        others[self.frame.columns[0]] = f"{(~kept).sum():,} others"
        frame = pd.concat([self.frame[kept], pd.DataFrame([others])], ignore_index=True)
        return Table(self.title, frame, self.kinds)

    @staticmethod
    def is_alarm(column: str, cell: Any) -> bool:
        """Tell whether a cell is a verdict that should stand out."""
        return column in ("Limits", "Status", "Verdict", "Traffic light") and str(cell).startswith(
            ("Breach", "Fail", "Rejected", "Red")
        )

    def to_csv(self) -> bytes:
        """Write a CSV file with every digit, and percentages as fractions."""
        fractions = [column for column, kind in self.kinds.items() if kind in ("percent", "fine percent", "change")]
        return csv_bytes(self.frame.rename(columns={column: f"{column} (fraction)" for column in fractions}))

    @cached_property
    def _digits(self) -> dict[str, int]:
        """The decimals of each column of percentages: one throughout, or two if all are small."""
        columns = [column for column, kind in self.kinds.items() if kind in ("percent", "change")]
        return {column: 1 if self.frame[column].abs().max() >= 0.05 else 2 for column in columns}

    def shown(self, column: str, value: Any) -> str:
        """Format one cell as text."""
        if pd.isna(value) or value in (np.inf, -np.inf):
            return "–"
        if column in self._digits:
            return percent(value, self._digits[column], signed=self.kinds[column] == "change")
        return _TEXT[self.kinds[column]](value) if column in self.kinds else str(value)

    def text_rows(self) -> list[list[str]]:
        columns = list(self.frame.columns)
        return [list(map(self.shown, columns, row)) for row in self.frame.to_numpy(dtype=object)]


def inert(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula, for a CSV file."""

    def text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    texts = {column: frame[column].map(text) for column in frame.select_dtypes(object)}
    return frame.assign(**texts).rename(columns=text)


def csv_bytes(frame: pd.DataFrame, float_format: str | None = None) -> bytes:
    """Write an `inert` CSV file, with the mark that makes Excel read UTF-8."""
    return inert(frame).to_csv(index=False, float_format=float_format).encode("utf-8-sig")


def in_currency(label: str, currency: str) -> str:
    return f"{label}, {currency or 'money'}"


def measures_shown(result: Result, log: bool) -> dict[str, Measures]:
    """Return each distribution's measures, in log returns if `log`."""
    return {
        name: distribution.in_logs[1] if log and distribution.in_logs else distribution.measures
        for name, distribution in result.distributions.items()
    }


def measures_table(result: Result, log: bool = False, full: bool = True) -> Table:
    """Tabulate VaR and ES at every level. `full` adds money, Monte Carlo errors and the extremes."""
    shown = measures_shown(result, log)
    if result.replayed:
        shown = {"replay": shown["stress"], "baseline": shown["baseline"]}
    rows = [(kind, level) for kind in ("var", "es") for level in LEVELS]
    names = [measure_name(kind, level) for kind, level in rows]
    extras = {
        "Worst loss": "worst",
        "Best P&L": "best",
        "Median P&L": "median",
        "Chance of a loss": "loss_probability",
    }
    extras = extras if full else {}

    def figures(measures: Measures) -> list[float]:
        at_levels = [measures.figure(kind, level) for kind, level in rows]
        return at_levels + [getattr(measures, extra) for extra in extras.values()]

    columns: Columns = {"Measure": (None, names + list(extras))}
    for name, measures in shown.items():
        columns[name.capitalize()] = ("percent", figures(measures))
        if full and name in ("stress", "baseline"):
            errors = [getattr(measures, f"{kind}_error")[level] for kind, level in rows]
            columns[f"± {name}"] = ("fine percent", errors + [np.nan] * len(extras))
    if full:
        for name, distribution in result.distinct.items():
            amounts = [figure * result.portfolio.value for figure in figures(distribution.measures)[:-1]]
            columns[in_currency(name.capitalize(), result.portfolio.currency)] = ("money", [*amounts, np.nan])
    return Table.of("Risk measures" + (" (log returns)" if log else ""), columns)


def tails_table(model: Model) -> Table:
    columns: Columns = {"Asset": (None, model.assets)}
    for side in ("lower", "upper"):
        for parameter in ("threshold", "shape", "scale", "count"):
            values = [getattr(getattr(margin, side), parameter) for margin in model.margins]
            label = f"{side.capitalize()} {'days' if parameter == 'count' else parameter}"
            columns[label] = ("count" if parameter == "count" else "fine", values)
    return Table.of("Pareto tails", columns)


def matrix_table(title: str, matrix: np.ndarray, assets: tuple[str, ...], kind: Kind = "fine") -> Table:
    """Tabulate a square matrix, labelled both ways. The corner is blank, which no asset's name can be."""
    columns: Columns = {"": (None, assets)}
    return Table.of(title, columns | {asset: (kind, column) for asset, column in zip(assets, matrix.T, strict=True)})


def grid_table(title: str, figures: np.ndarray, corner: str, rows: Sequence[str], columns: Sequence[str]) -> Table:
    """Tabulate percentages by row and column. Columns of the same name hold the same figures, and appear once."""
    by_column: Columns = {name: ("percent", cells) for name, cells in zip(columns, figures.T, strict=True)}
    return Table.of(title, {corner: (None, rows), **by_column})
