"""What a user should know about a book's data and positions."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.market.cautions import Caution, remark
from engine.market.checks import Finding
from engine.market.filled_parts import filled_parts
from engine.market.pegs import MOST_NOTED
from engine.positions.book.coverage_notes import about_coverage, about_listed, unreconciled, unused_rules
from engine.positions.book.state import BookState
from engine.positions.valuation.fund import Fund
from engine.runtime.errors import counted, listed

_MOST_FINDINGS_NOTED, _MOST_FINDINGS_WARNED = 12, 3
_DISTORTING = ("splits", "spikes", "weekdays", "not daily")
_LONGEST_LAG = 2
"""Trading days by which one market's holiday may hold the figures back."""
_LEAST_USUAL_EXPOSURE, _MOST_USUAL_EXPOSURE = 0.05, 10


def cautions_on(book: BookState) -> list[Caution]:
    """List what changes the figures."""
    start, portfolio = pd.Timestamp(book.prices.first_date), book.portfolio
    in_use = [finding for finding in book.findings if finding.dates.empty or finding.dates.max() >= start]
    findings = _first_few(
        [_about_finding(finding) for finding in in_use if finding.kind in _DISTORTING],
        _MOST_FINDINGS_WARNED,
        lambda rest: f"The data check on the Portfolio page has {counted(rest, 'more such finding')}.",
    )
    return [
        *([about_coverage(portfolio.coverage)] if portfolio.coverage else []),
        *book.holdings.caveats,
        *findings,
        *(_about_alignment(book) if book.history.alignment_matters else []),
        *_about_last_day(book),
        *_about_currencies(book),
        *unreconciled(book.holdings.origin),
        *(_about_positions(book, portfolio.fund) if portfolio.fund else []),
        *_about_exposure(book),
        *(caution for caution in book.market.remarks if caution.kind != "remark"),
    ]


def lesser_cautions_on(book: BookState) -> list[Caution]:
    """List the rest, with some of those that `cautions_on` lists too."""
    findings = _first_few(
        list(map(_about_finding, book.findings)),
        _MOST_FINDINGS_NOTED,
        lambda rest: f"The data check has {counted(rest, 'more finding')}.",
    )
    return [
        *findings,
        *([] if book.holdings.is_list else unused_rules(book.policy.stand_ins, book.resolved)),
        *(peg.caution for peg in book.history.pegs[:MOST_NOTED]),
        *_about_alignment(book),
        *map(remark, book.history.quotes.notes),
        *book.market.remarks,
    ]


def _first_few(cautions: list[Caution], most: int, counting: Callable[[int], str]) -> list[Caution]:
    """Keep the first few cautions of one kind, and add one that `counting` words for the rest."""
    if not (rest := cautions[most:]):
        return cautions
    concerns = tuple(dict.fromkeys(name for caution in rest for name in caution.concerns))
    return [*cautions[:most], Caution(rest[0].kind, counting(len(rest)), concerns)]


def _about_finding(finding: Finding) -> Caution:
    return Caution("data check", finding.text, (finding.asset,))


def _about_alignment(book: BookState) -> list[Caution]:
    """Caution about the series that are filled, or about the whole book if days are only left out."""
    filled = tuple(part.asset for part in filled_parts(book.prices) if part.asset not in book.drivers)
    return [Caution("alignment", book.alignment, filled)] if book.alignment else []


def _about_exposure(book: BookState) -> list[Caution]:
    cautions, riskless, gross = [], book.market.riskless, book.portfolio.gross_exposure
    rest = 1 - book.portfolio.net_exposure
    if not book.holdings.is_list and abs(rest) > 0.005:
        difference = "cash" if rest > 0 else "borrowed"
        text = f"The positions make up {1 - rest:.1%} of net asset value. The difference counts as {difference}."
        cautions.append(Caution("exposure", text, size=min(abs(rest), 1)))
    if riskless and book.holdings.is_list and not math.isclose(book.portfolio.net_exposure, 1):
        text = f"Anything held in {listed(riskless)} counts as cash, since its price never falls."
        cautions.append(Caution("exposure", text, size=min(abs(1 - book.portfolio.net_exposure), 1)))
    if gross > _MOST_USUAL_EXPOSURE or (gross < _LEAST_USUAL_EXPOSURE and book.holdings.is_list):
        size = f"only {gross:.2%} of" if gross < 1 else f"{gross:,.0f} times"
        text = f"The positions add up to {size} net asset value. Check that value, and their unit."
        cautions.append(Caution("exposure", text))
    return cautions


def _about_last_day(book: BookState) -> list[Caution]:
    held, day = book.history.quotes.table.drop(columns=list(book.drivers)), book.prices.last_date
    if held.empty or np.busday_count(day, held.last_valid_index().date()) <= _LONGEST_LAG:
        return []
    cause = f": there are no later prices for {listed(late)}" if (late := book.history.lagging) else ""
    return [Caution("stale", f"Positions are valued on {day}, the last day that all their series have{cause}.")]


def _about_currencies(book: BookState) -> list[Caution]:
    if not book.base:
        return []
    cautions = []
    converts = any(factor.kind == "fx" for factor in book.history.quotes.factors)
    if book.policy.assumed and converts:
        text = (
            f"No base currency was chosen, so money is counted in {book.base}, which most positions are in. The "
            "Portfolio page or --base sets another."
        )
        cautions.append(Caution("currency", text))
    prices = [book.series[name] for name in book.used if book.series[name].is_price and name not in book.drivers]
    unknown = [factor.name for factor in prices if not factor.currency]
    if unknown and (len(unknown) < len(prices) or converts):
        text = f"The currency of {listed(unknown)} is not known, so it is taken to be {book.base}."
        cautions.append(Caution("currency", text, tuple(unknown)))
    return cautions


def _about_positions(book: BookState, fund: Fund) -> list[Caution]:
    cautions = []
    if not book.holdings.is_list and not book.entered:
        text = "The files hold only rates, so the book is an example. Give your own positions."
        cautions.append(Caution("exposure", text))
    if book.holdings.origin and book.holdings.value is None and book.holdings.are_weights:
        text = (
            f"The file gives only weights, so money is shown for a net asset value of {fund.value:,.0f}. The "
            "Portfolio page or --nav sets the real one."
        )
        cautions.append(Caution("exposure", text))
    doubts = [
        Caution("terms", f'"{holding.position.id}" {doubt}', (holding.position.id,))
        for holding in fund.holdings
        for doubt in holding.position.instrument.cautions(fund.market)
    ]
    doubts = _first_few(doubts, _MOST_FINDINGS_WARNED, lambda rest: f"There are such doubts about {rest:,} more.")
    differing = [holding for holding in fund.holdings if holding.differs]
    differing.sort(key=lambda holding: -abs(holding.value - (holding.position.stated_value or 0)))
    if differing:
        values = (
            f"{holding.position.id} at {holding.value:,.0f} against {holding.position.stated_value:,.0f}"
            for holding in differing
        )
        text = f"Some values here are not those that the file states: {listed(values, most=4)}. The risk rests on ours."
        cautions.append(Caution("holdings file", text, tuple(holding.position.id for holding in differing)))
    return [*about_listed(book.resolved, fund, book.holdings.origin), *cautions, *doubts]
