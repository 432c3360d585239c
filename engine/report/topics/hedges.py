"""The best single hedges, and the trades that get within the limits, in words and tables."""

from collections.abc import Sequence
from typing import Any

from engine.analyses.trades.allowances import MOST_MOVES
from engine.analyses.trades.ranking import SingleHedge
from engine.analyses.trades.within_limits import Check, Solution
from engine.positions.book.loss_limit import LimitUse
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import cost, decimals, measure_name, money, percent
from engine.report.tables import Columns, Kinds, Table
from engine.report.topics.limits import limit_name
from engine.report.topics.tickets import action, quoted, trade_title
from engine.runtime.errors import counted, listed

RANKING_HELPS = {
    "Removes": "The ES that it takes off, in points of net asset value.",
    "Per unit": "The ES removed, as a share of the amount traded. A derivative counts by its notional.",
    "Elsewhere": "The least that it removes in any other scenario. Below zero, it hurts there.",
}


def hedge_title(hedge: SingleHedge) -> str:
    return trade_title(hedge.name, hedge.change, hedge.is_swap)


def ranking_sentence(hedges: Sequence[SingleHedge], lead: str, level: float) -> str:
    """Name the best single hedge, to follow a sentence that names the `lead` scenario."""
    if not hedges:
        return f"No single trade lowers {measure_name('es', level)} there."
    best = hedges[0]
    sentence = (
        f"The best single hedge there is to {action(best.change, best.is_swap).lower()} {best.name}: "
        f"{percent(abs(best.change))} of net asset value takes {100 * best.removed[lead]:.2g} points off "
        f"{measure_name('es', level)}."
    )
    hurt = [quoted(name) for name, removed in best.removed.items() if removed < -1e-4]
    return f"{sentence} It adds to it in {listed(hurt, most=3)}." if hurt else sentence


def ranking_table(hedges: Sequence[SingleHedge], lead: str) -> Table:
    columns: Columns = {
        "Trade": (None, map(hedge_title, hedges)),
        "Per unit": ("percent", [hedge.for_each_unit(lead) for hedge in hedges]),
        "Removes": ("fine percent", [hedge.removed[lead] for hedge in hedges]),
    }
    if hedges and len(hedges[0].removed) > 1:
        others = [min(figure for name, figure in hedge.removed.items() if name != lead) for hedge in hedges]
        columns["Elsewhere"] = ("fine percent", others)
    return Table.of("Best single hedges", columns)


def solution_sentence(solution: Solution, book: Portfolio) -> str:
    """Say which trades meet the limits, with the figure from fresh draws."""
    tightest, traded = solution.tightest, sum(map(abs, solution.changes.values()))
    trades = f"{counted(len(solution.changes), 'trade')} of {cost(traded, book)} in all"
    if not solution.met:
        missed = [_nearest(check, book) for check in solution.checks if not check.met]
        how = f"The nearest that they come, with {trades}" if solution.changes else "None of them helps"
        return f"The trades allowed cannot meet every limit. {how}: {'; '.join(missed[:4])}."
    if not solution.changes:
        return f"No trade is needed: every limit holds. {_checked(tightest, book)}"
    price = f", at a cost of {money(solution.cost * book.value, book.currency)}" if solution.cost else ""
    return f"The least trading that meets every limit is {trades}{price}. {_checked(tightest, book)}"


def _nearest(check: Check, book: Portfolio) -> str:
    limit, figure = limit_name(check.limit, book), _beside(check.after)
    return f"the limit of {limit} is still breached in {quoted(check.scenario)}, at {figure}"


def _beside(use: LimitUse) -> str:
    """Word the loss with enough digits to tell it from the limit."""
    digits = next((digits for digits in (1, 2) if percent(use.loss, digits) != percent(use.allowed, digits)), 3)
    return percent(use.loss, max(digits, decimals(use.loss)))


def _checked(check: Check, book: Portfolio) -> str:
    name = measure_name(check.limit.measure, check.limit.level)
    opening = "On fresh draws the" if check.error else "The"
    sentence = (
        f"{opening} tightest is {name} in {quoted(check.scenario)}: {_beside(check.fresh)}, "
        f"against a limit of {percent(check.fresh.allowed)}"
    )
    if not check.fresh.breached:
        return f"{sentence}."
    return f"{sentence}. That is over it, with the simulation's noise at ±{percent(check.error, 2)}: use more paths."


def solution_caption(solution: Solution) -> str:
    sentences = [
        "The trades aim a little below each limit, and are checked on draws that played no part in "
        "finding them. Costs steer the choice, and are not taken off the P&L."
    ]
    if solution.bundled:
        sentences.append(f"Beyond the {MOST_MOVES // 2} largest, positions are traded in bundles of like risk.")
    return " ".join(sentences)


def checks_table(solution: Solution, book: Portfolio) -> Table:
    kinds: Kinds = {"Scenario": None, "Limit": None, "Before": "percent", "After": "fine percent"}
    kinds |= {"On fresh draws": "fine percent", "±": "fine percent", "Status": None}
    rows = []
    for check in solution.checks:
        losses = check.before.loss, check.after.loss, check.fresh.loss
        rows.append((check.scenario, limit_name(check.limit, book), *losses, check.error, _status(check)))
    return Table.from_rows("The check on fresh draws", kinds, rows)


def _status(check: Check) -> str:
    if not check.met:
        return "Breach"
    return "Breach on fresh draws" if check.fresh.breached else "Within"


def solution_record(solution: Solution) -> dict[str, Any]:
    """Build the JSON record. `before` and `after` (on fresh draws) are the first limit's worst figures."""
    first = [check for check in solution.checks if check.limit == solution.checks[0].limit]
    checks = [
        {
            "scenario": check.scenario,
            "measure": check.limit.measure,
            "level": check.limit.level,
            "limit": check.before.allowed,
            "before": check.before.loss,
            "fitted": check.after.loss,
            "after": check.fresh.loss,
            "error": check.error,
            "met": check.met,
        }
        for check in solution.checks
    ]
    return {
        "trades": solution.changes,
        "before": max(check.before.loss for check in first),
        "after": max(check.fresh.loss for check in first),
        "met": solution.met,
        "cost": solution.cost,
        "checks": checks,
    }
