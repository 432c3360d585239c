"""A book: a portfolio, the price table it draws on, and its loss limits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine.arrays import fingerprint
from engine.data.checks import Finding, apply_fix, apply_fixes, check_prices, require_usable
from engine.data.estimation import Estimation
from engine.data.loss_limit import LossLimit
from engine.data.pegs import MOST_NOTED, Peg, find_pegs
from engine.data.portfolio import Portfolio
from engine.data.prices import Prices
from engine.errors import StressboardError, listed

if TYPE_CHECKING:
    from engine.data.reading import Reading

_MOST_FINDINGS_NOTED = 12


@dataclass(frozen=True, eq=False)
class Book:
    """`table` has dates as its index and may have gaps and unused columns. Only the portfolio's assets are aligned
    and modelled, so an asset that is left out costs no history.

    `remarks` say how the files were read and fixed. `indexed` assets came as returns, so they have no real price.
    `entered` is the kind of amounts that the user gave the positions in, if any. `estimation` says how its model is
    fitted.
    """

    name: str
    table: pd.DataFrame
    portfolio: Portfolio
    source: str = ""
    remarks: tuple[str, ...] = ()
    indexed: tuple[str, ...] = ()
    limits: tuple[LossLimit, ...] = ()
    entered: str = ""
    estimation: Estimation = field(default_factory=Estimation)

    @classmethod
    def of(cls, readings: Sequence["Reading"]) -> "Book":
        """Equal weights in everything that the files hold."""
        from engine.data.reading import join_readings

        table, files = join_readings(readings), [PurePath(reading.file) for reading in readings]
        return cls(
            name=listed((file.stem for file in files), most=3),
            table=table,
            portfolio=Portfolio.equal(list(table.columns)),
            source=f"Prices from {listed(file.name for file in files)}.",
            remarks=tuple(note for reading in readings for note in reading.notes),
            indexed=tuple(name for reading in readings if reading.kind != "prices" for name in reading.prices),
        )

    @cached_property
    def assets(self) -> tuple[str, ...]:
        self.portfolio.weights_for(list(self.table.columns))
        return tuple(asset for asset in self.table.columns if asset in self.portfolio.weights)

    @cached_property
    def table_digest(self) -> str:
        return table_digest(self.table)

    @cached_property
    def findings(self) -> list[Finding]:
        """The data check of the assets held."""
        return check_prices(self.table[list(self.assets)])

    @cached_property
    def prices(self) -> Prices:
        """On the days when every asset held has a price, so no zero return is invented."""
        held = self.table[list(self.assets)]
        if held.index.has_duplicates or (held <= 0).any(axis=None):
            require_usable(self.findings)
            held = held.groupby(level=0).last()
        if len(self.assets) > 1 and len(held.dropna()) < 2:
            raise StressboardError(f"The assets have no days in common. {_limiting(held)} Leave one of them out.")
        return Prices.from_frame(held)

    @cached_property
    def alignment(self) -> str:
        """What aligning the calendars cost, or nothing."""
        traded = self.table[list(self.assets)].dropna(how="all")
        if not (lost := traded.index.nunique() - len(self.prices.dates)):
            return ""
        first, last = self.prices.first_date, self.prices.last_date
        missing = traded.loc[str(first) : str(last)].isna().sum().sort_values(ascending=False, kind="stable")
        worst = listed((f"{asset} ({count:,})" for asset, count in missing.items() if count), most=4)
        return (
            f"{lost:,} of {traded.index.nunique():,} days are left out because not every asset has a price on them; "
            f"{len(self.prices.dates):,} remain, from {first} to {last}. {_limiting(traded)}"
        ).rstrip() + f" Days missing in between: {worst}." * bool(worst)

    @cached_property
    def pegs(self) -> list[Peg]:
        return find_pegs(self.prices)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """All that a user should know about the data."""
        found = [finding.text for finding in self.findings]
        if len(found) > _MOST_FINDINGS_NOTED:
            found[_MOST_FINDINGS_NOTED:] = [f"The data check has {len(found) - _MOST_FINDINGS_NOTED} more findings."]
        pegs = [peg.caution for peg in self.pegs[:MOST_NOTED]]
        return tuple(filter(None, (*found, *pegs, self.alignment, *self.remarks)))

    def holding(self, portfolio: Portfolio) -> "Book":
        return self._changed(portfolio=portfolio)

    def named(self, name: str) -> "Book":
        return self._changed(name=name.strip() or self.name)

    def with_limits(self, limits: Iterable[LossLimit]) -> "Book":
        return self._changed(limits=tuple(limits))

    def estimated(self, **changes: Any) -> "Book":
        """With these fields of its estimation changed."""
        return self._changed(estimation=replace(self.estimation, **changes))

    def _changed(self, **changes: Any) -> "Book":
        """With the same table. What depends only on it and on the assets held is not worked out again."""
        book = replace(self, **changes)
        same = set(book.portfolio.weights) == set(self.portfolio.weights)
        kept = ("table_digest", "prices", "findings", "alignment", "pegs") if same else ("table_digest",)
        book.__dict__.update({name: self.__dict__[name] for name in kept if name in self.__dict__})
        return book

    def amounts(self, kind: str) -> dict[str, float]:
        """The positions by "weight", "value" or "quantity"."""
        if kind == "weight":
            return dict(self.portfolio.weights)
        prices = self.last_prices(self.assets) if kind == "quantity" else dict.fromkeys(self.assets, 1.0)
        return {asset: value / prices[asset] for asset, value in self.portfolio.values.items()}

    def with_amounts(self, kind: str, amounts: Mapping[str, float], value: float | None = None) -> "Book":
        """Positions by "weight", "value" or "quantity". `value` is the net asset value."""
        if kind == "weight":
            value = self.portfolio.value if value is None else value
            return self._changed(portfolio=replace(self.portfolio, weights=amounts, value=value), entered=kind)
        if kind == "quantity":
            prices = self.last_prices(list(amounts))
            amounts = {asset: amount * prices[asset] for asset, amount in amounts.items()}
        return self._changed(portfolio=self.portfolio.with_values(amounts, value), entered=kind)

    def entering(self, kind: str) -> "Book":
        return self._changed(entered=kind)

    def edited(self, amounts: Mapping[str, float]) -> "Book":
        """Other amounts of the kind `entered`. Net asset value follows gross exposure for as long as they are equal."""
        kind, held = self.entered or "weight", self.portfolio
        return self.with_amounts(kind, amounts, None if math.isclose(held.gross_exposure, 1) else held.value)

    def succeeding(self, old: "Book") -> "Book | None":
        """These prices under the old book's positions and limits, if they are newer or wider prices for that book."""
        if not set(old.assets) <= set(self.table) or not (old.entered or set(old.table) == set(self.table)):
            return None
        kind = "value" if old.entered == "quantity" and self.indexed else old.entered
        book = replace(
            self, name=old.name, portfolio=old.portfolio, limits=old.limits, entered=kind, estimation=old.estimation
        )
        return book.edited(old.amounts(kind)) if kind == "quantity" else book

    def last_prices(self, assets: Sequence[str]) -> dict[str, float]:
        """On the last day that these assets share."""
        if indexed := [asset for asset in assets if asset in self.indexed]:
            raise StressboardError(
                f"{listed(indexed)} came as returns, so quantities have no price. Give values or weights."
            )
        shared = self.table[list(assets)].where(self.table[list(assets)] > 0).dropna()
        if shared.empty:
            raise StressboardError(f"{listed(assets)} have no day with a price in common.")
        return shared.iloc[-1].to_dict()

    def fixed(self, what: Finding | Iterable[str]) -> "Book":
        """With one finding fixed, or all of some kinds."""
        if isinstance(what, Finding):
            table, record = apply_fix(self.table, what)
            return replace(self, table=table, remarks=(*self.remarks, record))
        table, records = apply_fixes(self.table, what, self.assets)
        return replace(self, table=table, remarks=(*self.remarks, *records)) if records else self

    def without_short_histories(self) -> "Book":
        """If the assets share under a year of days, leave out those that end early or start late until they do."""
        present, held = self.table.notna(), list(self.assets)
        enough = min(250, int(present[held].sum().max()) // 2)
        recent = present[held].iloc[-max(enough, 1) :].sum() * len(present) + present[held].sum()
        order = list(recent.sort_values(kind="stable").index)
        while len(held) > 1 and present[held].all(axis=1).sum() < enough:
            held.remove(order.pop(0))
        if len(held) == len(self.assets):
            return self
        dropped = listed(asset for asset in self.assets if asset not in held)
        remark = f"{dropped} share too few days with the others, so they start outside the book."
        return replace(self, portfolio=Portfolio.equal(held), remarks=(*self.remarks, remark))


def table_digest(table: pd.DataFrame) -> str:
    """A hash of the names, dates and prices."""
    days = table.index.to_numpy().astype("datetime64[D]")
    return fingerprint(np.array(list(table.columns)), days, table.to_numpy(dtype=float))


def _limiting(table: pd.DataFrame) -> str:
    starts, ends = table.apply(pd.Series.first_valid_index), table.apply(pd.Series.last_valid_index)
    late = f"{starts.idxmax()} starts last, on {starts.max():%Y-%m-%d}" * ((starts.max() - starts.min()).days > 10)
    early = f"{ends.idxmin()} ends first, on {ends.min():%Y-%m-%d}" * ((ends.max() - ends.min()).days > 10)
    return f"What limits the history: {listed(filter(None, (late, early)))}." if late or early else ""
