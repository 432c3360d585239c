"""Model-based stress in words, tables and records."""

from collections.abc import Mapping
from typing import Any

from engine.analyses.backtest.forecasters import model_title
from engine.analyses.model_based import ModelStress
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import cost, how_often, percent, short_percent
from engine.report.tables import Kind, Table, in_currency


def model_stress_sentence(found: ModelStress, portfolio: Portfolio) -> str:
    if not found.losses:
        return "No model could be fitted."
    capital = {name: float(losses[-1]) for name, losses in found.losses.items()}
    mildest, worst = min(capital, key=capital.__getitem__), max(capital, key=capital.__getitem__)
    text = (
        f"After a first day to which each model gives a chance of {short_percent(found.alpha)}, the 99% loss over "
        f"{len(found.worst)} days, and so the implied capital, runs from {cost(capital[mildest], portfolio)} by "
        f"{model_title(mildest)} to {cost(capital[worst], portfolio)} by {model_title(worst)}. "
        f"History's worst was {percent(found.worst[-1])}."
    )
    if found.beyond_sample:
        text += " Such a day is rarer than the sample, so filtered history starts from its worst day."
    return text


def capital_table(found: ModelStress, portfolio: Portfolio, verdicts: Mapping[str, str]) -> Table:
    kinds: dict[str, Kind | None] = {"Model": None, "First day": "percent", "How often": None}
    kinds |= {
        "Implied capital": "percent",
        in_currency("Capital", portfolio.currency): "money",
        "Backtest at 99%": None,
    }
    rows: list[tuple[Any, ...]] = []
    for model, losses in found.losses.items():
        shock, capital = losses[0], losses[-1]
        rarity = how_often(found.rarities[model]).capitalize()
        rows.append((model_title(model), shock, rarity, capital, capital * portfolio.value, verdicts.get(model, "")))
    rows += [(model_title(model), None, "", None, None, f"Failed: {reason}") for model, reason in found.failed.items()]
    rows.append(("Worst in history", found.worst[0], "", found.worst[-1], found.worst[-1] * portfolio.value, ""))
    return Table.from_rows("Implied capital", kinds, rows)


def days_table(found: ModelStress) -> Table:
    columns: dict[str, tuple[Kind | None, Any]] = {"Day": ("count", range(1, len(found.worst) + 1))}
    columns |= {
        model_title(name): ("percent", losses)
        for name, losses in (found.losses | {"Worst in history": found.worst}).items()
    }
    return Table.of("Cumulative loss at 99%, day by day", columns)


def model_stress_record(found: ModelStress, verdicts: Mapping[str, str]) -> dict[str, Any]:
    models = {
        name: {
            "shock": float(losses[0]),
            "capital": float(losses[-1]),
            "losses": losses.tolist(),
            "backtest": verdicts[name],
            "return_period": how_often(found.rarities[name]),
        }
        for name, losses in found.losses.items()
    }
    return {
        "alpha": found.alpha,
        "side": found.side,
        "models": models,
        "worst": found.worst.tolist(),
        "failed": found.failed,
    }
