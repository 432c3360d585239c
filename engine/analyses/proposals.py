"""Stand-ins to propose for the positions that have neither a history nor a rule."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from statistics import median, median_high

import numpy as np
import pandas as pd

from engine.market import indices
from engine.market.curves import curve_of
from engine.market.factors import Factor, major
from engine.positions.book.state import BookState
from engine.positions.position import Position
from engine.positions.stand_ins.fund_names import is_fund
from engine.positions.stand_ins.rules import MOST_SPECIFIC, StandIn, class_of, duration_of, names_of

FEWEST_PEERS, _MOST_PEERS = 3, 200
_WEEKS, _FEWEST_WEEKS = 156, 50
_SPECIFIC_OF_FUNDS, _SPECIFIC_OF_BONDS = 8.0, 2.0
_LONGEST_LAG = pd.Timedelta(days=14)
_LARGE = 0.01


@dataclass(frozen=True)
class Proposal:
    """A `rule` for so many `positions`. Its beta and specific volatility are those of so many `peers`, or assumed."""

    rule: StandIn
    positions: int
    peers: int = 0


def proposals(book: BookState) -> list[Proposal]:
    """Propose stand-ins, those for the most positions first."""
    proposer = _Proposer(book)
    counts = Counter(rule for position in book.resolved.open if (rule := proposer.rule_for(position)))
    return [proposer.measured(rule, count) for rule, count in counts.most_common()]


class _Proposer:
    def __init__(self, book: BookState) -> None:
        self._book, self._open = book, book.resolved.open
        self._held = {
            names_of(position)["position"]: position for position in book.positions if position.type == "share"
        }
        self._prices = _current_prices(book)
        self._shares = [
            factor.name
            for factor in self._prices
            if factor.asset_class in ("", "equity") and indices.may_be_shares(factor.name)
        ]
        self._indices = [name for name in self._shares if name not in self._held or indices.is_index(name)]
        self._gross = sum(map(_size, book.positions))
        self._for_shares = cache(self._rule_for_shares)

    def rule_for(self, position: Position) -> StandIn | None:
        names = names_of(position)
        if names["class"] == "bond" and (position.type != "share" or duration_of(position)):
            return self._for_bond(position, names["currency"])
        if names["class"] not in ("equity", "property"):
            alike = [factor.name for factor in self._prices if names["class"] and factor.asset_class == names["class"]]
            return StandIn("class", names["class"], alike[0]) if alike else None
        rule = self._for_shares(names["sector"], names["country"], names["currency"], names["class"])
        is_broad = position.type == "future" or is_fund(position.listing.name if position.listing else "")
        if rule and is_broad and _size(position) > _LARGE * self._gross:
            return replace(rule, by="position", name=names["position"], specific=_SPECIFIC_OF_FUNDS)
        return rule

    def _rule_for_shares(self, sector: str, country: str, currency: str, asset_class: str) -> StandIn | None:
        if sector and (series := self._of_sector(sector)):
            return StandIn("sector", sector, series)
        markets = [indices.market_of(country)] if country else []
        series = self._of_markets(markets) or self._of_currency(major(currency)[0])
        converted = bool(series) and self._is_converted(series, currency)
        series = series or (self._of_currency("EUR") if currency in indices.EUROPEAN else "") or self._broadest
        labels = {"country": country, "currency": currency, "class": asset_class}
        by = next(key for key, label in labels.items() if label)
        return StandIn(by, labels[by], series, converted=converted) if series else None

    def _of_sector(self, sector: str) -> str:
        """Find the sector's index, if the sector's shares are all in its currency. Abroad, the country tells more."""
        series = next((name for name in self._indices if indices.stands_for_sector(name, sector)), "")
        if not series:
            return ""
        listings = [position.listing for position in self._open if position.listing]
        currencies = {listing.currency for listing in listings if listing.sector == sector}
        return series if currencies <= {"", self._book.series[series].currency or self._book.base} else ""

    def _of_markets(self, markets: Iterable[indices.StockMarket]) -> str:
        for market in markets:
            ranks = {name: rank for name in self._indices if (rank := indices.rank_in(market, name)) is not None}
            if ranks:
                return min(ranks, key=ranks.__getitem__)
        return ""

    def _of_currency(self, currency: str) -> str:
        """Find a known index in this currency, or else a series in it that is not named like a single share."""
        if not currency:
            return ""
        if known := self._of_markets(market for market in indices.MARKETS if market.currency == currency):
            return known
        alike = [name for name in self._indices if major(self._book.series[name].currency)[0] == currency]
        return self._most_central([name for name in alike if "." not in name])

    def _is_converted(self, series: str, currency: str) -> bool:
        series_currency, _ = major(self._book.series[series].currency)
        if series_currency:
            return series_currency != major(currency)[0] and series_currency == self._book.base
        return bool(re.fullmatch(indices.COUNTRY_FUNDS, indices.bare(series)))

    @cached_property
    def _broadest(self) -> str:
        known = self._of_markets([indices.WORLD]) or self._of_currency(self._book.base or "USD")
        not_shares = [name for name in self._indices if "." not in name]
        return known or self._of_markets(indices.MARKETS) or self._most_central(not_shares)

    def _most_central(self, names: Sequence[str]) -> str:
        """Pick the series that moves most like the average of all the shares and indices."""
        if len(names) < 2:
            return names[0] if names else ""
        weekly = self._weekly(self._shares)
        return str(weekly[list(names)].corrwith(weekly.mean(axis=1)).fillna(-1).idxmax())

    def _for_bond(self, position: Position, currency: str) -> StandIn | None:
        book = self._book
        if curve_of(book.series.values(), currency):
            return self._on_a_spread
        curve = curve_of(book.series.values(), book.base)
        if not (curve and currency and duration_of(position)):
            return None
        tenor = min(curve, key=lambda factor: abs(factor.years - 7))
        return StandIn("currency", currency, tenor.name, specific=_SPECIFIC_OF_BONDS)

    @cached_property
    def _on_a_spread(self) -> StandIn | None:
        """A rule that puts bonds on the spread series whose level is nearest to the bonds' own spreads."""
        table, names = self._book.table, [name for name, factor in self._book.series.items() if factor.kind == "spread"]
        holdings = self._book.portfolio.holdings if names else ()
        spreads = [held.exposure.spread for held in holdings if held.exposure.credit]
        if not spreads:
            return None
        nearest = min(names, key=lambda name: abs(table[name].dropna().iloc[-1] / 100 - median(spreads)))
        return StandIn("class", "bond", nearest, specific=_SPECIFIC_OF_BONDS)

    def measured(self, rule: StandIn, count: int) -> Proposal:
        """Give a rule the median beta and specific volatility of its peers.

        They are the shares that it would fit, had they no history of their own.
        """
        peers = [
            name
            for name, position in self._held.items()
            if name in self._shares and name not in self._indices and name != rule.series
            if class_of(position) != "bond" and names_of(position)[rule.by] == rule.name
        ]
        if len(peers) < FEWEST_PEERS or rule.series not in self._indices or rule.converted:
            return Proposal(rule, count)
        weekly = self._weekly([rule.series, *peers[:_MOST_PEERS]])
        fits = []
        for peer in peers[:_MOST_PEERS]:
            series, peer_returns = weekly[[rule.series, peer]].dropna().to_numpy().T
            if len(peer_returns) >= _FEWEST_WEEKS:
                beta = float(np.cov(series, peer_returns)[0, 1] / np.var(series, ddof=1))
                fits.append((beta, 100 * float(np.std(peer_returns - beta * series, ddof=2)) * 52**0.5))
        if len(fits) < FEWEST_PEERS:
            return Proposal(rule, count)
        beta, specific = np.median(fits, axis=0).tolist()
        beta, specific = round(min(max(beta, -5), 5), 2), float(round(min(specific, MOST_SPECIFIC)))
        return Proposal(replace(rule, beta=beta, specific=specific), count, len(fits))

    def _weekly(self, names: Sequence[str]) -> pd.DataFrame:
        """Return three years of log changes, by week because markets close at different hours."""
        table = self._book.table[list(names)]
        closes = table.where(table > 0).resample("W").last().iloc[-_WEEKS - 1 :]
        return closes.apply(np.log).diff()


def _current_prices(book: BookState) -> list[Factor]:
    """List the price series that reach the day of the holdings, or else the day that most prices reach."""
    prices = [
        factor for factor in book.series.values() if factor.kind == "price" and factor.name not in book.market.riskless
    ]
    ends = {factor: end for factor in prices if (end := book.table[factor.name].last_valid_index())}
    if not ends:
        return []
    day = median_high(ends.values())
    if book.holdings.origin and book.holdings.origin.day:
        day = min(day, pd.Timestamp(book.holdings.origin.day))
    return [factor for factor, end in ends.items() if end >= day - _LONGEST_LAG]


def _size(position: Position) -> float:
    """Return a size that serves only to compare the position with the others of its file."""
    return abs(position.stated_value or position.amount)
