"""Scenarios from the rows of a spreadsheet. A number without a unit is asked about, never guessed."""

import json
from collections.abc import Sequence
from typing import Any

from engine.reading.cells.options import CHOICES, Question, ReadOptions
from engine.reading.tables.scenario_table import Cell, ScenarioRow
from engine.runtime.errors import StressboardError, listed, suggest
from engine.scenario_tables.headings import SETTINGS, Known, Meaning, meaning_of
from engine.scenarios.schema import FORMAT, Scenario
from engine.scenarios.units import likely_fractions

_IN_FRACTIONS = {"percent": 0.01, "bp": 0.0001, "fraction": 1.0}
_IN_BASIS_POINTS = {"bp": 1.0, "percent": 100.0, "points": 100.0}
_OTHERS = {
    "follow": "conditional",
    "conditional": "conditional",
    "flat": "flat",
    "stay flat": "flat",
    "last": "last",
    "repeat": "last",
}
_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}
_QUESTIONS = {
    "price_unit": ("prices", "currency", ""),
    "rate_unit": ("rates", "spreads"),
    "volatility_unit": ("level", "implied"),
}
"""By option, the levers that it gives the unit of."""


def from_table(rows: Sequence[ScenarioRow], known: Known, options: ReadOptions, file: str) -> list[Scenario]:
    cells = [cell for row in rows for cell in row.cells]
    meanings = {subject: meaning_of(subject, known) for subject in dict.fromkeys(cell.subject for cell in cells)}
    levers = {subject: meaning.lever if meaning else "" for subject, meaning in meanings.items()}
    units = _units(cells, levers, options, file)
    in_percent = [cell for cell in cells if _is_bare_percent(cell, levers, units)]
    fractions, scenarios = _fractions(in_percent, options, file), []
    for row in rows:
        content: dict[str, Any] = {}
        for cell in row.cells:
            unit = "fraction" if cell in fractions else cell.unit or units.get(levers[cell.subject], "")
            _put(content, cell, _settled(meanings[cell.subject], cell, unit, known), unit)
        whole = _merged(content.pop("more", {}), content) | {"format": FORMAT, "name": row.name}
        scenarios.append(Scenario.from_json(json.dumps(whole), f'{row.place}, "{row.name}"'))
    return scenarios


def _units(cells: Sequence[Cell], levers: dict[str, str], options: ReadOptions, file: str) -> dict[str, str]:
    """Return the unit of each lever's bare numbers, and ask for one that the user has not given."""
    units: dict[str, str] = {}
    for option, asked_levers in _QUESTIONS.items():
        bare = [cell for cell in cells if not cell.unit and levers[cell.subject] in asked_levers]
        if bare and not getattr(options, option):
            subjects = listed(dict.fromkeys(cell.subject for cell in bare), most=4)
            question = (
                f"{file} gives no unit for {subjects}, with figures such as {bare[0].number:g}. What are they in?"
            )
            raise Question(question, option, list(CHOICES[option]))
        units |= dict.fromkeys(asked_levers, getattr(options, option) or "")
    return units


def _is_bare_percent(cell: Cell, levers: dict[str, str], units: dict[str, str]) -> bool:
    """Tell whether a price or a volatility's level is shocked in percent, though the cell itself does not say so."""
    lever = levers[cell.subject]
    is_relative = lever in (*_QUESTIONS["price_unit"], *_QUESTIONS["volatility_unit"])
    return is_relative and (cell.unit or units[lever]) == "percent" and cell.scale == 1 and "%" not in cell.text


def _fractions(cells: Sequence[Cell], options: ReadOptions, file: str) -> set[Cell]:
    """Ask which shocks in percent are fractions, as a workbook's percentages become when they are pasted as values."""
    small = likely_fractions({cell: cell.number for cell in cells})
    if not small:
        return set()
    if len(small) == sum(bool(cell.number) for cell in cells):
        if options.price_unit is None:
            question = f"In {file}, every price shock in % is below 1, such as {cells[0].number:g}. What are they in?"
            raise Question(question, "price_unit", ["percent", "fraction"])
        return set(small) if options.price_unit == "fraction" else set()
    if options.small_unit is None:
        named = (f"{size:g} for {cell.subject} ({cell.place.rpartition(', ')[2]})" for cell, size in small.items())
        question = (
            f"In {file}, some shocks in % are next to nothing: {listed(named, most=12)}. What are these in? If they "
            "differ, correct the file, with a % sign in each cell that is right."
        )
        raise Question(question, "small_unit", list(CHOICES["small_unit"]))
    return set(small) if options.small_unit == "fraction" else set()


