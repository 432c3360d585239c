"""What a bad outcome looks like, in words and a table."""

from typing import Any

from engine.analyses.bad_outcomes import BadOutcomes, Outcome
from engine.market.filled_parts import filled_window
from engine.report.formats import measure_name, move_text, percent
from engine.report.tables import Columns, Table
from engine.runtime.errors import listed

CAPTION = (
    "The scenario's shocks are part of day 1. The nearest stretch is the one whose moves, each weighted by what it "
    "costs the book, differ least. There, the positions are held."
)


def outcome_title(bad_outcomes: BadOutcomes, outcome: Outcome) -> str:
    alike = [other for other in bad_outcomes.outcomes if other.around == outcome.around]
    return f"Near {measure_name(outcome.around, bad_outcomes.level)}, path {alike.index(outcome) + 1}"


def outcome_sentence(bad_outcomes: BadOutcomes, outcome: Outcome) -> str:
    factors, real = bad_outcomes.result.model.prices.factors, outcome.nearest
    moves = (
        f"{factors[column].name} {move_text(factors[column], outcome.moves[-1, column])}"
        for column in bad_outcomes.factors[:3]
    )
    loss, known = -float(outcome.pnl[-1]), -float(real.pnl[-1])
    sentence = (
        f"This path {'loses' if loss >= 0 else 'gains'} {percent(abs(loss))}, with {listed(moves)}. The nearest "
        f"stretch in history, {real.window.first_date} to {real.window.last_date}, would have "
        f"{'lost' if known >= 0 else 'gained'} {percent(abs(known))}."
    )
    if known < 0.7 * loss:
        sentence += " History holds nothing close to it."
    return f"{sentence} {filled_window(real.filled, 'that stretch')}".strip()


def outcomes_table(bad_outcomes: BadOutcomes) -> Table:
    factors, outcomes = bad_outcomes.result.model.prices.factors, bad_outcomes.outcomes
    columns: Columns = {
        "Path": (None, [outcome_title(bad_outcomes, outcome) for outcome in outcomes]),
        "P&L": ("change", [outcome.pnl[-1] for outcome in outcomes]),
    }
    for column in bad_outcomes.factors[:4]:
        factor = factors[column]
        shocks = [float(factor.shock(outcome.moves[-1, column])) for outcome in outcomes]
        if factor.in_basis_points:
            columns[f"{factor.name}, bp"] = ("count", shocks)
        else:
            columns[f"{factor.name} move"] = ("change", shocks)
    columns["Nearest stretch from"] = (None, [str(outcome.nearest.window.first_date) for outcome in outcomes])
    columns["Its P&L"] = ("change", [outcome.nearest.pnl[-1] for outcome in outcomes])
    return Table.of("Paths near VaR and ES", columns)


def outcomes_record(bad_outcomes: BadOutcomes) -> dict[str, Any]:
    factors = bad_outcomes.result.model.prices.factors
    paths = [
        {
            "around": outcome.around,
            "pnl": outcome.pnl.tolist(),
            "moves": {
                factors[column].name: float(factors[column].shock(outcome.moves[-1, column]))
                for column in bad_outcomes.factors
            },
            "nearest": {
                "from": str(outcome.nearest.window.first_date),
                "to": str(outcome.nearest.window.last_date),
                "pnl": float(outcome.nearest.pnl[-1]),
            },
        }
        for outcome in bad_outcomes.outcomes
    ]
    return {"scenario": bad_outcomes.result.scenario.name, "level": bad_outcomes.level, "paths": paths}
