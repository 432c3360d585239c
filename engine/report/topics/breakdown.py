"""Where a scenario's loss lies, in words and tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analyses.breakdown import Breakdown, Margins
from engine.positions.valuation.portfolio import holding
from engine.report.formats import cost_or_gain, measure_name, percent
from engine.report.tables import Columns, Table, in_currency
from engine.runtime.arrays import Floats
from engine.simulation.run import Result

MOST_BARS = 12
_MOST_PRINTED = 9
NOT_ADDITIVE = ("Marginal ES", "Incremental ES")
MARGINS_CAPTION = (
    "Marginal ES is what buying a little adds, as a share of the amount bought; incremental ES is what selling all of "
    "it would take off."
)
HELPS = {
    "At once": "The P&L of the shocks, with no time passing.",
    "Stress ES": "Its average loss in the scenario's worst outcomes. The parts add up to ES.",
    "Marginal ES": "The ES that buying a little adds, as a share of the amount bought, or of its notional.",
    "Incremental ES": "How much lower ES would be with it sold for cash. These do not add up.",
}


def noun_of(result: Result, parts: Breakdown) -> str:
    return parts.heading or ("Asset" if result.valuer.linear else "Position")


def at_once_sentence(result: Result) -> str:
    """Say what the shocks cost before any time passes, and who loses most. Return "" without shocks."""
    parts = result.shock_parts
    if parts is None:
        return ""
    others = "" if result.stressed.first_day.fixed.all() else ", with the others' median moves,"
    sentence = f"At once, the shocks{others} {cost_or_gain(result.shock_pnl, result.portfolio)}"
    if len(parts) < 2 or parts.min() >= 0:
        return f"{sentence}."
    return f"{sentence}; {result.valuer.positions[parts.argmin()]} loses most, {percent(-parts.min())}."


def breakdown_table(result: Result, parts: Breakdown, margins: Margins | None = None) -> Table:
    book, noun = result.portfolio, noun_of(result, parts)
    columns: Columns = {}
    if parts.heading:
        columns["Positions"] = ("count", [len(members) for members in parts.members.values()])
    columns["Weight"] = ("percent", parts.weights)
    if parts.at_once is not None:
        columns["At once"] = ("change", parts.at_once)
        columns[in_currency("At once", book.currency)] = ("money", parts.at_once * book.value)
    columns["Stress ES"] = ("percent", parts.stress)
    columns[in_currency("Stress ES", book.currency)] = ("money", parts.stress * book.value)
    columns["Baseline ES"] = ("percent", parts.baseline)
    if margins:
        columns["Marginal ES"] = ("percent", [margins.marginal.get(name, np.nan) for name in parts.names])
        columns["Incremental ES"] = ("percent", [margins.incremental.get(name, np.nan) for name in parts.names])
    title = f"{measure_name('es', parts.level)} by {noun.lower()}, {holding(result.rebalanced)}"
    return Table.of(title, {f"{noun} (group)" if noun in columns else noun: (None, parts.names)} | columns)


def printed_table(scenario: str, result: Result, parts: Breakdown, margins: Margins) -> Table:
    """Tabulate the largest rows, and the sum of the others in the columns that add up."""
    table = breakdown_table(result, parts, margins).without("Baseline ES")
    titled = replace(table, title=f"{scenario}: {table.title}")
    return titled.largest(_MOST_PRINTED, by="Stress ES", unsummed=NOT_ADDITIVE)


def margins_caption(result: Result, parts: Breakdown, margins: Margins) -> str:
    sentences = [MARGINS_CAPTION]
    if len(margins.incremental) < len(parts.members):
        sentences.append(f"They are worked out for the {len(margins.incremental)} largest parts.")
    if margins.paths < result.stress.measures.count:
        sentences.append(f"They come from {margins.paths:,} paths.")
    return " ".join(sentences)


def largest(figures: Floats, most: int = MOST_BARS) -> np.ndarray:
    """Return the indices of the figures that are largest either way, in falling order."""
    top = np.argsort(-np.abs(figures), kind="stable")[:most]
    return top[np.argsort(-figures[top], kind="stable")]


def rest_caption(figures: Floats, most: int = MOST_BARS) -> str:
    """Say what a chart of the `largest` leaves out, which as a bar would dwarf the others."""
    if len(figures) <= most:
        return ""
    rest = figures.sum() - figures[largest(figures, most)].sum()
    if len(figures) == most + 1:
        return f"Not drawn: a smaller part of {percent(rest)}."
    return f"Not drawn: {len(figures) - most:,} smaller parts, which together come to {percent(rest)}."


def at_once_table(splits: Mapping[str, Breakdown], noun: str) -> Table | None:
    """Tabulate the P&L at once, with a column for each scenario that has shocks and the largest losses first."""
    columns = {
        scenario: dict(zip(parts.names, parts.at_once.tolist(), strict=True))
        for scenario, parts in splits.items()
        if parts.at_once is not None
    }
    if not columns:
        return None
    names = sorted(next(iter(columns.values())), key=lambda name: min(pnl[name] for pnl in columns.values()))
    figures: Columns = {scenario: ("change", [pnl[name] for name in names]) for scenario, pnl in columns.items()}
    first = f"{noun} (name)" if noun in figures else noun
    return Table.of(f"P&L at once, by {noun.lower()}", {first: (None, names)} | figures)


def breakdown_record(parts: Breakdown, margins: Margins) -> dict[str, Any]:
    rows = {
        name: {
            "weight": float(parts.weights[row]),
            "at_once": None if parts.at_once is None else float(parts.at_once[row]),
            "es": float(parts.stress[row]),
            "marginal_es": margins.marginal.get(name),
            "incremental_es": margins.incremental.get(name),
        }
        for row, name in enumerate(parts.names)
    }
    return {"by": parts.heading or "position", "level": parts.level, "parts": rows}
