"""Reading positions: weights, percentages, values or quantities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.data.reading import words
from engine.data.reading.dates import date_parts, settle_dates
from engine.data.reading.files import open_sheet
from engine.data.reading.numbers import Cells, decimal_mark
from engine.data.reading.options import CHOICES, Account, Question, ReadOptions
from engine.data.reading.sheet import Sheet
from engine.data.reading.words import folded
from engine.errors import StressboardError, listed, suggest

_AMOUNTS = {
    "percent": r"%|percent|pct|prozent",
    "weight": r"weight|gewicht|anteil|poids|peso|allocation|fraction",
    "value": r"value|^mv\b|amount|exposure|notional|wert|betrag|valeur",
    "quantity": r"quantit|qty|shares|units|anzahl|stück|menge|cantidad",
}
_NOT_AMOUNTS = r"return|perf|change|chg|yield|gain|p&l|price|kurs|date"
_GROUPS = r"sector|group|class|category|industry|region|country|desk|branche|sektor|secteur"
_SIDES = dict.fromkeys(("", "long", "l", "buy", "b", "bought", "kauf", "achat", "compra"), 1)
_SIDES |= dict.fromkeys(("short", "s", "sell", "sold", "verkauf", "vente", "venta"), -1)
_NOT_ASSETS = ("total", "sum", "summe", "gesamt", "grandtotal", "cash")


@dataclass(frozen=True)
class Positions:
    """`amounts` by asset are of one `kind`: "weight" (fractions of net asset value), "value" or "quantity"."""

    kind: str
    amounts: dict[str, float]
    groups: dict[str, str]
    notes: tuple[str, ...] = ()


def match_asset(name: str, assets: Sequence[str], place: str) -> str:
    """The asset with this name, whatever its case or spacing."""
    matches = [name] if name in assets else [asset for asset in assets if folded(asset) == folded(name)]
    if len(matches) > 1:
        raise StressboardError(f'{place}: "{name}" could be {" or ".join(matches)}. Spell it exactly.')
    if not matches:
        raise StressboardError(f'{place}: there are no prices for "{name}". {suggest(name, assets)}')
    return matches[0]


def _amount_kind(label: str) -> str | None:
    if re.search(_NOT_AMOUNTS, label.lower()):
        return None
    return next((kind for kind, pattern in _AMOUNTS.items() if re.search(pattern, label.lower())), None)


def _has_numbers(sheet: Sheet, row: int) -> bool:
    return any(re.fullmatch(r"\W*([A-Z]{3} )?\d[\d\W]*([eE][-+]?\d+)?", text) for text in sheet.row(row))


def _heading_row(sheet: Sheet) -> int | None:
    """The first row of several words, without numbers, that names an amount or stands right above numbers."""
    for row in range(min(sheet.height - 1, 20)):
        cells = [text for text in sheet.row(row) if text]
        above = _has_numbers(sheet, row + 1) or (folded(cells[0]) in words.CODE if cells else False)
        if len(cells) > 1 and above and not _has_numbers(sheet, row) and (not row or any(map(_amount_kind, cells))):
            return row
    return None


class _Table:
    """A positions file's rows of data, by column."""

    def __init__(self, sheet: Sheet, known: set[str], account: Account) -> None:
        def matches(texts: list[str]) -> int:
            return sum(folded(text) in known for text in texts)

        if matches(sheet.row(0)) > max(matches(sheet.column(0).to_pylist()), 1):  # the assets run across
            sheet = sheet.transposed()
        heading = _heading_row(sheet)
        if heading is not None and matches(sheet.row(heading)) and not any(map(_amount_kind, sheet.row(heading))):
            heading = None  # a first position whose amount is missing
        rows = np.array(
            [row for row in range(0 if heading is None else heading + 1, sheet.height) if any(sheet.row(row))], int
        )
        for row in rows if heading is not None else ():
            if any(sheet.row(row)[sheet.lengths[heading] :]):
                raise StressboardError(
                    f"{sheet.place(row)} has more cells than there are headings. Quote numbers with commas."
                )
        self.sheet, self.rows = sheet, _latest(sheet, rows, account)
        labels = [""] * sheet.width if heading is None else sheet.row(heading)
        self.labels = {Cells(sheet, column, self.rows): label for column, label in enumerate(labels)}
        self.names = max(
            self.labels, key=lambda c: (matches(c.text.to_pylist()), folded(self.labels[c]) in words.CODE | words.NAME)
        )
        del self.labels[self.names]
        self.numeric = [cells for cells in self.labels if cells.is_numeric]

    def groups(self) -> list[str]:
        headed = (
            c
            for word in _GROUPS.split("|")
            for c, label in self.labels.items()
            if word in label.lower() and not c.is_numeric
        )
        return next((cells.text.to_pylist() for cells in headed), [""] * len(self.rows))

    def signs(self) -> np.ndarray:
        """From a column that says long or short, whatever its heading."""
        for cells, label in self.labels.items():
            sides = [_SIDES.get(folded(text)) for text in cells.text.to_pylist()]
            if (-1 in sides and (None not in sides or sides.count(None) < len(sides) / 2)) or folded(label) in (
                "side",
                "direction",
            ):
                if None in sides:
                    raise StressboardError(
                        f"{self.sheet.place(self.rows[sides.index(None)])}: the side must be long or short."
                    )
                return np.array(sides)
        return np.ones(len(self.rows))

    def amounts(self, options: ReadOptions, account: Account) -> tuple[str, np.ndarray]:
        """Their kind, and their signed figures."""

        def figures(cells: Cells) -> np.ndarray:
            return cells.values(
                self.labels[cells] or "amount", decimal_mark(cells, self.numeric, options.decimal), account
            )

        file = self.sheet.file
        kinds = {
            c: "percent"
            if c.in_percent and not re.search(_NOT_AMOUNTS, self.labels[c].lower())
            else _amount_kind(self.labels[c])
            for c in self.numeric
        }
        legs = [
            [c for c in self.numeric if re.search(rf"\b{side}\b", self.labels[c].lower())] for side in ("long", "short")
        ]
        paired = [len(leg) for leg in legs] == [1, 1]
        wanted = [c for c in self.numeric if self.labels[c] == options.amount_column] or legs[0] * paired
        for best in ((options.amounts,), ("weight", "percent"), ("value",), ("quantity",)):
            wanted = wanted or [c for c, kind in kinds.items() if kind and kind in best]
        if not (wanted := wanted or self.numeric):
            raise StressboardError(
                f"{file} needs a column of assets, and one of numbers headed weight, value or quantity."
            )
        if len(wanted) > 1:
            if not all(choices := [self.labels[cells] for cells in wanted]):
                raise StressboardError(
                    f"{file} has several columns of numbers. Head the right one weight, value or quantity."
                )
            raise Question(
                f"Which column of {file} holds the positions, all in one currency?", "amount_column", choices
            )
        if not (kind := options.amounts or kinds[wanted[0]]):
            raise Question(f"{file} does not say what its numbers are.", "amounts", list(CHOICES["amounts"]))
        if paired:
            return kind, np.nan_to_num(figures(legs[0][0])) - np.abs(np.nan_to_num(figures(legs[1][0])))
        account.notes += [f'The column "{self.labels[wanted[0]]}" was used.'] * (len(self.numeric) > 1)
        return kind, np.where(self.signs() < 0, -np.abs(found := figures(wanted[0])), found)


