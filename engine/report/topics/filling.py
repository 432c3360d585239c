"""Filled history in words and records."""

from typing import Any

from engine.analyses.backtest.scope import Scope
from engine.market.filled_parts import filled_parts
from engine.market.prices import Prices
from engine.report.formats import percent
from engine.runtime.errors import listed


def without_positions(scope: Scope | None) -> str:
    """Name the positions that a backtest leaves out, to follow its verdict. Return "" if there are none."""
    if not (scope and scope.left_out):
        return ""
    return (
        f"The test is without {listed(scope.left_out, most=3)} ({percent(scope.share)} of the positions' risk), for "
        "lack of real history."
    )


def days_judged(scope: Scope | None) -> str:
    """Say how many days had real outcomes, and whether the fits looked ahead."""
    sentences = []
    if scope and scope.real_days < scope.days:
        sentences.append(f"Only real outcomes are judged, which leaves {scope.real_days:,} of {scope.days:,} days.")
    if scope and scope.looking_ahead:
        sentences.append(
            f"The fits use the filled history of {listed(scope.looking_ahead, most=3)}, which was made with later "
            "prices and so may flatter the result."
        )
    return " ".join(sentences)


def scope_record(scope: Scope | None) -> dict[str, Any] | None:
    return vars(scope).copy() if scope else None


def filled_record(prices: Prices) -> dict[str, dict[str, Any]]:
    """Record the filled history and the bridged holidays of each series that has any filled price."""
    if not prices.gaps:
        return {}
    parts = {part.asset: part for part in filled_parts(prices)}
    filled, absent, record = prices.filled.sum(axis=0).tolist(), prices.absent.sum(axis=0).tolist(), {}
    for asset, all_days, days in zip(prices.assets, filled, absent, strict=True):
        if all_days:
            span = [str(parts[asset].first), str(parts[asset].last)] if days else [None, None]
            record[asset] = {"days": days, "from": span[0], "to": span[1], "holidays": all_days - days}
    return record
