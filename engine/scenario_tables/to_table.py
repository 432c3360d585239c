"""Scenarios as the rows of a spreadsheet, from which they can be read again whole."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from engine.market.factors import tenor_years
from engine.market.prices import EVERY_OTHER
from engine.scenario_tables.headings import ENDINGS, EVERY, SETTINGS
from engine.scenarios.schema import Scenario

_UNITS = {"prices": "%", "rates": "bp", "spreads": "bp", "implied": "points", "current": "×", "constant": "×"}
_LEVERS = list(_UNITS)
_OTHERS = {"conditional": "follow", "flat": "stay flat", "last": "repeat"}

Column = tuple[tuple[Any, ...], str]
"""What it is sorted by, and its heading."""


def to_table(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """Write a row for each scenario. What has no column of its own stands as JSON in the last."""
    rows = list(map(_row, scenarios))
    columns = sorted({column for row in rows for column in row})
    names = [scenario.name or f"Untitled {number}" for number, scenario in enumerate(scenarios, 1)]
    return pd.DataFrame({"Scenario": names} | {column[1]: [row.get(column) for row in rows] for column in columns})


def _row(scenario: Scenario) -> dict[Column, Any]:
    rest = scenario.model_dump(mode="json", exclude_defaults=True, exclude={"format", "name"})
    prices, volatility, dependence = (rest.get(section, {}) for section in ("prices", "volatility", "dependence"))
    row: dict[Column, Any] = {((-1,), SETTINGS["description"]): rest.pop("description", "")}

    def shock(lever: str, key: str, size: float | str, tenor: str = "") -> None:
        heading = " ".join(filter(None, [_subject(key), tenor, ENDINGS[lever], f"({_UNITS[lever]})"]))
        row[(_LEVERS.index(lever), key, tenor_years(tenor) if tenor else 0), heading] = size

    for key, size in prices.pop("shocks", {}).items():
        percent = round(100 * size, 10)
        shock("prices", key, f"{percent}%" if 0 < abs(percent) < 1 else percent)  # the sign shows that it is meant
    for currency, move in rest.pop("rates", {}).items():
        for tenor, size in (move if isinstance(move, dict) else {"": move}).items():
            shock("rates", currency, size, tenor)
    for lever, section in (("spreads", rest), ("implied", rest), ("current", volatility), ("constant", volatility)):
        for key, size in section.pop(lever, {}).items():
            shock(lever, key, size)
    for first, second, value in dependence.pop("correlations", ()):
        row[(10, first, second), f"Correlation: {_subject(first)} with {_subject(second)}"] = value
    if "dof" in dependence:
        row[(11,), SETTINGS["dof"]] = dependence.pop("dof")
    if scenario.prices:
        row[(12,), SETTINGS["others"]] = _OTHERS[prices.pop("others", "conditional")]
        row[(13,), SETTINGS["aftershock"]] = "yes" if prices.pop("aftershock", True) else "no"
    if more := {key: value for key, value in rest.items() if value or key in ("calibration", "historical")}:
        row[(14,), SETTINGS["more"]] = json.dumps(more, ensure_ascii=False)
    return row


def _subject(key: str) -> str:
    return EVERY if key == EVERY_OTHER else key
