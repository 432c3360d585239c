"""Reading another system's daily P&L, VaR and ES."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.reading.cells.files import open_sheet
from engine.reading.cells.layout import date_columns, find_blocks
from engine.reading.cells.multiples import factor_of, multiple_in
from engine.reading.cells.numbers import decimal_mark
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.runtime.errors import StressboardError, listed

_ROLES = {
    "es": r"(?<![a-z])(es|cvar|etl|tvar)(?![a-z])|shortfall",
    "var": r"var(?![a-z])|value.?at.?risk",
    "pnl": r"p.?[&n/]?.?l(?![a-z])|profit|return|(?<![a-z])ret(?![a-z])|gewinn|g.?u.?v",
    "loss": r"loss|verlust",
}


@dataclass(frozen=True, eq=False)
class OwnSeries:
    """`table` has the columns pnl, var and perhaps es, with VaR and ES as positive losses.

    `level` is the confidence that the headings name, if any. `fractions` says that the unit is not money.
    """

    table: pd.DataFrame
    level: float | None
    fractions: bool
    notes: tuple[str, ...]


def read_own_series(content: bytes, file: str, options: ReadOptions | None = None, next_day: bool = False) -> OwnSeries:
    """Read the series. A row's VaR is the forecast for that row's P&L, or with `next_day` for the next row's."""
    options, account = options or ReadOptions(), Account()
    block = find_blocks(open_sheet(content, file, options, account, date_columns), options, account)[0]
    headings = next((row[1:] for row in reversed(block.headings) if any(map(_role, row[1:]))), [])
    by_role = {role: [label for label in headings if _role(label) == role] for role in _ROLES}
    if not (by_role["var"] and (by_role["pnl"] or by_role["loss"])):
        present = listed(filter(None, block.headings[-1][1:])) if block.headings else ""
        raise StressboardError(
            f"{file} needs columns headed P&L and VaR, and may have ES. It has {present or 'no headings'}."
        )
    var = options.column if options.column in by_role["var"] else by_role["var"][0]
    if len(by_role["var"]) > 1 and var != options.column:
        raise Question(f"{file} has several VaR columns. Which one is to be tested?", "column", by_role["var"])
    level = _level(var)
    chosen = {"pnl": (by_role["pnl"] or by_role["loss"])[0], "var": var}
    if matching := [label for label in by_role["es"] if _level(label) in (level, None) or level is None]:
        chosen["es"] = matching[0]
    account.notes.append(f"The columns used are {listed(chosen.values())}.")
    table, percent = pd.DataFrame(index=pd.DatetimeIndex(block.dates)), False
    for role, label in chosen.items():
        cells = block.columns[headings.index(label)]
        values = cells.values(label, decimal_mark(cells, block.columns, options.decimal), account)
        table[role] = values / 100 if cells.in_percent else values
        percent = percent or cells.in_percent
    if not percent:
        table = _in_units(table, chosen, file, options, account)
    if not by_role["pnl"]:
        table["pnl"] *= -1
        account.notes.append(f"In {chosen['pnl']}, a positive number was taken as a loss.")
    if table.index.has_duplicates:
        day = table.index[table.index.duplicated()][0]
        raise StressboardError(f"{file} has {day.date()} more than once. Give one row a day.")
    table = _as_losses(table.sort_index(), file, account)
    if next_day:
        table.iloc[:, 1:] = table.iloc[:, 1:].shift()
    incomplete = int(table.isna().any(axis=1).sum())
    if next_day:
        incomplete -= 1  # the first day has no forecast
    if incomplete:
        account.notes.append(f"{incomplete:,} days with a missing figure were left out.")
    table = table.dropna()
    if len(table) < 2:
        raise StressboardError(f"{file} has fewer than two days with both P&L and VaR.")
    if not _alike_in_size(table):
        account.notes.append("P&L and VaR differ greatly in size. Check that they are in the same unit.")
    fractions = percent or table["var"].median() < 0.25
    return OwnSeries(table, level, bool(fractions), tuple(f"{file}: {note}" for note in account.notes))


def _alike_in_size(table: pd.DataFrame) -> bool:
    return bool(0.02 < table["pnl"].abs().mean() / max(table["var"].abs().mean(), 1e-300) < 10)


def _in_units(
    table: pd.DataFrame, labels: dict[str, str], file: str, options: ReadOptions, account: Account
) -> pd.DataFrame:
    """Multiply out thousands or millions. If one heading names them, they hold for all figures of that size."""
    multiples = {role: multiple_in(label) for role, label in labels.items()}
    shared = (multiples["var"] or multiples["pnl"]) if _alike_in_size(table) else None
    multiples = {role: multiple or shared for role, multiple in multiples.items()}
    if "es" in multiples:
        multiples["es"] = multiples["es"] or multiples["var"]
    factors = {role: factor_of(multiples[role], options.scale, label, file, account) for role, label in labels.items()}
    return table * pd.Series(factors)


def _role(label: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, label.lower())), None)


def _level(label: str) -> float | None:
    digits = re.search(r"(?<![1-9])(9\d)[._,]?(\d?)(?!\d)", label)
    return round(float(f"{digits[1]}.{digits[2]}") / 100, 4) if digits else None


def _as_losses(table: pd.DataFrame, file: str, account: Account) -> pd.DataFrame:
    for role in table.columns[1:]:
        name = "VaR" if role == "var" else "ES"
        signs = set(np.sign(table[role].dropna())) - {0}
        if len(signs) > 1:
            odd = table[role][np.sign(table[role]) == -np.sign(table[role].median())]
            day = (odd if len(odd) else table[role]).index[0].date()
            raise StressboardError(f"In {file}, {name} changes its sign on {day}. Give it one sign throughout.")
        if signs == {-1}:
            table[role] *= -1
            account.notes.append(f"{name} is negative throughout, and was taken as a loss of that size.")
    if "es" in table:
        below = table.index[table["es"] < table["var"] * (1 - 1e-9)]
        if len(below):
            raise StressboardError(
                f"In {file}, ES is below VaR on {below[0].date()}. They must be at the same confidence level."
            )
    return table
