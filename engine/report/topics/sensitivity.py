"""What drives a scenario's risk, in words and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.analyses.attribution import REPLAY, Attribution
from engine.analyses.change import Change
from engine.analyses.levers import Lever
from engine.models.copulas import Candidate, family_title
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import basis_points, measure_name, parameters_text, percent, short_percent
from engine.report.tables import Columns, Kinds, Table, in_currency
from engine.runtime.errors import listed
from engine.simulation.measures import Measures

LEVER_TITLES = {
    "calibration": "Calibration",
    "volatility": "Volatility",
    "prices": "Prices",
    "rates": "Rates and spreads",
    "dependence": "Dependence",
    REPLAY: "History instead of the model",
}


def points(change: float) -> str:
    return percent(change, signed=True).replace("%", " pts")


def attribution_sentence(attribution: Attribution, level: float) -> str:
    if not attribution.active:
        return "Nothing is stressed, so the risk has not moved."
    (baseline, stress), parts = attribution.ends("es", level), attribution.parts("es", level)
    ranked = sorted(attribution.active, key=lambda lever: -abs(parts[lever]))
    causes = listed(f"{LEVER_TITLES[lever].lower()} {points(parts[lever])}" for lever in ranked)
    sentence = f"{measure_name('es', level)} moves from {percent(baseline)} to {percent(stress)}: {causes}."
    return f"{sentence} Implied volatility counts with volatility." if attribution.implied else sentence


def step_titles(attribution: Attribution, level: float) -> list[str]:
    last = "Replay" if attribution.replays else "Stress"
    return ["Baseline", *(LEVER_TITLES[lever] for lever in attribution.parts("es", level)), last]


def attribution_table(attribution: Attribution, level: float) -> Table:
    return steps_table("From baseline to stress", step_titles(attribution, level), attribution, level)


def steps_table(title: str, steps: Sequence[str], split: Attribution | Change, level: float) -> Table:
    """Tabulate VaR and ES at both ends of a `split`, with its parts between them. `steps` name the rows."""
    columns: Columns = {"Step": (None, steps)}
    for measure in ("var", "es"):
        first, last = split.ends(measure, level)
        columns[measure_name(measure, level)] = ("fine percent", [first, *split.parts(measure, level).values(), last])
    return Table.of(title, columns)


def lever_value(lever: Lever, value: float) -> str:
    if lever.kind in ("price", "fx"):
        return short_percent(round(value, 4), signed=True)
    if lever.kind in ("rate", "spread"):
        return basis_points(value)
    if lever.kind == "implied":
        return f"{value:+g} points".replace("-", "−") if value else "0 points"
    return f"{value:.3g}×" if lever.kind == "volatility" else f"{value:.3g}"


def tornado_table(swings: Mapping[str, tuple[float, float]]) -> Table:
    rows = ((title, *ends) for title, ends in swings.items())
    return Table.from_rows("Change in ES", {"Lever": None, "Lowered": "change", "Raised": "change"}, rows)


def ladder_table(
    lever: Lever, values: Sequence[float], runs: Sequence[Measures], portfolio: Portfolio, level: float
) -> Table:
    var, es = (measure_name(measure, level) for measure in ("var", "es"))
    kinds: Kinds = {
        lever.title: None,
        var: "percent",
        es: "percent",
        "± ES": "fine percent",
        in_currency("ES", portfolio.currency): "money",
    }
    rows = [
        (lever_value(lever, value), run.var[level], run.es[level], run.es_error[level], run.es[level] * portfolio.value)
        for value, run in zip(values, runs, strict=True)
    ]
    return Table.from_rows("Ladder", kinds, rows)


def families_table(candidates: Sequence[Candidate]) -> Table:
    rows: list[tuple[Any, ...]] = []
    for candidate in candidates:
        title, copula = family_title(candidate.name), candidate.copula
        if copula:
            lower_tail, _ = copula.tail_dependence()
            rows.append((title, candidate.aic - candidates[0].aic, lower_tail, parameters_text(copula.parameters)))
        else:
            rows.append((title, None, None, f"Failed: {candidate.failed}"))
    kinds: Kinds = {
        "Copula": None,
        "AIC above the best": "count",
        "Lower-tail dependence": "number",
        "Parameters": None,
    }
    return Table.from_rows("Copula families, best fit first", kinds, rows)
