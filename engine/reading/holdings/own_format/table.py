"""Whether a sheet lists instruments, and where its columns and rows are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.positions.instruments import INSTRUMENTS
from engine.reading.cells.numbers import Cells
from engine.reading.cells.sheet import FIRST_ROWS, Sheet
from engine.reading.cells.words import columns_by_role, folded, is_empty
from engine.reading.holdings.own_format.words import bare_heading, column_roles, term_names, type_named
from engine.reading.holdings.rows import names_a_total

_NAMING = ("id", "name", "ticker")


@dataclass(frozen=True, eq=False)
class InstrumentTable:
    """`columns` are by their role, as in `column_roles`. `remarks` are rows of prose, which are not among `rows`."""

    sheet: Sheet
    heading: int
    columns: dict[str, int]
    rows: np.ndarray
    remarks: list[int]

    @cached_property
    def labels(self) -> list[str]:
        return self.sheet.row(self.heading)

    @cached_property
    def id_role(self) -> str:
        """The role of the column that names the positions, or nothing."""
        return next((role for role in _NAMING if role in self.columns), "")

    def cells(self, column: int) -> Cells:
        return Cells(self.sheet, column, self.rows)

    def texts(self, role: str) -> list[str]:
        """List the texts under a `role`. They are empty for a sign for nothing, or if there is no such column."""
        if role not in self.columns:
            return [""] * len(self.rows)
        return ["" if is_empty(text) else text for text in self.cells(self.columns[role]).text.to_pylist()]

    @cached_property
    def _types(self) -> list[str]:
        return [folded(text) for text in self.texts("type")]

    @cached_property
    def _has_terms(self) -> bool:
        """Whether it fills in a term that some instrument requires, and that a list of shares would not have."""
        fields = (pair for instrument in INSTRUMENTS.values() for pair in instrument.model_fields.items())
        required = {name for name, field in fields if field.is_required()}
        telling = required - set(term_names(lambda term: term.on_any_row or term.kind == "choice"))
        return any(any(self.texts(role)) for role in telling)

    @property
    def is_likely(self) -> bool:
        """Whether it may list instruments. Types of "Cash" show nothing, as brokers call a cash account's shares so."""
        ours = [kind for kind in self._types if kind in INSTRUMENTS]
        known = [kind for kind in self._types if type_named(kind)]
        if not self.id_role:
            return len(ours) == len(self._types) and any(self.texts("underlying"))
        if self._has_terms:
            return self.id_role == "id" or 2 * len(known) >= len(self._types)
        if self.id_role == "id" and 2 * len(ours) >= len(self._types):
            return True
        return 2 * len(ours) > len(self._types) and set(ours) != {"cash"}

    @property
    def is_unmistakable(self) -> bool:
        """Whether it is in our own words, and says something that would be lost if it were read as holdings."""
        has_id, own_types = self.id_role == "id", set(self._types) <= set(INSTRUMENTS)
        if any(self.texts("underlying")):
            return has_id or (own_types and bool(self.id_role))
        currencies = zip(self._types, self.texts("currency"), strict=True)
        return has_id and own_types and any(kind == "cash" and currency for kind, currency in currencies)

    @property
    def is_ours(self) -> bool:
        """Whether its faults are faults in our own format, and not signs of a custodian's file."""
        has_own_headings = {"id", "type"} <= set(self.labels)
        has_terms = self.id_role == "id" or self._has_terms
        return self.is_unmistakable or has_own_headings or (has_terms and set(self._types) <= set(INSTRUMENTS))


def find_instruments(sheet: Sheet) -> InstrumentTable | None:
    roles = column_roles()
    for heading in range(min(sheet.height, FIRST_ROWS)):
        columns = columns_by_role(map(bare_heading, sheet.row(heading)), roles)
        if "type" in columns and any(role in columns for role in (*_NAMING, "underlying")):
            table = _table(sheet, heading, columns)
            return table if len(table.rows) and table.is_likely else None
    return None


def _table(sheet: Sheet, heading: int, columns: dict[str, int]) -> InstrumentTable:
    labels = sheet.row(heading)
    rows: list[int] = []
    remarks: list[int] = []
    for row in range(heading + 1, sheet.height):
        cells = sheet.row(row)
        if any(cells) and cells != labels:
            (remarks if sheet.is_remark(row) else rows).append(row)
    if rows:
        last = sheet.row(rows[-1])
        kind = last[columns["type"]]
        if names_a_total(kind or next(filter(None, last))):
            rows.pop()
    return InstrumentTable(sheet, heading, columns, np.array(rows, int), remarks)
