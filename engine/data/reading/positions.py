"""Reading positions: weights, percentages, values or quantities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.data.reading import words
from engine.data.reading.files import open_sheet
from engine.data.reading.numbers import Cells, decimal_mark
from engine.data.reading.options import CHOICES, Account, Question, ReadOptions
from engine.data.reading.sheet import Sheet
from engine.data.reading.words import folded
from engine.errors import StressboardError, listed, suggest

_AMOUNTS = {
    "weight": ("weight", "gewicht", "anteil", "poids", "peso", "allocation", "fraction"),
    "percent": ("percent", "pct", "prozent"),
    "value": ("value", "marketvalue", "mv", "amount", "exposure", "notional", "wert", "marktwert", "betrag", "valeur"),
    "quantity": ("quantity", "qty", "shares", "units", "anzahl", "stuck", "menge", "quantite", "cantidad"),
}
_GROUPS = (
    "sector",
    "group",
    "assetclass",
    "class",
    "category",
    "industry",
    "region",
    "country",
    "desk",
    "branche",
    "sektor",
    "secteur",
)
_SIDES = {"long": 1, "l": 1, "buy": 1, "": 1, "short": -1, "s": -1, "sell": -1}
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
    kind = next((kind for kind, starts in _AMOUNTS.items() if folded(label).startswith(starts)), None)
    return "percent" if "%" in label or (kind == "weight" and folded(label).endswith(_AMOUNTS["percent"])) else kind


def _heading_row(sheet: Sheet) -> int | None:
    for row in range(min(sheet.height, 20)):
        cells = [text for text in sheet.row(row) if text]
        below = row + 1 < sheet.height and any(
            Cells(sheet, c, np.array([row + 1])).is_numeric for c in range(sheet.width)
        )
        if len(cells) > 1 and any(map(_amount_kind, cells)) and (below or folded(cells[0]) in words.CODE):
            return row
    return None


def read_positions(content: bytes, file: str, assets: Sequence[str], options: ReadOptions | None = None) -> Positions:
    """Positions in these `assets`. An asset on several rows gets their sum."""
    options, account = options or ReadOptions(), Account()
    sheet = open_sheet(content, file, options, account, lambda sheet: _heading_row(sheet) is not None)
    heading = _heading_row(sheet)
    if heading is None and not any(Cells(sheet, c, np.array([0])).is_numeric for c in range(sheet.width)):
        heading = 0
    labels = [""] * sheet.width if heading is None else sheet.row(heading)
    rows = np.array(
        [row for row in range(0 if heading is None else heading + 1, sheet.height) if any(sheet.row(row))], int
    )
    columns, known = [Cells(sheet, column, rows) for column in range(sheet.width)], set(map(folded, assets))
    names = max(
        columns,
        key=lambda cells: (
            sum(folded(text) in known for text in cells.text.to_pylist()),
            folded(labels[cells.column]) in words.CODE | words.NAME,
        ),
    )
    numeric = [cells for cells in columns if cells is not names and cells.is_numeric]
    if not numeric:
        raise StressboardError(f"{file} needs a column of assets, and one of numbers headed weight, value or quantity.")
    for row in rows[sheet.lengths[rows] > sheet.lengths[heading]][:1] if heading is not None else ():
        if any(sheet.row(row)[sheet.lengths[heading] :]):
            raise StressboardError(
                f"{sheet.place(row)} has more cells than there are headings. Quote numbers with commas."
            )
    kind, cells = _amounts(numeric, labels, file, options.amounts)
    figures = cells.values(labels[cells.column] or "amount", decimal_mark(cells, numeric, options.decimal), account)
    group = next(
        (c for word in _GROUPS for c in columns if folded(labels[c.column]).endswith(word) and c is not names), None
    )
    side = next((c for c in columns if folded(labels[c.column]) in ("side", "direction", "longshort", "ls")), None)
    amounts: dict[str, float] = {}
    groups, skipped, repeated = {}, [], []
    for at, (row, name, figure) in enumerate(zip(rows, names.text.to_pylist(), figures, strict=True)):
        if folded(name) not in known and (
            folded(name) in _NOT_ASSETS
            or (np.isnan(figure) and sum(map(bool, sheet.row(row))) == 1 and at == len(rows) - 1)
        ):
            skipped.append(name)
            continue
        asset = match_asset(name, assets, sheet.place(row))
        if np.isnan(figure):
            raise StressboardError(f"{sheet.place(row)}: {name} has no {kind}. Give it one; 0 will do.")
        sign = _SIDES.get(folded(side.text[at].as_py())) if side else 1
        if sign is None:
            raise StressboardError(f"{sheet.place(row)}: the side of {name} must be long or short.")
        repeated += [asset] * (asset in amounts)
        amounts[asset] = amounts.get(asset, 0.0) + (float(figure) if sign > 0 else -abs(float(figure)))
        if group and group.text[at].as_py():
            groups[asset] = group.text[at].as_py()
    if kind == "weight" and not options.amounts:
        kind = _weights_or_percent(sum(map(abs, amounts.values())), file, account)
    account.notes += [f"These rows are not positions, and were skipped: {listed(skipped)}."] * bool(skipped)
    account.notes += [f"The rows for {listed(dict.fromkeys(repeated))} were added up."] * bool(repeated)
    notes = tuple(f"{file}: {note}" for note in account.notes)
    if kind == "percent":
        return Positions("weight", {asset: amount / 100 for asset, amount in amounts.items()}, groups, notes)
    return Positions(kind, amounts, groups, notes)


def _amounts(numeric: list[Cells], labels: list[str], file: str, chosen: str | None) -> tuple[str, Cells]:
    kinds = {}
    for cells in reversed(numeric):
        kinds["percent" if cells.in_percent else _amount_kind(labels[cells.column])] = cells
    found = next((kind for kind in (chosen, *_AMOUNTS) if kind and kind in kinds), None)
    if not found and len(numeric) > 1:
        raise StressboardError(f"{file} has several columns of numbers. Head the right one weight, value or quantity.")
    if not (kind := chosen or found):
        raise Question(f"{file} does not say what its numbers are.", "amounts", list(CHOICES["amounts"]))
    return kind, kinds[found] if found else numeric[0]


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
