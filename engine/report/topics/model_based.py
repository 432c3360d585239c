"""Model-based stress in words, tables and records."""

from collections.abc import Mapping
from typing import Any

from engine.analyses.backtest.forecasters import model_title
from engine.analyses.model_based import ModelStress
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import cost, how_often, percent, short_percent
from engine.report.tables import Columns, Kinds, Table, in_currency


def model_stress_sentence(stress: ModelStress, portfolio: Portfolio) -> str:
    if not stress.losses:
        return "No model could be fitted."
    capital = {name: float(losses[-1]) for name, losses in stress.losses.items()}
    mildest, worst = min(capital, key=capital.__getitem__), max(capital, key=capital.__getitem__)
    text = (
        f"After a first day to which each model gives a chance of {short_percent(stress.alpha)}, the 99% loss over "
        f"{len(stress.worst)} days, and so the implied capital, runs from {cost(capital[mildest], portfolio)} by "
        f"{model_title(mildest)} to {cost(capital[worst], portfolio)} by {model_title(worst)}. "
        f"History's worst was {percent(stress.worst[-1])}."
    )
    if stress.beyond_sample:
        text += " Such a day is rarer than the sample, so filtered history starts from its worst day."
    return text


def capital_table(stress: ModelStress, portfolio: Portfolio, verdicts: Mapping[str, str]) -> Table:
    kinds: Kinds = {"Model": None, "First day": "percent", "How often": None}
    kinds |= {
        "Implied capital": "percent",
        in_currency("Capital", portfolio.currency): "money",
        "Backtest at 99%": None,
    }
    rows: list[tuple[Any, ...]] = []
    for model, losses in stress.losses.items():
        shock, capital = losses[0], losses[-1]
        rarity = how_often(stress.rarities[model]).capitalize()
        rows.append((model_title(model), shock, rarity, capital, capital * portfolio.value, verdicts.get(model, "")))
    rows += [(model_title(model), None, "", None, None, f"Failed: {reason}") for model, reason in stress.failed.items()]
    rows.append(("Worst in history", stress.worst[0], "", stress.worst[-1], stress.worst[-1] * portfolio.value, ""))
    return Table.from_rows("Implied capital", kinds, rows)


def days_table(stress: ModelStress) -> Table:
    columns: Columns = {"Day": ("count", range(1, len(stress.worst) + 1))}
    for name, losses in (stress.losses | {"Worst in history": stress.worst}).items():
        columns[model_title(name)] = ("percent", losses)
    return Table.of("Cumulative loss at 99%, day by day", columns)


def model_stress_record(stress: ModelStress, verdicts: Mapping[str, str]) -> dict[str, Any]:
    models = {
        name: {
            "shock": float(losses[0]),
            "capital": float(losses[-1]),
            "losses": losses.tolist(),
            "backtest": verdicts[name],
            "return_period": how_often(stress.rarities[name]),
        }
        for name, losses in stress.losses.items()
    }
    return {
        "alpha": stress.alpha,
        "side": stress.side,
        "models": models,
        "worst": stress.worst.tolist(),
        "failed": stress.failed,
    }
