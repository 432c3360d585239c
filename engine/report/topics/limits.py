"""Limits, and how much of each is used."""

from collections.abc import Iterable

from engine.positions.book.loss_limit import LimitUse, LossLimit
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import measure_name, money, percent, short_percent
from engine.runtime.errors import listed


def limit_name(limit: LossLimit, portfolio: Portfolio) -> str:
    amount = money(limit.amount, portfolio.currency) if limit.in_money else short_percent(limit.amount)
    return f"{measure_name(limit.measure, limit.level)} at most {amount}"


def used_text(use: LimitUse) -> str:
    """Word the share that is used, and never as 100% for a breach."""
    return percent(max(use.share, 1.001), 1) if use.breached and use.share < 1.01 else percent(use.share, 0)


def use_sentence(use: LimitUse, portfolio: Portfolio) -> str:
    used = used_text(use) if use.loss > 0 else percent(0, 0)
    return f"Limit of {limit_name(use.limit, portfolio)}: {f'breached, at {used}' if use.breached else f'{used} used'}"


def status(use: LimitUse) -> str:
    return "Breach" if use.breached else "Within"


def verdict(breached: Iterable[LossLimit]) -> str:
    """Name the measures whose limits are `breached`, each once."""
    measures = dict.fromkeys(measure_name(limit.measure, limit.level) for limit in breached)
    return f"Breach: {listed(measures)}" if measures else "Within"
