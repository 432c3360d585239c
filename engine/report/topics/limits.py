"""Limits, and how much of each is used."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.positions.book.loss_limit import LossLimit
from engine.positions.valuation.portfolio import Portfolio
from engine.report.formats import measure_name, money, percent, short_percent
from engine.simulation.measures import Measures


def limit_name(limit: LossLimit, portfolio: Portfolio) -> str:
    amount = money(limit.amount, portfolio.currency) if limit.in_money else short_percent(limit.amount)
    return f"{measure_name(limit.measure, limit.level)} at most {amount}"


def used_text(share: float) -> str:
    """Never 100% for a breach."""
    return percent(share, 0) if share <= 1 or share >= 1.01 else percent(max(share, 1.001), 1)


class Use(NamedTuple):
    """The `share` of a limit that is used."""

    share: float
    text: str


def uses(limits: Iterable[LossLimit], measures: Measures, portfolio: Portfolio) -> list[Use]:
    found = []
    for limit in limits:
        share = getattr(measures, limit.measure)[limit.level] / limit.fraction(portfolio.value)
        verdict = "breached, at {}" if share > 1 else "{} used"
        found.append(Use(share, f"Limit of {limit_name(limit, portfolio)}: {verdict.format(used_text(max(share, 0)))}"))
    return found
