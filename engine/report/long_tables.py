"""Tables with a row for each of thousands of positions: some of the rows, or their sums by group."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from engine.analyses.breakdown import NO_GROUP
from engine.report.tables import Kind, Table

WHOLE_BOOK = "The whole book"
_MOST_PRINTED = 300


@dataclass(frozen=True, eq=False)
class _Excerpt(Table):
    """Some rows of a table, whose download is still the `whole`."""

    whole: Table | None = None

    def to_csv(self) -> bytes:
        return self.whole.to_csv() if self.whole else super().to_csv()


def excerpt(table: Table, positions: Collection[str], most: int) -> tuple[Table, str]:
    """Return at `most` so many rows of these `positions`, with any total, and a caption if some are left out."""
    names = table.frame.iloc[:, 0]
    is_total = names == WHOLE_BOOK
    wanted = names.isin(positions) & ~is_total
    shown = wanted & (wanted.cumsum() <= most)
    if (shown | is_total).all():
        return table, ""
    caption = f"{shown.sum():,} of {(~is_total).sum():,} positions are shown; search for others. The CSV has them all."
    return _Excerpt(table.title, table.frame[shown | is_total], table.kinds, table), caption


def leading(table: Table) -> Table:
    """Cut a table that is too long for a terminal to its first rows, under a title that says so."""
    if len(table.frame) <= _MOST_PRINTED:
        return table
    title = f"{table.title}: the first {_MOST_PRINTED} of {len(table.frame):,} rows. --json gives all"
    return Table(title, table.frame.iloc[:_MOST_PRINTED], table.kinds)


def summed(table: Table, positions: Collection[str], heading: str, groups: Mapping[str, str]) -> Table:
    """Sum these `positions` by their `groups`, the largest first. Columns that do not add up are left out."""
    kinds: dict[str, Kind] = {
        column: kind for column, kind in table.kinds.items() if kind == "money" or column == "Weight"
    }
    names = table.frame.iloc[:, 0]
    rows = table.frame[names.isin(positions)]
    by_group = rows[list(kinds)].groupby(names.map(groups).fillna(NO_GROUP).rename("group"))
    sums = by_group.sum(min_count=1)
    order = sums.abs().max(axis=1).sort_values(ascending=False, kind="stable").index
    title = f"{heading} (group)" if heading in (*kinds, "Positions") else heading
    frame = pd.DataFrame({title: order, "Positions": by_group.size()[order].to_numpy()})
    frame = pd.concat([frame, sums.loc[order].reset_index(drop=True)], axis=1)
    return Table(f"{table.title}, by {heading.lower()}", frame, {"Positions": "count", **kinds})
