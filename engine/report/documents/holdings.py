"""A fund's own part of the report: what it holds, what that is sensitive to, and the files to repeat the run from."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from engine.analyses.valuation import Valuation, Valued
from engine.market.cautions import texts
from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.report.formats import terms_text
from engine.report.tables import Kinds, Table, in_currency
from engine.report.topics import coverage
from engine.report.topics import valuation as words
from engine.simulation.fund_notes import missing_series

MOST_PRINTED = 40
_YEARS_OF_DURATION = 10
"""A swap counts as large as a bond of this duration that has the same DV01."""


@dataclass(frozen=True, eq=False)
class HoldingsSection:
    book: Book
    valuation: Valuation

    @property
    def stand_ins(self) -> list[str]:
        return list(texts(missing_series(self.book.portfolio, self.book.prices)))

    @property
    def reconciled(self) -> str:
        return coverage.totals_sentence(self.book)

    @property
    def modelling(self) -> list[Table]:
        """Tables of how much is modelled, by which stand-ins, and what is not. Empty if all has its own history."""
        covered, currency = self.book.portfolio.coverage, self.valuation.base
        if covered is None:
            return []
        rules = Counter(self.book.resolved.follows.values())
        tables = [coverage.coverage_table(covered, currency)]
        if rules:
            tables.append(coverage.rules_table(dict(rules.most_common())))
        return [table for table in (*tables, coverage.missing_table(covered, currency)) if table]

    @property
    def series(self) -> Table:
        table = words.factors_table(self.book)
        return replace(table, frame=table.frame[table.frame["In use"] == "Yes"]).without("In use")

    @property
    def in_full(self) -> list[Table]:
        """The tables for the workbook, which list every position."""
        by_position = words.values_table(self.valuation), words.sensitivities_table(self.valuation)
        by_tenor = words.dv01_table(self.valuation, self.book.prices.factors)
        return [table for table in (*self.modelling, *self.totals, *by_position, by_tenor) if table]

    @property
    def totals(self) -> list[Table]:
        """The tables of sums over all the positions, however many there are."""
        return [table for table in (self._by_type(), words.currencies_table(self.valuation), self._dv01()) if table]

    @property
    def printed(self) -> list[Table]:
        """The largest positions, in tables that fit a page's width."""
        values = words.values_table(self._largest)
        tables = [values.without(*{"Name"} & set(values.frame)), words.sensitivities_table(self._largest)]
        entered = {position.id: position for position in self.book.positions}
        if entered:
            held = [entered[position.id] for position in self._largest.positions]
            rows = [(position.id, position.type, *_sized(position), terms_text(position.terms, 8)) for position in held]
            kinds: Kinds = {"Position": None, "Type": None, "Sized by": None, "Amount": "amount"}
            tables.append(Table.from_rows("Positions as entered", kinds | {"Terms": None}, rows))
        return tables

    @property
    def left_out(self) -> str:
        """A sentence on the positions that `printed` does not show."""
        count = len(self.valuation.positions)
        if count <= MOST_PRINTED:
            return ""
        return (
            f"These tables list {MOST_PRINTED} of {count:,} positions: the largest of each type, by value or exposure. "
            "The totals above and every risk figure include them all, and the workbook lists them all."
        )

    @property
    def files(self) -> dict[str, str]:
        """By name, the text of the files for --positions, --factors and --stand-ins."""
        rows = [
            (factor.name, factor.kind, factor.currency, factor.tenor, factor.asset_class)
            for factor in self.book.series.values()
        ]
        factors = Table("Series", pd.DataFrame(rows, columns=["series", "kind", "currency", "tenor", "class"]))
        tables = {"positions.csv": self.entered, "factors.csv": factors}
        files = {name: table.to_csv() for name, table in tables.items()}
        if self.book.policy.stand_ins:
            files["stand-ins.csv"] = coverage.rules_csv(self.book.policy.stand_ins)
        return {name: content.decode("utf-8-sig") for name, content in files.items()}

    @property
    def entered(self) -> Table:
        """The positions in the columns of a positions file."""
        if not self.book.holdings.is_list:
            return words.terms_table(self.book)
        rows = [(name, "share", weight) for name, weight in self.book.holdings.weights.items()]
        return Table.from_rows("Positions as entered", {"id": None, "type": None, "weight": "weight"}, rows)

    @cached_property
    def _largest(self) -> Valuation:
        """The largest positions, taken from each type in turn so that none is crowded out, in the book's order."""
        held, seen, ranks = self.valuation.positions, Counter[str](), {}
        for position in sorted(held, key=_size, reverse=True):
            seen[position.type] += 1
            ranks[position.id] = seen[position.type]
        chosen = set(sorted(ranks, key=ranks.__getitem__)[:MOST_PRINTED])
        return replace(self.valuation, positions=tuple(position for position in held if position.id in chosen))

    def _by_type(self) -> Table:
        valuation, values = self.valuation, dict[str, list[float]]()
        for position in valuation.positions:
            values.setdefault(position.type.capitalize(), []).append(position.value)
        rows = [(name, len(amounts), sum(amounts), sum(amounts) / valuation.nav) for name, amounts in values.items()]
        kinds: Kinds = {"Type": None, "Positions": "count", in_currency("Value", valuation.base): "money"}
        return Table.from_rows("Value by type", kinds | {"Weight": "percent"}, rows)

    def _dv01(self) -> Table | None:
        """Tabulate the whole book's DV01 with a row for each tenor, so that any number of curves fits."""
        table = words.dv01_table(self.valuation, self.book.prices.factors)
        if table is None:
            return None
        whole = table.without("Position").frame.iloc[0]
        kinds: Kinds = {"Curve and tenor": None, in_currency("DV01", self.valuation.base): "money"}
        return Table.from_rows("The book's DV01 by tenor", kinds, whole.items())


def _sized(position: Position) -> tuple[str, float]:
    if position.sized_by == "weight":
        return "weight, %", round(100 * position.amount, 2)
    return position.sized_by, position.amount


def _size(position: Valued) -> float:
    as_a_bond = 1e4 * (position.dv01 or 0) / _YEARS_OF_DURATION
    return max(abs(position.value), abs(position.delta_value or 0), abs(as_a_bond))
