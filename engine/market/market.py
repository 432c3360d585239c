"""The series that a book draws on: their history, their kinds, and how they were read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import PurePath

import numpy as np
import pandas as pd

from engine.market.appending import appended
from engine.market.cautions import Caution, remark
from engine.market.checks import Finding, apply_fix, apply_fixes
from engine.market.factors import Factor
from engine.market.joining import SeriesFile, join_readings, respelled
from engine.market.traded import Steps
from engine.runtime import limits
from engine.runtime.arrays import fingerprint
from engine.runtime.errors import StressboardError, listed


@dataclass(frozen=True, eq=False)
class Market:
    """`table` has a row for each date, and may have gaps. `factors` are the kinds of the series beyond plain prices.

    `source` and `remarks` say where it came from, and how its files were read and fixed. The `indexed` series came as
    returns, so they have no real price, and those in `traded` came as adjusted closes.
    """

    table: pd.DataFrame
    factors: Mapping[str, Factor] = field(default_factory=dict)
    source: str = ""
    remarks: tuple[Caution, ...] = ()
    indexed: tuple[str, ...] = ()
    traded: Mapping[str, Steps] = field(default_factory=dict)

    @classmethod
    def of(cls, readings: Sequence[SeriesFile]) -> "Market":
        """Join the series of several files."""
        readings = respelled(readings)
        table, restated = join_readings(readings)
        return cls(
            table,
            factors={name: factor for reading in readings for name, factor in reading.factors.items()},
            source=f"Prices from {listed(PurePath(reading.file).name for reading in readings)}.",
            remarks=(*(caution for reading in readings for caution in reading.remarks), *map(remark, restated)),
            indexed=tuple(name for reading in readings if reading.kind != "prices" for name in reading.prices),
            traded={name: steps for reading in readings for name, steps in reading.traded.items()},
        )

    @cached_property
    def series(self) -> dict[str, Factor]:
        """Every column of the table, with its kind."""
        return {name: self.factors.get(name) or Factor(name) for name in self.table.columns}

    @cached_property
    def digest(self) -> str:
        """A hash of the names, dates and prices."""
        days = self.table.index.to_numpy().astype("datetime64[D]")
        return fingerprint(np.array(list(self.table.columns)), days, self.table.to_numpy(dtype=float))

    @cached_property
    def riskless(self) -> tuple[str, ...]:
        """The series that are constant or only accrue interest. Whatever is held in them is cash."""
        table = self.table[[name for name, factor in self.series.items() if factor.kind == "price"]]
        moves = np.log(table.where(table > 0)).diff()
        accruing = (moves.min() >= 0) & (moves.max() < 0.002)
        still = ((moves.max() - moves.min() < 1e-9) | accruing) & (moves.count() >= 20)
        return () if still.all() else tuple(table.columns[still])

    @property
    def last_day(self) -> date:
        """The last day on which any series has a value."""
        return self.table.index[-1].date()

    def remarking(self, *remarks: Caution) -> "Market":
        return replace(self, remarks=(*self.remarks, *remarks))

    def with_kinds(self, factors: Mapping[str, Factor]) -> "Market":
        """Set the kinds of these series."""
        kinds = {**self.factors, **factors}
        beyond_plain = {name: factor for name, factor in kinds.items() if name in self.table and factor != Factor(name)}
        return replace(self, factors=beyond_plain)

    def until(self, day: date) -> "Market":
        """Leave out the prices after this `day`."""
        table = self.table[self.table.index <= pd.Timestamp(day)]
        if len(table) < 2:
            raise StressboardError(f"The prices start on {self.table.index[0]:%Y-%m-%d}, so none lead up to {day}.")
        return replace(self, table=table.dropna(axis=1, how="all"))

    def fixed(self, what: Finding | Iterable[str], among: Sequence[str]) -> "Market":
        """Fix one finding, or all of some kinds `among` these series."""
        if isinstance(what, Finding):
            table, record = apply_fix(self.table, what)
            return replace(self, table=table).remarking(remark(record))
        table, records = apply_fixes(self.table, what, among, self.factors)
        return replace(self, table=table).remarking(*map(remark, records)) if records else self

    def widened(
        self, more: pd.DataFrame, kinds: Mapping[str, Factor], source: str, remarks: Sequence[Caution]
    ) -> "Market":
        """Add `more` columns of these `kinds`, from this `source` and with these `remarks`."""
        limits.require_assets("The book", len(more.columns) + len(self.table.columns))
        table = pd.concat([self.table, more], axis=1).sort_index()
        factors = {name: factor for name, factor in {**self.factors, **kinds}.items() if name in table}
        wider = replace(self, table=table, factors=factors, source=f"{self.source} More series from {source}.")
        return wider.remarking(*remarks)

    def merged(self, new: "Market", replacing: bool = False) -> tuple["Market", list[str]]:
        """Merge in the prices of a `new` market, and name the series that do not fit.

        Those series take the new prices on their days. With `replacing`, they lose their other days.
        """
        indexed, factors = (*self.indexed, *new.indexed), {**new.factors, **self.factors}
        whole = [name for name in new.table if name not in self.table or _covers(new.table[name], self.table[name])]
        priced_anew = {name for name in whole if name in self.indexed and name not in new.indexed}
        table, notes, differing = appended(
            self.table.drop(columns=list(priced_anew)), new.table, indexed, factors, replacing
        )
        table = table[list(dict.fromkeys((*self.table, *new.table)))]
        is_superseded = set(self.table) <= {*whole, *(differing if replacing else ())}
        market = Market(
            table,
            factors,
            source=new.source if is_superseded else self.source,
            remarks=tuple(dict.fromkeys((*(() if is_superseded else self.remarks), *new.remarks, *map(remark, notes)))),
            indexed=tuple(name for name in dict.fromkeys(indexed) if name not in priced_anew),
            traded=self.traded_after(new, table),
        )
        return (self if market.digest == self.digest else market), differing

    def traded_after(self, new: "Market", table: pd.DataFrame) -> dict[str, Steps]:
        """Give each series of a `table` that merges in a `new` market the steps of whichever has its last price."""
        latest = [name for name in new.table if new.table[name].last_valid_index() == table[name].last_valid_index()]
        traded = {name: steps for name, steps in self.traded.items() if name not in latest}
        return traded | {name: steps for name, steps in new.traded.items() if name in latest}


def _covers(new: pd.Series, old: pd.Series) -> bool:
    return bool(old.dropna().index.isin(new.dropna().index).all())
