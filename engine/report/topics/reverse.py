"""Reverse stress in words, tables and records."""

from typing import Any

import numpy as np

from engine.analyses.reverse import FEWEST_PATHS, NEAR, ReverseStress, SimilarPaths
from engine.positions.valuation.portfolio import Portfolio, holding
from engine.report.formats import comes, cost, how_often, move_text, percent
from engine.report.moves import in_units, move_unit, shocks_record, units_record
from engine.report.tables import Columns, Kinds, Table, in_currency
from engine.runtime.errors import listed


def reverse_sentence(stress: ReverseStress, portfolio: Portfolio) -> str:
    top = map(stress.assets.index, stress.largest(3))
    moves = listed(f"{stress.assets[i]} {move_text(stress.factors[i], stress.moves[i])}" for i in top)
    return (
        f"The most plausible day that loses {cost(stress.loss, portfolio)} has {moves}. "
        f"A day that loses as much {comes(stress.plausibility.rarity)}."
    )


def similar_sentence(stress: ReverseStress, paths: SimilarPaths | None, horizon: int, portfolio: Portfolio) -> str:
    span = f"between {percent(stress.loss * (1 - NEAR))} and {percent(stress.loss * (1 + NEAR))} over {horizon} days"
    if paths is None:
        return f"Fewer than {FEWEST_PATHS} of the baseline's paths lose {span}. Try more paths or a longer horizon."
    top = int(paths.parts.argmax())
    return (
        f"{paths.count:,} of the baseline's paths lose {span}, and the chance of losing {percent(stress.loss)} or more "
        f"is {percent(paths.chance)}. {stress.positions[top]} loses on {percent(paths.losing[top], 0)} of them and "
        f"costs {percent(paths.parts[top])} on average, with {holding(portfolio.rebalance)}. Their worst single day "
        f"loses {percent(paths.worst_day)} on average."
    )


def reverse_table(stress: ReverseStress, portfolio: Portfolio, paths: SimilarPaths | None) -> Table:
    """Tabulate the loss by position. A fund's positions have no moves of their own: see `factor_moves_table`."""
    columns: Columns = {
        "Position": (None, np.array(stress.positions)),
        "Weight": ("percent", stress.weights),
        "Move": ("change", stress.moves),
        "Part of the loss": ("percent", stress.parts),
        in_currency("Part", portfolio.currency): ("money", stress.parts * portfolio.value),
    }
    if not portfolio.linear:
        del columns["Move"]
    if paths:
        columns |= {"Part on similar paths": ("percent", paths.parts), "Loses on": ("percent", paths.losing)}
    order = np.argsort(-stress.parts, kind="stable")
    return Table.of(
        "Each position's part", {name: (kind, values[order].tolist()) for name, (kind, values) in columns.items()}
    )


def factor_moves_table(stress: ReverseStress) -> Table:
    """Tabulate each factor's move, the costliest first."""
    kinds: Kinds = {"Factor": None, "Move": "tenths", "Unit": None}
    kinds |= {"Daily standard deviations": "tenths", "Loss from this move alone": "fine percent"}
    moves, units = in_units(stress.factors, stress.moves), map(move_unit, stress.factors)
    rows = zip(stress.assets, moves, units, stress.scores, stress.sizes, strict=True)
    return Table.from_rows("Each factor's move", kinds, sorted(rows, key=lambda row: -row[-1]))


def reverse_record(stress: ReverseStress, paths: SimilarPaths | None) -> dict[str, Any]:
    """Build the JSON record, in which `moves` are by factor, in its `units`, and `parts` by position."""

    def by_position(values: np.ndarray) -> dict[str, float]:
        return dict(zip(stress.positions, values.tolist(), strict=True))

    return {
        "loss": stress.loss,
        **{key: getattr(stress.plausibility.rarity, key) for key in ("exceedances", "days", "beyond_data")},
        **{key: getattr(stress.plausibility, key) for key in ("distance", "chance", "chance_any_way")},
        "return_period": how_often(stress.plausibility.rarity),
        "moves": shocks_record(stress.factors, stress.moves),
        "units": units_record(stress.factors),
        "parts": by_position(stress.parts),
        "similar_paths": paths
        and vars(paths) | {"parts": by_position(paths.parts), "losing": by_position(paths.losing)},
    }
