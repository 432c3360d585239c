"""Which series, if any, holds the prices of a row in a file of holdings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial

from engine.market.factors import Factor, major, pair_of
from engine.reading.cells.names import Names
from engine.reading.cells.tickers import quote_currency, split_suffix, suffixes_at
from engine.reading.cells.words import folded
from engine.reading.holdings.statement import StatedHolding
from engine.reading.holdings.symbols import index_series


class Matcher:
    """Finds prices among the `series`, which `aliases` may name too. `base` is the currency of a file's values."""

    def __init__(self, series: Mapping[str, Factor], aliases: Mapping[str, str], base: str) -> None:
        self._series, self._base = series, base
        prices = [name for name, factor in series.items() if factor.is_price]
        self._aliases = {code: name for code, name in aliases.items() if name in series and series[name].is_price}
        self._names, self._taken = Names((*prices, *self._aliases)), set(map(folded, series))
        self._by_root: dict[str, list[str]] = defaultdict(list)
        for name in prices:
            root, suffix = split_suffix(name)
            if suffix:
                self._by_root[_bare(root)].append(name)

    def currency(self, name: str) -> str:
        """Return a series' currency, or nothing if it is not known."""
        return major(self._series[name].currency or quote_currency(name) or "")[0]

    def named(self, names: Iterable[str], currency: str) -> str | None:
        """Find the first series with one of these names that is not known to be in another currency."""
        for name in filter(None, names):
            matches = [self._aliases.get(like, like) for like in self._names.like(name)]
            if len(matches) == 1 and not (currency and self.currency(matches[0]) not in ("", currency)):
                return matches[0]
        return None

    def share(self, row: StatedHolding) -> str | None:
        """Find a row's series by ISIN, by ticker with its exchange's suffix or as it is, or by name."""
        ticker = re.sub(r"(?i) (U[NWQSPAFR]( equity)?|[A-Z]{2} equity)$", "", row.ticker)
        by_ticker = self._listed(ticker, row) or self.named((row.ticker, ticker), row.currency)
        return self.named((row.isin,), row.currency) or by_ticker or self.named((row.name, row.id), row.currency)

    def index(self, root: str, name: str, currency: str) -> str | None:
        """Find the series of the share index that a derivative is on."""
        return self.named(index_series(root, name), currency)

    def _listed(self, ticker: str, row: StatedHolding) -> str | None:
        currency = row.currency or self._base
        listings = [name for name in self._by_root.get(_bare(ticker), ()) if currency in ("", self.currency(name))]
        if not listings or (not row.currency and ticker in self._names):
            return None
        local = suffixes_at(row.exchange)
        if len(listings) > 1 or local:
            local = local or suffixes_at(row.country)
            listings = [name for suffix in local for name in listings if split_suffix(name)[1] == suffix]
        return listings[0] if listings else None

    def free(self, name: str, currency: str) -> str:
        """Return the name, or one like it, that neither a series nor a pair of currencies has."""
        while folded(name) in self._taken or pair_of(name):
            name, currency = f"{name} ({currency or 'no prices'})", ""
        return name

    def credit(self, label: str) -> str:
        """Name a credit, after its spread series if there is one. A sector's share index of that name is no spread."""
        spreads = (name for name, factor in self._series.items() if factor.kind == "spread")
        if folded(label) not in self._taken:
            return label
        return next((name for name in spreads if folded(name) == folded(label)), f"{label} credit")

    def owners(self, rows: Iterable[StatedHolding]) -> dict[str, str]:
        """Map ids to series. Of firms that share a ticker, the likeliest by currency, exchange and size takes it."""
        claims: dict[str, list[StatedHolding]] = defaultdict(list)
        for row in rows:
            if series := self.share(row):
                claims[series].append(row)
        owners: dict[str, str] = {}
        for series, rivals in claims.items():
            currency = self.currency(series) or self._base or "USD"
            best = max(rivals, key=partial(_claim, currency))
            owners |= {row.id: series for row in rivals if row is best or (row.isin and row.isin == best.isin)}
        return owners


def _claim(currency: str, row: StatedHolding) -> tuple[bool, bool, float]:
    """Rank a row's claim to a series. A ticker without a suffix is by custom that of a listing in the United States."""
    is_american = bool(re.search("nyse$|nasdaq$|new york", row.exchange.lower()))
    return row.currency == currency, is_american, abs(row.value or row.weight or 0)


def _bare(root: str) -> str:
    """Fold a ticker and drop its leading zeros, since Hong Kong's 0700 is also written 700."""
    return folded(root).lstrip("0")
