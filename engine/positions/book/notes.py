"""What a user should know about a book's data, in words."""

import math
import re

import numpy as np
import pandas as pd

from engine.market.pegs import MOST_NOTED
from engine.positions.book.coverage_notes import about_listed, coverage_sentence, unreconciled, unused_rules
from engine.positions.book.state import BookState
from engine.positions.valuation.fund import Fund
from engine.runtime.errors import counted, listed

_MOST_FINDINGS_NOTED, _MOST_FINDINGS_WARNED = 12, 3
_DISTORTING = ("splits", "spikes", "weekdays", "not daily")
_LONGEST_LAG = 2
"""Trading days by which one market's holiday may hold the figures back."""
_LEAST_USUAL_EXPOSURE, _MOST_USUAL_EXPOSURE = 0.05, 10
_WEIGHTY_REMARK = re.compile(
    "may be a yield|is not adjusted|nothing is converted|start outside the book|Was it cut off"
)
"""Remarks are stored as text, so those that change the figures are known by their words."""


def notes_on(book: BookState, warnings: tuple[str, ...]) -> tuple[str, ...]:
    found = [finding.text for finding in book.findings]
    if len(found) > _MOST_FINDINGS_NOTED:
        rest = len(found) - _MOST_FINDINGS_NOTED
        found[_MOST_FINDINGS_NOTED:] = [f"The data check has {counted(rest, 'more finding')}."]
    found += unused_rules(book.policy.stand_ins, book.resolved) if not book.holdings.is_list else []
    pegs = [peg.caution.text for peg in book.history.pegs[:MOST_NOTED]]
    return tuple(
        dict.fromkeys(
            filter(None, (*warnings, *found, *pegs, book.alignment, *book.history.quotes.notes, *book.remarks))
        )
    )


def warnings_on(book: BookState) -> tuple[str, ...]:
    start = pd.Timestamp(book.prices.first_date)
    in_use = [finding for finding in book.findings if finding.dates.empty or finding.dates.max() >= start]
    found = [finding.text for finding in in_use if finding.kind in _DISTORTING]
    if len(found) > _MOST_FINDINGS_WARNED:
        rest = len(found) - _MOST_FINDINGS_WARNED
        found[_MOST_FINDINGS_WARNED:] = [
            f"The data check on the Portfolio page has {counted(rest, 'more such finding')}."
        ]
    found += [book.alignment] if book.history.alignment_matters else []
    found += _about_last_day(book)
    found += _about_currencies(book)
    found += unreconciled(book.holdings.origin)
    if book.portfolio.fund:
        found += _about_positions(book, book.portfolio.fund)
    if book.market.riskless and book.holdings.is_list and not math.isclose(book.portfolio.net_exposure, 1):
        found.append(f"Anything held in {listed(book.market.riskless)} counts as cash, since its price never falls.")
    gross = book.portfolio.gross_exposure
    if gross > _MOST_USUAL_EXPOSURE or (gross < _LEAST_USUAL_EXPOSURE and book.holdings.is_list):
        size = f"only {gross:.2%} of" if gross < 1 else f"{gross:,.0f} times"
        found.append(f"The positions add up to {size} net asset value. Check that value, and their unit.")
    covered = [coverage_sentence(book.portfolio.coverage)] if book.portfolio.coverage else []
    return (
        *covered,
        *book.holdings.caveats,
        *found,
        *(remark for remark in book.remarks if _WEIGHTY_REMARK.search(remark)),
    )


def _about_last_day(book: BookState) -> list[str]:
    held, day = book.history.quotes.table.drop(columns=list(book.drivers)), book.prices.last_date
    if held.empty or np.busday_count(day, held.last_valid_index().date()) <= _LONGEST_LAG:
        return []
    cause = f": there are no later prices for {listed(late)}" if (late := book.history.lagging) else ""
    return [f"Positions are valued on {day}, the last day that all their series have{cause}."]


def _about_currencies(book: BookState) -> list[str]:
    if not book.base:
        return []
    found = []
    converts = any(factor.kind == "fx" for factor in book.history.quotes.factors)
    if book.policy.assumed and converts:
        found.append(
            f"No base currency was chosen, so money is counted in {book.base}, which most positions are in. The "
            "Portfolio page or --base sets another."
        )
    prices = [book.series[name] for name in book.used if book.series[name].is_price and name not in book.drivers]
    unknown = [factor.name for factor in prices if not factor.currency]
    if unknown and (len(unknown) < len(prices) or converts):
        found.append(f"The currency of {listed(unknown)} is not known, so it is taken to be {book.base}.")
    return found


def _about_positions(book: BookState, fund: Fund) -> list[str]:
    found = []
    if not book.holdings.is_list and not book.entered:
        found.append("The files hold only rates, so the book is an example. Give your own positions.")
    if book.holdings.origin and book.holdings.value is None and all(x.sized_by == "weight" for x in book.positions):
        found.append(
            f"The file gives only weights, so money is shown for a net asset value of {fund.value:,.0f}. The "
            "Portfolio page or --nav sets the real one."
        )
    doubts = [
        f'"{one.position.id}" {caution}'
        for one in fund.holdings
        for caution in one.position.instrument.cautions(fund.market)
    ]
    if len(doubts) > _MOST_FINDINGS_WARNED:
        doubts[_MOST_FINDINGS_WARNED:] = [f"There are such doubts about {len(doubts) - _MOST_FINDINGS_WARNED:,} more."]
    differing = [one for one in fund.holdings if one.differs]
    differing.sort(key=lambda one: -abs(one.value - (one.position.stated_value or 0)))
    if differing:
        each = (f"{one.position.id} at {one.value:,.0f} against {one.position.stated_value:,.0f}" for one in differing)
        found.append(
            f"Some values here are not those that the file states: {listed(each, most=4)}. The risk rests on ours."
        )
    rest = 1 - book.portfolio.net_exposure
    if not book.holdings.is_list and abs(rest) > 0.005:
        difference = "cash" if rest > 0 else "borrowed"
        found.append(f"The positions make up {1 - rest:.1%} of net asset value. The difference counts as {difference}.")
    return [*about_listed(book.resolved, fund, book.holdings.origin), *found, *doubts]