def _settled(meaning: Meaning | None, cell: Cell, unit: str, known: Known) -> Meaning:
    """Complete a heading's meaning with what only the unit can tell."""
    if meaning is None:
        if unit == "bp":
            close = suggest(cell.subject, known.series) if known.series else ""
            raise StressboardError(
                f'{cell.place}: "{cell.subject}" is in basis points, but is no known rate or spread. Head it as in '
                f'"USD 10Y" or "{cell.subject} spread". {close}'.strip()
            )
        meaning = Meaning("prices", known.spelling(cell.subject, known.positions) or cell.subject)
    if meaning.lever == "currency":
        return Meaning("rates", meaning.key) if unit == "bp" else Meaning("prices", f"currency:{meaning.key}")
    if meaning.lever in ("level", "prices", "volatility") and unit == "points":
        return Meaning("implied", meaning.key)
    if meaning.lever in ("level", "prices") and unit == "times":
        return Meaning("volatility", meaning.key)
    return Meaning("prices", meaning.key) if meaning.lever == "level" else meaning


def _put(content: dict[str, Any], cell: Cell, meaning: Meaning, unit: str) -> None:
    lever, key = meaning.lever, meaning.key

    def sized(units: dict[str, float]) -> float:
        if unit not in units:
            allowed = listed(filter(None, units)).replace(" and ", " or ") or "no unit"
            raise StressboardError(f"{cell.place}: {cell.subject} cannot be in {unit}. It takes {allowed}.")
        return round(cell.number * units[unit], 12) + 0.0

    def put(value: Any, *path: str) -> None:
        section = content
        for step in path[:-1]:
            section = section.setdefault(step, {})
            if not isinstance(section, dict):
                break
        if not isinstance(section, dict) or path[-1] in section:
            raise StressboardError(f"{cell.place}: {cell.subject} is shocked by another column too. Keep one.")
        section[path[-1]] = value

    if lever in SETTINGS:
        put(*_setting(lever, cell))
    elif lever == "prices":
        put(sized(_IN_FRACTIONS), "prices", "shocks", key)
    elif lever in ("rates", "spreads"):
        put(sized(_IN_BASIS_POINTS), lever, key, *filter(None, [meaning.tenor]))
    elif lever == "implied" and unit == "percent":
        put(sized(_IN_FRACTIONS), "relative", "implied", key)
    elif lever == "implied":
        put(sized({"points": 1.0}), "implied", key)
    elif lever == "correlation":
        edit = [key, meaning.other, sized({"": 1.0, "percent": 0.01})]
        content.setdefault("dependence", {}).setdefault("correlations", []).append(edit)
    else:
        for which in ("current", "constant") if lever == "volatility" else (lever,):
            put(sized({"times": 1.0}), "volatility", which, key)


def _setting(name: str, cell: Cell) -> tuple[Any, ...]:
    """Return a setting's value, followed by its path in a scenario file."""
    if name == "description":
        return cell.text, name
    if name == "dof":
        return cell.number, "dependence", name
    if name == "more":
        try:
            more = json.loads(cell.text)
        except (ValueError, RecursionError):
            more = None
        if not isinstance(more, dict):
            raise StressboardError(f"{cell.place}: {cell.subject} must be a JSON object, as in a scenario file.")
        return more, name
    words: dict[str, Any] = _OTHERS if name == "others" else _YES_OR_NO
    if cell.text.casefold() not in words:
        raise StressboardError(f'{cell.place}: {cell.subject} cannot be "{cell.text:.40}". {suggest(cell.text, words)}')
    return words[cell.text.casefold()], "prices", name


def _merged(more: dict[str, Any], content: dict[str, Any]) -> dict[str, Any]:
    """Merge the columns' `content` into the JSON of `more`. The columns overrule it."""
    merged = dict(more)
    for key, value in content.items():
        is_section = isinstance(value, dict) and isinstance(more.get(key), dict)
        merged[key] = _merged(more[key], value) if is_section else value
    return merged