def _latest(sheet: Sheet, rows: np.ndarray, account: Account) -> np.ndarray:
    """Of positions on several dates, those on the last."""
    for column in range(sheet.width if len(rows) and rows[0] else 0):
        parts = [date_parts(text) for text in sheet.column(column, rows).to_pylist()]
        if folded(sheet.row(rows[0] - 1)[column]) in words.DATE - {"tradedate"} and all(parts) and len(set(parts)) > 1:
            days = settle_dates([part for part in parts if part], sheet, column, rows, None, account)
            account.notes.append(f"It has positions on several dates; those of {days.max()} were used.")
            return rows[days == days.max()]
    return rows


def read_positions(content: bytes, file: str, assets: Sequence[str], options: ReadOptions | None = None) -> Positions:
    """Positions in these `assets`. An asset on several rows gets their sum."""
    options, account, known = options or ReadOptions(), Account(), set(map(folded, assets))
    table = _Table(
        open_sheet(content, file, options, account, lambda sheet: _heading_row(sheet) is not None), known, account
    )
    kind, figures = table.amounts(options, account)
    amounts: dict[str, float] = {}
    groups: dict[str, str] = {}
    skipped, repeated = [], []
    for row, name, figure, group in zip(table.rows, table.names.text.to_pylist(), figures, table.groups(), strict=True):
        remark = row == table.rows[-1] and sum(map(bool, table.sheet.row(row))) == 1
        if folded(name) not in known and (folded(name) in _NOT_ASSETS or remark):
            skipped.append(name)
            continue
        asset = match_asset(name, assets, table.sheet.place(row))
        if np.isnan(figure):
            raise StressboardError(f"{table.sheet.place(row)}: {name} has no {kind}. Give it one; 0 will do.")
        repeated += [asset] * (asset in amounts)
        amounts[asset] = amounts.get(asset, 0.0) + float(figure)
        groups |= {asset: group} if group else {}
    if kind == "weight" and not options.amounts:
        kind = _weights_or_percent(sum(map(abs, amounts.values())), file, account)
    account.notes += [f"These rows are not positions, and were skipped: {listed(skipped)}."] * bool(skipped)
    account.notes += [f"The rows for {listed(dict.fromkeys(repeated))} were added up."] * bool(repeated)
    notes = tuple(f"{file}: {note}" for note in account.notes)
    if kind == "percent":
        return Positions("weight", {asset: amount / 100 for asset, amount in amounts.items()}, groups, notes)
    return Positions(kind, amounts, groups, notes)


def _weights_or_percent(gross: float, file: str, account: Account) -> str:
    if 5 < gross < 20:
        raise Question(
            f"The weights in {file} add up to {gross:g}. Is that {gross:g} times value, or {gross:g}%?",
            "amounts",
            ["weight", "percent"],
        )
    if gross >= 20:
        account.notes.append(f"The weights add up to {gross:g} gross, so they were read as percentages.")
    return "percent" if gross >= 20 else "weight"
