"""Conditional stress in words, tables and records."""

from typing import Any

import numpy as np

from engine.analyses.conditional import ConditionalStress
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import comes, cost, move_text
from engine.report.moves import AT_ONCE, in_units, move_unit, options_cautions, shocks_record, units_record, unlike
from engine.report.tables import Columns, Kinds, Table, in_currency
from engine.runtime.errors import listed

MODEL_TITLES = {"normal": "Normal", "mixture": "Quiet and hectic"}
CAPTION = (
    "Losses are one day's. Short is the same book reversed. Worse days are counted in log returns, and the verdict is "
    "Kupiec's test of their number. The bad case also has the other assets at their 95% worst."
)
_FUND_CAPTION = (
    "Short is the same book reversed. Worse days are the past days whose moves would cost today's positions more, and "
    "the verdict is Kupiec's test of their number. The bad case also has the other factors at their 95% worst."
)


def conditional_caption(portfolio: Portfolio) -> str:
    if portfolio.linear:
        return CAPTION
    return " ".join([AT_ONCE, _FUND_CAPTION, *options_cautions("conditional", portfolio)])


def conditional_sentence(stress: ConditionalStress, portfolio: Portfolio, side: str = "long") -> str:
    book = "reversed book" if side == "short" else "book"
    sentences, core = [], [stress.assets.index(name) for name in stress.core]
    for model, answer in stress.answers[side].items():
        returns = np.expm1(answer.moves)
        moves = listed((f"{stress.assets[i]} moves {move_text(stress.factors[i], returns[i])}" for i in core), most=4)
        outcome = f"{'loses' if answer.loss >= 0 else 'gains'} {cost(abs(answer.simple_loss), portfolio)}"
        rarity = f", a loss that {comes(answer.rarity)}" if answer.simple_loss > 0 else ""
        setting = "Under the normal model" if model == "normal" else "In hectic times"
        sentences.append(f"{setting}, {moves} and the {book} {outcome}{rarity}.")
    return " ".join([*sentences, stress.failed]).strip()


def losses_table(stress: ConditionalStress, portfolio: Portfolio) -> Table:
    kinds: Kinds = {"Side": None, "Model": None, "Verdict": None, "Loss": "fine percent"}
    kinds |= {in_currency("Loss", portfolio.currency): "money", "Bad case": "fine percent", "Log loss": "fine percent"}
    kinds |= {"Worse days": "count", "Expected": "tenths", "Accepted": None, "Kupiec p": "p"}
    rows = []
    for side, answers in stress.answers.items():
        for model, answer in answers.items():
            fewest, most = answer.accepted
            losses = answer.simple_loss, answer.simple_loss * portfolio.value, answer.loss_at(0.95), answer.loss
            test = answer.chance * answer.days, f"{fewest} to {most}", answer.kupiec_p
            history = answer.exceedances, *(test if answer.tested else (None, "–", None))
            rows.append((side.capitalize(), MODEL_TITLES[model], answer.verdict, *losses, *history))
    table = Table.from_rows("Losses against history", kinds, rows)
    return table if portfolio.linear else table.without("Log loss")


def moves_table(stress: ConditionalStress, side: str = "long") -> Table:
    columns: Columns = {
        "Asset": (None, stress.assets),
        "Role": (None, ["Core" if asset in stress.core else "Follows" for asset in stress.assets]),
    }
    moves = {MODEL_TITLES[model]: np.expm1(answer.moves) for model, answer in stress.answers[side].items()}
    if not unlike(stress.factors) and not any(factor.is_signed for factor in stress.factors):
        return Table.of("Moves by asset", columns | {title: ("change", returns) for title, returns in moves.items()})
    columns = {"Factor": columns["Asset"], "Role": columns["Role"]}
    columns |= {title: ("number", in_units(stress.factors, returns)) for title, returns in moves.items()}
    return Table.of("Moves by factor", columns | {"Unit": (None, map(move_unit, stress.factors))})


def conditional_record(stress: ConditionalStress) -> dict[str, Any]:
    """Build the JSON record, in which `moves` are log changes, and `shocks` the same in the factors' `units`."""

    def side(name: str) -> dict[str, Any]:
        return {"mixture": None} | {
            model: {
                key: getattr(answer, key)
                for key in ("loss", "simple_loss", "exceedances", "days", "chance", "kupiec_p", "accepted", "verdict")
            }
            | {"loss_95": answer.loss_at(0.95), "moves": dict(zip(stress.assets, answer.moves.tolist(), strict=True))}
            | {"shocks": shocks_record(stress.factors, np.expm1(answer.moves))}
            | ({} if answer.tested else dict.fromkeys(("chance", "kupiec_p", "accepted")))
            for model, answer in stress.answers[name].items()
        }

    regimes = {
        name: {
            "weight": regime.share,
            "mean": regime.mean.tolist(),
            "deviation": regime.deviations.tolist(),
            "correlation": regime.correlation.tolist(),
        }
        for name, regime in stress.regimes.items()
    }
    return {
        "assets": stress.assets,
        "core": stress.core,
        "units": units_record(stress.factors),
        **side("long"),
        "short": side("short"),
        "regimes": regimes,
        "failed": stress.failed or None,
    }
