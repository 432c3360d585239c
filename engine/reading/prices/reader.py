"""A file of prices: from its sheet to blocks of dated rows, to the series of each asset."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import pandas as pd

from engine.market.cautions import Caution, remark
from engine.market.factors import Factor
from engine.market.joining import in_order
from engine.market.traded import Steps, steps_between
from engine.reading.cells.files import open_sheet
from engine.reading.cells.layout import Block, date_columns, find_blocks
from engine.reading.cells.names import Names
from engine.reading.cells.options import CHOICES, Account, ReadOptions
from engine.reading.cells.words import field_of
from engine.reading.prices.kinds import as_prices, settle_kind
from engine.reading.prices.recognising import factors_of, in_percent, with_short_names, without_levels
from engine.reading.prices.series import BlockSeries, series_in
from engine.runtime import limits
from engine.runtime.errors import StressboardError, counted, listed


@dataclass(frozen=True, eq=False)
class Reading:
    """One file's series by asset, oldest first: `values` as in the file, and `prices` made from them.

    A date stands twice only where the file gives it two different prices. `factors` are the kinds that were
    recognised or told; any other series is a price in the base currency. `traded` leads from adjusted closes back to
    the closes.
    """

    file: str
    kind: str
    values: dict[str, pd.Series]
    prices: dict[str, pd.Series]
    account: Account
    factors: dict[str, Factor] = field(default_factory=dict)
    traded: dict[str, Steps] = field(default_factory=dict)

    @property
    def remarks(self) -> list[Caution]:
        """The notes of its `account`, under the file's name."""
        doubts = self.account.doubts
        return [
            Caution("price file", f"{self.file}: {note}", doubts[note] or tuple(self.prices))
            if note in doubts
            else remark(f"{self.file}: {note}")
            for note in dict.fromkeys(self.account.notes)
        ]


def read_prices(
    content: bytes,
    file: str,
    options: ReadOptions | None = None,
    account: Account | None = None,
    told: Mapping[str, Factor] | None = None,
) -> Reading:
    """Read a file of prices, or raise a `Question` if it has several readings.

    `account` keeps what was learnt until then. `told` are kinds by series name, whatever its case or spacing, and they
    beat what the headings suggest.
    """
    options, account, told = options or ReadOptions(), account or Account(), told or {}
    blocks = find_blocks(open_sheet(content, file, options, account, date_columns), options, account)
    all_series = _series_of(blocks, file, options, account, told)
    traded = _traded(all_series, blocks, file, options, account)
    if empty := [series.name for series in all_series if not series.values.count()]:
        account.notes.append(f"Left out, since they have no values: {listed(empty)}.")
    if not (all_series := [series for series in all_series if series.values.count()]):
        raise StressboardError(
            f"{file} has dates but no column of prices. It needs a close, or one column of numbers for each asset."
        )
    limits.require_assets(file, len(all_series))
    if twice := [name for name, count in Counter(series.name for series in all_series).items() if count > 1]:
        raise StressboardError(f"In {file}, more than one column is called {listed(twice)}. Give each its own name.")
    all_series = with_short_names(all_series, account)
    factors = factors_of(all_series, file, options, account, told)
    kind, all_series = settle_kind(all_series, file, options.kind, account, factors)
    factors = {series.name: factors[series.name] for series in all_series if series.name in factors}
    if kind != "prices":
        factors = without_levels(factors, file, told)
    all_series = [in_percent(series, factors.get(series.name), file) for series in all_series]
    account.facts["Values"] = CHOICES["kind"][kind].lower()
    values = {series.name: in_order(series.values) for series in all_series}
    if repeats := max(int(series.values.count()) - len(values[series.name]) for series in all_series):
        account.notes.append(f"{counted(repeats, 'row')} that repeat a date and its price count once.")
    prices = {name: as_prices(series, kind, file) for name, series in values.items()}
    return Reading(file, kind, values, prices, account, factors, traded)


def _series_of(
    blocks: list[Block], file: str, options: ReadOptions, account: Account, told: Mapping[str, Factor]
) -> list[BlockSeries]:
    all_series = []
    for block in blocks:
        titles = [row[0] for row in block.headings[:-1] if row[0] and not field_of(row[0])] if len(blocks) > 1 else []
        all_series += series_in(block, titles[-1] if titles else PurePath(file).stem, options, account, Names(told))
    return all_series


def _traded(
    all_series: list[BlockSeries], blocks: list[Block], file: str, options: ReadOptions, account: Account
) -> dict[str, Steps]:
    """Return the steps from the adjusted closes back to the closes, if the former were taken and the file has both."""
    close = next((label for label in account.others.get("column", ()) if field_of(label) == "close"), None)
    if close is None or field_of(account.facts.get("Column", "")) != "adjusted":
        return {}
    try:
        unadjusted = _series_of(blocks, file, replace(options, column=close), Account(), {})
    except StressboardError as error:
        account.notes.append(f"Quantities are valued at the adjusted close, since the close cannot be read. {error}")
        return {}
    adjusted = {series.name: series.values for series in all_series}
    closes = {series.name: series.values for series in unadjusted}
    by_name = {name: steps_between(values, closes[name]) for name, values in adjusted.items() if name in closes}
    return {name: steps for name, steps in by_name.items() if steps}
